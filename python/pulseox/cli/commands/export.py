"""Write the integer kernels as a C++ folder for a chip.

The folder has the headers, their settings for your rate and curve, golden vectors, and a firmware
with its Makefile. It compiles as it is.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

from pulseox._report.summary_text import GENERIC_CURVE
from pulseox.cli.console import printable, warn
from pulseox.cli.engine_options import add_curve, curve_from
from pulseox.fixed._export import export
from pulseox.fixed._oximeter import TARGETS, make_target


@dataclass(frozen=True)
class Options:
    """The values of the flags."""

    folder: Path
    target: str
    fs: float
    curve: str
    force: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    parser.add_argument("folder", type=Path, help="where to write; it is made if need be")
    parser.add_argument(
        "--target", choices=TARGETS, default="max32664", help="the chip (default: max32664)"
    )
    parser.add_argument("--fs", type=float, required=True, metavar="HZ", help="the sample rate")
    add_curve(parser)
    parser.add_argument("--force", action="store_true", help="replace files that differ")


def run(options: Options) -> int:
    """Writes the folder, and says what is in it."""
    target = make_target(options.target, options.fs, curve_from(options.curve))
    names = export(target, options.folder, overwrite=options.force)
    print(
        printable(
            f"Wrote {len(names)} files to {options.folder}: {target.name} at {target.fs:g} Hz."
        )
    )
    print("There, `make` builds the firmware, and `make check` runs the golden vectors.")
    if target.curve.generic and "spo2" in target.stages:
        warn(GENERIC_CURVE)
    if target.curve.method not in (None, target.name):
        warn(
            f"This curve was fitted to the R of the method {target.curve.method!r}, and the "
            f"{target.name} kernel measures R in its own way, so its SpO2 may be off. "
            f"`pulseox calibrate --method {target.name}` fits a curve to it."
        )
    return 0
