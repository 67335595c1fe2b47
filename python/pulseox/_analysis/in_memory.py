"""The readings of a `Recording`, by the same steps as those of a file."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from pulseox._analysis.one_file import readings_of
from pulseox._engine.oximeter import analyze
from pulseox._model.recording import Recording
from pulseox._model.status import Status
from pulseox._model.vitals import Vitals
from pulseox._util.messages import warn
from pulseox.io._columns.channels import AXES
from pulseox.io._stream import Stream

_FROM_THE_RECORDING = ("red", "ir", "fs", "accel")
_CALLER = 3  # frames above a warning: past this module and `Recording.analyze`


def _as_stream(recording: Recording) -> Stream:
    light = {"red": recording.red, "ir": recording.ir}
    if recording.red is None or recording.ir is None:
        lone = (x for x in (recording.pleth, recording.ir, recording.red) if x is not None)
        light = {"pleth": next(lone, None)}
    chunk = {role: values for role, values in light.items() if values is not None}
    if not chunk and recording.trend is None:
        raise ValueError("this recording has no signal and no trend")
    samples = max(map(len, chunk.values()), default=0)
    if chunk and recording.accel is not None:
        chunk |= dict(zip(AXES, np.transpose(recording.accel), strict=True))
    return Stream(
        fs=recording.fs,
        start=recording.start,
        samples=samples,
        chunks=lambda: iter([chunk] * bool(samples)),
        format="",
        columns={role: role for role in chunk},
        rate_from="",
        skipped=0,
        notes=[f"The recording is at {recording.fs:g} Hz."],
        warnings=[],
        preamble=recording._preamble,
        trend=recording.trend,
        clock=recording.clock,
    )


def analyze_recording(recording: Recording, options: Mapping[str, Any]) -> Vitals:
    """The body of `Recording.analyze`."""
    known = [n for n in inspect.signature(analyze).parameters if n not in _FROM_THE_RECORDING]
    if unknown := sorted(set(options) - set(known)):
        raise TypeError(f"analyze has no option {unknown[0]!r}; it has {', '.join(known)}")
    stream = _as_stream(recording)
    given = {name: value for name, value in options.items() if value is not None}
    vitals, _ = readings_of(stream, given)
    if np.bitwise_or.reduce(vitals.status) & int(Status.MAYBE_SWAPPED):
        stream.warnings += Status.MAYBE_SWAPPED.explain()
    for sentence in stream.warnings:
        warn(sentence, stacklevel=_CALLER)
    return vitals
