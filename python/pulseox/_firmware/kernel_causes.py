"""Why a firmware's output may differ: each usual fault is tried, to see if it gives that output."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from pulseox.fixed._integers import Integers
from pulseox.fixed._target import Target

EVIDENCE = 300  # rows that a fault must explain


def _reversed_bytes(words: Integers, width: int) -> Integers:
    swapped = sum(((words >> 8 * i) & 0xFF) << 8 * (width - 1 - i) for i in range(width))
    return np.asarray(swapped)


def _faults(target: Target, expected: Integers) -> Iterator[tuple[str, Integers]]:
    """A cause, and the stages that a firmware with that fault would give."""
    red, ir, size = expected[:, 0], expected[:, 1], target.word.itemsize
    yield "byte order: it writes each word's bytes reversed", _reversed_bytes(expected, size)
    for width in range(size, (target.bits + 7) // 8 - 1, -1):
        cause = f"byte order: it reads each sample's {width} bytes reversed"
        yield cause, target.frames(_reversed_bytes(red, width), _reversed_bytes(ir, width))
    yield "it reads red and IR in the wrong order", target.frames(ir, red)
    offset = "an offset of one sample: "
    yield offset + "it misses the first sample", target.frames(red[1:], ir[1:])
    for first in expected[:1, :2], np.zeros((1, 2), np.int64):
        late = np.concatenate([first, expected[:, :2]])
        yield offset + "it takes an extra sample first", target.frames(late[:, 0], late[:, 1])
    yield offset + "this stage comes a sample early", expected[1:]
    yield offset + "this stage comes a sample late", np.concatenate([0 * expected[:1], expected])


def _at_a_limit(value: int) -> bool:
    size = value + 1 if value > 0 else -value
    return size >= 2**15 and size.bit_count() == 1


def likely_cause(
    target: Target, expected: Integers, stage: str, samples: Integers, found: Integers
) -> str | None:
    """`found` is the stage's values at `samples`, from its first difference on."""
    column, first = list(target.stages).index(stage), int(samples[0])
    # One sample more, for the faults that look ahead.
    expected = expected[: samples[-1] + 2].astype(np.int64)
    mask = 2 ** (8 * target.word.itemsize) - 1
    for cause, frames in _faults(target, expected):
        inside = samples < len(frames)
        if inside[0] and not ((frames[samples[inside], column] - found[inside]) & mask).any():
            return cause
    if stage in ("red", "ir"):
        return "it was given other samples than this recording's"
    wanted, got = int(expected[first, column]), int(found[0])
    if abs(got - wanted) == 1 and target.stages[stage].scale:
        way = "down" if got < wanted else "up"
        return f"rounding: it rounds {way} where the reference does not"
    before, now = (
        dict(zip(target.stages, row.tolist(), strict=True))
        for row in (expected[first - 1] * (first > 0), expected[first])
    )
    if target.overflowed(before, now):
        return "wrap against saturation: the reference saturates here, and it does not"
    if (got - wanted) % 2**16 == 0:
        return "wrap against saturation: it wraps, in a word too narrow or of the wrong sign"
    if _at_a_limit(got) and abs(got) < abs(wanted):
        return "wrap against saturation: it saturates, in a word too narrow"
    return None
