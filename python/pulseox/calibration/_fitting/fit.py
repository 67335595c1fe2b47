"""Cleaning pairs of R and SpO2, fitting a curve to them, and scoring it on unseen subjects."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._util.arguments import Floats, choice
from pulseox._util.messages import warn
from pulseox.calibration._fitting.leave_one_out import OUTLIER_SDS, OUTLIER_SLACK, predictions
from pulseox.calibration._fitting.models import MODELS, POLYNOMIALS, fit_model
from pulseox.calibration._values import (
    Mask,
    percentages,
    ratios,
    same_length,
    subject_codes,
    warn_caller,
)
from pulseox.curves import Curve

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

PERCENTILES = (10, 25, 50, 75, 90)
SWAPPED = "check that red and infrared are not swapped, and that these are the right columns"

_MARGIN = 0.05  # of the span of R, which the valid range adds at each end
_HARMLESS_RISE = 0.1  # points of SpO2
_MOST_REFITS = 25  # with up to this many subjects, fitting afresh without each is as quick


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """What `cross_validate` returns. An error is the prediction less the reference, in points.

    Attributes:
        rmse: The root mean square of all errors, so a subject weighs as much as their pairs.
        bias: Their mean.
        percentiles: Their 10th, 25th, 50th, 75th and 90th percentiles, by those numbers.
        by_subject: Each subject's RMSE.
        predicted: For each pair, SpO2 (%) from the curve that never saw its subject, neither
            clamped nor limited to a range. NaN where the pair has a missing value.
    """

    rmse: float
    bias: float
    percentiles: dict[int, float]
    by_subject: dict[Any, float] = field(repr=False)
    predicted: Floats = field(repr=False)


def rms(errors: Floats) -> float:
    """The root mean square."""
    return float(np.sqrt(np.mean(np.square(errors))))


def percentiles(errors: Floats) -> dict[int, float]:
    """The percentiles by which models are compared."""
    return dict(zip(PERCENTILES, np.percentile(errors, PERCENTILES).tolist(), strict=True))


def outliers(ratio: Floats, spo2: Floats) -> Mask:
    """The pairs whose R is over 2 SD from the mean R at the same whole level of SpO2."""
    level = np.floor(spo2 + 0.5).astype(np.intp)
    count = np.bincount(level)[level]
    away = ratio - np.bincount(level, ratio)[level] / count
    deviation = np.sqrt(np.bincount(level, away**2)[level] / np.maximum(count - 1, 1))
    return np.asarray(np.abs(away) > OUTLIER_SDS * deviation + OUTLIER_SLACK * ratio)


def is_constant(values: Floats) -> bool:
    """True if they differ by no more than rounding."""
    return bool(np.ptp(values) <= 1e-9 * np.abs(values).max())


def _check_spread(ratio: Floats, spo2: Floats) -> None:
    if ratio.size < 2:
        raise ValueError(f"a curve needs 2 pairs with both R and SpO2, and there are {ratio.size}")
    if is_constant(ratio):
        raise ValueError(f"R is constant, at {ratio[0]:g}; check the sensor and the column")
    if is_constant(spo2):
        raise ValueError(f"SpO2 is constant, at {spo2[0]:g} %; a curve needs several levels")


def _check_falls(ratio: Floats, spo2: Floats) -> None:
    _check_spread(ratio, spo2)
    correlation = np.corrcoef(ratio, spo2)[0, 1]
    if correlation >= 0:
        raise ValueError(
            f"R must fall as SpO2 rises, but their correlation is {correlation:+.2f}; {SWAPPED}"
        )


def _fitted(ratio: Floats, spo2: Floats, model: str, clean: bool) -> Curve:
    if clean:
        kept = ~outliers(ratio, spo2)
        ratio, spo2 = ratio[kept], spo2[kept]
    _check_spread(ratio, spo2)
    margin = _MARGIN * np.ptp(ratio)
    valid = max(ratio.min() - margin, 0), ratio.max() + margin
    return replace(fit_model(model, ratio, spo2), ratio_range=valid)


def _warn_unless_monotonic(curve: Curve) -> None:
    ratio = np.linspace(*curve.ratio_range, 2001)
    spo2 = np.clip(curve(ratio), 0, 100)
    rise = spo2 - np.minimum.accumulate(spo2)
    if rise.max() > _HARMLESS_RISE:
        top = int(rise.argmax())
        warn(
            f"The curve is not monotonic: it rises by {rise[top]:.1f} points from R = "
            f"{ratio[spo2[:top].argmin()]:.2f} to {ratio[top]:.2f}. Choose a simpler model, or "
            "add pairs there.",
            stacklevel=3,
        )


def fit(
    ratio: ArrayLike,
    spo2: ArrayLike,
    *,
    model: str = "quadratic",
    clean: bool = True,
    method: str | None = None,
) -> Curve:
    """Fits reference SpO2 (%) against R by least squares. Pairs with a missing value are skipped.

    The curve is valid over the R that it was fitted to, and 5 % of that span beyond each end. One
    that is not monotonic there draws a warning.

    Args:
        ratio: R.
        spo2: The reference at the same moments.
        model: "linear", "quadratic", "cubic", "tree" (a regression tree of up to 32 steps) or
            "beer_lambert" (with a fitted path factor).
        clean: First drop each R that is over 2 SD from the mean at its whole level of SpO2.
        method: How R was measured, such as "robust". An `Oximeter` that uses another one warns.

    Returns:
        The fitted curve.

    Raises:
        ValueError: If there are too few pairs, or R does not fall as SpO2 rises.
    """
    choice("model", model, MODELS)
    x, y = ratios("ratio", ratio), percentages("spo2", spo2, warn_caller)
    same_length(ratio=x, spo2=y)
    known = ~np.isnan(x + y)
    _check_falls(x[known], y[known])
    curve = _fitted(x[known], y[known], model, clean)
    _warn_unless_monotonic(curve)
    return replace(curve, name=f"fitted {model}", method=method)


def cross_validate(
    ratio: ArrayLike,
    spo2: ArrayLike,
    subject: ArrayLike,
    *,
    model: str = "quadratic",
    clean: bool = True,
) -> CrossValidation:
    """Scores `fit` by leaving out one subject at a time.

    The others are cleaned and fitted without that subject, who is then scored on every pair,
    outliers included.

    Args:
        ratio: R.
        spo2: The reference at the same moments, %.
        subject: A label for each pair.
        model: As for `fit`.
        clean: As for `fit`.

    Returns:
        The errors of the predictions, overall and by subject.

    Raises:
        ValueError: If there are under two subjects, or the rest cannot be fitted without one.
    """
    choice("model", model, MODELS)
    x, y = ratios("ratio", ratio), percentages("spo2", spo2, warn_caller)
    names, codes = subject_codes(subject)
    same_length(ratio=x, spo2=y, subject=codes)
    known = ~np.isnan(x + y)
    _check_falls(x[known], y[known])
    present = np.unique(codes[known])
    if present.size < 2:
        raise ValueError(
            f"cross-validation needs two subjects or more, and all pairs are {names[present[0]]}'s"
        )
    predicted = np.full(x.size, np.nan)
    if model in POLYNOMIALS and present.size > _MOST_REFITS:
        degree = POLYNOMIALS.index(model) + 1
        predicted[known] = predictions(x[known], y[known], codes[known], degree, clean)
    for code in np.unique(codes[known & np.isnan(predicted)]):
        own, others = known & (codes == code), known & (codes != code)
        try:
            predicted[own] = _fitted(x[others], y[others], model, clean)(x[own])
        except ValueError as error:
            raise ValueError(f"without subject {names[code]}, {error}") from None
    errors = (predicted - y)[known]
    squares, counts = (np.bincount(codes[known], weights) for weights in (errors**2, None))
    by_subject = {names[code]: float(np.sqrt(squares[code] / counts[code])) for code in present}
    return CrossValidation(
        rms(errors), float(errors.mean()), percentiles(errors), by_subject, predicted
    )
