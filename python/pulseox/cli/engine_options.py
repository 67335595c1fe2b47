"""The --method, --averaging and --curve flags, which several commands share."""

import argparse

from pulseox._engine.options import METHODS, NAMED_CURVES


def add_method(parser: argparse.ArgumentParser) -> None:
    """Adds --method."""
    parser.add_argument(
        "--method", choices=METHODS, default="robust", help="how R is measured (default: robust)"
    )


def add_averaging(parser: argparse.ArgumentParser) -> None:
    """Adds --averaging."""
    parser.add_argument(
        "--averaging",
        type=float,
        metavar="S",
        help="robust: seconds behind each reading, 2 to 16 (default: as recorded, or adaptive)",
    )


def add_curve(
    parser: argparse.ArgumentParser, *, default: str | None = "generic", shown: str = "generic"
) -> None:
    """Adds --curve, whose text `find_curve` reads. `shown` is the default that the help names."""
    parser.add_argument(
        "--curve",
        default=default,
        help=f"a calibration file; one of {', '.join(NAMED_CURVES)}; or a polynomial's "
        f"coefficients, highest power first, as in --curve=-25,110 (default: {shown})",
    )
