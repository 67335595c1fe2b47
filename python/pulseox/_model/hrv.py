"""Variability of the pulse intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from pulseox._util.arguments import Floats

_GRID_HZ = 4
_SEGMENT = 120 * _GRID_HZ
_LONGEST_BRIDGE = 4  # seconds without a good interval that a segment may span


@dataclass(frozen=True)
class Hrv:
    """What `Vitals.hrv` returns. A figure is NaN where there are too few good intervals.

    These come from the pulse, not from an ECG, so they include changes in its travel time.

    Attributes:
        count: The number of good intervals.
        mean_interval: Their mean, ms.
        sdnn: Their standard deviation, ms.
        rmssd: The root mean square of the differences between neighbours, ms.
        pnn50: The share of those differences that are over 50 ms, %.
        lf: Power from 0.04 to 0.15 Hz, ms². It needs an unbroken run of two minutes.
        hf: Power from 0.15 to 0.4 Hz, ms².
    """

    count: int
    mean_interval: float
    sdnn: float
    rmssd: float
    pnn50: float
    lf: float
    hf: float


def _cubic(x: Floats, known_x: Floats, known_y: Floats) -> Floats:
    """The cubic through the four nearest points. Straight lines would lose a third of HF."""
    near = np.clip(np.searchsorted(known_x, x) - 2, 0, known_x.size - 4) + np.arange(4)[:, None]
    xs, terms = known_x[near], known_y[near]
    for i in range(4):
        for j in range(4):
            if i != j:
                terms[i] *= (x - xs[j]) / (xs[i] - xs[j])
    return np.asarray(terms.sum(axis=0))


def _band_powers(time: Floats, ms: Floats) -> tuple[float, float]:
    """Welch's method, on half-overlapping segments of each unbroken run."""
    taper = np.hanning(_SEGMENT + 1)[:-1]
    total, count = np.zeros(_SEGMENT // 2 + 1), 0
    breaks = np.flatnonzero(np.diff(time) > _LONGEST_BRIDGE) + 1
    for times, values in zip(np.split(time, breaks), np.split(ms, breaks), strict=True):
        if times.size < 4 or (times[-1] - times[0]) * _GRID_HZ < _SEGMENT:
            continue
        even = _cubic(np.arange(times[0], times[-1], 1 / _GRID_HZ), times, values)
        segments = np.lib.stride_tricks.sliding_window_view(even, _SEGMENT)[:: _SEGMENT // 2]
        spectra = np.fft.rfft((segments - segments.mean(axis=1, keepdims=True)) * taper)
        total, count = total + (np.abs(spectra) ** 2).sum(axis=0), count + len(segments)
    if not count:
        return math.nan, math.nan
    power = 2 * total / (count * _SEGMENT * (taper**2).sum())
    edges = np.ceil(np.array([0.04, 0.15, 0.4]) * _SEGMENT / _GRID_HZ - 1e-9).astype(int)
    return float(power[edges[0] : edges[1]].sum()), float(power[edges[1] : edges[2]].sum())


def variability(beats: Floats, intervals: Floats) -> Hrv:
    """The body of `Vitals.hrv`. Both arrays are in seconds."""
    good = ~np.isnan(intervals)
    ms = 1000 * intervals[good]
    steps = 1000 * np.abs(np.diff(intervals))[good[1:] & good[:-1]]
    lf, hf = _band_powers(beats[good], ms)
    return Hrv(
        count=ms.size,
        mean_interval=float(ms.mean()) if ms.size else math.nan,
        sdnn=float(ms.std(ddof=1)) if ms.size > 1 else math.nan,
        rmssd=float(np.sqrt(np.mean(steps**2))) if steps.size else math.nan,
        pnn50=float(100 * np.mean(steps > 50)) if steps.size else math.nan,
        lf=lf,
        hf=hf,
    )
