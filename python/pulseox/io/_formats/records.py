"""A list of Python values, as JSON gives them, turned into columns."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

import numpy as np

from pulseox._model.names import role_of
from pulseox.io import _limits
from pulseox.io._formats.arrays import as_bytes
from pulseox.io._formats.guards import check_nesting, check_size
from pulseox.io._formats.several import Path
from pulseox.io._formats.variables import rate_of_what
from pulseox.io._table import Array, bounded
from pulseox.io._time.stamps import median

_BATCH = 1 << 13  # records
_SIGNALS = ("red", "ir", "pleth", "spo2")
_LONGEST_ROW = 32  # values; a longer list is a packet of samples
_MOST_CHANNELS = 8  # a longer packet may hold a whole beat, and be like the next
_FEWEST_RECORDS, _JUDGED_RECORDS = 10, 500
_SMOOTHER = 4  # times, from record to record than along a list of channels
_LONGEST_TEXT = 48  # bytes of a cell that are kept, which any date fits in


def _vector(cells: list[Any]) -> Array:
    try:
        vector = np.array(cells, np.float64)
        if vector.ndim == 1:
            return vector
    except (ValueError, TypeError, OverflowError):
        pass
    plain = [None if isinstance(cell, (dict, list)) else cell for cell in cells]
    return as_bytes(np.array(plain, object)).astype(f"S{_LONGEST_TEXT}")


def _kind(cells: list[Any]) -> type:
    """The commonest, among the first that are not null."""
    kinds = [*map(type, islice((cell for cell in cells if cell is not None), 9))]
    return max(kinds, key=kinds.count, default=float)


def _check_width(count: int) -> None:
    if count > _limits.COLUMNS:
        raise ValueError(f"its records have over {_limits.COLUMNS} fields, which is the limit")


def _fields(cells: list[Any], path: Path, depth: int) -> dict[Path, list[Any]]:
    """The records' fields, and those of the objects within them."""
    check_nesting(depth + len(path))
    if _kind(cells) is not dict:
        return {path: cells}
    records = [cell if type(cell) is dict else {} for cell in cells]
    keys = dict.fromkeys(chain.from_iterable(records))
    _check_width(len(keys))
    found: dict[Path, list[Any]] = {}
    for key in keys:
        found |= _fields([record.get(key) for record in records], (*path, key), depth)
        _check_width(len(found))
    return found


def _is_signal(path: Path) -> bool:
    return bool(path) and role_of(".".join(path[-2:])) in _SIGNALS


def _holds_channels(rows: list[list[Any]]) -> bool:
    """Whether each list has a sample of each channel, and is no packet of one signal's samples."""
    size = len(rows[0])
    alike = [row for row in rows[:_JUDGED_RECORDS] if len(row) == size]
    values = _vector([*chain.from_iterable(alike)])
    if not 1 < size <= _MOST_CHANNELS or len(alike) < _FEWEST_RECORDS or values.dtype.kind != "f":
        return False
    steps = (np.abs(np.diff(bounded(values).reshape(-1, size), axis=axis)) for axis in (0, 1))
    down, along = (median(step[~np.isnan(step)]) for step in steps)
    return along > _SMOOTHER * down


def _columns(
    cells: list[Any], path: Path, depth: int, of_channels: dict[Path, bool]
) -> dict[Path, Array]:
    """Of equal length. A record that holds lists of samples is a packet, and gives many rows.

    `of_channels` keeps what the first records showed of each list.
    """
    fields = _fields(cells, path, depth)
    lists = {
        name: [cell if type(cell) is list else [] for cell in values]
        for name, values in fields.items()
        if _kind(values) is list
    }
    found = {name: _vector(values) for name, values in fields.items() if name not in lists}
    sizes = {name: [*map(len, values)] for name, values in lists.items()}
    has_light = any(_is_signal(name) and role_of(name[-1]) != "spo2" for name in found)

    def is_packet(name: Path) -> bool:
        if name not in of_channels:
            of_channels[name] = _holds_channels(lists[name])
        if of_channels[name]:
            return False
        nested = _kind([*islice(chain.from_iterable(lists[name]), 9)]) in (dict, list)
        return _is_signal(name) or nested or max(sizes[name]) > _LONGEST_ROW or bool(found)

    packets = [] if has_light else [name for name in lists if is_packet(name)]
    if not packets:
        for name, rows in lists.items():
            for at in range(min(max(sizes[name]), _LONGEST_ROW)):
                found[(*name, f"[{at}]")] = _vector([r[at] if at < len(r) else None for r in rows])
        return found
    counts = sizes[max(packets, key=lambda name: (_is_signal(name), sum(sizes[name])))]
    check_size(sum(counts) * sum(values.itemsize for values in found.values()))
    found = {name: np.repeat(values, counts) for name, values in found.items()}
    for name in packets:
        if 2 * sum(a == b for a, b in zip(sizes[name], counts, strict=True)) > len(counts):
            # A packet whose lists differ in length cannot be paired up.
            rows = [
                r if len(r) == n else [None] * n for r, n in zip(lists[name], counts, strict=True)
            ]
            inner = _columns([*chain.from_iterable(rows)], name, depth + 1, of_channels)
            found |= {key: values for key, values in inner.items() if len(values) == sum(counts)}
    return found


def _joined(parts: list[Array | int]) -> Array:
    """A number stands for that many rows without this field."""
    if any(not isinstance(part, int) and part.dtype.kind == "S" for part in parts):
        return np.concatenate(
            [
                np.zeros(p, "S1")
                if isinstance(p, int)
                else p
                if p.dtype.kind == "S"
                else as_bytes(p)
                for p in parts
            ]
        )
    return np.concatenate([np.full(p, np.nan) if isinstance(p, int) else p for p in parts])


def _is_blank(values: Array) -> Array:
    return np.asarray(values == b"" if values.dtype.kind == "S" else np.isnan(values))


def _samples_alone(columns: dict[Path, Array]) -> dict[Path, Any]:
    """Without the records of settings and events, which stand for no sample."""
    found: dict[Path, Any] = dict(columns)
    for name, values in columns.items():
        if name and rate_of_what(name[-1]) is not None and values.dtype.kind == "f":
            stated = np.unique(values[~np.isnan(values)])
            found[name] = stated[0] if len(stated) == 1 else values
    signals = [_is_blank(values) for name, values in columns.items() if _is_signal(name)]
    if not signals or not (idle := np.logical_and.reduce(signals)).any():
        return found
    # A record of nulls is a sample that was lost; it has no field that the samples lack.
    foreign = [~b for b in map(_is_blank, columns.values()) if b[~idle].all()]
    keep = ~(idle & np.logical_or.reduce(foreign)) if foreign and not idle.all() else slice(None)
    return {name: value[keep] if np.ndim(value) else value for name, value in found.items()}


def columns_of(items: Iterable[Any], depth: int) -> Any:
    """A vector if the items are plain values, and otherwise nested dicts of vectors."""
    items = iter(items)
    parts: dict[Path, list[Array | int]] = {}
    of_channels: dict[Path, bool] = {}
    rows = 0
    while batch := list(islice(items, _BATCH)):
        found = _columns(batch, (), depth, of_channels)
        count = max(map(len, found.values()), default=0)
        for name in {**parts, **found}:
            parts.setdefault(name, [rows]).append(found.get(name, count))
        rows += count
        _check_width(len(parts))
        check_size(8 * rows * len(parts))
    columns = _samples_alone({name: _joined(parts.pop(name)) for name in list(parts)})
    if set(columns) == {()}:
        return columns[()]
    nested: dict[str, Any] = {}
    for name, values in columns.items():
        holder = nested
        for key in name[:-1]:
            holder = holder.setdefault(key, {}) if isinstance(holder.get(key, {}), dict) else {}
        if name:
            holder[name[-1]] = values
    return nested
