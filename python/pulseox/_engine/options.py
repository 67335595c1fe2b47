"""The options of `Oximeter` and `analyze`, checked and handed to the engine."""

from __future__ import annotations

import contextlib
import errno
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypedDict, cast

import numpy as np

from pulseox import curves
from pulseox._core import oximetry as _native
from pulseox._util.arguments import choice, number, pair, whole, within
from pulseox._util.messages import warn
from pulseox.curves import Curve

METHODS = ("robust", "log_rms", "peak_to_peak", "peak_valley", "spectral")
SLOWEST, FASTEST = 8, 20_000  # Hz
TRANSFORMS = ("goertzel", "fft")
SMOOTHINGS = ("mean", "median", "none")

_CHOICES = {"transform": TRANSFORMS, "smoothing": SMOOTHINGS}

# The methods that each option applies to. The defaults are the engine's, in options.hpp.
_TUNING = {
    "hold": METHODS[:1],
    "averaging": METHODS[:1],
    "accel_fs": METHODS[:1],
    "window": METHODS[1:],
    "band": METHODS[1:],
    "order": METHODS[1:],
    "transform": METHODS[1:],
    "smoothing": ("peak_valley",),
    "smoothing_width": ("peak_valley",),
}

NAMED_CURVES = {
    name.lower().replace("_", "-"): value
    for name, value in vars(curves).items()
    if isinstance(value, Curve)
}

# The default of a call that would rather use a recording's own curve.
UNSTATED_CURVE = replace(curves.GENERIC)


class Tuning(TypedDict):
    """The options that only some methods have. None stands for the default."""

    hold: float | None
    averaging: float | None
    accel_fs: float | None
    window: float | None
    band: tuple[float, float] | None
    order: int | None
    transform: str | None
    smoothing: str | None
    smoothing_width: float | None


def tuning_in(arguments: Mapping[str, Any]) -> Tuning:
    """Those among a function's arguments."""
    return cast("Tuning", {name: arguments[name] for name in _TUNING})


def default_of(name: str) -> str:
    """The default of an option in `Tuning`, as it would be typed."""
    default = getattr(_native.Options(), name)
    if name in _CHOICES:
        return _CHOICES[name][int(default)]
    return " ".join(f"{value:g}" for value in (default if name == "band" else [default]))


def resolved(given: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """The options that the user gave, over those that a recording or a device brings."""
    given = {k: v for k, v in given.items() if v is not None and v is not UNSTATED_CURVE}
    method = given.get("method", own.get("method", METHODS[0]))
    return {k: v for k, v in own.items() if k not in _TUNING or method in _TUNING[k]} | given


def find_curve(where: str | os.PathLike[str]) -> Curve:
    """A built-in curve by its name, a calibration file's, or a polynomial such as "-25,110"."""
    from pulseox._model.curve_file import load

    if not isinstance(where, str):
        return load(where)
    if built_in := NAMED_CURVES.get(where.lower().replace("_", "-")):
        if os.path.isfile(where):
            warn(f"{where} is the built-in curve. For the file of that name, give ./{where}.", 4)
        return built_in
    if os.path.exists(where):
        return load(where)
    coefficients: list[float] = []
    with contextlib.suppress(ValueError):
        coefficients = [float(part) for part in where.split(",")]
    if len(coefficients) < 2:
        advice = f"Give a calibration file, one of {', '.join(NAMED_CURVES)}, or coefficients"
        problem = f"there is no such file or curve. {advice}, as in '-25,110'"
        raise FileNotFoundError(errno.ENOENT, problem, where)
    return curves.polynomial(coefficients, name=f"polynomial {where}")


def as_curve(curve: Curve | str | os.PathLike[str], method: str, stacklevel: int) -> Curve:
    """The curve itself, a built-in one, or a file's. Warns if it is for another method."""
    if isinstance(curve, (str, os.PathLike)):
        curve = find_curve(curve)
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
    if name == "accel_fs":
        return within(name, value, SLOWEST, FASTEST, "Hz")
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
