"""From a file to its readings, through the engine a chunk at a time."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pulseox._analysis.excerpts import Excerpt, cut_excerpts
from pulseox._analysis.second_guess import other_readings
from pulseox._analysis.tables import NO_TABLES, Columns, Wanted, tables_of
from pulseox._engine.options import FASTEST, SLOWEST, resolved
from pulseox._engine.oximeter import Oximeter, analyze, spot_check
from pulseox._model.status import Status, flags_in, label
from pulseox._model.summary import Summary, below_curve, check_options, summarize
from pulseox._model.vitals import COLUMNS, Vitals
from pulseox._util.files import StrPath
from pulseox._util.messages import collect_warnings, say
from pulseox.curves import GENERIC
from pulseox.fixed._oximeter import TARGETS
from pulseox.fixed._recordings import analyze_light
from pulseox.io import Request, Stream, accel_of, engine_options, held, joined, open_stream, size_of

SUMMARY_OPTIONS = ("threshold", "desaturation_rule")
_SHORTEST_CLIP = 2.5  # seconds, as spot_check takes
_LONGEST_CLIP = 15  # seconds; by then the stream has had its chance
_LONGEST_STEP_FOR_FALLS = 15  # seconds between readings
_SURVEY_SHARE = 0.5


@dataclass(frozen=True)
class Analysis:
    """A file's readings, and how they came about. `stream` is closed."""

    path: str
    stream: Stream
    vitals: Vitals
    summary: Summary
    is_spot_check: bool
    reasons: list[str]  # why there is no reading, if there is none
    excerpts: list[Excerpt]  # if they were asked for, and there is a waveform
    tables: dict[str, Columns]  # of beats and of epochs, likewise

    @property
    def warnings(self) -> list[str]:
        """Those of the reader and of the engine, and the reasons."""
        return self.stream.warnings + self.reasons

    def record(self) -> dict[str, Any]:
        """What `pulseox analyze --json` prints."""
        stream, vitals = self.stream, self.vitals
        curve = vitals.curve if "red" in stream.columns else None
        return {
            "file": self.path,
            "fs": stream.fs,
            **dataclasses.asdict(self.summary),
            "hrv": dataclasses.asdict(vitals.hrv()),
            "method": vitals.method,
            "curve": curve and curve.name,
            "generic_curve": curve and curve.generic,
            "spot_check": self.is_spot_check,
            "format": stream.format,
            "columns": stream.columns,
            "rate_from": stream.rate_from,
            "skipped_rows": stream.skipped,
            "notes": stream.notes,
            "warnings": self.warnings,
        }


def _readings(stream: Stream, options: dict[str, Any], progress: Callable[[float], None]) -> Vitals:
    if not SLOWEST <= stream.fs <= FASTEST:
        raise ValueError(
            f"{stream.notes[0]} But only {SLOWEST} to {FASTEST} Hz can be analysed; "
            + say("check {fs} and {time_unit}, or give {spo2} if these are an oximeter's readings")
        )
    if options.get("method") in TARGETS:
        whole = joined(stream.chunks(), stream.samples)
        with collect_warnings() as changes:
            kernel = options["method"], options.get("curve", GENERIC)
            vitals = analyze_light(whole["red"], whole["ir"], stream.fs, *kernel)
        stream.warnings += changes
        return vitals
    zero_phase = options.pop("zero_phase", False)
    with collect_warnings() as doubts:
        oximeter = Oximeter(stream.fs, **options)
    stream.warnings += doubts
    if zero_phase:
        whole = joined(stream.chunks(), stream.samples)
        if "red" not in whole:
            raise ValueError(say("{zero_phase} needs red and IR"))
        options |= {"green": whole.get("green"), "accel": accel_of(whole), "zero_phase": True}
        return analyze(whole["red"], whole["ir"], stream.fs, **options)
    parts, done = [], 0
    for chunk in stream.chunks():
        if "red" in chunk:
            green, accel = chunk.get("green"), accel_of(chunk)
            parts.append(oximeter.push(chunk["red"], chunk["ir"], green=green, accel=accel))
        else:
            parts.append(oximeter.push_pleth(chunk["pleth"], accel=accel_of(chunk)))
        done += size_of(chunk)
        progress(_SURVEY_SHARE + (1 - _SURVEY_SHARE) * done / stream.samples)
    return Vitals.concatenate(parts)


def _spot_check(stream: Stream, streamed: Vitals) -> Vitals | None:
    """One reading for the whole of a clip, if the stream ended before it had any."""
    short = _SHORTEST_CLIP <= stream.samples / stream.fs <= _LONGEST_CLIP
    if not (short and streamed.method == "robust" and streamed.curve):
        return None
    if not np.isnan(streamed.ratio if "red" in stream.columns else streamed.pulse_rate).all():
        return None
    clip = joined(stream.chunks(), stream.samples)
    red, ir = (clip["red"], clip["ir"]) if "red" in clip else (None, clip["pleth"])
    reading = spot_check(red, ir, stream.fs, curve=streamed.curve)
    columns: dict[str, Any] = {name: np.array([getattr(reading, name)]) for name in COLUMNS}
    columns["status"] = columns["status"].astype(np.uint32)
    return Vitals(**columns, method=streamed.method, curve=streamed.curve)


def readings_of(
    stream: Stream,
    options: Mapping[str, Any],
    progress: Callable[[float], None] = lambda share: None,
) -> tuple[Vitals, bool]:
    """Whatever the stream holds; and whether it was so short that it was read whole."""
    trend, options = stream.trend, resolved(options, {})
    if trend is not None and not stream.samples:
        if options:
            unused = ", ".join(options).replace("_", " ")
            stream.warnings.append(f"These are an oximeter's own readings; not used: {unused}.")
        return trend, False
    # The status says the same, and a Python warning cannot be tied to one file among many.
    with collect_warnings():
        recorded = engine_options(stream.preamble, options)
        vitals = _readings(stream, resolved(options, recorded), progress)
        spot = _spot_check(stream, vitals)
    vitals = spot or vitals
    if trend is not None and "red" not in stream.columns:
        spo2 = held(trend.time, trend.spo2, vitals.time)
        vitals = dataclasses.replace(vitals, spo2=spo2, curve=None)
        stream.notes.append("The SpO2 is the device's own; the pulse and beats are from the pleth.")
    return dataclasses.replace(vitals, clock=stream.clock), spot is not None


def _reasons(stream: Stream, vitals: Vitals, summary: Summary) -> list[str]:
    """It may read the stream again."""
    if summary.pulse_coverage if "pleth" in stream.columns else summary.coverage:
        return []
    what = "No SpO2" if summary.pulse_coverage else "No pulse" if summary.coverage else "No reading"
    if not stream.samples:
        return [f"{what}. Every SpO2 in the file is missing."]
    if causes_in_file := other_readings(stream):
        stream.warnings[:] = [each for each in stream.warnings if each not in causes_in_file]
        return [f"{what}. " + cause for cause in causes_in_file]
    seen = flags_in(int(np.bitwise_or.reduce(vitals.status)))
    causes = [f for f in seen if f not in (Status.WARMING_UP, Status.MAYBE_SWAPPED)]
    causes.sort(key=lambda flag: -summary.flagged[label(flag)])
    if causes:
        return [f"{what}. {flag.explain()[0]}" for flag in causes[:2]]
    if summary.duration > _LONGEST_CLIP:
        return [f"{what}. The signal never stays steady for long enough."]
    advice = f"The robust method needs {_SHORTEST_CLIP} s or more, and the others longer."
    return [f"{what}. The recording is too short, at {summary.duration:.2g} s. {advice}"]


def analyze_file(
    path: StrPath,
    request: Request,
    options: Mapping[str, Any],
    progress: Callable[[float], None] = lambda share: None,
    *,
    with_excerpts: bool = False,
    tables: Wanted = NO_TABLES,
) -> Analysis:
    """`options` are those of `pulseox.analyze` and `Vitals.summary` that the user gave."""
    summing = {name: value for name, value in options.items() if name in SUMMARY_OPTIONS}
    options = {name: value for name, value in options.items() if name not in summing}
    check_options(**summing)
    with open_stream(path, request, progress=lambda s: progress(_SURVEY_SHARE * s)) as stream:
        vitals, spot = readings_of(stream, options, progress)
        columns = {name: getattr(vitals, name) for name in COLUMNS}
        duration = stream.samples / stream.fs
        lone = duration if spot else 1.0
        summary = summarize(columns, vitals.curve, vitals.clock, lone_seconds=lone, **summing)
        wanted = with_excerpts and stream.samples
        excerpts = cut_excerpts(stream.chunks(), stream.fs, vitals, summary) if wanted else []
        if stream.samples:
            summary = dataclasses.replace(summary, duration=duration, started=stream.clock)
        reasons = _reasons(stream, vitals, summary)
        made = tables_of(stream, vitals, tables)
    if spot:
        stream.notes.append("The clip is too short for a stream of readings, so it was read whole.")
    step = 1 / stream.fs
    if step > _LONGEST_STEP_FOR_FALLS and summary.coverage and not summary.spot_checks:
        stream.warnings.append(f"The readings are {step:.0f} s apart, so short falls are missed.")
    if label(Status.MAYBE_SWAPPED) in summary.flagged:
        stream.warnings += Status.MAYBE_SWAPPED.explain()
    for fault in Status.CLIPPING, Status.OFFSET_STEP:
        if (seconds := summary.flagged.get(label(fault))) and not reasons:
            stream.warnings.append(f"For {seconds:.0f} s: {fault.explain()[0]}")
    if summary.time_below_curve and not reasons:
        end = below_curve(vitals.ratio, vitals.status, vitals.curve)[1]
        stream.warnings.append(
            f"For {summary.time_below_curve:.0f} s, SpO2 was below {end:.1f} %, where the curve "
            "ends. It counts as just under that, so the true figures are worse than those given."
        )
    return Analysis(os.fspath(path), stream, vitals, summary, spot, reasons, excerpts, made)
