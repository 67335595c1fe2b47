"""The options of `Oximeter` and `analyze`, checked and handed to the engine."""

from __future__ import annotations

import errno
import os
from typing import Any, TypedDict

import numpy as np

from pulseox import curves
from pulseox._core import oximetry as _native
from pulseox._util.arguments import choice, number, pair, whole
from pulseox._util.messages import warn
from pulseox.curves import Curve

METHODS = ("robust", "log_rms", "peak_to_peak", "peak_valley", "spectral")
TRANSFORMS = ("goertzel", "fft")
SMOOTHINGS = ("mean", "median")

_CHOICES = {"transform": TRANSFORMS, "smoothing": SMOOTHINGS}

# The methods that each option applies to. The defaults are the engine's, in options.hpp.
_TUNING = {
    "hold": METHODS[:1],
    "averaging": METHODS[:1],
    "window": METHODS[1:],
    "band": METHODS[1:],
    "order": METHODS[1:],
    "transform": METHODS[1:],
    "smoothing": ("peak_valley",),
}

NAMED_CURVES = {
    name.lower().replace("_", "-"): value
    for name, value in vars(curves).items()
    if isinstance(value, Curve)
}


class Tuning(TypedDict):
    """The options that only some methods have. None stands for the default."""

    hold: float | None
    averaging: float | None
    window: float | None
    band: tuple[float, float] | None
    order: int | None
    transform: str | None
    smoothing: str | None


def default_of(name: str) -> str:
    """The default of an option in `Tuning`, as it would be typed."""
    default = getattr(_native.Options(), name)
    if name in _CHOICES:
        return _CHOICES[name][int(default)]
    return " ".join(f"{value:g}" for value in (default if name == "band" else [default]))


def named_curve(name: str) -> Curve | None:
    """The built-in curve of that name, in any case, if there is one."""
    return NAMED_CURVES.get(name.lower().replace("_", "-"))


def _find_curve(where: str | os.PathLike[str]) -> Curve:
    # A file comes first: a calibration saved as "max30101" has always been found by that name.
    if isinstance(where, str) and not os.path.isfile(where):
        if curve := named_curve(where):
            return curve
        if not os.path.exists(where):
            names = ", ".join(NAMED_CURVES)
            raise FileNotFoundError(
                errno.ENOENT, f"No such calibration file, and no such curve among {names}", where
            )
    from pulseox._model.curve_file import load

    return load(where)


def as_curve(curve: Curve | str | os.PathLike[str], method: str, stacklevel: int) -> Curve:
    """The curve itself, a built-in one, or a file's. Warns if it is for another method."""
    if isinstance(curve, (str, os.PathLike)):
        curve = _find_curve(curve)
    if not isinstance(curve, Curve):
        raise TypeError(
            "curve must be a pulseox.Curve, a built-in curve's name or the path of a calibration "
            f"file, not {curve!r}; "
            "pulseox.curves.polynomial makes a Curve from coefficients"
        )
    if curve.method not in (None, method) and method in METHODS:
        warn(
            f"This calibration was made with the R method {curve.method!r} and is used with "
            f"{method!r}. Methods differ in R, so use the same one or calibrate again.",
            stacklevel=stacklevel + 1,
        )
    return curve


def _checked(name: str, value: Any) -> object:
    if name in _CHOICES:
        return choice(name, value, _CHOICES[name])
    if name == "order":
        return whole(name, value, 2, 20)
    if name == "averaging" and number(name, value) == 0:  # which the engine takes for the default
        raise ValueError("averaging must be 2 to 16 s, not 0; leave it out for the default")
    return pair(name, value) if name == "band" else number(name, value)


def compile_options(
    method: str, curve: Curve, interval: float, tuning: Tuning, waveform: bool = False
) -> _native.Options:
    """Refuses an option that the method would ignore."""
    options = _native.Options()
    options.method = choice("method", method, METHODS)
    options.curve = curve._compiled()
    options.interval = number("interval", interval)
    if not isinstance(waveform, (bool, np.bool_)):
        raise TypeError(f"waveform must be True or False, not {waveform!r}")
    options.waveform = bool(waveform)
    for name, given in tuning.items():
        if given is None:
            continue
        if method not in _TUNING[name]:
            raise ValueError(
                f"{name} is an option of {', '.join(_TUNING[name])}, not of {method}; "
                "leave it out or choose another method"
            )
        setattr(options, name, _checked(name, given))
    return options
