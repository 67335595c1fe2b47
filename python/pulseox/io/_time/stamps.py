"""A time column: its unit, and its wraps, resets and damaged cells."""

from __future__ import annotations

import math
import re

import numpy as np

from pulseox._model.names import time_unit_in
from pulseox._util.arguments import Floats
from pulseox._util.messages import counted, say
from pulseox.io._table import Array, Table, bounded
from pulseox.io._time.dates import DAY, UNPADDED, DateReader
from pulseox.io._time.summer_time import SummerTime

PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9, "min": 1 / 60, "h": 1 / 3600, "d": 1 / DAY}
UNITS = tuple(PER_SECOND)

_UNIX_TIMES = 1e9, 4e9  # seconds; 2001 to 2096
_FAR_STEPS = 1000  # from its neighbours, for a reading's time to be a slip
_FAR_SECONDS = 0.8 * DAY, 300 * DAY  # the least and the most that this may come to
_LONGEST_UNIX_STEP = 10 * DAY  # a longer one shows a counter of a smaller unit, and of like size
_INTERVAL = re.compile(r"(?i)interval|delta|period|Δ|(?<![a-z])dt(?![a-z])")
_FEWEST_INTERVALS = 10
_LONGEST_INTERVAL = 5e4  # in the column's unit; larger values that waver are light


def median(values: Array) -> float:
    """The lower median. `np.median` would import numpy.ma, which slows a command's start."""
    middle = (len(values) - 1) // 2
    return float(np.partition(values, middle)[middle]) if len(values) else math.nan


_MODULI = np.array(
    [
        *(2.0**bits for bits in range(4, 65)),
        *(10.0**digits for digits in range(10)),
        *(span * scale for span in (60, 3600, DAY) for scale in (1, 1000)),
        # Binary counters of ms or µs that were divided into a larger unit.
        *(2.0**bits / scale for bits in (16, 24, 31, 32) for scale in (1e3, 1e6)),
    ]
)


def modulus_of(before: float, after: float, usual: float, slack: float) -> float | None:
    """What a counter that fell from `before` to `after` wraps at, if it looks like a wrap."""
    steps = _MODULI - (before - after)
    in_range = before < (_MODULI if after >= 0 else _MODULI / 2)
    fits = in_range & (steps >= -1e-12 * _MODULI) & (steps <= np.minimum(slack, _MODULI / 4))
    return float(_MODULI[fits][np.abs(steps[fits] - usual).argmin()]) if fits.any() else None


def usual_step(steps: Floats) -> float:
    """The mean step, without the gaps and the falls. 0 if nothing advances."""
    forward = steps[steps > 0]
    if not forward.size:
        return 0.0
    # Within a batch the steps can be tiny, so look at runs of rows too.
    runs = np.maximum(steps[: len(steps) // 64 * 64], 0).reshape(-1, 64).mean(axis=1)
    typical = float(np.clip(steps, 0, 4 * median(forward)).mean())
    return max(typical, median(runs)) if len(runs) > 2 else typical


def unwrap(stamps: Floats, *, time_of_day: bool = False) -> tuple[Floats, Array]:
    """Undoes a counter's wraps. Also returns the rows after which the clock was set back."""
    steps = np.diff(stamps)
    usual = usual_step(steps)
    tick = max(usual, median(steps[steps > 0]))
    added = np.zeros(len(stamps))
    resets: list[int] = []
    known: float | None = None
    for row in np.flatnonzero(steps < -8 * usual).tolist():
        before, after = stamps[row : row + 2]
        fall = before - after
        if (
            known
            and before < known
            and 0 <= known - fall <= max(8 * tick, min(500 * usual, known / 2))
        ):
            added[row + 1] = known
        elif len(resets) > 1000:
            resets.append(row)
        elif time_of_day and fall > DAY / 2:
            added[row + 1] = DAY
        elif found := modulus_of(
            before, after, usual, max(8 * tick, min(500 * usual, 0.02 * fall))
        ):
            added[row + 1] = known = found
        elif fall > 32 * usual:
            resets.append(row)
    return stamps + np.cumsum(added), np.array(resets, np.int64)


def spikes(steps: Floats, far: float, far_at_an_end: float) -> Array:
    """The rows whose stamps are far from two neighbours which agree, or from their only one."""
    into, out = steps[:-1], steps[1:]
    lone = ((into < 0) != (out < 0)) & (np.minimum(abs(into), abs(out)) > far)
    lone &= (into + out >= 0) & (into + out < far)
    first, last = (
        not -far <= steps[end] <= far_at_an_end and abs(steps[beside]) < far
        for end, beside in ((0, 1), (-1, -2))
    )
    return np.flatnonzero(np.r_[first, lone, last])


def _mistyped(seconds: Floats) -> Array:
    """The rows of a log of readings whose date is a slip. It may run newest first."""
    rows = np.flatnonzero(np.isfinite(seconds))
    steps = np.diff(seconds[rows])
    usual = median(steps[steps != 0])
    if len(rows) < 4 or math.isnan(usual):
        return rows[:0]
    far = float(np.clip(_FAR_STEPS * abs(usual), *_FAR_SECONDS))
    return np.asarray(rows[spikes(steps * np.sign(usual), far, far)])


def unix_unit(stamp: float) -> str | None:
    """The unit in which a number is a time of our day, counted from 1970."""
    first, last = _UNIX_TIMES
    return next((u for u in ("s", "ms", "us", "ns") if first < stamp / PER_SECOND[u] < last), None)


def _usual_interval(table: Table, column: int) -> float | None:
    """If a column holds the time since the row before: values that are alike, and do not rise."""
    values = table.head(column) if table.kinds[column] == "number" else np.empty(0)
    values = values[np.isfinite(values)]
    usual, steps = median(values), np.diff(values)
    if len(values) < _FEWEST_INTERVALS or values.min() < 0 or not 0 < usual < _LONGEST_INTERVAL:
        return None
    alike = np.mean((values > usual / 2) & (values < 2 * usual)) > 0.8
    wavers = min(np.sum(steps > 0), np.sum(steps < 0)) > max(2, np.count_nonzero(steps) / 3)
    # A clock's stamps may waver too, but they get somewhere.
    first, *_, last = map(median, np.array_split(values, 3))
    wavers = wavers and abs(last - first) <= 2 * np.abs(steps).mean()
    named = _INTERVAL.search(table.names[column]) and np.sum(steps > 0) < len(steps) / 2
    return usual if alike and (wavers or named) else None


def _spread(seconds: Floats) -> Floats:
    """Where stamps are coarser than the rows, those that share one are spread over it."""
    starts = np.flatnonzero(np.r_[True, np.diff(seconds) != 0])
    sizes = np.diff(starts, append=seconds.size)
    usual, tick = median(sizes), round(median(np.diff(seconds[starts])), 6)
    if tick < 0 and usual > 1:  # newest first
        return _spread(seconds[::-1])[::-1] if median(-np.diff(seconds[starts])) > 0 else seconds
    # Two rows with one stamp may as well be a row that was sent twice.
    if not 0 < tick <= 60 or usual <= (1 if tick <= 1 or tick == 60 else 2):
        return seconds
    # The log may begin and end within a stamp.
    shares, before = sizes.astype(np.float64), np.zeros(sizes.size)
    shares[[0, -1]] = np.maximum(sizes[[0, -1]], usual)
    before[0] = shares[0] - sizes[0]
    places = np.arange(seconds.size) + np.repeat(before - starts, sizes)
    return np.asarray(seconds + tick * places / np.repeat(shares, sizes))


class Clock:
    """Reads the time column of a table, and knows what the file says about its unit.

    `date` is a second column, for files that keep the date apart from the time of day. `exact`
    times are taken as they are, even where they seem to change to or from summer time.
    """

    def __init__(
        self,
        table: Table,
        column: int,
        unit: str | None,
        date: int | None = None,
        *,
        exact: bool = False,
    ) -> None:
        self.table, self.column = table, column
        self.columns = [column] if date is None else [column, date]
        self.label = table.label(column)
        self.readers = [DateReader() for _ in self.columns if table.kinds[column] != "number"]
        named = time_unit_in(table.units.get(column, "")) or time_unit_in(table.names[column])
        self.unit = "s" if self.readers else unit or named
        self._summer = None if exact else SummerTime()
        is_count = unit == "samples" or column in table.origins
        self._interval = None if is_count else _usual_interval(table, column)
        self._elapsed = 0.0  # the sum of the intervals so far

    @property
    def origin(self) -> float:
        """Seconds to add to the stamps, to be on the file's own clock."""
        return sum(reader.origin for reader in self.readers) + self.table.origins.get(
            self.column, 0.0
        )

    @property
    def time_of_day(self) -> bool:
        """Whether the stamps start again at midnight."""
        return bool(self.readers) and not any(r.has_date or r.no_hours for r in self.readers)

    def stamps(self, columns: dict[int, Array]) -> Floats:
        """The next block's timestamps, in the file's unit. NaN where there is none."""
        if self.readers:
            parts = [read(columns[i]) for read, i in zip(self.readers, self.columns, strict=True)]
            stamps = parts[0] + parts[1] if len(parts) > 1 else parts[0]
            local = self.readers[0].has_hours and self.readers[0].zone is None
        else:
            stamps = bounded(columns[self.column])
            if self._interval and stamps.size:
                stamps = self._elapsed + np.cumsum(np.where(stamps >= 0, stamps, self._interval))
                self._elapsed = stamps[-1]
            local = self.column in self.table.origins and self.column not in self.table.zones
        if local and self._summer:
            return self._summer.undo(stamps, self.origin, dated=not self.time_of_day)
        return stamps

    def finish(self) -> None:
        """Warns of what remains in doubt."""
        if self._interval:
            self.table.warn(
                f"The values of {self.label} do not rise, so each was taken for the time since the "
                + say("row before; {time} chooses another column.")
            )
        for reader in self.readers:
            if reader.doubt:
                self.table.warn(reader.doubt)
            if reader.unpadded:
                self.table.notes.append(UNPADDED.format(self.label))
        for sentence in self._summer.changes if self._summer else ():
            self.table.warn(sentence)

    def unit_for(self, first: float, step: float, slowest: float, fastest: float) -> str | None:
        """The unit in which `step` is a rate from `slowest` to `fastest` Hz; of two, the slower."""
        if self.unit:
            return self.unit
        units = [u for u in ("s", "ms", "us", "ns") if slowest <= PER_SECOND[u] / step <= fastest]
        # A number of seconds, or a spreadsheet's number of days, may be a date of our time.
        unix = unix_unit(first)
        if 3e4 < first < 7e4 and slowest <= PER_SECOND["d"] / step <= fastest:
            return "d"
        if unix and (unix in units or not units):
            return unix
        return units[0] if units else None

    def slow_seconds(self, columns: dict[int, Array]) -> Floats:
        """A whole column of a log of readings, in seconds on the file's own clock."""
        stamps = self.stamps(columns).copy()
        self.finish()
        known = np.isfinite(stamps)
        if not known.any():
            raise ValueError(f"{self.label} holds no times")
        dated = any(reader.has_date for reader in self.readers) or self.column in self.table.origins
        if not dated:
            stamps[known] = unwrap(stamps[known], time_of_day=self.time_of_day)[0]
        steps = np.abs(np.diff(stamps[known]))
        step = median(steps[steps > 0]) if steps.any() else 1.0
        unix = unix_unit(median(stamps[known]))
        if unix and step / PER_SECOND[unix] < _LONGEST_UNIX_STEP:
            self.unit = self.unit or unix
        unit = self.unit_for(stamps[known][0], step, 0.01001, 10.01) or "s"
        if not self.unit:
            self.table.warn(
                f"The times in {self.label} have no unit. They step by {step:g}, and were taken to "
                f"be in {unit}; " + say('a header such as "time (ms)" or {time_unit} settles it.')
            )
        self.unit = unit
        seconds = stamps / PER_SECOND[unit]
        if (slips := _mistyped(seconds)).size:
            seconds[slips] = np.nan
            self.table.warn(
                f"Took {counted(slips.size, 'time')} in {self.label} as missing, for lying as far "
                "from the rest as a mistyped date does."
            )
        known = np.isfinite(seconds)
        seconds[known] = _spread(seconds[known])
        return seconds + self.origin
