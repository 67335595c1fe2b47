"""Follow a simulated breath-hold."""

import argparse
import math
from dataclasses import dataclass

import numpy as np

import pulseox
from pulseox._model.status import flags_in, label
from pulseox._report.summary_text import summary_rows, table
from pulseox._simulation import BREATH_HOLD
from pulseox.cli.engine_options import add_method

_PULSE = ((25, 72), (75, 62), (100, 78))


@dataclass(frozen=True)
class Options:
    """The values of the flags."""

    device: str | None
    method: str | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    parser.add_argument(
        "--device",
        choices=("nfc",),
        help="go through a front end: nfc is the battery-free oximeter of Kim et al. 2017, with "
        "their method (log_rms) and curve",
    )
    add_method(parser)
    parser.set_defaults(method=None)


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


def _direct(method: str) -> tuple[pulseox.Vitals, pulseox.Simulation]:
    truth = pulseox.simulate(130, spo2=BREATH_HOLD, pulse_rate=_PULSE)
    print(f"A simulated breath-hold: red and infrared at {truth.fs:g} Hz. No one was measured.\n")
    return pulseox.analyze(truth.red, truth.ir, truth.fs, method=method), truth


def _through_nfc(method: str) -> tuple[pulseox.Vitals, pulseox.Simulation]:
    nfc, curve = pulseox.devices.nfc, pulseox.curves.BEER_LAMBERT
    truth = pulseox.simulate(130, nfc.FS, spo2=BREATH_HOLD, pulse_rate=_PULSE, curve=curve)
    codes = nfc.multiplex(truth.red / 256, truth.ir / 256, clock_error=0.02)  # 18 bits to 10
    light = nfc.Decoder().push(codes, last=True)
    print("A simulated breath-hold, through the NFC oximeter. No one was measured.\n")
    print("1. Two LEDs take turns at 12 Hz, 2 % fast. One photodiode is read at 25 Hz, in 10 bits.")
    print("2. Minima are red and maxima infrared; a sample on an LED's edge is neither.")
    print("3. Splines bring each colour back to 25 Hz:\n")
    for name, values in ("stream", codes), ("red", light.red), ("infrared", light.ir):
        print(f"   {name:<9}{''.join(f'{value:5.0f}' for value in values[10:23])}")
    centred = method == "log_rms"
    print(
        f"\n4. The {method} method gives R{', filtering both ways' * centred}, and R gives SpO2.\n"
    )
    vitals = pulseox.analyze(
        light.red, light.ir, nfc.FS, method=method, curve=curve, zero_phase=centred
    )
    return vitals, truth


def run(options: Options) -> int:
    """Prints the readings beside the truth, and then their summary."""
    if options.device == "nfc":
        vitals, truth = _through_nfc(options.method or "log_rms")
    else:
        vitals, truth = _direct(options.method or "robust")
    _print_course(vitals, truth)
    print(f"\n{table(summary_rows(vitals))}")
    return 0
