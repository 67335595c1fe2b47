"""Calibration curves, which turn the ratio of ratios R into SpO2 in per cent.

The curves named here come from papers and data sheets, and are not any one device's own.
`pulseox.calibration` fits one that is.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, overload

import numpy as np

from pulseox._core import oximetry as _native
from pulseox._util.arguments import Floats, bounded, choice, number, pair

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = [
    "BEER_LAMBERT",
    "GENERIC",
    "MAX30101",
    "MAX86140",
    "RD117",
    "TEACHING",
    "beer_lambert",
    "polynomial",
]

_KINDS = ("polynomial", "beer_lambert", "steps")
_RANGE = (0.0, 2.4)
_MOST_COEFFICIENTS = 10**6


@dataclass(frozen=True)
class Curve:
    """SpO2 (%) as a function of R. Call it on ratios, or give it to an `Oximeter`.

    Attributes:
        kind: "polynomial", "beer_lambert" or "steps".
        coefficients: For a polynomial, highest power first. For Beer-Lambert, the arguments of
            `beer_lambert` in order. For steps, n rising thresholds of R and then n + 1 values.
        name: What reports call it.
        ratio_range: The lowest and highest R for which an `Oximeter` gives an SpO2.
        method: The R method that it was fitted to, if known; "logged" for a device's own R.
        generic: True unless it was made for the device in use.
    """

    kind: str
    coefficients: tuple[float, ...]
    _: KW_ONLY
    name: str = "custom"
    ratio_range: tuple[float, float] = _RANGE
    method: str | None = None
    generic: bool = False

    def __post_init__(self) -> None:
        given = bounded("coefficients", self.coefficients, _MOST_COEFFICIENTS)
        coefficients = tuple(number("a coefficient", value) for value in given)
        object.__setattr__(self, "coefficients", coefficients)
        object.__setattr__(self, "ratio_range", pair("ratio_range", self.ratio_range))
        if not isinstance(self.name, str) or not isinstance(self.method, (str, type(None))):
            raise TypeError(f"name and method must be text, not {self.name!r} and {self.method!r}")
        self._compiled()

    @overload
    def __call__(self, ratio: float) -> float: ...
    @overload
    def __call__(self, ratio: ArrayLike) -> Floats: ...
    def __call__(self, ratio: ArrayLike) -> float | Floats:
        """Evaluates the curve.

        Args:
            ratio: R, as a number or an array.

        Returns:
            SpO2 in per cent, neither clamped nor limited to `ratio_range`.
        """
        spo2 = self._compiled()(np.asarray(bounded("ratio", ratio), dtype=np.float64))
        return float(spo2) if spo2.ndim == 0 else spo2

    def _compiled(self) -> _native.Curve:
        return _native.Curve(
            choice("kind", self.kind, _KINDS), self.coefficients, *self.ratio_range
        )


def polynomial(
    coefficients: Sequence[float] | Floats,
    *,
    ratio_range: tuple[float, float] = _RANGE,
    name: str = "polynomial",
) -> Curve:
    """Makes a curve that is a polynomial in R.

    Args:
        coefficients: Highest power first: `[a, b, c]` is a·R² + b·R + c, in per cent.
        ratio_range: The lowest and highest R for which an `Oximeter` gives an SpO2.
        name: What reports call it.

    Returns:
        The curve.

    Raises:
        ValueError: If there is no coefficient, one is not finite, or the range is empty.
    """
    given = tuple(bounded("coefficients", coefficients, _MOST_COEFFICIENTS))
    return Curve("polynomial", given, name=name, ratio_range=ratio_range)


def beer_lambert(
    *,
    oxy_red: float = 0.011,
    deoxy_red: float = 0.106,
    oxy_ir: float = 0.028,
    deoxy_ir: float = 0.018,
    path_factor: float = 1.4,
    ratio_range: tuple[float, float] = (0.0, 4.0),
) -> Curve:
    """Makes a curve of the Beer-Lambert law. The defaults are those of Kim et al. 2017.

    Args:
        oxy_red: The absorption of red light by oxygenated haemoglobin, per mm.
        deoxy_red: The same by deoxygenated haemoglobin.
        oxy_ir: The absorption of infrared by oxygenated haemoglobin, per mm.
        deoxy_ir: The same by deoxygenated haemoglobin.
        path_factor: The length of red light's path over that of infrared.
        ratio_range: The lowest and highest R for which an `Oximeter` gives an SpO2.

    Returns:
        The curve.

    Raises:
        ValueError: If a number is not finite, or the range is empty.
    """
    parameters = (oxy_red, deoxy_red, oxy_ir, deoxy_ir, path_factor)
    return Curve("beer_lambert", parameters, name="Beer-Lambert", ratio_range=ratio_range)


def _published(name: str, coefficients: list[float], low: float, high: float) -> Curve:
    return replace(polynomial(coefficients, name=name, ratio_range=(low, high)), generic=True)


GENERIC = _published("generic (110 - 25 R)", [-25, 110], *_RANGE)
"""The textbook line."""
TEACHING = _published("teaching (118.8 - 25.6 R)", [-25.6, 118.8], *_RANGE)
"""The line of Yao and Warren's teaching oximeter."""
MAX30101 = _published("MAX30101 default", [1.5958422, -34.6596622, 112.6898759], 0, 2.0)
"""Maxim's default for the MAX30101, from application note 6845."""
MAX86140 = _published("MAX86140 default", [-16.666666, 8.333333, 100], 0.25, 2.0)
"""Maxim's default for the MAX86140/1. It turns over at R = 0.25, and is valid only above that."""
RD117 = _published("Maxim RD117", [-45.060, 30.354, 94.845], 0.34, 1.82)
"""The parabola behind the table in Maxim's reference code. It turns over at R = 0.34."""
BEER_LAMBERT = replace(beer_lambert(), generic=True)
"""`beer_lambert` with its defaults."""
