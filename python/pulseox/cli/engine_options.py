"""The --method, --averaging and --curve flags, which several commands share."""

import argparse
import os

from pulseox import curves
from pulseox._engine.options import METHODS, NAMED_CURVES, named_curve
from pulseox._model.curve_file import load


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
    """Adds --curve, whose text `curve_from` reads. `shown` is the default that the help names."""
    parser.add_argument(
        "--curve",
        default=default,
        help=f"a calibration file; one of {', '.join(NAMED_CURVES)}; or a polynomial's "
        f"coefficients, highest power first, as in --curve=-25,110 (default: {shown})",
    )


def curve_from(text: str) -> curves.Curve:
    """The curve that the text of --curve stands for."""
    if named := named_curve(text):
        return named
    try:
        coefficients = [float(part) for part in text.split(",")]
    except ValueError:
        coefficients = []
    if len(coefficients) < 2 and os.path.exists(text):
        return load(text)
    if len(coefficients) < 2:
        raise ValueError(
            f"--curve {text}: there is no such file or curve. Give a calibration file, one of "
            f"{', '.join(NAMED_CURVES)}, or coefficients as in --curve=-25,110"
        )
    return curves.polynomial(coefficients, name=f"polynomial {text}")
