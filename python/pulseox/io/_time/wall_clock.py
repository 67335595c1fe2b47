"""What the clock on the wall read at a file's first sample."""

from __future__ import annotations

import contextlib
import datetime as dt
import re

from pulseox._model.clock import ClockTime
from pulseox.io._table import Table
from pulseox.io._time.dates import DAY
from pulseox.io._time.stamps import Clock, unix_unit

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.timezone.utc)
_SPREADSHEET_DATES = 3e4 * DAY, 7e4 * DAY
_SPREADSHEET_EPOCH = dt.datetime(1899, 12, 30)
_STOPWATCH = 10  # seconds; times of day that start this soon after 0:00:00 count from the start


def _from_column(table: Table, clock: Clock, start: float) -> ClockTime | None:
    since = dt.timedelta(seconds=round(start, 3))
    if clock.readers:
        zone = clock.readers[0].zone
        shown = (_EPOCH + since).astimezone(zone or dt.timezone.utc).replace(tzinfo=zone)
        if not clock.time_of_day:
            return shown
        return shown.timetz() if clock.readers[0].has_hours and start > _STOPWATCH else None
    if clock.column in table.zones:
        return (_EPOCH + since).astimezone(table.zones[clock.column])
    if clock.column in table.origins:
        return (_EPOCH + since).replace(tzinfo=None)
    if clock.unit == "d" and _SPREADSHEET_DATES[0] < start < _SPREADSHEET_DATES[1]:
        return _SPREADSHEET_EPOCH + since
    return _EPOCH + since if unix_unit(start) == "s" else None


def wall_clock(table: Table, clock: Clock | None, start: float | None) -> ClockTime | None:
    """From the time column, whose first value is `start` seconds; or else from the header."""
    with contextlib.suppress(OverflowError, ValueError):  # a date that no calendar has
        if clock and start is not None and (found := _from_column(table, clock, start)):
            return found
        if line := re.search(r"^# started: ([-+:.T\d]+)", table.preamble, re.MULTILINE):
            return dt.datetime.fromisoformat(line[1])
    return table.started
