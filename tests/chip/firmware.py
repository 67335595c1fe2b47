"""An exported library, built and run by its own Makefile, and the signals that it is run on."""

import subprocess

import numpy as np

import pulseox
from pulseox import fixed
from pulseox._firmware.export import export
from pulseox._firmware.library import Input, Robust


def call(*command, **options):
    """What a program prints. It must succeed."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Firmware:
    def __init__(self, folder, lean=False):
        self.folder, self.lean = folder, lean
        self.export(100)

    def export(self, fs, curve=pulseox.curves.GENERIC, **options):
        """Only the settings change, so the library is not compiled again."""
        export(Robust(fs, curve, lean=self.lean, **options), self.folder, overwrite=True)

    def make(self, *goals):
        return call("make", "-s", "CFLAGS=-Werror -Wpedantic", *goals, cwd=self.folder)

    def emulate(self, name, source):
        """What a C program of the tests' own prints on the Cortex-M4F."""
        (self.folder / f"extras/{name}.c").write_text(source)
        image = f"build/cortex-m4f/{name}.elf"
        return self.make(f"--eval=emulate: {image}; $(RUN) $<", "emulate", "CXXFLAGS=-Werror")

    def run(self, chip, red, ir, fs, accel=None, *, green=None, flags=(), **options):
        """Returns the trace, and what the firmware printed."""
        self.export(fs, **options)
        (self.folder / "input.bin").write_bytes(Input.of(red, ir, accel, green).encode())
        printed = self.make("trace.bin", f"CHIP={chip}", "CXXFLAGS=-Werror", *flags)
        return (self.folder / "trace.bin").read_bytes(), printed

    def check(self, chip, flags=(), **case):
        """Fails unless the chip gives the host's bits. Returns what the firmware printed."""
        trace, printed = self.run(chip, flags=flags, **case)
        fixed.assert_parity(output=trace, target="robust", **case)
        return printed


def case(seconds=60, fs=100, **options):
    """The arguments of assert_parity, for a simulated signal."""
    light = pulseox.simulate(seconds, fs, **options)
    return {"red": light.red.astype(float), "ir": light.ir.astype(float), "fs": fs}


def running(seconds=60, fs=100):
    """Steps that show in the light and in an accelerometer, from a sixth of the way on."""
    light = case(seconds, fs, pulse_rate=[(0, 80), (seconds, 130)])
    time = np.arange(light["ir"].size) / fs
    steps = np.sin(2 * np.pi * np.outer(time, [2.7, 1.35, 5.4])) * (time > seconds / 6)[:, None]
    noise = np.random.default_rng(0).normal(0, 0.01, steps.shape)
    gain = 1 + steps @ [0.012, 0.006, 0.002]
    shaken = {name: np.rint(light[name] * gain) for name in ("red", "ir")}
    return {**light, **shaken, "accel": 0.6 * steps + noise + [0, 0, 1]}


def with_green(light):
    """Green has a pulse three times infrared's, a gap, a glitch and a step in gain."""
    green = np.rint(50_000 * (light["ir"] / np.nanmedian(light["ir"])) ** 3)
    green[700:720], green[1000], green[1500:] = np.nan, 0, 2 * green[1500:]
    return {**light, "green": green}


def with_gaps(light):
    rng, fs = np.random.default_rng(0), round(light["fs"])
    light["red"][rng.integers(0, light["red"].size, 40)] = np.nan
    light["ir"][: fs // 2] = light["ir"][20 * fs : 23 * fs] = np.nan
    return light


def hostile(fs):
    """A pulse, every way to reach the ends of 32 bits, and a pulse again."""
    rng, top, n = np.random.default_rng(1), 2**31 - 1, 3 * fs
    pulse = np.array([case(12, fs, bits=31)[name] for name in ("red", "ir")])
    wild, ends = rng.integers(-top, top, (2, n)), rng.choice([-top, top, np.nan], (2, n))
    floor = rng.choice([-top, 5 - top, np.nan], (2, n))
    parts = pulse, wild, ends, floor, -pulse, np.zeros((2, n)), pulse[[1, 1]], pulse // 2**24, pulse
    red, ir = np.concatenate(parts, axis=1)
    accel = rng.choice([0, 1, -3, 1e-42, 1e30, np.nan, np.inf], (ir.size, 3))
    return {"red": red, "ir": ir, "fs": fs, "accel": accel, "green": np.roll(red, 7 * fs)}


def signals():
    curves, clean, run = pulseox.curves, case(spo2=[(0, 100), (60, 72)]), running(fs=50)
    steps = pulseox.Curve("steps", (0.6, 0.9, 98, 90, 80), ratio_range=(0.45, 1.3))
    return {
        "clean": clean,
        "weak": case(perfusion=0.2, noise=0.03),
        "bigeminy": case(rhythm="bigeminy"),
        "fibrillation": case(rhythm="fibrillation", pulse_rate=110),
        "shaken": case(movement=[(15, 45)]),
        "tapped": case(movement=[(15, 50)], tapping_rate=130, movement_ratio=1.3),
        "running": running(),
        "running, with green": with_green(running()),
        "green at 37 Hz": with_green(case(fs=37, movement=[(30, 40)])),
        "one channel": {**clean, "red": None, "ir": 157_000 - clean["ir"]},
        "one channel, running": {**run, "red": None, "ir": -run["ir"]},
        "missing samples": with_gaps(case()),
        "swapped": {**clean, "red": case()["ir"], "ir": case()["red"]},
        "hostile": hostile(50),
        "8 Hz": case(fs=8, movement=[(30, 40)]),
        "24.995 Hz": case(fs=24.995, movement=[(30, 40)]),
        "a second that ends a millionth into a sample": with_gaps(case(30, fs=100.000001)),
        "4096 Hz": case(12, fs=4096, bits=22),
        "20,000 Hz": case(6, fs=20_000, bits=31),
        "averaging of 2 s": {**case(movement=[(30, 40)]), "averaging": 2, "hold": 0},
        "averaging of 16 s": {**case(movement=[(30, 40)]), "averaging": 16, "hold": 12.3},
        "quadratic": {**clean, "curve": curves.polynomial([1.5958422, -34.6596622, 116.68987])},
        "Beer-Lambert": {**clean, "curve": curves.beer_lambert()},
        "steps": {**clean, "curve": steps},
    }
