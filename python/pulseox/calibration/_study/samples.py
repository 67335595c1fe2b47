"""Pairing a sparse reference, such as blood samples, with the readings just before each sample."""

from __future__ import annotations

import numpy as np

from pulseox._util.arguments import Floats
from pulseox.calibration._values import Indices

SPARSE = 15  # seconds between a reference's values, from which each is a sample of its own
WINDOW = 10  # seconds of readings before a sample, which are averaged

FEWEST_FOR_A_LAG = 6  # samples; fewer would fit some lag by chance
_MOST_KEPT = 0.8  # of the samples that any lag pairs; a lag may not win by leaving more out
_CLEARLY_BETTER = 2  # times less scatter than by the clocks
_LEAST_SCATTER = 0.5  # points; under this, there is nothing for a lag to explain


def is_sparse(time: Floats) -> bool:
    """Whether values at these times are separate samples, and not a log."""
    steps = np.diff(np.unique(time))
    return bool(np.median(steps) >= SPARSE) if steps.size else True


def recent_means(values: Floats, window: int) -> Floats:
    """For each second, the mean of the values in the `window` seconds that end with it."""
    known, ones = ~np.isnan(values), np.ones(window)
    counts = np.convolve(known, ones)[: values.size]
    sums = np.convolve(np.where(known, values, 0), ones)[: values.size]
    return np.asarray(sums / np.where(counts, counts, np.nan))


def at_rows(means: Floats, rows: Indices) -> Floats:
    """NaN where a row is outside the log."""
    inside = (rows >= 0) & (rows < means.size)
    return np.where(inside, means[np.where(inside, rows, 0)], np.nan)


def correlations(
    means: Floats, rows: Indices, spo2: Floats, lags: Indices
) -> tuple[Floats, Floats]:
    """At each lag, Pearson's r of the samples with the readings, and the number of pairs."""
    count, x, y, xx, yy, xy = np.zeros((6, lags.size))
    means = means - np.nanmean(means)
    for row, level in zip(rows, spo2 - spo2.mean(), strict=True):
        read = at_rows(means, row - lags)
        known = ~np.isnan(read)
        read, true = np.where(known, read, 0), level * known
        count, x, y = count + known, x + read, y + true
        xx, yy, xy = xx + read**2, yy + true**2, xy + read * true
    spread = (count * xx - x**2) * (count * yy - y**2)
    r = (count * xy - x * y) / np.sqrt(np.where(spread > 1e-12, spread, np.nan))
    return np.clip(r, -1, 1), count


def best_lag(means: Floats, rows: Indices, spo2: Floats, reach: float, *, trusted: bool) -> int:
    """The seconds by which the samples' clock is ahead."""
    # A few samples always fit some shift a little better, which would flatter the device. So
    # `trusted` clocks stand, unless a shift within `reach` is clearly better.
    low, high = max(-reach, rows.min() - means.size + 1), min(reach, rows.max())
    # The smallest shift comes first, and so wins a tie.
    lags = np.array(sorted(range(int(low), int(high) + 1), key=abs), np.intp)
    if not lags.size:
        return 0
    r, count = correlations(means, rows, spo2, lags)
    enough = (count >= max(FEWEST_FOR_A_LAG, _MOST_KEPT * count.max())) & ~np.isnan(r)
    if not enough.any():
        return 0
    scatter = spo2.std() * np.sqrt(1 - np.nan_to_num(r) ** 2)
    best = int(np.where(enough, scatter, np.inf).argmin())
    as_given = lags[0] == 0 and count[0] >= FEWEST_FOR_A_LAG and trusted
    if as_given and scatter[0] <= _CLEARLY_BETTER * max(scatter[best], _LEAST_SCATTER):
        return 0
    return int(lags[best])
