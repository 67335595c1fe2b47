"""A time column: its unit, and its wraps, resets and damaged cells."""

from __future__ import annotations

import math

import numpy as np

from pulseox._model.names import time_unit_in
from pulseox._util.arguments import Floats
from pulseox._util.messages import say
from pulseox.io._table import Array, Table, bounded
from pulseox.io._time.dates import DAY, UNPADDED, DateReader
from pulseox.io._time.summer_time import SummerTime

PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9, "min": 1 / 60, "h": 1 / 3600, "d": 1 / DAY}
UNITS = tuple(PER_SECOND)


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


def _spread(seconds: Floats) -> Floats:
    """Where stamps are coarser than the rows, those that share one are spread over it."""
    starts = np.flatnonzero(np.r_[True, np.diff(seconds) != 0])
    sizes = np.diff(starts, append=seconds.size)
    usual, tick = median(sizes), round(median(np.diff(seconds[starts])), 6)
    if not (usual > 1 and 0 < tick <= 1) and not (usual > 2 and tick == 60):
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
            local = self.column in self.table.origins and self.column not in self.table.zones
        if local and self._summer:
            return self._summer.undo(stamps, self.origin, dated=not self.time_of_day)
        return stamps

    def finish(self) -> None:
        """Warns of what remains in doubt."""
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
        dates = [u for u in ("s", "ms", "us", "ns") if 1e9 < first / PER_SECOND[u] < 4e9]
        if 3e4 < first < 7e4 and slowest <= PER_SECOND["d"] / step <= fastest:
            return "d"
        if dates and (dates[0] in units or not units):
            return dates[0]
        return units[0] if units else None

    def slow_seconds(self, columns: dict[int, Array]) -> Floats:
        """A whole column of a log of readings, in seconds on the file's own clock."""
        stamps = self.stamps(columns).copy()
        self.finish()
        known = np.isfinite(stamps)
        if not known.any():
            raise ValueError(f"{self.label} holds no times")
        if not any(reader.has_date for reader in self.readers):
            stamps[known] = unwrap(stamps[known], time_of_day=self.time_of_day)[0]
        steps = np.abs(np.diff(stamps[known]))
        step = median(steps[steps > 0]) if steps.any() else 1.0
        unit = self.unit_for(stamps[known][0], step, 0.01001, 10.01) or "s"
        if not self.unit:
            self.table.warn(
                f"The times in {self.label} have no unit. They step by {step:g}, and were taken to "
                f"be in {unit}; " + say('a header such as "time (ms)" or {time_unit} settles it.')
            )
        self.unit = unit
        return _spread(stamps / PER_SECOND[unit]) + self.origin
