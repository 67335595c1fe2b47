"""Whoever is on the sensor: their pulse, their breathing and their vessels."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from pulseox import dsp
from pulseox._simulation.heartbeats import Rhythm, Shape, place_beats, pulse_wave
from pulseox._simulation.light import ratio_for
from pulseox._simulation.scene import Part, Scene
from pulseox._simulation.waves import band_passed, cadence, edges, unit, wandering
from pulseox._util.arguments import Floats
from pulseox.curves import GENERIC

_DETAIL = (8, 128)  # gives a pulse's height within a per cent, and quickly
_RATE_KNOTS = 12  # seconds between the turns of a wandering rate...
_HEIGHT_KNOTS = 8  # ...of a wandering pulse height...
_DRIFT_KNOTS = 15  # ...and of the baseline
_VESSEL_RATE = 5.5  # waves a minute
_VESSEL_STRAY = 0.15  # share of that rate
_MURMUR_BAND = (0.2, 3.0)  # Hz
_DRAINING = 0.5  # Hz; the corner of that smoothing
_USUAL_SPO2 = 97  # %, at which the light is at its level
_INFRARED_DIMMING = -0.25  # of red's: darker blood lets a little more infrared through
_HANDOVER = 0.3  # seconds over which a later person takes the place of an earlier one


@dataclass(frozen=True, kw_only=True)
class Person(Part):
    """A body from `start` on. A later one replaces an earlier one."""

    rate: float = 72.0  # bpm
    spo2: float = 97.0  # %
    perfusion: float = 2.0  # the infrared pulse's height, % of the light
    rhythm: Rhythm = field(default_factory=Rhythm)
    shape: Shape = field(default_factory=Shape)
    reservoir: float = 0.0  # the share of the pulse that the arteries have smoothed into a sawtooth
    rate_wander: float = 0.0  # the SD of the logarithm of the rate, over tens of seconds
    height_wander: float = 0.0  # and of the pulse's height
    green: float = 4.0  # the pulse in green, over that in infrared
    dimming: float = 0.0  # % by which red dims for each point that SpO2 falls

    breaths: float = 15.0  # a minute
    breath_stray: float = 0.0  # how far they stray from that, as a share
    breath_harmonic: float = 0.0  # a breath is no sine: its second harmonic, over its first
    breath_depth: float = 0.0  # the share by which it swings the pulse's height

    # What moves the baseline, each as a share of the pulse's height.
    breath_sway: float = 0.0
    vessel_waves: float = 0.0
    drift: float = 0.0
    murmur: float = 0.0  # noise from the tissue, in the pulse's own band
    venous: float = 0.0  # how far the R of all those is above the pulse's

    def steer(self, scene: Scene, rng: np.random.Generator) -> None:
        """Sets the course that events may then change."""
        span = scene.span(self.start, self.end)
        count = scene.time.size
        rate = self.rate * np.exp(wandering(count, scene.fs, _RATE_KNOTS, self.rate_wander, rng))
        height = np.exp(wandering(count, scene.fs, _HEIGHT_KNOTS, self.height_wander, rng))
        scene.rate[span] = rate[span]
        scene.spo2[span] = self.spo2
        scene.perfusion[span] = self.perfusion * height[span]
        if self.start > 0:
            scene.upset(self.start, self.start)

    def absorb(self, scene: Scene, rng: np.random.Generator) -> None:
        """Puts the pulse and the baseline into each colour."""
        time, fs = scene.time, scene.fs
        angle = cadence(time.size, fs, self.breaths, self.breath_stray, rng)
        breath = np.sin(angle) + self.breath_harmonic * np.cos(2 * angle)
        beats = place_beats(
            scene.rate, fs, self.rhythm, lambda at: np.interp(at, time, breath), rng
        )
        pulse = self._smoothed(pulse_wave(beats, scene.rate, fs, self.shape, _DETAIL), fs)
        arteries = scene.perfusion / 100 * pulse * (1 - self.breath_depth * breath)
        veins = self.perfusion / 100 * self._baseline(breath, fs, rng)

        ratio = ratio_for(scene.spo2, GENERIC)
        dimmed = self.dimming / 100 * (_USUAL_SPO2 - scene.spo2)
        red = ratio * arteries + (ratio + self.venous) * veins + dimmed
        infrared = arteries + veins + _INFRARED_DIMMING * dimmed
        green = self.green * (arteries + veins)
        present = edges(time, self.start, self.end, _HANDOVER) if self.start > 0 else 1
        scene.tissue += present * (-np.array([red, infrared, green]) - scene.tissue)

        own = beats.time[(beats.time >= self.start) & (beats.time <= time[-1])]
        scene.beats = np.concatenate([scene.beats[scene.beats < self.start], own])
        span = scene.span(self.start, self.end)
        scene.breathing[span] = (np.gradient(angle) * fs * 60 / (2 * np.pi))[span]

    def _smoothed(self, pulse: Floats, fs: float) -> Floats:
        """The arteries fill with each beat and drain slowly. The pulse keeps its RMS."""
        stored = dsp.sosfilt(dsp.butter(1, _DRAINING, "lowpass", fs=fs), pulse)
        mixed = self.reservoir * unit(stored) + (1 - self.reservoir) * unit(pulse)
        return np.asarray(pulse.std() * unit(mixed))

    def _baseline(self, breath: Floats, fs: float, rng: np.random.Generator) -> Floats:
        count = breath.size
        vessels = np.sin(cadence(count, fs, _VESSEL_RATE, _VESSEL_STRAY, rng))
        drift = wandering(count, fs, _DRIFT_KNOTS, self.drift, rng)
        baseline = self.vessel_waves * vessels + drift - self.breath_sway * breath
        if self.murmur:
            baseline += self.murmur * unit(
                band_passed(rng.standard_normal(count), fs, _MURMUR_BAND)
            )
        return np.asarray(baseline)
