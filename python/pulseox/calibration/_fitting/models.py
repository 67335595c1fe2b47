"""The models of SpO2 against R, each fitted by least squares."""

from __future__ import annotations

import math

import numpy as np

from pulseox import curves
from pulseox._util.arguments import Floats
from pulseox.curves import Curve

POLYNOMIALS = ("linear", "quadratic", "cubic")
MODELS: tuple[str, ...] = (*POLYNOMIALS, "tree", "beer_lambert")

_TREE_DEPTH = 5
_PATH_FACTORS = (0.05, 20.0)


def _polynomial(ratio: Floats, spo2: Floats, degree: int) -> Curve:
    # Fitted on -1 to 1, which is well conditioned, and then converted.
    fitted, (_, rank, *_) = np.polynomial.Polynomial.fit(ratio, spo2, degree, full=True)
    if rank <= degree:
        raise ValueError(
            f"a {MODELS[degree - 1]} curve needs {degree + 1} different values of R, and there are "
            f"{rank}; add pairs or choose a simpler model"
        )
    rising = fitted.convert().coef
    return curves.polynomial(np.r_[rising, np.zeros(degree + 1 - rising.size)][::-1])


def _tree(ratio: Floats, spo2: Floats) -> Curve:
    """Each split leaves the least squared error. A leaf has 5 pairs, and 1 % of all, or more."""
    order = np.argsort(ratio)
    x, y = ratio[order], spo2[order]
    least = max(5, x.size // 100)

    def cuts(start: int, end: int, depth: int) -> list[int]:
        count = end - start
        left = np.arange(least, count - least + 1)
        left = left[x[start + left] > x[start + left - 1]]
        if not depth or not left.size or not np.ptp(y[start:end]):
            return []
        sums = np.cumsum(y[start:end] - y[start:end].mean())[left - 1]
        cut = start + int(left[np.argmax(sums**2 / (left * (count - left)))])
        return [*cuts(start, cut, depth - 1), cut, *cuts(cut, end, depth - 1)]

    at = np.array(cuts(0, x.size, _TREE_DEPTH), dtype=np.intp)
    if not at.size:
        raise ValueError(
            f"a tree needs {least} pairs on each side of a split, and there are {x.size} in all; "
            "add pairs or choose a simpler model"
        )
    return Curve("steps", (*(x[at] + x[at - 1]) / 2, *(leaf.mean() for leaf in np.split(y, at))))


def _beer_lambert(ratio: Floats, spo2: Floats) -> Curve:
    """A golden-section search for the path factor, the one free parameter."""

    def error(log_factor: float) -> float:
        curve = curves.beer_lambert(path_factor=math.exp(log_factor))
        return float(np.square(curve(ratio) - spo2).sum())

    golden = (math.sqrt(5) - 1) / 2
    # `far` and `near` bracket the least error, and `best` lies between them.
    far, near = map(math.log, _PATH_FACTORS)
    best = far + golden * (near - far)
    least = error(best)
    while abs(near - far) > 1e-7:
        probe = near + golden * (far - near)
        if (found := error(probe)) < least:
            near, best, least = best, probe, found
        else:
            far, near = near, probe
    factor = math.exp(best)
    if not 1.01 * _PATH_FACTORS[0] < factor < 0.99 * _PATH_FACTORS[1]:
        raise ValueError(
            f"no path factor from {_PATH_FACTORS[0]:g} to {_PATH_FACTORS[1]:g} fits the "
            f"Beer-Lambert law to R around {np.median(ratio):.3g}; check that R is not scaled"
        )
    return curves.beer_lambert(path_factor=factor)


def fit_model(model: str, ratio: Floats, spo2: Floats) -> Curve:
    """The least-squares curve through pairs that have no NaN."""
    if model == "tree":
        return _tree(ratio, spo2)
    if model == "beer_lambert":
        return _beer_lambert(ratio, spo2)
    return _polynomial(ratio, spo2, MODELS.index(model) + 1)
