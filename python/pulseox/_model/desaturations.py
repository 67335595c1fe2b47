"""Finding the falls in SpO2. docs/nights.md states both rules, and why programs differ.

Here `spo2` has no NaN, and each reading stands for `step` seconds.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pulseox._core import dsp as _native
from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    from numpy.typing import NDArray

RULES = ("level_before", "median")

_LEAST_DROP = 3  # points
_FLICKER = 1  # points; a reading this near the level is still at it
_ROUNDING = 1e-6  # so that 96.1 less 93.1 is a fall of 3
_SHORTEST = 10  # seconds
_LONGEST = 300  # seconds; by then it is the new level
_LONGEST_GAP = 10  # seconds; a longer one ends a fall
_PART_RECOVERY = 0.5  # of a fall's depth; after such a rise, a further drop is a new fall

_LEVEL_SECONDS = 120
# The median sinks into repeated dips, and the highest reading makes a fall of any flicker.
_LEVEL_PERCENTILE = 70
_LEVELS_AT_ONCE = 4096  # bounds the memory

# In a run of dips that hardly rests between them, even that percentile sinks.
_RUN_DIPS = 12
_RUN_SHORTEST = 6  # seconds for each dip
_RUN_SPACING = 100  # seconds, at most, from one dip to the next
_RUN_DEEP = 5 - _ROUNDING  # points; dips this deep are no wobble, so their peaks may differ more
_RUN_UNEVENNESS = 3  # the longest spacing over the shortest, at most


class Fall(NamedTuple):
    """A fall's first row, the row after its last, and the level (%) that it is measured from."""

    first: int
    stop: int
    level: float


def find_falls(time: Floats, spo2: Floats, step: float, rule: str) -> tuple[list[Fall], list[Fall]]:
    """The falls of 3 points or more, and those of 4 or more."""
    if not spo2.size:
        return [], []
    pauses = np.diff(time) - step
    gap_after = np.r_[pauses > _LONGEST_GAP, True]
    if rule == "median":
        return _from_median(spo2, gap_after, step, 3), _from_median(spo2, gap_after, step, 4)
    # The level before a long break says nothing of the level after it.
    edges = [0, *(np.flatnonzero(pauses > _LEVEL_SECONDS) + 1).tolist(), spo2.size]
    falls = [
        Fall(start + first, start + stop, level)
        for start, end in pairwise(edges)
        for first, stop, level in _from_level_before(spo2[start:end], gap_after[start:end], step)
    ]
    return falls, [f for f in falls if spo2[f.first : f.stop].min() <= f.level - 4 + _ROUNDING]


def _rows(seconds: float, step: float) -> int:
    return max(1, round(seconds / step))


def _with_lead_in(spo2: Floats, step: float, rows: int) -> Floats:
    """The readings after `rows` made-up ones at their opening level, so that each has a past."""
    opening = np.sort(spo2[: _rows(_SHORTEST, step)])
    median = (opening[(opening.size - 1) // 2] + opening[opening.size // 2]) / 2
    return np.concatenate([np.full(rows, median), spo2])


def _levels(spo2: Floats, step: float, percentile: float) -> Floats:
    """For each reading, a percentile of those before it. One a second is enough for that."""
    stride = _rows(1, step)
    thinned, step = spo2[::stride], step * stride
    window = _rows(_LEVEL_SECONDS, step)
    rank = round((window - 1) * percentile / 100)
    windows = sliding_window_view(_with_lead_in(thinned, step, window), window)[:-1]
    levels = np.empty(thinned.size)
    for at in range(0, levels.size, _LEVELS_AT_ONCE):
        part = slice(at, at + _LEVELS_AT_ONCE)
        levels[part] = np.sort(windows[part], axis=1)[:, rank]
    return levels[np.arange(spo2.size) // stride]


def _length(course: Floats, level: float) -> int:
    """How many of these readings, the first of which is in a fall, come before its recovery."""
    recovered = np.append(course >= level - _FLICKER - _ROUNDING, True)
    course = course[: recovered.argmax()]
    lowest = np.minimum.accumulate(course)
    needed = np.maximum(_LEAST_DROP, _PART_RECOVERY * (level - lowest))
    risen = course - lowest >= needed - _ROUNDING
    if risen.any():
        rest = course[risen.argmax() :]
        again = np.maximum.accumulate(rest) - rest >= _LEAST_DROP - _ROUNDING
        if again.any():
            return int(risen.argmax() + rest[: again.argmax()].argmax())
    return course.size


def _dips(
    spo2: Floats, gap_after: NDArray[np.bool_], step: float, levels: Floats, shortest: float
) -> Iterator[Fall]:
    """Those that reach 3 points under `levels`, and last `shortest` seconds or more."""
    longest, window = _rows(_LONGEST, step), _rows(_LEVEL_SECONDS, step)
    under = np.flatnonzero(spo2 <= levels - _LEAST_DROP + _ROUNDING)
    free = 0  # the first row that is in no earlier dip
    while free < spo2.size:
        # Soon after a dip, the level is no higher than SpO2 has recovered to.
        near = slice(free, free + window)
        reached = np.minimum(levels[near], np.maximum.accumulate(spo2[near]))
        low = spo2[near] <= reached - _LEAST_DROP + _ROUNDING
        if low.any():
            crossing, level = free + int(low.argmax()), float(reached[low.argmax()])
        elif (later := np.searchsorted(under, near.stop)) < under.size:
            crossing = int(under[later])
            level = float(levels[crossing])
        else:
            return
        before = slice(free, crossing)
        outside = (spo2[before] >= level - _FLICKER - _ROUNDING) | gap_after[before]
        first = crossing - int(np.append(outside[::-1], True).argmax())
        unbroken = int(np.append(gap_after[crossing : crossing + longest - 1], True).argmax()) + 1
        free = crossing + _length(spo2[crossing : crossing + unbroken], level)
        if (free - first) * step >= shortest - _ROUNDING:
            yield Fall(first, free, level)


def _from_level_before(spo2: Floats, gap_after: NDArray[np.bool_], step: float) -> Iterator[Fall]:
    levels = _levels(spo2, step, _LEVEL_PERCENTILE)
    from_peaks = list(_dips(spo2, gap_after, step, _levels(spo2, step, 100), _RUN_SHORTEST))
    for at in range(len(from_peaks) - _RUN_DIPS + 1):
        run = from_peaks[at : at + _RUN_DIPS]
        spacings = [(after.stop - dip.stop) * step for dip, after in pairwise(run)]
        peaks = sorted(dip.level for dip in run)
        even = max(spacings) <= min(_RUN_SPACING, _RUN_UNEVENNESS * min(spacings))
        deep = all(dip.level - spo2[dip.first : dip.stop].min() >= _RUN_DEEP for dip in run)
        if even and peaks[-1] - peaks[0] <= (2 if deep else 1) * _FLICKER + _ROUNDING:
            rows = slice(run[0].first, run[-1].stop)
            levels[rows] = np.maximum(levels[rows], peaks[(_RUN_DIPS - 1) // 2])
    return _dips(spo2, gap_after, step, levels, _SHORTEST)


def _from_median(spo2: Floats, gap_after: NDArray[np.bool_], step: float, drop: int) -> list[Fall]:
    """The rule of release 0.1.0, whose figures must stay as they were."""
    window = min(_rows(_LEVEL_SECONDS, step), spo2.size)
    medians = _native.Sliding("median", window).process(_with_lead_in(spo2, step, window))
    baseline = medians[window - 1 : -1]
    threshold = baseline - drop + 1e-9
    starts = np.flatnonzero(spo2 <= threshold)
    falls = []
    at = 0
    while at < starts.size:
        first = int(starts[at])
        span = slice(first, first + _rows(_LONGEST, step))
        over = np.r_[spo2[span][1:] > threshold[first] + _FLICKER, True] | gap_after[span]
        stop = first + int(over.argmax()) + 1
        if np.count_nonzero(spo2[first:stop] <= threshold[first]) * step >= _SHORTEST - _ROUNDING:
            falls.append(Fall(first, stop, float(baseline[first])))
        at = int(np.searchsorted(starts, stop))
    return falls
