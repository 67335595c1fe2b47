"""From a device's log to its readings, one a second at most, with NaN where it had none."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pulseox._analysis.parity.printed import STAMP, WORDS, read_printed
from pulseox._analysis.parity.quantities import QUANTITIES, flag_of, meaning_of
from pulseox._model.names import plain, time_unit_in
from pulseox._util.arguments import Floats, bounded, choice
from pulseox._util.files import StrPath
from pulseox._util.messages import say
from pulseox.io._time.stamps import PER_SECOND
from pulseox.io._whole_table import WholeTable, read_table

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_NO_PULSE_RATE = 255  # a byte of ones
_SLOWEST_STEP = 90  # seconds between readings
_LATEST = 1e15  # a time beyond it is damage
_MOST_ROWS = 2**28
_ROW_A_SAMPLE = (0.75, 1.05)  # rows over samples, in a log that has a row for each sample


@dataclass(frozen=True, eq=False)
class Log:
    """The readings that were asked for, at rising whole seconds on the log's own clock."""

    time: Floats
    values: dict[str, Floats]
    notes: list[str]
    warnings: list[str]


class _Columns:
    """Arrays by name, which are read as a `WholeTable` is."""

    def __init__(self, columns: Mapping[str, ArrayLike]) -> None:
        self.names = [str(name) for name in columns]
        self.warnings: list[str] = []
        self._arrays = [
            np.array(bounded(name, columns[name], _MOST_ROWS), np.float64) for name in columns
        ]
        shapes = {array.shape for array in self._arrays}
        if len(shapes) != 1 or self._arrays[0].ndim != 1:
            raise ValueError(f"the log's columns must be of one length, not the shapes {shapes}")

    def find(self, column: str | int) -> int:
        for at, name in enumerate(self.names):
            if str(column) == str(at) or plain(str(column)) == plain(name):
                return at
        raise ValueError(f"the log has no column {column!r}; it has {', '.join(self.names)}")

    def numbers(self, column: int) -> Floats:
        return self._arrays[column]

    def text(self, column: int) -> list[str]:
        return [f"{value:g}" for value in self._arrays[column]]

    def seconds(self, column: int, *, unit: str) -> Floats:
        return self._arrays[column] / PER_SECOND[unit]


def _open(log: StrPath | Mapping[str, ArrayLike]) -> WholeTable | _Columns:
    if isinstance(log, Mapping):
        return _Columns(log)
    if not isinstance(log, (str, os.PathLike)):
        raise TypeError(f"log must be a path or a dict of columns, not {type(log).__name__}")
    printed = read_printed(Path(log))
    return _Columns(printed) if printed else read_table(log)


def _find(table: WholeTable | _Columns, key: str, given: Mapping[str, str | int]) -> int | None:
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
    found.sort(key=lambda at: (names[at] == STAMP, plain(names[at]) == "date"))
    return found[0] if found else None


def _says(cell: str) -> bool | None:
    """A flag's value, or None where it has none."""
    try:
        value = WORDS[cell.lower()] if cell.lower() in WORDS else float(cell)
    except ValueError:
        return None
    return None if math.isnan(value) else value > 0


def _readings(table: WholeTable | _Columns, key: str, at: int, log: Log) -> Floats:
    """One quantity, without its codes and the values that a flag disowns."""
    logged, name = table.numbers(at), table.names[at] or f"column {at}"
    valid = (logged > 0) & (logged <= QUANTITIES[key].highest)
    if key == "pulse_rate":
        valid &= logged != _NO_PULSE_RATE
    if not valid.any() and np.unique(logged[logged > 0]).size > 1:
        log.warnings.append(
            f"The log's {name} is around {np.median(logged[logged > 0]):g}, which is too high for "
            "a reading. If it is scaled, as to tenths, divide it first."
        )
    flags = []
    for column, flag in enumerate(table.names):
        if (yes := flag_of(flag, key)) is not None:
            valid &= np.array([_says(cell) in (yes, None) for cell in table.text(column)], bool)
            flags.append(flag)
    where = f", where {' and '.join(flags)} allows" if flags else ""
    log.notes.append(f"The log's {key} is {name}{where}.")
    return np.where(valid, logged, np.nan)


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
    table: WholeTable | _Columns,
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
            unit = time_unit_in(name) or _unit_of(table.seconds(at, unit="s"), fs, samples / fs)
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


def _each_second(time: Floats, values: dict[str, Floats], log: Log) -> Log:
    """Keeps the last reading of each second, so that a fast log does not count for more."""
    timed = np.abs(time) < _LATEST
    if not timed.any():
        raise ValueError("the log has no row with a time; check that the firmware ran")
    steps = np.diff(time[timed])
    if (steps < -1).any() and (steps > 0).any():
        log.warnings.append(
            f"The log's time goes back after {time[timed][np.argmax(steps < -1)]:.10g} s. If the "
            "device started again there, split the log."
        )
    seconds, second_of = np.unique(np.floor(time[timed] + 0.5), return_inverse=True)
    kept = {}
    for key, column in values.items():
        known = np.flatnonzero(~np.isnan(column[timed]))[::-1]
        filled, last = np.unique(second_of[known], return_index=True)
        kept[key] = np.full(seconds.size, np.nan)
        kept[key][filled] = column[timed][known[last]]
    return Log(seconds, kept, log.notes, log.warnings)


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
    table, log = _open(source), Log(np.empty(0), {}, [], [])
    values = {}
    for key in keys:
        at = _find(table, key, given)
        if at is None:
            there = ", ".join(filter(None, table.names[:20])) or "no header"
            problem = "the log has no {} (it has {}); name it with {log_columns}, or leave it out "
            raise ValueError(say(problem + "of {tolerance}", key, there))
        values[key] = _readings(table, key, at, log)
    time = _times(table, values[keys[0]].size, given, log_fs, recording, log)
    log.warnings.extend(table.warnings)
    return _each_second(time, values, log)
