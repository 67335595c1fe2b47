"""Timestamps that are uneven because the sampling was, and not because a host was late.

The stamps alone cannot tell the two apart, but the signal can: it is smooth on its true clock.
"""

from __future__ import annotations

import math

import numpy as np

from pulseox._util.arguments import Floats
from pulseox.io._table import Array, bounded
from pulseox.io._time.stamps import median

_JUDGED_ROWS = 1 << 15
_BURST_ROWS = 1 << 13  # of each section of a file
_FEWEST_ROWS = 50
_LEAST_JITTER = 0.02  # periods; less does no harm, whichever kind it is
_STRIDES = (1, 2, 4)  # rows; near neighbours suit a sharp signal, and far ones a noisy one
_STRETCH_ROWS = 32
_LEAST_SHARE = 0.3  # under a half, since a slope from neighbours is too shallow on an upstroke
_SURE = 4  # standard errors
_LEAP = 2.5  # times the usual bend of the signal, from which it is broken between two rows


def _off_curve(values: Floats, stride: int) -> Floats:
    """How far each value lies from the cubic through four neighbours, `stride` rows apart."""
    for _ in range(4):
        values = values[stride:] - values[:-stride]
    return values / 6


def _share_followed(
    stamps: Floats, signal: Floats, plain: Array, stride: int
) -> tuple[float, float]:
    """A standard error; and a share that is 1 if the stamps are exact, and 0 if they are noise.

    `stamps` are in periods, and `plain` says which of their steps to use.
    """
    slope = (signal[3 * stride : -stride] - signal[stride : -3 * stride]) / (2 * stride)
    seen, expected = _off_curve(signal, stride), _off_curve(stamps, stride) * slope
    used = np.lib.stride_tricks.sliding_window_view(plain, 4 * stride).all(axis=1)
    used &= np.isfinite(seen)
    if np.count_nonzero(used) < max(_FEWEST_ROWS, len(used) / 4):
        return math.inf, 0.0
    seen, expected = seen[used], expected[used]
    # Each stretch is weighed by its noise, or movement and steps of gain would outweigh all else.
    stretch = np.arange(len(seen)) // _STRETCH_ROWS
    noise = np.sqrt(np.bincount(stretch, seen**2 + expected**2) / np.bincount(stretch))
    scale = np.maximum(noise, median(noise) + 1e-30)[stretch]
    seen, expected = seen / scale, expected / scale
    if not (power := float(expected @ expected)):
        return math.inf, 0.0
    share = float(seen @ expected) / power
    return float(np.std(seen - share * expected)) / power**0.5, share


def follows_stamps(stamps: Floats, signal: Floats) -> bool:
    """Whether a sample with a late stamp is also further along the signal than its row says."""
    stamps, signal = stamps[:_JUDGED_ROWS] - stamps[0], bounded(signal[:_JUDGED_ROWS])
    usual = median(np.diff(stamps))
    if len(stamps) < _FEWEST_ROWS or not usual > 0:
        return False
    stamps = stamps / usual
    if median(np.abs(_off_curve(stamps, 1))) < _LEAST_JITTER:
        return False
    # Batches and lost samples are another matter.
    plain = (np.diff(stamps) > 1 / 3) & (np.diff(stamps) < 1.8)
    error, share = min(_share_followed(stamps, signal, plain, stride) for stride in _STRIDES)
    return share > max(_LEAST_SHARE, _SURE * error)


def in_bursts(stamps: Floats, signal: Floats) -> bool:
    """Whether the signal leaps at each long step, as it would not between a host's batches."""
    steps = np.diff(stamps[:_BURST_ROWS])
    if not (usual := median(steps)) > 0:
        return False
    waits = np.flatnonzero(steps[1:] > 4 * usual)
    bends = np.abs(np.diff(bounded(signal[:_BURST_ROWS]), 2))
    at_waits = bends[waits][np.isfinite(bends[waits])]
    if not at_waits.size:
        return False
    # The upper quartile, since a smooth signal of whole numbers often does not bend at all.
    return median(at_waits) > _LEAP * float(np.quantile(bends[np.isfinite(bends)], 0.75))
