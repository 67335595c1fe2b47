"""Named variables, nested or not, as a table: what MATLAB, HDF5, NumPy and JSON files hold."""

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
from pulseox.io._formats.several import Path, chosen, dotted, offer, recordings_among, signal_at
from pulseox.io._table import Array, Column, Table

_RATE = re.compile(r"sampl(?:e|ing)(?:rate|freq(?:uency)?)|srate|sfreq")
_SHORT_RATE = re.compile(r"(?<![a-zA-Z])(?i:fs)(?![a-z])|(?<=[a-z])Fs(?![a-z])")
_ANY_SIGNAL = re.compile(r"(?i)[vxy]|val(ues?)?|data|sig(nal)?|samples?|raw|wave(form)?|\[\d+]")
_PLACE = re.compile(r"\[\d+]")
_NUMBER = re.compile(r"(?i) *(\d{1,9}(?:\.\d{1,20})?) *(?:hz)? *")
_SHORTEST_SIGNAL = 100  # values; a shorter vector is a setting


def rate_of_what(name: str) -> str | None:
    """What else a name for a sample rate says, as "ppg" in "ppg_fs"; None for any other name."""
    rest, found = _SHORT_RATE.subn(" ", name[:200])
    rest, more = _RATE.subn("", plain(rest))
    return re.sub("(in)?hz$", "", rest) if found or more else None


def _leaves(value: Any, path: Path) -> Iterator[tuple[Path, Array]]:
    check_nesting(len(path))
    value = vars(value) if hasattr(value, "_fieldnames") else value  # a structure in SciPy's cells
    if (
        isinstance(value, np.ndarray)
        and value.dtype.kind == "O"
        and any(map(_is_whole, value.flat))
    ):
        value = list(value.flat)
    names = getattr(getattr(value, "dtype", None), "names", None)
    if fields := value if isinstance(value, dict) else names:
        for field in fields:
            yield from _leaves(value[field], (*path, field))
    elif isinstance(value, list):
        yield from _cells(value, path)
    elif isinstance(value, str):
        if number := _NUMBER.fullmatch(value):
            yield path, np.array(float(number[1]))
    elif isinstance(value, (np.ndarray, np.generic, int, float)):
        array = np.squeeze(value)
        if array.dtype.kind not in "cV" and array.size and array.ndim <= 2:
            yield path, array


def _is_whole(cell: Any) -> bool:
    """Whether a cell holds a structure or a signal, and not one value of a column."""
    is_signal = isinstance(cell, np.ndarray) and cell.size >= _SHORTEST_SIGNAL
    return is_signal or isinstance(cell, dict) or hasattr(cell, "_fieldnames")


def _cells(cells: list[Any], path: Path) -> Iterator[tuple[Path, Array]]:
    """The cells that hold a signal; or columns, if each cell is a structure of one sample."""
    each = [dict(_leaves(cell, (*path, f"[{at}]"))) for at, cell in enumerate(cells)]
    long = [cell for cell in each if any(a.size >= _SHORTEST_SIGNAL for a in cell.values())]
    for cell in long:
        yield from cell.items()
    of_samples = len(each) >= _SHORTEST_SIGNAL and any(signal_at(name) for name in each[0])
    if of_samples and not long:
        for first in each[0]:
            field = first[len(path) + 1 :]
            values = [cell.get((*path, f"[{at}]", *field)) for at, cell in enumerate(each)]
            known = [v if v is not None and not v.ndim else np.nan for v in values]
            yield (*path, *field), np.array(known)


def _of_one_recording(
    variables: Mapping[str, Any], pick: Column | None
) -> tuple[list[tuple[Path, Array]], list[str]]:
    """The leaves, without those of the recordings that were not chosen; and all their names."""
    leaves = list(_leaves(dict(variables), ()))
    several = recordings_among(path for path, array in leaves if array.ndim)
    names = [dotted(path) for path in several]
    # A signal of the file's own comes before those in its cells.
    own = [(path, array) for path, array in leaves if not any(map(_PLACE.fullmatch, path[:-1]))]
    if pick is None and any(array.ndim and signal_at(path) is not None for path, array in own):
        return own, names
    if pick is not None and several:
        wanted = several[chosen(names, pick)]
        others = {*several} - {wanted}
        leaves = [
            (path, array)
            for path, array in leaves
            if path[: len(wanted)] == wanted
            or not any(path[:depth] in others for depth in range(len(path)))
        ]
    return leaves, names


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
        path[-1] if count[path[-1]] == 1 and not _ANY_SIGNAL.fullmatch(path[-1]) else dotted(path)
        for path in paths
    ]


def from_variables(
    file_format: str, variables: Mapping[str, Any], pick: Column | None = None
) -> Table:
    """Vectors become columns, as do a matrix's short side and a structure's fields."""
    paths: list[Path] = []
    vectors: list[Array] = []
    rates: dict[Path, float] = {}
    found, records = _of_one_recording(variables, pick)
    for path, array in found:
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
            if records and pick is None:
                raise ValueError(offer(records))
            raise ValueError(f"it has over {_limits.COLUMNS} columns, which is the limit")
    names = _names(paths)
    # The name of a lone matrix says nothing about its columns.
    if len({re.sub(r"\d+]$", "", name) for name in names}) == 1 < len(names):
        names = [""] * len(names)
    table = ArrayTable(file_format, list(zip(names, vectors, strict=True)))
    table.records = records
    leaves = Counter(path[-1] for path in paths)
    for column, path in enumerate(paths):
        for spelling in dotted(path), ".".join(filter(None, path)):
            table.aliases[spelling.casefold()] = column
        if leaves[path[-1]] == 1:
            table.aliases[path[-1].casefold()] = column
    _state_rates(table, _rates_for(paths, rates), rates)
    return table


def _state_rates(table: Table, found: list[set[float]], rates: dict[Path, float]) -> None:
    table.rates = {column: min(each) for column, each in enumerate(found) if len(each) == 1}
    if rates and len(table.rates) < len(found):
        stated = [f"{dotted(path)[:60]} = {rate:g}" for path, rate in list(rates.items())[:6]]
        table.other_rates = f" The file has {listed(stated)}, but not for this signal."
    lengths = {table.length(column) or 0 for column in table.rates}
    lengths = {length for length in lengths if length >= _SHORTEST_SIGNAL}
    if len(rates) == 1 and lengths and max(lengths) > 1.5 * min(lengths):
        table.warn(
            f"The file states one rate, {min(rates.values()):g} Hz, for signals of different "
            + say("lengths. If it is another signal's, give the right one with {fs}.")
        )
