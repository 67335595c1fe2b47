"""Whether times such as 12:34 are hours and minutes, or minutes and seconds."""

from __future__ import annotations

import re

import numpy as np

from pulseox._util.messages import Option, say
from pulseox.io._time.dates import DAY, DateReader, is_short_clock
from pulseox.io._time.stamps import Clock

_HOUR = 3600
_NAMES = {"s": "minutes and seconds", "min": "hours and minutes"}
# Rows that share one time, in a signal. Fewer would be under 8 Hz if the times were minutes, and
# more would be a rate that hardly anyone stamps so coarsely if they were seconds.
_ROWS_IN_DOUBT = 470, 1200
_STOPWATCH = 10 * 60  # the latest first time, read as hours and minutes, that counts from a start


def _from_name(name: str) -> str | None:
    if re.search(r"(?i)\bh+\W?m+(in)?\b(?!\W?s)", name):
        return "min"
    return "s" if re.search(r"(?i)\bm+(in)?[:.]s+(ec)?\b|\bmmss\b", name) else None


def _from_values(clock: Clock, is_signal: bool, fs: float | None) -> tuple[str | None, str | None]:
    """The unit of the last field that the times prove, and the one that they only suggest."""
    read, rows, ticks, kept = DateReader(), 0, 0, []
    # Rows with no number among the wanted cells are read slowly.
    numeric = [i for i, kind in enumerate(clock.table.kinds) if kind == "number"]
    for block in clock.table.blocks([clock.column, *numeric[: int(is_signal)]]):
        cells = block.columns[clock.column]
        times = read(cells)
        cells, times = cells[~np.isnan(times)], times[~np.isnan(times)]
        if len(cells) and cells[-1].count(b":") > 1:
            return "s", None  # 59:59 has become 1:00:00
        new = np.diff(times, prepend=np.nan) != 0
        rows, ticks = rows + len(times), ticks + int(new.sum())
        kept.append(times[new])
    times = np.concatenate(kept or [np.zeros(1)])
    if np.count_nonzero(times >= DAY) > 1:
        return "s", None
    if ((times[:-1] >= 23 * _HOUR) & (times[1:] < _HOUR)).any():
        return "min", None
    shared = rows / max(1, ticks)
    if fs and shared > 1.5:
        return ("s" if abs(np.log(shared / fs)) < abs(np.log(shared / fs / 60)) else "min"), None
    if is_signal and not _ROWS_IN_DOUBT[0] < shared < _ROWS_IN_DOUBT[1]:
        return ("s" if shared <= _ROWS_IN_DOUBT[0] else "min"), None
    if not is_signal and shared > 10:
        return None, "min"
    return None, "s" if times.size and times[0] <= _STOPWATCH and not is_signal else None


def settle_short_clock(
    clock: Clock,
    unit: str | None,
    *,
    is_signal: bool = False,
    fs: float | None = None,
    otherwise: str | None = None,
) -> None:
    """Tells the clock how to read such times, if it has them.

    `unit` is the user's word on the last field. Where nothing settles it, `otherwise` is taken, or
    the file is refused.
    """
    table = clock.table
    cells = table.head(clock.column)[:200].tolist() if len(clock.columns) == 1 else []
    short = [cell for cell in cells if isinstance(cell, bytes) and is_short_clock(cell)]
    if 2 * len(short) <= len(cells):
        return
    options = say(
        "{} for {}, or {} for {}",
        *(part for key, name in _NAMES.items() for part in (Option("time_unit", key), name)),
    )
    name = f"{table.names[clock.column]} {table.units.get(clock.column, '')}"
    proven = unit if unit in _NAMES else _from_name(name)
    proven, likely = (proven, None) if proven else _from_values(clock, is_signal, fs)
    example = f"times in {clock.label}, such as {short[0].decode(errors='replace')},"
    if not (chosen := proven or likely or otherwise):
        raise ValueError(say("the {} can be read in two ways. Give {}", example, options))
    if not proven:
        table.warn(say("The {} were read as {}. Give {}.", example, _NAMES[chosen], options))
    elif chosen == "s" and not unit:
        table.notes.append(f"The {example} are {_NAMES[chosen]}.")
    clock.readers[0].no_hours = chosen == "s"
