"""The settings of the C library, which `export` and `parity` share."""

import argparse

from pulseox._firmware.library import NAME
from pulseox.cli.options import UsageError, given


def add_library_options(parser: argparse.ArgumentParser) -> None:
    """Adds the flags of `Options.library`, which are options of `Robust`."""
    add = parser.add_argument_group("for the robust target").add_argument
    add(
        "--hold",
        type=float,
        metavar="SECONDS",
        help="the longest that a last good value is shown, 0 to 30 (default: 4)",
    )
    add(
        "--averaging",
        type=float,
        metavar="SECONDS",
        help="the time behind SpO2 and the pulse rate, 2 to 16 (default: it adapts to the noise)",
    )
    parser.set_defaults(library=lambda args: given(args, "hold", "averaging"))


def check_library_options(library: dict[str, float], target: str | None) -> None:
    """Refuses these flags for any other target."""
    if library and target != NAME:
        raise UsageError(f"--{next(iter(library))} needs --target {NAME}")
