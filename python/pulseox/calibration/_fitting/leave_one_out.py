"""Every subject's left-out polynomial at once, in a time that grows only with the pairs.

A least-squares fit needs only sums of powers. The pairs that cleaning keeps at one level of SpO2
are a run of its sorted R, so a fit without one subject is that run's sums, less the subject's own.
"""

from __future__ import annotations

import numpy as np

from pulseox._util.arguments import Floats
from pulseox.calibration._values import Indices

OUTLIER_SDS = 2
OUTLIER_SLACK = 1e-12  # of R, for rounding
_WORST_CONDITION = 1e7


def _kept_range(ratio: Floats, subject: Indices, count: int) -> tuple[Floats, Floats]:
    """At one level: for each subject, the R that cleaning keeps among all the others'."""
    away = ratio - ratio.mean()
    n, first, second = (p.sum() - np.bincount(subject, p, count) for p in (away**0, away, away**2))
    mean = first / np.maximum(n, 1)
    deviation = np.sqrt(np.maximum(second - first * mean, 0) / np.maximum(n - 1, 1))
    reach, middle = OUTLIER_SDS * deviation, ratio.mean() + mean
    return (middle - reach) / (1 + OUTLIER_SLACK), (middle + reach) / (1 - OUTLIER_SLACK)


def predictions(ratio: Floats, spo2: Floats, subject: Indices, degree: int, clean: bool) -> Floats:
    """Each pair's SpO2 from the others' curve; NaN where these sums cannot be trusted for it."""
    count, size = int(subject.max()) + 1, degree + 1
    x, y = (ratio - ratio.mean()) / ratio.std(), spo2 - spo2.mean()
    powers = np.vander(x, 2 * degree + 1, increasing=True)
    terms = np.column_stack([powers, powers[:, :size] * y[:, None], y**2])
    sums = np.zeros((count, terms.shape[1]))
    levels = np.floor(spo2 + 0.5)
    for level in np.unique(levels):
        rows = np.flatnonzero(levels == level)
        rows = rows[np.argsort(ratio[rows])]
        values, who = ratio[rows], subject[rows]
        low, high = np.full((2, count), [[-np.inf], [np.inf]])
        if clean:
            low, high = _kept_range(values, who, count)
        running = np.vstack([0 * terms[0], np.cumsum(terms[rows], axis=0)])
        sums += (
            running[np.searchsorted(values, high, "right")] - running[np.searchsorted(values, low)]
        )
        own = (values >= low[who]) & (values <= high[who])
        np.subtract.at(sums, who[own], terms[rows[own]])

    normal = sums[:, np.add.outer(range(size), range(size))]
    n, moments, squares = sums[:, 0], sums[:, -1 - size : -1], sums[:, -1]
    spread = np.linalg.svd(normal, compute_uv=False)
    sound = spread[:, 0] < _WORST_CONDITION * spread[:, -1]
    sound &= (n * squares - moments[:, 0] ** 2) * _WORST_CONDITION > n * (y @ y)
    coefficients = np.full((count, size), np.nan)
    coefficients[sound] = np.linalg.solve(normal[sound], moments[sound, :, None])[..., 0]
    return np.asarray(spo2.mean() + (coefficients[subject] * powers[:, :size]).sum(axis=1))
