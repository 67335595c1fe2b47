"""The exported library, loaded into Python, for tests that feed it one sample at a time."""

import ctypes
from ctypes import POINTER, byref, c_bool, c_double, c_float, c_int8, c_int32, c_uint32, c_void_p

import numpy as np

import pulseox
from pulseox._firmware.library import Input
from pulseox._model.vitals import COLUMNS

from .firmware import call

EARLY = 0.3  # s after its upstroke, within which an early beat must come
LEAD = 0.1  # s before the middle of the upstroke, by which it has begun


class Config(ctypes.Structure):
    _fields_ = [("sample_rate", c_double), ("rest", c_double * 5)]


class Reading(ctypes.Structure):
    _fields_ = [
        ("time", c_double),
        *((name, c_float) for name in COLUMNS[1:-1]),
        ("status", c_uint32),
    ]


class Point(ctypes.Structure):
    _fields_ = [("wave", c_float), ("beat", c_bool)]


class Advice(ctypes.Structure):
    _fields_ = [("red", c_int8), ("ir", c_int8), ("green", c_int8)]


class Library:
    def __init__(self, firmware):
        firmware.make("all", "CHIP=host", "CXXFLAGS=-Werror")
        build = firmware.folder / "build/host"
        # With its other names hidden, the object will do as it was compiled for a program.
        (build / "names").write_text("{ global: pulseox_*; local: *; };")
        hidden = "-Wl,-Bsymbolic,--version-script=names"
        call("gcc", "-shared", hidden, "pulseox.o", "-lm", "-o", "loaded.so", cwd=build)
        self.c = ctypes.CDLL(str(build / "loaded.so"))
        for name, result, *arguments in [
            ("default_config", Config, c_double),
            ("push", c_bool, c_void_p, c_int32, c_int32, POINTER(Reading)),
            ("push_with_green", c_bool, c_void_p, c_int32, c_int32, c_int32, POINTER(Reading)),
            ("advise_leds", Advice, c_void_p, c_int32),
            ("display_init", c_int32, c_void_p, c_double, c_bool),
            ("display_push", Point, c_void_p, c_int32, POINTER(Reading)),
        ]:
            function = getattr(self.c, f"pulseox_{name}")
            function.restype, function.argtypes = result, arguments

    def oximeter(self, fs):
        state = (c_double * 4096)()
        assert self.c.pulseox_init(state, byref(self.c.pulseox_default_config(fs))) == 0
        return state

    def display(self, samples, fs, vitals, upward=False):
        """The waveform, and the times of the early beats."""
        state = (c_double * 16)()
        assert self.c.pulseox_display_init(state, fs, upward) == 0
        words = Input.of(None, samples).light[:, 0].tolist()
        readings = [
            None,
            *(Reading(pulse_rate=one.pulse_rate, status=one.status) for one in vitals),
        ]
        push = self.c.pulseox_display_push
        points = [push(state, word, readings[int(i / fs)]) for i, word in enumerate(words)]
        beats = np.flatnonzero([point.beat for point in points]) / fs
        return np.array([point.wave for point in points]), beats

    def early_beats(self, channels, fs):
        """The delay of the early beat, or NaN, for each of the method's beats that should have one.

        Then the number of early beats that the method did not bear out, and the number of all.
        """
        accel = channels.get("accel")
        if "pleth" in channels:
            guide = channels["pleth"]
            vitals = pulseox.analyze_pleth(guide, fs, accel=accel)
        else:
            green = channels.get("green")
            guide = channels["ir"] if green is None else green
            vitals = pulseox.analyze(channels["red"], channels["ir"], fs, green=green, accel=accel)
        counts = np.rint(guide * (2**20 / np.nanmax(np.abs(guide))))
        _, early = self.display(counts, fs, vitals, "pleth" in channels)
        # The last beats have had no time to be borne out.
        early = early[early < len(vitals) - 3]
        still = vitals.status & pulseox.Status.MOVEMENT == 0
        shown = np.r_[False, np.isfinite(vitals.pulse_rate) & still]
        beats = vitals.beats[vitals.beats < len(vitals) - 3 - EARLY]
        apart = early[:, None] - vitals.beats
        near = (apart > -LEAD) & (apart <= EARLY)
        first = np.where(near, apart, np.inf).min(axis=0, initial=np.inf)[: beats.size]
        delays = np.where(np.isfinite(first), first, np.nan)[shown[beats.astype(int)]]
        # A second one for the same beat is as wrong as one for none.
        return delays, early.size - int(near.any(axis=0).sum()), early.size
