"""The lag between two series of a value a second, in which NaN is a missing one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    from numpy.typing import NDArray

WEAKEST = 0.5  # a correlation; under it, one series does not follow the other
_CLEAR_GAIN = 17.0  # in `evidence`; chance hardly ever gives so much
_BEST_FIT = 1e-4  # of a series' variance; a closer fit says no more
_FEWEST_TO_TRIM = 50  # pairs
_WILD = 6  # times the median error


class Pair(NamedTuple):
    """Two series that start at the same time. `noise` is scatter that no lag needs to explain."""

    first: Floats
    second: Floats
    noise: float = 0.0


def correlations(pair: Pair, lags: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """Pearson's r and the number of pairs, where the second series trails by each of the lags."""
    size = pair.first.size + pair.second.size - 1
    padded = 1 << size.bit_length()

    def spectra(values: Floats) -> list[NDArray[np.complex128]]:
        known = ~np.isnan(values)
        scaled = np.zeros(values.size)
        if known.any():
            scaled[known] = (values[known] - values[known].mean()) / (values[known].std() or 1)
        return [np.fft.rfft(power, padded) for power in (known * 1.0, scaled, scaled**2)]

    x, y = spectra(pair.first[::-1]), spectra(pair.second)
    places = lags + pair.first.size - 1
    inside = (places >= 0) & (places < size)

    def total(i: int, j: int) -> Floats:
        return np.asarray(np.fft.irfft(x[i] * y[j], padded)[places * inside] * inside)

    count = np.rint(total(0, 0))
    n, sum_x, sum_y = np.maximum(count, 1), total(1, 0), total(0, 1)
    # The floor keeps rounding error on a flat overlap from passing for a correlation.
    spread_x = np.maximum(total(2, 0) - sum_x**2 / n, 1e-4 * n)
    spread_y = np.maximum(total(0, 2) - sum_y**2 / n, 1e-4 * n)
    return np.clip((total(1, 1) - sum_x * sum_y / n) / np.sqrt(spread_x * spread_y), -1, 1), count


def evidence(pair: Pair, r: Floats, count: Floats) -> Floats:
    """Twice the log-likelihood. By r alone, a repeated protocol fits as well one round out."""
    known = pair.second[~np.isnan(pair.second)]
    variance = known.var() if known.size else 0
    floor = max(_BEST_FIT, pair.noise**2 / variance) if variance else 1
    return np.asarray(-count * np.log(np.maximum(1 - r**2, min(floor, 1))))


def _trimmed(pair: Pair, lag: int) -> Pair:
    """Without the second series' wild values, which would hide the lag of the rest."""
    rows = np.arange(max(lag, 0), min(pair.second.size, pair.first.size + lag))
    rows = rows[~np.isnan(pair.first[rows - lag] + pair.second[rows])]
    if rows.size < _FEWEST_TO_TRIM:
        return pair
    x, y = pair.first[rows - lag], pair.second[rows]
    line, tame = np.column_stack([x, np.ones(x.size)]), np.ones(x.size, bool)
    for _ in range(3):
        errors = np.abs(y - line @ np.linalg.lstsq(line[tame], y[tame], None)[0])
        tame = errors <= np.quantile(errors, 0.7)
    second = pair.second.copy()
    second[rows[errors > _WILD * max(np.median(errors), _BEST_FIT**0.5 * y.std())]] = np.nan
    return pair._replace(second=second)


def find_lag(pairs: Sequence[Pair], lags: NDArray[np.intp], *, least_gain: float = 0) -> int:
    """The lag that the pairs show. The first of the `lags` stands unless another is clearly better.

    Each pair may differ in scale and offset, as with a wrong curve.
    """

    def weigh(pairs: Sequence[Pair]) -> tuple[int, bool]:
        fits = [correlations(pair, lags) for pair in pairs]
        score = np.sum([evidence(pair, *fit) for pair, fit in zip(pairs, fits, strict=True)], 0)
        best = int(score.argmax())
        follows = any(abs(r[best]) >= WEAKEST for r, _ in fits)
        return int(lags[best]), follows and score[best] - score[0] > max(_CLEAR_GAIN, least_gain)

    if not pairs:
        return int(lags[0])
    rough, _ = weigh(pairs)
    lag, shown = weigh([_trimmed(pair, rough) for pair in pairs])
    return lag if shown else int(lags[0])
