"""Decides which column, if any, says when each row was sampled."""

from __future__ import annotations

import re

import numpy as np

from pulseox._model.names import plain, role_of, time_unit_in
from pulseox._util.messages import listed, say
from pulseox.io._request import Request
from pulseox.io._table import Table
from pulseox.io._time.dates import DateReader
from pulseox.io._time.stamps import Clock, median, unix_unit, unwrap

_COUNTER = re.compile(r"n?seq|sequence|counter|index|sample(num|number|no|index|count)?")


def rises(table: Table, column: int) -> bool:
    """Whether a column's first values go up as a clock's do, and as no pulse does."""
    values = table.head(column)
    values = DateReader()(values) if values.dtype.kind == "S" else values
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if table.kinds[column] == "date":
        return bool(up > down)
    if up < 4 or down > up / 50:
        return False
    # It also keeps its pace, which a level that settles does not.
    paces = [np.ptp(part) / (len(part) - 1) for part in np.array_split(values, 5) if len(part) > 1]
    usual = median(np.array(paces))
    return 2 * len([pace for pace in paces if 0.7 * usual < pace < 1.4 * usual]) > len(paces)


def _counts_samples(table: Table, column: int) -> bool:
    if table.kinds[column] != "number" or not _COUNTER.fullmatch(plain(table.names[column])):
        return False
    values = table.head(column)
    counts, resets = unwrap(values[np.isfinite(values)])
    steps = np.diff(counts)
    return len(steps) > 8 and not resets.size and bool(steps.min() > 0 and median(steps) == 1)


def _steps_by_one(table: Table, column: int) -> bool:
    return table.kinds[column] == "number" and median(np.diff(table.head(column))) == 1


def _is_unix_time(table: Table, column: int) -> bool:
    """Whether a column holds times since 1970, in seconds or a smaller unit."""
    return table.kinds[column] == "number" and bool(unix_unit(median(table.head(column))))


def _is_bare_count(table: Table, column: int) -> bool:
    """Whether a column that is called a time only counts the rows."""
    unit = time_unit_in(table.names[column]) or column in table.units
    return not unit and _steps_by_one(table, column) and not _is_unix_time(table, column)


def _read_head(table: Table, column: int) -> DateReader:
    reader = DateReader()
    reader(table.head(column))
    return reader


def _variety(table: Table, column: int) -> int:
    values = table.head(column)
    return len(set(values[values == values].tolist()))


def _among_named(table: Table, named: list[int], has_rate: bool) -> int | None:
    """Of the columns that are called times, the finest that runs."""
    if len(named) == 1 and not has_rate:
        return named[0]
    running = [i for i in named if rises(table, i)]
    running = running or [i for i in named if _variety(table, i) > 2]
    if not running and has_rate:
        table.warn(f"The times in {table.label(named[0])} do not advance, and were not used.")
        return None
    column = max(running or named, key=lambda i: (not _is_bare_count(table, i), _variety(table, i)))
    if len(running) > 1:
        table.warn(
            f"{listed([table.label(i) for i in running[:8]])} all hold times. Used "
            f"{table.label(column)}; " + say("{time} chooses another.")
        )
    return column


def _guess(table: Table, free: list[int]) -> int | None:
    numeric = [i for i in free[:32] if table.kinds[i] == "number" and not role_of(table.names[i])]
    for column in numeric:
        table.pad_milliseconds(column)
    found = [i for i in numeric if i not in table.hex_bits and rises(table, i)]
    if not found:
        return None
    # A count of samples says less than a clock, and a clock of unknown unit less than a date.
    column = max(found, key=lambda i: (_is_unix_time(table, i), not _steps_by_one(table, i)))
    table.warn(
        f"Took {table.label(column)} for the time, because it rises steadily; "
        + say("{time} or {time:off} settles it.")
    )
    return column


def choose_clock(table: Table, request: Request, taken: set[int]) -> Clock | None:
    """`taken` are the columns of signals."""
    if request.time is False:
        return None
    free = [i for i in range(len(table.names)) if i not in taken]
    dates = [i for i in free if table.kinds[i] == "date"]
    days = [i for i in dates if not _read_head(table, i).has_clock]
    named = [
        i
        for i in free
        if (i in dates or i in table.origins or role_of(table.names[i]) == "time") and i not in days
    ]
    for i in named:
        table.pad_milliseconds(i)
    has_rate = bool(request.fs or table.rates)
    column: int | None
    if request.time is not None:
        column = table.find(request.time)
        table.pad_milliseconds(column)
    elif named and not has_rate and all(_is_bare_count(table, i) for i in named):
        column = _guess(table, [i for i in free[:32] if _is_unix_time(table, i)])
        column = named[0] if column is None else column
    elif named:
        column = _among_named(table, named, has_rate)
    elif has_rate and any(table.names):
        # A counter cannot give the rate, but it shows where samples were lost.
        counter = next((i for i in free if _counts_samples(table, i)), None)
        return None if counter is None else Clock(table, counter, "samples")
    else:
        column = _guess(table, free)
    if column is None:
        return None
    apart = len(days) == 1 and column in dates and not _read_head(table, column).has_date
    date = days[0] if apart else None
    return Clock(table, column, request.time_unit, date, exact=bool(request.exact))
