"""A firmware's log: which columns to compare, and the time of each row."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pulseox._model.names import meaning_of, plain
from pulseox._model.quantities import QUANTITIES
from pulseox._util.arguments import Floats, choice
from pulseox._util.files import StrPath
from pulseox._util.messages import say
from pulseox.io import PER_SECOND, WholeTable, read_table, table_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_SLOWEST_STEP = 90  # seconds between readings
_LATEST = 1e15  # a time beyond it is damage
_ROW_A_SAMPLE = (0.75, 1.05)  # rows over samples, in a log that has a row for each sample


@dataclass(frozen=True, eq=False)
class Log:
    """The readings that were asked for, with NaN for none, at seconds on the log's own clock."""

    time: Floats
    values: dict[str, Floats]
    notes: list[str]
    warnings: list[str]


def _find(table: WholeTable, key: str, given: Mapping[str, str | int]) -> int | None:
    """The column that the user named for `key`, or else the one whose name says so."""
    if key in given:
        return table.find(given[key])
    names = table.names
    found = [at for at, name in enumerate(names) if meaning_of(name) == key]
    if key in QUANTITIES and len(found) > 1:
        exact = [at for at in found if plain(names[at], keep_unit=False) == plain(key)]
        if len(exact) != 1:
            either = " or ".join(repr(names[at]) for at in found)
            raise ValueError(say("the log's {} may be {}; choose with {log_columns}", key, either))
        return exact[0]
    # A device's own clock is better than the console's, and a time of day than a date alone.
    found.sort(key=lambda at: (plain(names[at]) == "date", table.holds_dates(at)))
    return found[0] if found else None


def _readings(table: WholeTable, key: str, at: int, log: Log) -> Floats:
    logged, name = table.numbers(at), table.names[at] or f"column {at}"
    readings, positive = table.readings(at, key), logged[logged > 0]
    if np.unique(positive).size > 1 and positive.min() > QUANTITIES[key].highest_computed:
        log.warnings.append(
            f"The log's {name} is around {np.median(positive):g}, which is too high for a "
            "reading. If it is scaled, as to tenths, divide it first."
        )
    log.notes.append(f"The log's {key} is {name}.")
    return readings


def _unit_of(stamps: Floats, fs: float, duration: float) -> str:
    """Of the units in which the steps make sense, the one in which the log is as long as ours."""
    steps = np.diff(stamps[np.isfinite(stamps)])
    steps = steps[steps > 0]
    if not steps.size:
        return "s"
    step = np.median(steps)
    units = [
        u for u in ("s", "ms", "us", "ns") if 0.5 / fs <= step / PER_SECOND[u] <= _SLOWEST_STEP
    ]
    return min(units or ["s"], key=lambda u: abs(math.log(steps.sum() / PER_SECOND[u] / duration)))


def _times(
    table: WholeTable,
    rows: int,
    given: Mapping[str, str | int],
    log_fs: float | None,
    recording: tuple[float, int],
    log: Log,
) -> Floats:
    """Seconds for each row. `recording` is its sample rate and its number of samples."""
    fs, samples = recording
    if log_fs is None:
        if "sample" not in given and (at := _find(table, "time", given)) is not None:
            name = table.names[at] or f"column {at}"
            unit = table.time_unit(at) or _unit_of(table.seconds(at, unit="s"), fs, samples / fs)
            log.notes.append(f"The log's time is {name}, in {unit}.")
            return table.seconds(at, unit=unit)
        if (at := _find(table, "sample", given)) is not None:
            log.notes.append(f"The log's {table.names[at]} is taken to count samples.")
            return table.numbers(at) / fs
        has_light = _find(table, "ir", {}) is not None and rows > 2 * samples / fs
        log_fs = fs if has_light or _ROW_A_SAMPLE[0] < rows / samples < _ROW_A_SAMPLE[1] else 1.0
        pace = "a row a second" if log_fs == 1 else "a row for each sample"
        guess = "The log has no times, and is taken to have {}; {log_fs} gives its rate."
        log.warnings.append(say(guess, pace))
    return np.arange(1, rows + 1) / log_fs


def _timed(log: Log) -> Log:
    """The rows that have a time."""
    rows = np.abs(log.time) < _LATEST
    if not rows.any():
        raise ValueError("the log has no row with a time; check that the firmware ran")
    time, steps = log.time[rows], np.diff(log.time[rows])
    if (steps < -1).any() and (steps > 0).any():
        log.warnings.append(
            f"The log's time goes back after {time[np.argmax(steps < -1)]:.10g} s. If the "
            "device started again there, split the log."
        )
    return replace(log, time=time, values={key: v[rows] for key, v in log.values.items()})


def read_log(
    source: StrPath | Mapping[str, ArrayLike],
    keys: list[str],
    given: Mapping[str, str | int],
    log_fs: float | None,
    recording: tuple[float, int],
) -> Log:
    """The quantities `keys`. `given` has the columns that the user named."""
    for key in given:
        choice("what a log's column holds", key, ("time", "sample", *QUANTITIES))
    if not isinstance(source, (str, os.PathLike, Mapping)):
        raise TypeError(f"log must be a path or a dict of columns, not {type(source).__name__}")
    table = table_of(source, "the log") if isinstance(source, Mapping) else read_table(source)
    log, values = Log(np.empty(0), {}, [], []), {}
    for key in keys:
        at = _find(table, key, given)
        if at is None:
            there = ", ".join(filter(None, table.names[:20])) or "no header"
            problem = "the log has no {} (it has {}); name it with {log_columns}, or leave it out "
            raise ValueError(say(problem + "of {tolerance}", key, there))
        values[key] = _readings(table, key, at, log)
    time = _times(table, values[keys[0]].size, given, log_fs, recording, log)
    log.warnings.extend(table.warnings)
    log.notes.extend(table.notes)
    return _timed(replace(log, time=time, values=values))
