"""The results: a table of readings, and the beats."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

import numpy as np

from pulseox._model.clock import ClockTime, Moment, as_seconds, seconds_at
from pulseox._model.packed import Packed
from pulseox._model.status import Status, flags_in
from pulseox._model.waveform import Waveform
from pulseox._util.arguments import Floats, bounded, within
from pulseox._util.strict_json import plain
from pulseox.curves import Curve

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike, NDArray

    from pulseox._model.epochs import Epochs
    from pulseox._model.hrv import Hrv
    from pulseox._model.summary import Summary


@dataclass(frozen=True)
class Reading:
    """One row of `Vitals`, which documents the fields."""

    time: float
    spo2: float
    ratio: float
    pulse_rate: float
    respiration_rate: float
    perfusion_index: float
    quality: float
    age: float
    status: Status

    def to_dict(self) -> dict[str, Any]:
        """Converts the reading for `json.dumps`, or for a web framework's response.

        Returns:
            Each field by name, as strict JSON: None stands for NaN, and `status` is a list of the
            flags' names, such as `["MOVEMENT", "HELD"]`.
        """
        values = {name: plain(getattr(self, name)) for name in COLUMNS}
        return values | {"status": _flag_names(self.status)}


COLUMNS = tuple(column.name for column in fields(Reading))
EPOCH_SECONDS = 1, 1e9  # the shortest and the longest
_ROWS_AT_ONCE = 1024
_BEAT_COLUMNS = ("beats", "beat_intervals", "beat_match")


def _none() -> Floats:
    return np.empty(0)


def _flag_names(status: int) -> list[str]:
    return [str(flag.name) for flag in flags_in(status)]


@dataclass(frozen=True, eq=False, repr=False)
class Vitals(Packed):
    """Readings as columns. A value that cannot be measured is NaN, and `status` says why.

    `len`, indexing and iteration work on the readings. One index gives a `Reading`. A slice, a mask
    or a list of indices gives `Vitals`, as `between` does for a span of time.

    Attributes:
        time: Seconds from the first sample.
        spo2: Oxygen saturation, %.
        ratio: The ratio of ratios, R.
        pulse_rate: Beats a minute.
        respiration_rate: Breaths a minute.
        perfusion_index: The infrared pulse's height over its level, %.
        quality: From 0 to 1.
        age: Seconds for which a value has been held; 0 if it is new.
        status: `Status` flags.
        beats: The time of each pulse's upstroke, in seconds.
        beat_intervals: Seconds since the beat before; NaN where that touches a bad stretch.
        beat_match: Each beat's correlation with the average beat, from -1 to 1.
        beat_shape: The stream's average beat so far, over one period and from 0 to 1. Empty if
            there are no beats, and in a selection that leaves any out.
        method: How R was measured, if known.
        curve: How R became SpO2, if known.
        clock: What the clock read at time 0, if known: a `datetime.datetime`, or a
            `datetime.time` where the source has no date.
        waveform: The pulse for drawing, if the stream has `waveform=True`. A selection of the
            readings has none.
    """

    time: Floats = field(default_factory=_none)
    spo2: Floats = field(default_factory=_none)
    ratio: Floats = field(default_factory=_none)
    pulse_rate: Floats = field(default_factory=_none)
    respiration_rate: Floats = field(default_factory=_none)
    perfusion_index: Floats = field(default_factory=_none)
    quality: Floats = field(default_factory=_none)
    age: Floats = field(default_factory=_none)
    status: NDArray[np.uint32] = field(default_factory=lambda: np.empty(0, np.uint32))
    beats: Floats = field(default_factory=_none)
    beat_intervals: Floats = field(default_factory=_none)
    beat_match: Floats = field(default_factory=_none)
    beat_shape: Floats = field(default_factory=_none)
    _: KW_ONLY
    method: str | None = None
    curve: Curve | None = None
    clock: ClockTime | None = None
    waveform: Waveform | None = None

    @staticmethod
    def concatenate(parts: Iterable[Vitals]) -> Vitals:
        """Joins the results of one stream's pushes.

        Args:
            parts: The results, in order.

        Returns:
            All their readings, beats and waveform, with the method, curve and clock of the first.
        """
        parts = list(parts)
        if not parts:
            return Vitals()
        joined: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts])
            for name in COLUMNS + _BEAT_COLUMNS
        }
        shape = next((part.beat_shape for part in reversed(parts) if part.beats.size), _none())
        if waves := [part.waveform for part in parts if part.waveform]:
            red, ir = np.concatenate([(wave.red, wave.ir) for wave in waves], axis=1)
            joined["waveform"] = replace(waves[0], red=red, ir=ir)
        return replace(parts[0], **joined, beat_shape=shape)

    @staticmethod
    def from_trend(
        time: ArrayLike | Sequence[Moment], spo2: ArrayLike, *, pulse_rate: ArrayLike | None = None
    ) -> Vitals:
        """Wraps another oximeter's readings, so that they can be summarised and plotted.

        Args:
            time: Rising seconds; or durations, dates or times of day, in NumPy's, pandas's or
                `datetime`'s form. Dates and times of day become seconds from the first, which
                becomes `clock`.
            spo2: Per cent, and NaN where it is missing.
            pulse_rate: Beats a minute.

        Returns:
            The readings, with NaN in the other columns, and no beats.

        Raises:
            ValueError: If the lengths differ, `time` does not rise, or `spo2` is not in per cent.
        """
        bounded("time", time), bounded("spo2", spo2), bounded("pulse_rate", pulse_rate)
        time, clock = as_seconds("time", time)
        spo2 = np.array(spo2, dtype=np.float64)
        blank = np.full(time.shape, np.nan)
        rate = blank if pulse_rate is None else np.array(pulse_rate, dtype=np.float64)
        if time.ndim != 1 or not time.shape == spo2.shape == rate.shape:
            raise ValueError(
                "a trend needs one value for each time, but the shapes are "
                f"{time.shape} (time), {spo2.shape} (spo2) and {rate.shape} (pulse_rate)"
            )
        if not np.isfinite(time).all():
            row = np.isfinite(time).argmin()
            raise ValueError(f"time must rise, but is missing in row {row}; drop such rows")
        if not (np.diff(time) > 0).all():
            raise ValueError("time must rise from each reading to the next; sort the rows")
        known = spo2[~np.isnan(spo2)]
        if known.size and not (known.min() > 0 and 1 < known.max() <= 100):
            raise ValueError(
                f"spo2 runs from {known.min():g} to {known.max():g}; give it in per cent, "
                "with NaN in place of codes for a missing value"
            )
        status = np.where(np.isnan(spo2), int(Status.MISSING_SAMPLES), 0).astype(np.uint32)
        unknown = {name: blank.copy() for name in COLUMNS}
        given = {"time": time, "spo2": spo2, "pulse_rate": rate.copy(), "age": np.zeros(time.size)}
        columns: dict[str, Any] = {**unknown, **given, "status": status}
        return Vitals(**columns, clock=clock)

    def __len__(self) -> int:
        ready = self._readings
        return len(self.time if ready is None else ready)

    @overload
    def __getitem__(self, index: slice | list[int] | list[bool] | NDArray[Any]) -> Vitals: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, index: SupportsIndex) -> Reading: ...
    def __getitem__(self, index: Any) -> Reading | Vitals:
        ready = self._readings
        if ready and type(index) is int and -len(ready) <= index < len(ready):
            reading: Reading = ready[index]
            return reading
        if isinstance(index, slice) or np.ndim(index):
            return self._part(index)
        if not isinstance(index, SupportsIndex):
            raise TypeError(
                f"Vitals takes an index, a slice or a mask, not {index!r}; a column is an "
                "attribute, and `between` takes times"
            )
        row: dict[str, Any] = {name: getattr(self, name)[index] for name in COLUMNS}
        status = Status(int(row.pop("status")))
        return Reading(**{name: float(value) for name, value in row.items()}, status=status)

    def _part(self, index: Any) -> Vitals:
        """Those readings, each with the beats since the reading before it."""
        try:
            rows = np.arange(len(self))[index]
        except TypeError:
            raise TypeError(
                f"a slice counts readings, so it takes whole numbers, not {index!r}; "
                "`between` takes times"
            ) from None
        if rows.ndim != 1 or (np.diff(rows) <= 0).any():
            raise ValueError("readings stay in the order of their times, so the indices must rise")
        # The last reading also has the beats after it, so that no beat is lost in a split.
        owners = np.minimum(np.searchsorted(self.time, self.beats), len(self) - 1)
        return self._taken(rows, np.flatnonzero(np.isin(owners, rows)))

    def _taken(self, rows: NDArray[np.intp], beats: NDArray[np.intp]) -> Vitals:
        part: dict[str, Any] = {name: getattr(self, name)[rows] for name in COLUMNS}
        for name in _BEAT_COLUMNS:
            values = getattr(self, name)
            part[name] = values[beats] if values.size else values
        if part["beat_intervals"].size:
            # Or HRV would take the intervals on both sides of a cut for neighbours.
            part["beat_intervals"][1:][np.diff(beats) > 1] = np.nan
        # The average is of all the beats, and says nothing of some of them.
        shape = self.beat_shape if 0 < beats.size == self.beats.size else _none()
        return replace(self, **part, beat_shape=shape, waveform=None)

    def between(self, start: Moment | None = None, end: Moment | None = None) -> Vitals:
        """Selects a span of time. The times and the clock stay as they are.

        Args:
            start: The first moment to keep: seconds, as in `time`, or a duration. Where there is
                a `clock`, also a date and time, or a time of day. None is the beginning.
            end: The first moment to leave out, in the same forms. None keeps the rest.

        Returns:
            The readings and the beats from `start` up to `end`.

        Raises:
            ValueError: If `end` is before `start`, or a clock time is given and there is no clock.
        """
        last = float(self.time[-1]) if len(self) else 0.0
        low = -np.inf if start is None else seconds_at("start", start, self.clock, last)
        high = np.inf if end is None else seconds_at("end", end, self.clock, last)
        if not low <= high:
            raise ValueError(f"start must be a time before end, but they are {start} and {end}")
        rows = np.flatnonzero((self.time >= low) & (self.time < high))
        return self._taken(rows, np.flatnonzero((self.beats >= low) & (self.beats < high)))

    def __iter__(self) -> Iterator[Reading]:
        ready = self._readings
        return self._each_reading() if ready is None else iter(ready)

    def _each_reading(self) -> Iterator[Reading]:
        for start in range(0, len(self), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            *numbers, status = (getattr(self, name)[rows] for name in COLUMNS)
            values = [np.asarray(column, np.float64).tolist() for column in numbers]
            yield from map(Reading, *values, (Status(int(bits)) for bits in status))

    def __repr__(self) -> str:
        if not len(self):
            return f"<Vitals: no readings, {self.beats.size} beats>"
        shown = []
        for name, values, unit in ("SpO2", self.spo2, "%"), ("pulse", self.pulse_rate, "bpm"):
            known = values[~np.isnan(values)]
            shown.append(
                f"{name} {np.median(known):.1f} {unit} in {known.size}"
                if known.size
                else f"no {name}"
            )
        span = f"{self.time[0]:g} to {self.time[-1]:g} s"
        return (
            f"<Vitals: {len(self)} readings, {span}; {', '.join(shown)}; {self.beats.size} beats>"
        )

    def summary(
        self, *, threshold: float | None = None, desaturation_rule: str = "level_before"
    ) -> Summary:
        """Sums up the readings, as a report of overnight oximetry does.

        Args:
            threshold: An SpO2 in per cent. The time under it is given, beside 90 and 88 %.
            desaturation_rule: "level_before" measures each fall from the level before it.
                "median" is the rule of release 0.1.0, which misses falls that follow each other
                closely.

        Returns:
            Medians, time at low SpO2, desaturations and their indices. `Summary` defines each.

        Raises:
            ValueError: If the threshold is not 1 to 100 %, or the rule is unknown.
        """
        from pulseox._model.summary import summarize

        columns = {name: getattr(self, name) for name in COLUMNS}
        return summarize(
            columns,
            self.curve,
            self.clock,
            threshold=threshold,
            desaturation_rule=desaturation_rule,
        )

    def hrv(self, *, keep_all: bool = False) -> Hrv:
        """Measures the variability of the pulse rate.

        Args:
            keep_all: Also use the intervals around a missed, extra or premature beat. Those that
                touch a bad stretch were never measured, and stay out.

        Returns:
            The figures of the intervals between normal beats, and the share that was used.
        """
        from pulseox._model.hrv import variability
        from pulseox._model.summary import usual_step

        times = self.time if len(self) else self.beats
        seconds = float(times[-1] - times[0] + usual_step(times)) if times.size else 0.0
        return variability(self.beats, self.beat_intervals, keep_all, seconds)

    def epochs(self, seconds: float) -> Epochs:
        """Cuts the recording into stretches, counted from time 0, and sums up each.

        Args:
            seconds: The length of each, 1 s or more. LF needs 100 s of unbroken beats.

        Returns:
            A row for each stretch, with the figures that `between` would give for it.

        Raises:
            ValueError: If `seconds` is out of range.
        """
        from pulseox._model.epochs import epochs_of

        seconds = within("seconds", seconds, *EPOCH_SECONDS, "s")
        first = int(self.time[0] // seconds) if len(self) else 0
        # A last reading that falls on an edge starts no stretch of its own.
        last = max(int(-(-self.time[-1] // seconds)), first + 1) if len(self) else 0
        edges: Floats = seconds * np.arange(first, last + 1, dtype=np.float64)
        rows, beats = np.searchsorted(self.time, edges), np.searchsorted(self.beats, edges)
        parts = (
            self._taken(np.arange(*own_rows), np.arange(*own_beats))
            for own_rows, own_beats in zip(pairwise(rows), pairwise(beats), strict=True)
        )
        return epochs_of(edges, ((part.summary(), part.hrv()) for part in parts), self.clock)

    def plot(
        self, ax: Axes | Sequence[Axes] | None = None, *, panels: Sequence[str] | None = None
    ) -> Figure:
        """Draws the recording with matplotlib.

        Flagged stretches are shaded by cause, and desaturations are marked. Time is in seconds.

        Args:
            ax: Axes to draw on, one for each panel. By default, a new pyplot figure.
            panels: Any of "spo2", "pulse_rate", "respiration_rate", "flags", "beat", "hrv" and
                "summary". By default those that have data, in that order, as far as `ax` goes.

        Returns:
            The figure that holds the panels.

        Raises:
            ValueError: If a panel is unknown.
            ModuleNotFoundError: If matplotlib is not installed.
        """
        from pulseox._report.recording_plots import plot

        return plot(self, ax, panels)

    def to_dict(self) -> dict[str, Any]:
        """Converts the readings for `json.dumps`, or for a web framework's response.

        Returns:
            Strict JSON, with a list for each array and None for NaN. `status` has a list of the
            flags' names for each reading, `curve` is the curve's name, and `clock` is in ISO 8601.
            Where there is a `waveform`, it has the keys `red`, `ir` and `delay`.
        """
        arrays = (*COLUMNS, *_BEAT_COLUMNS, "beat_shape")
        values = {name: plain(getattr(self, name)) for name in arrays}
        names = {status: _flag_names(status) for status in set(values["status"])}
        if self.waveform:
            values["waveform"] = {name: plain(value) for name, value in vars(self.waveform).items()}
        return values | {
            "status": [names[status].copy() for status in values["status"]],
            "method": self.method,
            "curve": self.curve and self.curve.name,
            "clock": plain(self.clock),
        }

    def to_pandas(self) -> pd.DataFrame:
        """Converts the readings to a table.

        Returns:
            One column for each field of `Reading`; and last `clock`, if the clock is known.

        Raises:
            ModuleNotFoundError: If pandas is not installed.
        """
        from pulseox._model.columns import data_frame

        return data_frame({name: getattr(self, name) for name in COLUMNS}, self.time, self.clock)


Vitals._packs((*COLUMNS, *_BEAT_COLUMNS, "beat_shape"))
