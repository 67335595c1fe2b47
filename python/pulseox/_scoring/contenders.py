"""Whoever is scored. A contender takes a case, and gives its readings."""

from __future__ import annotations

import importlib
import inspect
import os
import sys
import traceback
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from pulseox._engine.oximeter import Oximeter, analyze, spot_check
from pulseox._model.status import Status
from pulseox._model.vitals import Vitals
from pulseox._scoring.cases import Case, Readings
from pulseox._util.arguments import Floats
from pulseox._util.messages import collect_warnings
from pulseox.curves import GENERIC

Contender = Callable[[Case], Readings]

_MEASURED = ("spo2", "pulse_rate")
_OPTIONAL = ("respiration_rate", "quality", "ratio")
_EXTRA_CHANNELS = ("accel", "green")
_LEVEL = 50  # times a pleth's range, which makes it light with a pulse of 2 %


def published(vitals: Vitals) -> Readings:
    """The readings in one of our results."""
    columns = {name: getattr(vitals, name) for name in (*_MEASURED, *_OPTIONAL)}
    columns["irregular"] = (vitals.status & int(Status.IRREGULAR) != 0).astype(float)
    return Readings(vitals.time, columns, vitals.beats, lambda: vitals.hrv().rmssd)


def _two_colours(case: Case) -> tuple[Floats, Floats]:
    """Copies of red and infrared. A lone pleth becomes light, and stands for both."""
    if "pleth" not in case.channels:
        return case.channels["red"].copy(), case.channels["ir"].copy()
    pleth = case.channels["pleth"]
    known = pleth[np.isfinite(pleth)]
    light = known.max() + _LEVEL * np.ptp(known) + 1 - pleth if known.size else pleth.copy()
    return light, light.copy()


def ours(**options: Any) -> Contender:
    """With options of `pulseox.analyze`."""

    def read(case: Case) -> Readings:
        # A case may be meant to look wrong, and its figures say all there is to say.
        with collect_warnings():
            if options.get("method", "robust") != "robust":
                return published(analyze(*_two_colours(case), case.fs, **options))
            if case.spot:
                one = spot_check(*_two_colours(case), case.fs, curve=options.get("curve", GENERIC))
                return Readings(np.array([one.time]), {"ratio": np.array([one.ratio])})
            stream, accel = Oximeter(case.fs, **options), case.channels.get("accel")
            if "pleth" in case.channels:
                return published(stream.push_pleth(case.channels["pleth"], accel=accel))
            red, ir, green = case.channels["red"], case.channels["ir"], case.channels.get("green")
            return published(stream.push(red, ir, green=green, accel=accel))

    return read


def estimator(name: str) -> Contender:
    """A user's function, named as MODULE:FUNCTION. The module may be in the current folder."""
    function = _imported(name)
    try:
        wanted = [
            extra for extra in _EXTRA_CHANNELS if extra in inspect.signature(function).parameters
        ]
    except ValueError:  # a compiled function may not state its arguments
        wanted = []

    def read(case: Case) -> Readings:
        extras = {
            key: case.channels[key].copy() if key in case.channels else None for key in wanted
        }
        red, ir = _two_colours(case)
        missing = " That case has missing samples, which are NaN." * bool(np.isnan(ir).any())
        try:
            result = function(red, ir, case.fs, **extras)
        except (Exception, SystemExit) as error:
            raise ValueError(f"{name} failed on {case.name}: {_told(error)}.{missing}") from error
        try:
            return _checked(result)
        except ValueError as error:
            raise ValueError(f"{name} gave the wrong shape on {case.name}: {error}") from None

    return read


def _told(error: BaseException) -> str:
    """An error in a user's code, with the line that raised it."""
    frames = [
        f for f in traceback.extract_tb(error.__traceback__)[1:] if os.path.isfile(f.filename)
    ]
    own = [frame for frame in frames if not frame.filename.startswith(sys.base_prefix)]
    place = f" ({own[0].filename}, line {own[0].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"


def _imported(name: str) -> Callable[..., Any]:
    module_name, _, function_name = name.rpartition(":")
    if not module_name or not function_name:
        raise ValueError(f"an estimator is MODULE:FUNCTION, as in mine:estimate; not {name!r}")
    folder, module_name = os.path.split(module_name.removesuffix(".py"))
    sys.path.insert(0, os.path.abspath(folder))
    importlib.invalidate_caches()
    try:
        module = importlib.import_module(module_name)
    except (Exception, SystemExit) as error:
        absent = isinstance(error, ModuleNotFoundError) and error.name == module_name.split(".")[0]
        cause = (
            f"there is no {module_name}.py here, and none is installed" if absent else _told(error)
        )
        raise ValueError(f"cannot import the estimator {name}: {cause}") from error
    function: object = getattr(module, function_name, None)
    if not callable(function):
        raise ValueError(f"{module.__file__} has no function {function_name}")
    return function


def _checked(result: Any) -> Readings:
    """The readings in a mapping of arrays, or in a DataFrame."""
    if isinstance(result, Vitals):
        return published(result)
    need = "it must return a mapping of arrays: time, and spo2 or pulse_rate or both"
    if not isinstance(result, Mapping) and not hasattr(result, "columns"):
        raise ValueError(f"{need}; not a {type(result).__name__}")
    given = [key for key in (*_MEASURED, *_OPTIONAL) if result.get(key) is not None]
    if "time" not in result or not set(given) & set(_MEASURED):
        raise ValueError(f"{need}; but its keys are {list(result)}")
    time = _numbers(result, "time")
    if not (np.isfinite(time).all() and (np.diff(time) >= 0).all()):
        raise ValueError("time must be seconds from the first sample, in rising order")
    columns = {key: _numbers(result, key) for key in given}
    for key, values in columns.items():
        if values.size != time.size:
            raise ValueError(f"{key} has {values.size} values, and time has {time.size}")
    beats = np.sort(_numbers(result, "beats")) if "beats" in result else None
    return Readings(time, columns, beats)


def _numbers(result: Any, key: str) -> Floats:
    try:
        values = np.array(result[key], dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{key} must be numbers, with NaN where there is none") from None
    if values.ndim != 1:
        raise ValueError(f"{key} must have one dimension, but its shape is {values.shape}")
    return np.where(np.isinf(values), np.nan, values)
