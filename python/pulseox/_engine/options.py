"""The options of `Oximeter` and `analyze`, checked and handed to the engine."""

from __future__ import annotations

import os
from typing import Any, TypedDict

from pulseox._core import oximetry as _native
from pulseox._util.arguments import choice, number, pair, whole
from pulseox._util.messages import warn
from pulseox.curves import Curve

METHODS = ("robust", "log_rms", "peak_to_peak", "peak_valley", "spectral")
TRANSFORMS = ("goertzel", "fft")
SMOOTHINGS = ("mean", "median")

# Each option's default, and the methods that it applies to.
_TUNING: dict[str, tuple[Any, tuple[str, ...]]] = {
    "hold": (4.0, METHODS[:1]),
    "window": (5.0, METHODS[1:]),
    "band": ((0.5, 3.0), METHODS[1:]),
    "order": (10, METHODS[1:]),
    "transform": ("goertzel", METHODS[1:]),
    "smoothing": ("mean", ("peak_valley",)),
}


class Tuning(TypedDict):
    """The options that only some methods have. None stands for the default."""

    hold: float | None
    window: float | None
    band: tuple[float, float] | None
    order: int | None
    transform: str | None
    smoothing: str | None


def default_of(name: str) -> str:
    """The default of an option in `Tuning`, as it would be typed."""
    default = _TUNING[name][0]
    values = default if isinstance(default, tuple) else (default,)
    return " ".join(value if isinstance(value, str) else f"{value:g}" for value in values)


def as_curve(curve: Curve | str | os.PathLike[str], method: str, stacklevel: int) -> Curve:
    """The curve itself, or the one in a calibration file. Warns if it is for another method."""
    if isinstance(curve, (str, os.PathLike)):
        from pulseox._model.curve_file import load

        curve = load(curve)
    if not isinstance(curve, Curve):
        raise TypeError(
            f"curve must be a pulseox.Curve or the path of a calibration file, not {curve!r}; "
            "pulseox.curves.polynomial makes a Curve from coefficients"
        )
    if curve.method not in (None, method) and method in METHODS:
        warn(
            f"This calibration was made with the R method {curve.method!r} and is used with "
            f"{method!r}. Methods differ in R, so use the same one or calibrate again.",
            stacklevel=stacklevel + 1,
        )
    return curve


def compile_options(method: str, curve: Curve, interval: float, tuning: Tuning) -> _native.Options:
    """Refuses an option that the method would ignore."""
    index = choice("method", method, METHODS)
    value = {}
    for name, given in tuning.items():
        default, methods = _TUNING[name]
        if given is not None and method not in methods:
            raise ValueError(
                f"{name} is an option of {', '.join(methods)}, not of {method}; "
                "leave it out or choose another method"
            )
        value[name] = default if given is None else given
    return _native.Options(
        index,
        curve._compiled(),
        number("interval", interval),
        number("hold", value["hold"]),
        number("window", value["window"]),
        *pair("band", value["band"]),
        whole("order", value["order"], 2, 20),
        choice("transform", value["transform"], TRANSFORMS),
        choice("smoothing", value["smoothing"], SMOOTHINGS),
    )
