"""The flags that say how to read a recording, which several commands share."""

import argparse
from collections.abc import Container
from typing import Any

from pulseox.io import DECIMALS, MULTIPLEXED, READING_OPTIONS, TIMESTAMPS, UNITS, Request

TREND = ("spo2", "pulse_rate")


def add_input_options(parser: argparse.ArgumentParser, *, without: Container[str] = TREND) -> None:
    """Adds the flags of `Options.request`, but for those that the command has no use for."""
    group = parser.add_argument_group(
        "reading a recording",
        "A COLUMN is a name, or an index from 0. Most files need none of these.",
    )

    def add(flag: str, metavar: str | None, about: str, **more: Any) -> None:
        # The prefix keeps these apart from a command's own options.
        if (name := flag[2:].replace("-", "_")) not in without:
            group.add_argument(flag, dest=f"input_{name}", metavar=metavar, help=about, **more)

    add("--red", "COLUMN", "red light")
    add("--ir", "COLUMN", "infrared light")
    add("--pleth", "COLUMN", "a lone pulse waveform, which gives no SpO2")
    add("--spo2", "COLUMN", "another oximeter's SpO2, to summarise")
    add("--pulse-rate", "COLUMN", "that oximeter's pulse rate")
    add("--green", "COLUMN", "green light, which helps through movement")
    add("--accel", "X,Y,Z", "an accelerometer's columns", type=lambda text: text.split(","))
    add("--time", "COLUMN", "timestamps, or 'none' to use none")
    add("--time-unit", None, "their unit, if the header does not say", choices=UNITS)
    add("--timestamps", None, "whether each sample was taken at its stamp", choices=TIMESTAMPS)
    add("--ambient", "COLUMN", "ambient light to subtract: one column, RED,IR or 'none'")
    add("--multiplexed", None, "split a pleth in which the colours take turns", choices=MULTIPLEXED)
    add("--fs", "HZ", "the sample rate, if there are no timestamps", type=float)
    add("--ir-file", "FILE", "the file that holds IR, if the recording holds only red")
    add("--signed-bits", "N", "samples are N-bit two's complement; 0 for unsigned", type=int)
    add("--decimal", None, "the decimal mark, if it is in doubt", choices=tuple(DECIMALS))
    add("--sheet", "NAME", "the sheet of a workbook")
    add("--pick", "NAME", "which recording, by name or from 0, if the file holds several")
    parser.set_defaults(request=_request)


def _request(args: argparse.Namespace) -> Request:
    given: dict[str, Any] = {name: getattr(args, f"input_{name}", None) for name in READING_OPTIONS}
    if str(given["time"]).lower() == "none" and given["time"] is not None:
        given["time"] = False
    if (ambient := given["ambient"]) is not None:
        given["ambient"] = False if ambient.lower() == "none" else ambient.split(",")
    return Request(**given)
