"""Write a simulated recording as CSV, or a whole calibration study.

Simulated data can check arithmetic, never clinical accuracy.
"""

import argparse
import sys
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import pulseox
from pulseox._engine.options import find_curve
from pulseox._simulation import BREATH_HOLD, RHYTHMS
from pulseox._util.files import check_target, replacing
from pulseox.cli.console import note, progress
from pulseox.cli.engine_options import add_curve
from pulseox.cli.options import UsageError, given

_RECORDING = (
    *("duration", "spo2", "pulse_rate", "rhythm", "perfusion", "noise"),
    *("movement", "movement_ratio", "tapping_rate", "bits"),
)
_STUDY: dict[str, Any] = {"subjects": 20, "lag": 12.0, "spread": 3.0}


def _span(text: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not two numbers, as in 20:35") from None
    return first, second


def _course(text: str) -> float | list[tuple[float, float]]:
    try:
        return float(text)
    except ValueError:
        return [_span(point) for point in text.split(",")]


def _spo2(text: str) -> float | list[tuple[float, float]]:
    return list(BREATH_HOLD) if text == "breath-hold" else _course(text)


@dataclass(frozen=True)
class Options:
    """The values of the flags."""

    fs: float
    seed: int
    curve: str | None
    out: str | None
    truth: bool
    study: str | None
    recording: dict[str, Any]  # the options of `pulseox.simulate` that were given
    cohort: dict[str, Any]  # the same for a study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    parser.add_argument("--fs", type=float, default=100.0, help="sample rate, Hz (default: 100)")
    parser.add_argument("--seed", type=int, default=0, help="the same seed gives the same files")
    add_curve(parser, default=None, shown="generic; for a study, max30101")

    one = parser.add_argument_group(
        "a recording", "A COURSE is a number, or SECONDS:VALUE points, as in 0:98,60:85"
    ).add_argument
    one("--out", metavar="FILE", help="the CSV file to write (default: standard output)")
    one("--duration", type=float, metavar="SECONDS", help="(default: 60; 130 for a breath-hold)")
    one("--spo2", type=_spo2, metavar="COURSE", help="per cent, or breath-hold (default: 97)")
    one("--pulse-rate", type=_course, metavar="COURSE", help="bpm (default: 72)")
    one("--rhythm", choices=RHYTHMS, help="(default: sinus)")
    one("--perfusion", type=_course, metavar="COURSE", help="per cent (default: 2)")
    one("--noise", type=float, metavar="PERCENT", help="of the light level (default: 0.005)")
    one("--movement", type=_span, action="append", metavar="START:END", help="seconds; repeatable")
    one("--movement-ratio", type=float, metavar="R", help="the movement's own R (default: 1)")
    one("--tapping-rate", type=float, metavar="PER_MINUTE", help="taps, in place of shaking")
    one("--bits", type=int, help="the ADC's width (default: 18)")
    one("--truth", action="store_true", help="add the columns true_spo2 and true_pulse_rate")

    many = parser.add_argument_group("a study, by the protocol of AN6845").add_argument
    many("--study", metavar="FOLDER", help="a new folder to write it in")
    many("--subjects", type=int, help="(default: 20)")
    many("--lag", type=float, metavar="SECONDS", help="of the reference (default: 12)")
    many("--spread", type=float, metavar="PERCENT", help="SD of R between subjects (default: 3)")
    parser.set_defaults(recording=lambda args: given(args, *_RECORDING))
    parser.set_defaults(cohort=lambda args: given(args, *_STUDY))


def _write_recording(options: Options) -> None:
    from pulseox.calibration._study.simulated import time_format, write_columns

    if options.out:
        check_target(options.out, [options.curve or ""])
    course = dict(options.recording)
    if course.get("spo2") == list(BREATH_HOLD):
        course.setdefault("duration", 130)
    curve = find_curve(options.curve or "generic")
    light = pulseox.simulate(fs=options.fs, curve=curve, seed=options.seed, **course)
    columns = {"time_s": (time_format(light.fs), light.time)}
    columns |= {"red": ("%d", light.red), "ir": ("%d", light.ir)}
    if options.truth:
        columns |= {
            "true_spo2": ("%.2f", light.spo2),
            "true_pulse_rate": ("%.1f", light.pulse_rate),
        }
    with ExitStack() as stack:
        file = sys.stdout
        if options.out:
            draft = stack.enter_context(replacing(options.out))
            file = stack.enter_context(draft.open("w", encoding="utf-8", newline=""))
        write_columns(file, columns, stack.enter_context(progress("Writing")))
    if options.out:
        note(f"Wrote {options.out}: {light.time.size:,} simulated samples at {light.fs:g} Hz.")


def run(options: Options) -> int:
    """Writes the recording, or the study."""
    from pulseox.calibration._study.simulated import write_study

    if options.study:
        misplaced = [
            *options.recording,
            *(name for name in ("out", "truth") if getattr(options, name)),
        ]
    else:
        misplaced = [*options.cohort]
    if misplaced:
        rule = "does not go with" if options.study else "needs"
        raise UsageError(f"--{misplaced[0].replace('_', '-')} {rule} --study")
    if not options.study:
        _write_recording(options)
        return 0
    cohort = _STUDY | options.cohort
    curve = find_curve(options.curve or "max30101")
    with progress("Simulating") as show:
        write_study(
            options.study, curve=curve, fs=options.fs, seed=options.seed, progress=show, **cohort
        )
    note(f"Wrote a simulated study in {options.study}; `pulseox calibrate` takes that folder.")
    return 0
