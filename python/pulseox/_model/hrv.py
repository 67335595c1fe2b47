"""Variability of the pulse intervals."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray

from pulseox._util.arguments import Floats
from pulseox._util.quotient import over

_GRID_HZ = 4
_SEGMENT = 120 * _GRID_HZ
_LEAST_FOR_LF, _LEAST_FOR_HF = 100, 60  # seconds: four cycles of the slowest LF, and nine of HF
_LONGEST_BRIDGE = 5  # seconds without a good interval that a segment may span
_SPLINE_SWEEPS = 40  # each at least halves the error

# An interval is judged by its distance from the local median, as a share of that median.
_LOCAL_BEATS = 11  # about two breaths
_SPREAD_BEATS = 61  # about a minute, over which the usual distance is taken
_SPREADS = 6  # times the usual distance: four standard deviations
_ALWAYS_NORMAL = 0.1  # a premature beat is earlier than this
_NEVER_NORMAL = 0.35  # deep breathing does not move an interval this far
_EARLY, _PAUSE = 0.15, 0.4  # a fall and then a rise of these sizes are a premature beat
_SLIVER = 0.5  # an interval under this share of the median was cut off the one before it


@dataclass(frozen=True)
class Hrv:
    """What `Vitals.hrv` returns. A figure is NaN where there are too few good intervals.

    These come from the pulse, not from an ECG, so they include changes in its travel time.

    Attributes:
        count: The number of intervals that were used.
        mean_interval: Their mean, ms.
        sdnn: Their standard deviation, ms.
        rmssd: The root mean square of the differences between neighbours, ms.
        pnn50: The number of those differences that are over 50 ms, as a per cent of the intervals.
        lf: Power from 0.04 to 0.15 Hz, ms². It needs an unbroken run of 100 s.
        hf: Power from 0.15 to 0.4 Hz, ms². It needs one of 60 s.
        share_used: `count` as a share of all the intervals between the beats, from 0 to 1.
        lf_hf: LF over HF.
        lf_nu: LF in normalised units: a per cent of LF and HF together.
        hf_nu: The same for HF.
        sd1: The SD across the diagonal of the plot of each interval against the next, ms.
        sd2: The SD along it, ms.
        coverage: The share of the recording's time that those intervals cover, from 0 to 1.
    """

    count: int
    mean_interval: float
    sdnn: float
    rmssd: float
    pnn50: float
    lf: float
    hf: float
    share_used: float = math.nan
    _: KW_ONLY
    lf_hf: float = math.nan
    lf_nu: float = math.nan
    hf_nu: float = math.nan
    sd1: float = math.nan
    sd2: float = math.nan
    coverage: float = math.nan


def _running_median(values: Floats, size: int) -> Floats:
    """The median of the `size` values around each. At either end, the window stops moving."""
    size = min(size, values.size)
    windows = np.lib.stride_tricks.sliding_window_view(values, size)
    blocks = np.array_split(windows, len(windows) // 4096 + 1)  # bounds the memory
    medians = np.concatenate([np.median(block, axis=1) for block in blocks])
    return np.pad(medians, ((size - 1) // 2, size // 2), mode="edge")


def normal_intervals(intervals: Floats) -> NDArray[np.bool_]:
    """Which intervals lie between two normal beats.

    A missed, extra or premature beat makes an interval jump away from those around it. The limit
    follows the person's own variability, and a gradual swing, such as a sigh's, is kept.
    """
    known = ~np.isnan(intervals)
    if not known.any():
        return known
    local, spread = np.full((2, intervals.size), np.nan)
    local[known] = _running_median(intervals[known], _LOCAL_BEATS)
    distance = np.abs(intervals / local - 1)
    spread[known] = _running_median(distance[known], _SPREAD_BEATS)
    limit = np.clip(_SPREADS * spread, _ALWAYS_NORMAL, _NEVER_NORMAL)
    steps = np.diff(intervals, prepend=np.nan, append=np.nan)
    into, out_of = steps[:-1] / local, steps[1:] / local
    gradual = np.fmax(np.abs(into), np.abs(out_of)) <= limit
    # Frequent premature beats widen the limit themselves, so they are also known by their pattern.
    fall = np.where(np.isnan(into), intervals / local - 1, into)
    premature = (fall < -_EARLY) & (out_of > _PAUSE)
    odd = (distance > _NEVER_NORMAL) | ((distance > limit) & ~gradual) | premature
    normal = known & ~odd
    # The beat that ends the first odd interval also starts the next, however usual that looks.
    first_odd = odd & ~np.r_[False, odd[:-1]]
    normal[1:] &= ~first_odd[:-1]
    normal[:-1] &= ~(intervals < _SLIVER * local)[1:]
    return np.asarray(normal)


def _spline(x: Floats, known_x: Floats, known_y: Floats) -> Floats:
    """The natural cubic spline. Straight lines would lose a third of HF."""
    width = np.diff(known_x)
    slope = np.diff(known_y) / width
    # Each second derivative depends on its two neighbours by a half in all, so sweeps converge.
    bend, kink, span = np.zeros(known_x.size), 6 * np.diff(slope), 2 * (width[:-1] + width[1:])
    for _ in range(_SPLINE_SWEEPS):
        bend[1:-1] = (kink - width[:-1] * bend[:-2] - width[1:] * bend[2:]) / span
    k = np.clip(np.searchsorted(known_x, x) - 1, 0, width.size - 1)
    after, before = x - known_x[k], known_x[k + 1] - x
    weight = bend[k] * (width[k] + before) + bend[k + 1] * (width[k] + after)
    return np.asarray(known_y[k] + slope[k] * after - after * before * weight / (6 * width[k]))


def _powers(segments: Floats) -> Floats:
    """The sum of their spectra, in ms² for each bin of a whole segment's."""
    taper = np.hanning(segments.shape[1] + 1)[:-1]
    spectra = np.fft.rfft((segments - segments.mean(axis=1, keepdims=True)) * taper, _SEGMENT)
    return np.asarray(2 * (np.abs(spectra) ** 2).sum(axis=0) / (_SEGMENT * (taper**2).sum()))


def _band_powers(time: Floats, ms: Floats) -> tuple[float, float]:
    """Welch's method, on half-overlapping segments of each unbroken run; or on the longest run."""
    breaks = np.flatnonzero(np.diff(time) > _LONGEST_BRIDGE) + 1
    runs = [
        _spline(np.arange(times[0], times[-1], 1 / _GRID_HZ), times, values)
        for times, values in zip(np.split(time, breaks), np.split(ms, breaks), strict=True)
        if times.size and times[-1] - times[0] >= _LEAST_FOR_HF - _LONGEST_BRIDGE
    ]
    size = min(max(map(len, runs), default=0), _SEGMENT)
    # The first interval's own length is part of the run.
    seconds = size / _GRID_HZ + (np.median(ms) / 1000 if runs else 0)
    if seconds < _LEAST_FOR_HF:
        return math.nan, math.nan
    view = np.lib.stride_tricks.sliding_window_view
    parts = [view(run, size)[:: size // 2] for run in runs if run.size >= size]
    power = np.sum([_powers(part) for part in parts], axis=0) / sum(map(len, parts))
    edges = np.ceil(np.array([0.04, 0.15, 0.4]) * _SEGMENT / _GRID_HZ - 1e-9).astype(int)
    lf, hf, _ = np.add.reduceat(power, edges).tolist()
    return lf if seconds >= _LEAST_FOR_LF else math.nan, hf


def _deviation(values: Floats) -> float:
    return float(values.std(ddof=1)) if values.size > 1 else math.nan


def variability(
    beats: Floats, intervals: Floats, keep_all: bool = False, seconds: float = 0
) -> Hrv:
    """The body of `Vitals.hrv`. All is in seconds; `seconds` is the time that the readings span."""
    good = ~np.isnan(intervals) if keep_all else normal_intervals(intervals)
    ms = 1000 * intervals[good]
    # Where beats were left out of the series, the intervals on each side are no neighbours.
    successive = good[1:] & good[:-1] & (np.diff(beats) < 1.5 * intervals[1:])
    before, after = intervals[:-1][successive], intervals[1:][successive]
    steps = 1000 * np.abs(after - before)
    lf, hf = _band_powers(beats[good], ms)
    # Rounded, since 0.85 s less 0.8 s is a little over 50 ms in binary.
    over_50 = np.count_nonzero(steps.round(6) > 50)
    # The first beat has an interval only where these beats were cut from a longer series.
    total = intervals.size - np.count_nonzero(np.isnan(intervals[:1]))
    return Hrv(
        count=ms.size,
        mean_interval=float(ms.mean()) if ms.size else math.nan,
        sdnn=_deviation(ms),
        rmssd=float(np.sqrt(np.mean(steps**2))) if steps.size else math.nan,
        pnn50=float(100 * over_50 / (steps.size + 1)) if steps.size else math.nan,
        lf=lf,
        hf=hf,
        share_used=over(ms.size, int(total)),
        lf_hf=over(lf, hf),
        lf_nu=over(100 * lf, lf + hf),
        hf_nu=over(100 * hf, lf + hf),
        sd1=_deviation(1000 * (after - before)) / math.sqrt(2),
        sd2=_deviation(1000 * (after + before)) / math.sqrt(2),
        coverage=min(over(float(intervals[good].sum()), seconds), 1.0),
    )
