"""The statistics of errors that come in clusters, one for each subject. NumPy is all they need."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from pulseox._util.arguments import Floats
from pulseox.calibration._values import Indices

if TYPE_CHECKING:
    from numpy.random import Generator

_DRAWS = 20_000
_TAILS = 2.5, 97.5  # per cent
_FEWEST_TO_RESAMPLE = 8  # subjects; with fewer, many draws are of one or two alone
_MOST_FREEDOM = 1e9  # stands for a mean square that is known exactly
_MOST_EXACT = 200  # pairs; beyond, the normal curve is as good and far quicker


def _mean_and_error(counts: Floats, sums: Floats) -> tuple[Floats, Floats]:
    """The mean over all pairs, and its standard error with subjects as clusters (CR2)."""
    # The subjects lie along the last axis.
    total = counts.sum(axis=-1, keepdims=True)
    mean = sums.sum(axis=-1, keepdims=True) / total
    variance = (np.square(sums - mean * counts) / (1 - counts / total)).sum(axis=-1)
    return mean[..., 0], np.sqrt(variance) / total[..., 0]


def _freedom(mean: Floats | float, variance: Floats | float) -> float:
    """The degrees of freedom of a mean square that varies so much (Satterthwaite)."""
    return float(np.clip(2 * mean**2 / variance, 1, _MOST_FREEDOM)) if variance else _MOST_FREEDOM


def _by_components(counts: Floats, sums: Floats, squares: Floats, rng: Generator) -> Floats:
    """The mean square's interval, as the sum of two scaled chi-squares."""
    # One is for the subjects' own biases, and one for the scatter about them. A few subjects
    # seldom include the badly read one, so their biases vary here at least as normal ones do.
    of_biases = sums**2 / counts
    between, between_error = _mean_and_error(counts, of_biases)
    within, within_error = _mean_and_error(counts, np.maximum(squares - of_biases, 0))
    subjects = counts.sum() ** 2 / np.square(counts).sum()  # fewer, if some have most of the pairs
    bias = sums.sum() / counts.sum()
    spread = np.clip((between - bias**2) * subjects / (subjects - 1), 0, between)
    if_normal = 2 * spread * (2 * between - spread) / subjects
    freedom = _freedom(between, max(float(between_error**2), float(if_normal)))
    draws = between * freedom / rng.chisquare(freedom, _DRAWS)
    # The scatter's standard error is itself an estimate, as in Student's t.
    doubt = rng.chisquare(counts.size - 1, _DRAWS) / (counts.size - 1)
    freedoms = np.maximum(_freedom(within, within_error**2) * doubt, 1)
    return np.percentile(draws + within * freedoms / rng.chisquare(freedoms), _TAILS)


def _by_bootstrap(counts: Floats, squares: Floats, rng: Generator) -> Floats:
    """The mean square's studentised bootstrap interval, which allows for errors with long tails."""
    mean, error = _mean_and_error(counts, squares)
    batch, pivots = max(1, 1_000_000 // counts.size), []
    for done in range(0, _DRAWS, batch):
        drawn = rng.integers(counts.size, size=(min(batch, _DRAWS - done), counts.size))
        means, errors = _mean_and_error(counts[drawn], squares[drawn])
        # A draw of subjects who are all alike says nothing of the spread.
        pivots.append((means - mean) / np.where(errors > 1e-6 * error, errors, np.inf))
    return np.asarray(mean - error * np.percentile(np.concatenate(pivots), _TAILS[::-1]))


def arms_interval(errors: Floats, subject: Indices, seed: int) -> tuple[float, float]:
    """The 95 % interval of the RMS: at each end, the wider of two methods that fail differently."""
    by_subject = np.array([np.bincount(subject, errors**power) for power in range(3)])
    if by_subject.shape[1] < 2:
        return math.nan, math.nan
    # Sorted, so that the order of the rows changes nothing.
    counts, sums, squares = by_subject[:, np.lexsort(by_subject.round(9))]
    rng = np.random.default_rng(seed)
    ends = [np.mean(errors**2), *_by_components(counts, sums, squares, rng)]
    if counts.size >= _FEWEST_TO_RESAMPLE:
        ends.extend(_by_bootstrap(counts, squares, rng))
    return math.sqrt(max(min(ends), 0)), math.sqrt(max(ends))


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


def limits_of_agreement(errors: Floats, subject: Indices) -> tuple[float, float]:
    """The bias ± 1.96 of those SDs."""
    bias, reach = float(errors.mean()), 1.96 * repeated_sd(errors, subject)
    return bias - reach, bias + reach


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
