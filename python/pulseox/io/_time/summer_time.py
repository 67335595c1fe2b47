"""Local times on the night that the clocks change."""

from __future__ import annotations

import datetime as dt

import numpy as np

from pulseox._util.arguments import Floats
from pulseox._util.messages import Option, say
from pulseox.io._time.dates import DAY

_HOUR = 3600
_NIGHT_HOURS = (22, 23, 0, 1, 2, 3, 4)  # in which some country changes its clocks
_SPRING_MONTHS = (3, 4, 9, 10)  # north and south
_SLACK = 2.0  # seconds by which a step across the change may differ from the usual one
_LONGEST_STEP = 600  # seconds between rows; in a sparser log, a change cannot be told from a pause
_MOST_CHANGES = 8  # that are looked into; more is a file out of order


class SummerTime:
    """Takes a column's times block by block, and keeps them on the clock that it began with.

    Attributes:
        changes: A sentence for each change that was undone.
    """

    def __init__(self) -> None:
        self.changes: list[str] = []
        self._last: list[float] = []  # the block before's last time, as it was written
        self._shift = 0.0

    def undo(self, stamps: Floats, origin: float, *, dated: bool) -> Floats:
        """`origin` + `stamps` counts from 1970 if `dated`, and otherwise from midnight."""
        rows = np.flatnonzero(~np.isnan(stamps))
        times = np.r_[self._last or stamps[rows[:1]], stamps[rows]]
        self._last = times[-1:].tolist()
        steps = np.diff(times)
        shifted = stamps + self._shift if self._shift else stamps
        leaps = np.flatnonzero((np.abs(steps) > _HOUR / 2) & (np.abs(steps) < 1.5 * _HOUR))
        if not 0 < len(leaps) <= _MOST_CHANGES or len(steps) < 4 * len(leaps):
            return shifted
        shifted = shifted.copy()
        others = np.delete(steps, leaps)
        backwards = np.count_nonzero(others < 0) > np.count_nonzero(others > 0)  # newest first
        usual = float(np.sort(np.abs(others))[len(others) // 2])
        for at in leaps.tolist():
            # A lone wrong time goes there and back.
            if any(
                abs(steps[at] + steps[near]) < _HOUR / 2 for near in leaps if abs(near - at) == 1
            ):
                continue
            before, after = (origin + times[at : at + 2])[:: -1 if backwards else 1]
            if change := _change(before, after, usual, dated):
                self.changes.append(_sentence(before, change))
                change = change if backwards else -change
                shifted[rows[at] :] += change
                self._shift += change
        return shifted


def _change(before: float, after: float, usual: float, dated: bool) -> int:
    """By how many seconds the clocks were moved between two rows."""
    hour, hour_after = (int(time % DAY // _HOUR) for time in (before, after))
    if hour not in _NIGHT_HOURS or usual > _LONGEST_STEP:
        return 0
    slack = usual + max(_SLACK, usual)
    if after < before:
        return -_HOUR if hour == hour_after or abs(after - before + _HOUR) <= slack else 0
    # A pause can also last an hour, so this one must fit the hour and the season as well.
    on_the_hour = -before % _HOUR <= slack and after % _HOUR <= slack
    date = dt.date(1970, 1, 1) + dt.timedelta(days=min(max(before // DAY, 0), 1e6))
    in_season = not dated or date.month in _SPRING_MONTHS
    return _HOUR if on_the_hour and in_season and 0 <= after - before - _HOUR <= slack else 0


def _sentence(before: float, change: int) -> str:
    hours, minutes = divmod(int(before % DAY) // 60, 60)
    way, result = ("back", "both hours were kept") if change < 0 else ("forward", "no gap was left")
    return (
        f"The clock goes {way} an hour after {hours:02}:{minutes:02}, as it does for summer time, "
        + say("so {}. {} takes the times as they are.", result, Option("timestamps", "exact"))
    )
