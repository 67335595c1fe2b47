"""Follow a simulated breath-hold."""

import argparse
import math

import numpy as np

import pulseox
from pulseox._simulator import BREATH_HOLD
from pulseox._status import flags_in, label
from pulseox.cli.engine_options import add_method
from pulseox.cli.summary_text import summary_rows, table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    add_method(parser)


def _cell(value: float, digits: int) -> str:
    return f"{'--' if math.isnan(value) else f'{value:.{digits}f}':>6}"


def _print_course(vitals: pulseox.Vitals, truth: pulseox.Simulation) -> None:
    print(f"{'':6}{'SpO2, %':>14}{'Pulse, bpm':>16}")
    print(f"{'Time':>6}  {'true':>6}{'read':>6}    {'true':>6}{'read':>6}")
    for reading in list(vitals)[1::8]:
        spo2, rate = (
            np.interp(reading.time, truth.time, v) for v in (truth.spo2, truth.pulse_rate)
        )
        bar = "" if math.isnan(reading.spo2) else "#" * round(1.5 * (reading.spo2 - 80))
        flags = ", ".join(label(flag) for flag in flags_in(reading.status))
        print(
            f"{reading.time:4.0f} s  {spo2:6.1f}{_cell(reading.spo2, 1)}    "
            f"{rate:6.0f}{_cell(reading.pulse_rate, 0)}  {bar} {flags}".rstrip()
        )


def run(args: argparse.Namespace) -> int:
    """Prints the readings beside the truth, and then their summary."""
    truth = pulseox.simulate(130, spo2=BREATH_HOLD, pulse_rate=[(25, 72), (75, 62), (100, 78)])
    vitals = pulseox.analyze(truth.red, truth.ir, truth.fs, method=args.method)
    print(f"A simulated breath-hold: red and infrared at {truth.fs:g} Hz. No one was measured.\n")
    _print_course(vitals, truth)
    print(f"\n{table(summary_rows(vitals))}")
    return 0
