"""The statistics of errors that come in clusters, one for each subject. NumPy is all they need."""

from __future__ import annotations

import math

import numpy as np

from pulseox._util.arguments import Floats
from pulseox.calibration._values import Indices

RESAMPLES = 10_000
_MOST_EXACT = 200  # pairs; beyond, the normal curve is as good and far quicker


def arms_interval(errors: Floats, subject: Indices, seed: int) -> tuple[float, float]:
    """The 95 % percentile interval of the RMS, from drawing whole subjects with replacement."""
    counts, squares = np.bincount(subject), np.bincount(subject, errors**2)
    if counts.size < 2:
        return math.nan, math.nan
    # Sorted, so that the order of the rows changes nothing.
    order = np.lexsort((counts, squares))
    counts, squares = counts[order], squares[order]
    rng, draws = np.random.default_rng(seed), []
    batch = max(1, 1_000_000 // counts.size)
    for done in range(0, RESAMPLES, batch):
        drawn = rng.integers(counts.size, size=(min(batch, RESAMPLES - done), counts.size))
        draws.append(squares[drawn].sum(axis=1) / counts[drawn].sum(axis=1))
    low, high = np.percentile(np.sqrt(np.concatenate(draws)), [2.5, 97.5])
    return float(low), float(high)


def repeated_sd(errors: Floats, subject: Indices) -> float:
    """The SD of one error, by Bland and Altman's analysis of variance for a varying true value."""
    counts, total = np.bincount(subject), errors.size
    if total < 2:
        return math.nan
    if counts.size in (1, total):
        return float(errors.std(ddof=1))
    means = np.bincount(subject, errors) / counts
    within = np.square(errors - means[subject]).sum() / (total - counts.size)
    between = (counts * (means - errors.mean()) ** 2).sum() / (counts.size - 1)
    pairs_each = (total - np.square(counts).sum() / total) / (counts.size - 1)
    return math.sqrt(within + max(between - within, 0) / pairs_each)


def signed_rank(differences: Floats) -> tuple[float, float]:
    """Wilcoxon's smaller rank sum and its two-sided p. Zeros are dropped, and ties share a rank."""
    differences = np.round(differences, 10)  # or rounding error would break ties
    differences = differences[differences != 0]
    _, place, ties = np.unique(np.abs(differences), return_inverse=True, return_counts=True)
    doubled = (2 * np.cumsum(ties) - ties + 1)[place]  # twice a shared rank is whole
    smaller = int(min(doubled[differences > 0].sum(), doubled[differences < 0].sum()))
    if differences.size > _MOST_EXACT:
        z = (doubled.sum() / 2 - smaller) / math.sqrt(np.square(doubled / 2).sum())
        return smaller / 2, math.erfc(z / math.sqrt(2))
    # The chance of each sum up to the one seen, if every sign were the toss of a coin.
    chance = np.r_[1.0, np.zeros(smaller)]
    for rank in doubled:
        chance = (chance + np.r_[np.zeros(rank), chance][: chance.size]) / 2
    return smaller / 2, min(1.0, 2 * float(chance.sum()))
