"""`pulseox parity --tolerance`: its flags, and how its result is shown."""

from __future__ import annotations

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from pulseox._engine.options import METHODS
from pulseox._firmware.readings.comparison import (
    MIN_COVERAGE,
    Comparison,
    checked_tolerance,
    report,
)
from pulseox._firmware.readings.pairing import LARGEST_LAG
from pulseox._model.quantities import QUANTITIES
from pulseox._util.files import replacing
from pulseox.cli.console import note, print_json, printable, warn, with_flags
from pulseox.cli.options import given
from pulseox.fixed._oximeter import TARGETS

EXAMPLE = "spo2=2,pulse_rate=3"


def _pairs(text: str) -> dict[str, str]:
    """The parts of `a=1,b=2`."""
    parts = [part.partition("=") for part in text.split(",")]
    pairs = {name.strip().lower().replace("-", "_"): value.strip() for name, _, value in parts}
    if not all(pairs.values()) or len(pairs) < len(parts):
        raise argparse.ArgumentTypeError(f"give NAME=VALUE for each name once, not {text!r}")
    return pairs


def _tolerance(text: str) -> dict[str, float]:
    try:
        sizes = {name: float(value) for name, value in _pairs(text).items()}
    except (ValueError, argparse.ArgumentTypeError):
        raise argparse.ArgumentTypeError(
            f"give a number for each name once, as in {EXAMPLE}, not {text!r}"
        ) from None
    try:
        return checked_tolerance(sizes)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_readings_options(parser: argparse.ArgumentParser) -> None:
    """Adds the flags of `Options.readings`, which are the options of `compare_readings`."""
    add = parser.add_argument_group("comparing a log of readings").add_argument
    add(
        "--tolerance",
        type=_tolerance,
        metavar="NAME=SIZE,...",
        help=f"what to compare, and how closely: {', '.join(QUANTITIES)}",
    )
    add("--method", choices=(*METHODS, *TARGETS), help="how we measure (default: robust)")
    add(
        "--log-columns",
        type=_pairs,
        metavar="NAME=COLUMN,...",
        help="the log's columns, where its names do not tell, as in time=0,spo2=sat",
    )
    add("--log-fs", type=float, metavar="HZ", help="its rows in a second, in place of its times")
    add(
        "--lag",
        type=float,
        metavar="SECONDS",
        help=f"by how much the device trails (default: looked for, up to {LARGEST_LAG} either way)",
    )
    add(
        "--min-coverage",
        type=float,
        metavar="PERCENT",
        help=f"the share of our readings that the device must have too (default: {MIN_COVERAGE:g})",
    )
    names = "tolerance", "method", "log_columns", "log_fs", "lag", "min_coverage"
    parser.set_defaults(readings=lambda args: given(args, *names))


def _record(result: Comparison) -> dict[str, Any]:
    agreements = {
        key: {
            "passed": found.passed,
            **{each.name: getattr(found, each.name) for each in fields(found) if each.repr},
            "worst": [stretch._asdict() for stretch in found.worst],
        }
        for key, found in result.agreements.items()
    }
    return {"passed": result.passed, **vars(result), "agreements": agreements}


def show(result: Comparison, *, json: bool, plot: Path | None) -> None:
    """Prints the result, and then draws it if asked to."""
    for sentence in result.notes:
        note(sentence)
    for sentence in result.warnings:
        warn(sentence)
    if json:
        print_json(_record(result))
    else:
        print(printable(report(result, [with_flags(cause) for cause in result.causes])))
    if plot:
        from pulseox._report.parity_plot import write_plot

        with replacing(plot) as draft:
            write_plot(result, draft)
