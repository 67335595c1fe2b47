"""The readings of a `Recording`, by the same steps as those of a file."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

from pulseox._analysis.one_file import readings_of
from pulseox._engine.options import METHODS
from pulseox._engine.oximeter import analyze, warn_if_swapped
from pulseox._model.recording import Recording
from pulseox._model.vitals import Vitals
from pulseox._util.arguments import choice
from pulseox._util.messages import warn
from pulseox.io import stream_of

_FROM_THE_RECORDING = ("red", "ir", "fs", "green", "accel", "accel_fs")
_CALLER = 3  # frames above a warning: past this module and `Recording.analyze`


def measure_recording(recording: Recording, options: Mapping[str, Any]) -> tuple[Vitals, list[str]]:
    """The readings, and the warnings. The method may be an integer kernel too."""
    stream = stream_of(recording)
    return readings_of(stream, options)[0], stream.warnings


def analyze_recording(recording: Recording, options: Mapping[str, Any]) -> Vitals:
    """The body of `Recording.analyze`."""
    known = [n for n in inspect.signature(analyze).parameters if n not in _FROM_THE_RECORDING]
    if unknown := sorted(set(options) - set(known)):
        raise TypeError(f"analyze has no option {unknown[0]!r}; it has {', '.join(known)}")
    choice("method", options.get("method") or METHODS[0], METHODS)
    vitals, warnings = measure_recording(recording, options)
    for sentence in warnings:
        warn(sentence, stacklevel=_CALLER)
    warn_if_swapped(vitals, _CALLER)
    return vitals
