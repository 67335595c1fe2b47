"""Named variables, nested or not, as a table: what MATLAB, NumPy and JSON files hold."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pulseox._model.names import plain, role_of
from pulseox._util.messages import listed, say
from pulseox.io import _limits
from pulseox.io._formats.arrays import ArrayTable
from pulseox.io._formats.guards import check_nesting
from pulseox.io._table import Array, Table

Path = tuple[str, ...]  # a variable's name, and those of the fields within it

_RATE = re.compile(r"sampl(?:e|ing)(?:rate|freq(?:uency)?)|srate|sfreq")
_SHORT_RATE = re.compile(r"(?<![a-zA-Z])(?i:fs)(?![a-z])|(?<=[a-z])Fs(?![a-z])")
_ANY_SIGNAL = re.compile(r"(?i)[vxy]|val(ues?)?|data|sig(nal)?|samples?|raw|wave(form)?")
_SHORTEST_SIGNAL = 100  # values; a shorter vector is a setting


def rate_of_what(name: str) -> str | None:
    """What else a name for a sample rate says, as "ppg" in "ppg_fs"; None for any other name."""
    rest, found = _SHORT_RATE.subn(" ", name[:200])
    rest, more = _RATE.subn("", plain(rest))
    return re.sub("(in)?hz$", "", rest) if found or more else None


def _leaves(value: Any, path: Path) -> Iterator[tuple[Path, Array]]:
    check_nesting(len(path))
    names = getattr(getattr(value, "dtype", None), "names", None)
    if fields := value if isinstance(value, dict) else names:
        for field in fields:
            yield from _leaves(value[field], (*path, field))
    elif isinstance(value, (np.ndarray, np.generic, int, float)):
        array = np.squeeze(value)
        if array.dtype.kind not in "cV" and array.size and array.ndim <= 2:
            yield path, array


def _rates_for(signals: list[Path], rates: dict[Path, float]) -> list[set[float]]:
    """Each signal's rates: those that name it, else those beside it, else those for all."""
    subjects = {
        path: rate_of_what(path[-1]) if rate_of_what(path[-1]) is not None else plain(path[-1])
        for path in rates
    }
    holders = {path[:depth] for path in signals for depth in range(len(path))}
    found = []
    for signal in signals:
        words, role = plain(" ".join(signal)), role_of(".".join(signal))
        ranked: dict[float, set[float]] = {}
        for path, rate in rates.items():
            scope, subject = path[:-1], subjects[path]
            # A structure of settings alone speaks for the structure that it is in.
            while scope and scope not in holders:
                scope = scope[:-1]
            is_light = role in ("red", "ir", "pleth") and role_of(subject or "") == "pleth"
            if signal[: len(scope)] == scope and (not subject or subject in words or is_light):
                ranked.setdefault(len(scope) + 0.5 * bool(subject), set()).add(rate)
        found.append(ranked[max(ranked)] if ranked else set())
    return found


def _names(paths: list[Path]) -> list[str]:
    """The last field alone, if that is enough to tell what a column holds."""
    count = Counter(path[-1] for path in paths)
    return [
        path[-1] if count[path[-1]] == 1 and not _ANY_SIGNAL.fullmatch(path[-1]) else _dotted(path)
        for path in paths
    ]


def _dotted(path: Path) -> str:
    return ".".join(filter(None, path))


def from_variables(file_format: str, variables: Mapping[str, Any]) -> Table:
    """Vectors become columns, as do a matrix's short side and a structure's fields."""
    paths: list[Path] = []
    vectors: list[Array] = []
    rates: dict[Path, float] = {}
    for path, array in _leaves(dict(variables), ()):
        if array.ndim == 0:
            named = any(rate_of_what(name) is not None for name in path[-2:])
            if named and array.dtype.kind in "fiu" and 0 < array < 1e7:
                rates[path] = float(array)
        elif array.ndim == 1:
            paths.append(path)
            vectors.append(array)
        else:
            rows = (array if array.shape[0] < array.shape[1] else array.T)[: _limits.COLUMNS + 1]
            paths += [(*path[:-1], f"{path[-1]}[{i}]") for i in range(len(rows))]
            vectors += list(rows)
        if len(paths) > _limits.COLUMNS or len(rates) > _limits.COLUMNS:
            raise ValueError(f"it has over {_limits.COLUMNS} columns, which is the limit")
    names = _names(paths)
    # The name of a lone matrix says nothing about its columns.
    if len({re.sub(r"\d+]$", "", name) for name in names}) == 1 < len(names):
        names = [""] * len(names)
    table = ArrayTable(file_format, list(zip(names, vectors, strict=True)))
    leaves = Counter(path[-1] for path in paths)
    for column, path in enumerate(paths):
        table.aliases[_dotted(path).casefold()] = column
        if leaves[path[-1]] == 1:
            table.aliases[path[-1].casefold()] = column
    _state_rates(table, _rates_for(paths, rates), rates)
    return table


def _state_rates(table: Table, found: list[set[float]], rates: dict[Path, float]) -> None:
    table.rates = {column: min(each) for column, each in enumerate(found) if len(each) == 1}
    if rates and len(table.rates) < len(found):
        stated = [f"{_dotted(path)[:60]} = {rate:g}" for path, rate in list(rates.items())[:6]]
        table.other_rates = f" The file has {listed(stated)}, but not for this signal."
    lengths = {table.length(column) or 0 for column in table.rates}
    lengths = {length for length in lengths if length >= _SHORTEST_SIGNAL}
    if len(rates) == 1 and lengths and max(lengths) > 1.5 * min(lengths):
        table.warn(
            f"The file states one rate, {min(rates.values()):g} Hz, for signals of different "
            + say("lengths. If it is another signal's, give the right one with {fs}.")
        )
