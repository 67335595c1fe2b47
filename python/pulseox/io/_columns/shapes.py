"""Tables in which a column is not one signal: its rows take turns, or its samples run across."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pulseox._model.names import role_of
from pulseox._util.arguments import Floats
from pulseox._util.messages import Option, say
from pulseox.io._formats.several import chosen
from pulseox.io._table import Array, Block, Column, Table
from pulseox.io._time.stamps import median

_SMOOTHER = 6  # times, for one order of the samples to be the true one
_ZIGZAG = 3  # times; noise alone gives 1.2
_FEWEST_ROWS = 40
_MOST_SOURCES = 4
_SOURCE_COLUMNS = 12  # that are tried
_ACROSS_COLUMNS = 12  # side by side, that are compared

ACROSS = (
    "The samples seem to run across the rows, and not down the columns. Save them with a row for "
    "each sample and a column for each signal"
)


class Source(NamedTuple):
    """The rows to read: those with this value in this column; or, without one, in this turn."""

    column: int | None
    value: float | bytes
    turns: int = 0

    def rows(self, block: Block, before: int) -> Array:
        """Which of a block's rows, after that many."""
        if self.column is None:
            return np.asarray((before + np.arange(len(block.lines))) % self.turns == self.value)
        return np.asarray(block.columns[self.column] == self.value)


def _roughness(values: Floats, lag: int = 1) -> float:
    steps = np.abs(values[lag:] - values[:-lag])
    return median(steps[np.isfinite(steps)])


def _shown(value: float | bytes) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else f"{value:g}"


def _sources_in(table: Table, column: int, signal: Floats) -> list[Source]:
    """Those that a column tells apart, with the likeliest light first."""
    tags: Array = table.head(column)
    if len(tags) != len(signal):
        return []
    values, counts = np.unique(tags[tags == tags], return_counts=True)
    if not 1 < len(values) <= _MOST_SOURCES or np.mean(tags[1:] != tags[:-1]) < 0.3:
        return []
    named = [isinstance(v, bytes) and bool(role_of(v.decode("latin-1"))) for v in values.tolist()]
    values = values[sorted(range(len(values)), key=lambda i: (not named[i], -counts[i]))]
    smooth = _SMOOTHER * _roughness(signal[tags == values[0]]) < _roughness(signal)
    return [Source(column, value) for value in values.tolist()] if smooth else []


def _turns(signal: Floats, far_apart: bool) -> int:
    """How many sources take turns; 0 if there is one."""
    for lag in range(2, _MOST_SOURCES + 1) if far_apart else ():
        if 0 < 2 * _SMOOTHER * _roughness(signal, lag) < _roughness(signal):
            return lag
    # Two that are closer than the pulse is tall show as a zigzag in its steps.
    steps = np.diff(signal)
    changes = np.abs(steps[2:] - steps[:-2])
    return 2 if _ZIGZAG * median(changes[changes > 0]) < _roughness(steps) else 0


def choose_source(table: Table, channels: dict[str, int], pick: Column | None) -> Source | None:
    """One of the sources that the rows alternate between, if a column or the user tells which."""
    column = next(iter(channels.values()))
    signal = table.head(column)
    known = signal[np.isfinite(signal)]
    if len(known) < _FEWEST_ROWS:
        return None
    pick = None if table.records else pick  # the format has made that choice
    far_apart = _roughness(signal) > median(np.abs(known - median(known)))
    turns = _turns(signal, far_apart)
    for other in range(min(len(table.names), _SOURCE_COLUMNS)) if far_apart or turns else ():
        if other not in channels.values() and (sources := _sources_in(table, other, signal)):
            table.records = [_shown(source.value) for source in sources]
            if pick is not None:
                return sources[chosen(table.records, pick)]
            table.warn(
                f"The rows alternate between sources, which {table.label(other)} tells apart. Read "
                f"those where it is {table.records[0]}; " + say("{pick} chooses another.")
            )
            return sources[0]
    if turns:
        table.records = [f"turn {turn}" for turn in range(turns)]
        if pick is not None:
            return Source(None, chosen(table.records, pick), turns)
        table.suspect(
            f"The rows of {table.label(column)} seem to alternate between {turns} sources, such as "
            "two sensors or two colours. Read together, they may give a wrong pulse rate; "
            + say("{} reads the first alone.", Option("pick", 0))
        )
    return None


def runs_across(table: Table) -> bool:
    """Whether neighbours along a row are much more alike than those down a column."""
    numeric = [i for i, kind in enumerate(table.kinds) if kind == "number"]
    if len(numeric) < _ACROSS_COLUMNS + 2:
        return False
    first = (len(numeric) - _ACROSS_COLUMNS + 1) // 2
    heads = [table.head(i)[:200] for i in numeric[first : first + _ACROSS_COLUMNS]]
    if len({len(head) for head in heads}) > 1 or table.rates:
        return False
    block = np.array(heads)
    along, down = _roughness(block), _roughness(block.T)
    return 0 < 2 * along < down
