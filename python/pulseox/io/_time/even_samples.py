"""Puts rows of samples on an even clock, a chunk at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from pulseox._util.arguments import Floats
from pulseox.io._columns.side import AXES
from pulseox.io._time.sample_rate import Timing

Chunk: TypeAlias = "dict[str, Floats]"
_MOST = 1 << 18  # samples in a chunk, however long a gap is


def size_of(chunk: Chunk) -> int:
    """The number of samples in each of its channels."""
    return len(next(iter(chunk.values())))


def joined(chunks: Iterable[Chunk], samples: int) -> Chunk:
    """All the chunks as one."""
    whole: Chunk = {}
    done = 0
    for chunk in chunks:
        whole = whole or {role: np.full(samples, np.nan) for role in chunk}
        for role, values in chunk.items():
            whole[role][done : done + len(values)] = values
        done += size_of(chunk)
    return whole


def accel_of(chunk: Chunk) -> Floats | None:
    """The accelerometer's three channels side by side, if there are any."""
    return np.column_stack([chunk[axis] for axis in AXES]) if AXES[0] in chunk else None


def _with_gaps(chunks: Iterable[Chunk], timing: Timing) -> Iterator[Chunk]:
    first = 0
    for chunk in chunks:
        count = size_of(chunk)
        inside = slice(*np.searchsorted(timing.gap_rows, [first, first + count]))
        if inside.start == inside.stop:
            yield chunk
        else:
            steps = np.ones(count, np.int64)
            steps[timing.gap_rows[inside] - first] += timing.gap_sizes[inside]
            places = np.cumsum(steps) - 1
            for start in range(0, places[-1] + 1, _MOST):
                end = min(start + _MOST, places[-1] + 1)
                rows = slice(*np.searchsorted(places, [start, end]))
                piece = {name: np.full(end - start, np.nan) for name in chunk}
                for name, values in chunk.items():
                    piece[name][places[rows] - start] = values[rows]
                yield piece
        first += count


def _warped(chunks: Iterable[Chunk], given: Floats, even: Floats) -> Iterator[Chunk]:
    first, made, previous = 0, 0, None
    for chunk in chunks:
        if previous:
            chunk = {name: np.r_[previous[name][-1], values] for name, values in chunk.items()}
        places = first + np.arange(size_of(chunk))
        end = int(np.interp(places[-1], given, even)) + 1
        for start in range(made, end, _MOST):
            wanted = np.interp(np.arange(start, min(start + _MOST, end)), even, given)
            yield {name: np.interp(wanted, places, values) for name, values in chunk.items()}
        first, made, previous = places[-1], end, chunk


def on_grid(chunks: Iterable[Chunk], timing: Timing) -> Iterator[Chunk]:
    """The samples at `timing.fs`, with NaN in the gaps."""
    filled = _with_gaps(chunks, timing)
    return _warped(filled, *timing.warp) if timing.warp else filled
