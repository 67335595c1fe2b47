"""Write the default method as a C library, or an integer kernel, for a chip.

The folder has the source, its settings for your rate and curve, a self-test, and a firmware with
its Makefile. It compiles as it is. That of the robust target is also a CMake package, an Arduino
and PlatformIO library, a Zephyr module and an ESP-IDF component.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

from pulseox._engine.options import find_curve
from pulseox._firmware import library
from pulseox._firmware.export import export
from pulseox._firmware.parity import EVERY_TARGET
from pulseox._report.summary_text import GENERIC_CURVE
from pulseox.cli.console import printable, warn
from pulseox.cli.engine_options import add_curve
from pulseox.cli.library_options import add_library_options, check_library_options
from pulseox.cli.options import UsageError
from pulseox.fixed._oximeter import make_target
from pulseox.fixed._target import Target


@dataclass(frozen=True)
class Options:
    """The values of the flags."""

    folder: Path
    target: str
    fs: float
    curve: str
    lean: bool
    force: bool
    library: dict[str, float]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    parser.add_argument("folder", type=Path, help="where to write; it is made if need be")
    parser.add_argument(
        "--target",
        choices=EVERY_TARGET,
        default="max32664",
        help="robust is the default method, and the others are integer kernels (default: max32664)",
    )
    parser.add_argument("--fs", type=float, required=True, metavar="HZ", help="the sample rate")
    add_curve(parser)
    parser.add_argument("--force", action="store_true", help="replace files that differ")
    parser.add_argument(
        "--lean",
        action="store_true",
        help="for robust: leave out the accelerometer, green and breathing, to save 8 kB of RAM",
    )
    add_library_options(parser)


def run(options: Options) -> int:
    """Writes the folder, and says what is in it."""
    check_library_options(options.library, options.target)
    name, curve = options.target, find_curve(options.curve)
    target: Target | library.Robust
    if name == library.NAME:
        target = library.Robust(options.fs, curve, lean=options.lean, **options.library)
        check, measurer, gives_spo2 = "self-test under QEMU", "method", True
    elif options.lean:
        raise UsageError(f"--lean needs --target {library.NAME}")
    else:
        target = make_target(name, options.fs, curve)
        check, measurer, gives_spo2 = "golden vectors", "kernel", "spo2" in target.stages
    names = export(target, options.folder, overwrite=options.force)
    print(printable(f"Wrote {len(names)} files to {options.folder}: {name} at {target.fs:g} Hz."))
    print(f"There, `make` builds the firmware, and `make check` runs the {check}.")
    others = {f"src/{path.name}" for path in options.folder.glob("src/*.cpp")} - set(names)
    if others and name == library.NAME:
        warn(
            f"{', '.join(sorted(others))} will be compiled with the library, but this release has "
            "no such files. Delete those that an earlier export left."
        )
    if curve.generic and gives_spo2:
        warn(GENERIC_CURVE)
    if curve.method not in (None, name):
        warn(
            f"This curve was fitted to the R of the method {curve.method!r}, and the "
            f"{name} {measurer} measures R in its own way, so its SpO2 may be off. "
            f"`pulseox calibrate --method {name}` fits a curve to it."
        )
    return 0
