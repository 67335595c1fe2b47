"""The flags and the output that `calibrate` and `accuracy` share."""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING

from pulseox._util.arguments import whole, within
from pulseox.calibration._accuracy.limits import SENSORS
from pulseox.cli.console import printable, warn, with_flags
from pulseox.cli.input_options import TREND, add_input_options
from pulseox.cli.options import Files, UsageError, add_protocol_option

if TYPE_CHECKING:
    from pulseox.calibration._study.columns import Choices


@dataclass(frozen=True)
class StudyOptions:
    """The flags that `add_study` declares."""

    study: list[str]
    report: str | None
    json: bool
    sensor: str | None
    ratio: str | None
    choices: Choices


def add_study(parser: argparse.ArgumentParser, pairs: str) -> argparse._ArgumentGroup:
    """Adds the shared flags, and returns the group of those that name columns."""
    parser.add_argument(
        "study",
        nargs="+",
        action=Files,
        metavar="STUDY",
        help="a list of sessions (columns subject, recording, reference), a folder that has one "
        f"as study.csv, or a table of pairs (columns {pairs})",
    )
    parser.add_argument("--report", metavar="FILE", help="write an HTML report")
    parser.add_argument("--json", action="store_true", help="print the results as one object")
    parser.add_argument(
        "--sensor",
        choices=SENSORS,
        help="sets the limit on the error (default: reflective at a wrist, or else transmissive)",
    )
    parser.add_argument(
        "--ratio-scale", type=float, default=1.0, metavar="N", help="a logged R is N times R"
    )
    parser.add_argument(
        "--protocol", choices=("max32664",), help="the recordings are this hub's binary reports"
    )
    add_protocol_option(parser, "variant=C")

    columns = parser.add_argument_group("columns, by name or from 0, where names do not tell")
    for flag, about in (
        ("--subject", "the subject; without one, each table of pairs is a subject"),
        ("--skin", "skin tone: Monk 1 to 10, Fitzpatrick I to VI, or light, medium and dark"),
        ("--reference-time", "a reference log's time"),
    ):
        columns.add_argument(flag, metavar="COLUMN", help=about)
    columns.add_argument(
        "--reference",
        metavar="COLUMN",
        action="append",
        default=[],
        help="the reference SpO2; repeat it to take the mean of several oximeters",
    )
    columns.add_argument("--ratio", metavar="COLUMN", help="a logged R, used in place of raw light")
    columns.add_argument(
        "--by",
        metavar="COLUMN",
        action="append",
        default=[],
        help="a grouping besides finger, hand, site, device, sex and skin; repeatable",
    )

    add_input_options(parser, without=(*TREND, "pleth", "green", "accel", "ir_file", "multiplexed"))
    logs = parser.add_argument_group("pairing the logs of a session").add_argument
    logs(
        "--reference-fs", type=float, metavar="HZ", help="the rate of a reference that has no time"
    )
    logs(
        "--max-lag",
        type=float,
        metavar="SECONDS",
        help="the largest lag to look for (default: 120 between wall clocks, otherwise inf)",
    )
    logs(
        "--plateau",
        type=int,
        default=30,
        metavar="SECONDS",
        help="how long the reference must hold still; 0 takes every second (default: 30)",
    )
    parser.set_defaults(choices=_choices)
    return columns


def _choices(args: argparse.Namespace) -> Choices:
    from pulseox.calibration._study.align import LONGEST_PLATEAU
    from pulseox.calibration._study.columns import Choices

    whole("--plateau", args.plateau, 0, LONGEST_PLATEAU)
    if args.max_lag is not None:
        within("--max-lag", args.max_lag, 1, math.inf, "s")
    within("--ratio-scale", args.ratio_scale, 1e-6, 1e9)
    if args.protocol_option and not args.protocol:
        raise UsageError("--protocol-option goes with --protocol")
    hub = dict(args.protocol_option or ()) if args.protocol else None
    names = {field.name for field in fields(Choices)}
    given = {name: value for name, value in vars(args).items() if name in names}
    given.update(request=args.request(args), hub=hub)
    return Choices(**given)


class Warnings(list[str]):
    """Shows each warning once, and keeps it for the report."""

    def tell(self, *sentences: str) -> None:
        """Adds some."""
        for sentence in map(with_flags, sentences):
            if sentence not in self:
                self.append(sentence)
                warn(sentence)


def title_of(inputs: Sequence[str]) -> str:
    """What to call a study: its file, or the folder of a study.csv."""
    first = Path(inputs[0]).resolve()
    name = first.parent.name if first.name == "study.csv" else first.name
    return name + f" and {len(inputs) - 1} more" * (len(inputs) > 1)


def print_blocks(*blocks: object) -> None:
    """Prints them a blank line apart."""
    print(printable("\n\n".join(map(str, blocks))))
