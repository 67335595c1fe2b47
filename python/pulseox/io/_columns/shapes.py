"""Tables in which a column is not one signal: its rows take turns, or its samples run across."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pulseox._model.names import role_of
from pulseox._util.arguments import Floats
from pulseox.io._table import Array, Table
from pulseox.io._time.stamps import median

_SMOOTHER = 6  # times, for one order of the samples to be the true one
_FEWEST_ROWS = 40
_MOST_SOURCES = 4
_SOURCE_COLUMNS = 12  # that are tried
_ACROSS_COLUMNS = 12  # side by side, that are compared

ACROSS = (
    "The samples seem to run across the rows, and not down the columns. Save them with a row for "
    "each sample and a column for each signal"
)


class Source(NamedTuple):
    """The rows to read: those with this value in this column."""

    column: int
    value: float | bytes


def _roughness(values: Floats, lag: int = 1) -> float:
    steps = np.abs(values[lag:] - values[:-lag])
    return median(steps[np.isfinite(steps)])


def _source_in(table: Table, column: int, signal: Floats) -> Source | None:
    tags: Array = table.head(column)
    if len(tags) != len(signal):
        return None
    values, counts = np.unique(tags[tags == tags], return_counts=True)
    if not 1 < len(values) <= _MOST_SOURCES or np.mean(tags[1:] != tags[:-1]) < 0.3:
        return None
    named = [isinstance(v, bytes) and bool(role_of(v.decode("latin-1"))) for v in values.tolist()]
    value = values[max(range(len(values)), key=lambda i: (named[i], counts[i]))]
    smooth = _SMOOTHER * _roughness(signal[tags == value]) < _roughness(signal)
    return Source(column, value.item()) if smooth else None


def choose_source(table: Table, channels: dict[str, int]) -> Source | None:
    """One of the sources that the rows alternate between, if a column tells them apart."""
    column = next(iter(channels.values()))
    signal = table.head(column)
    known = signal[np.isfinite(signal)]
    if len(known) < _FEWEST_ROWS:
        return None
    rough = _roughness(signal)
    if not rough > median(np.abs(known - median(known))):
        return None
    for other in range(min(len(table.names), _SOURCE_COLUMNS)):
        if other not in channels.values() and (source := _source_in(table, other, signal)):
            value = source.value
            shown = value.decode(errors="replace") if isinstance(value, bytes) else f"{value:g}"
            table.warn(
                f"The rows alternate between sources, which {table.label(other)} tells apart. Read "
                f"those where it is {shown}; save another's rows in a file of their own to read it."
            )
            return source
    for lag in range(2, _MOST_SOURCES + 1):
        if 0 < 2 * _SMOOTHER * _roughness(signal, lag) < rough:
            table.suspect(
                f"The rows of {table.label(column)} seem to alternate between {lag} sources, such "
                "as two sensors or two colours. Give each a column or a file of its own."
            )
            break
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
