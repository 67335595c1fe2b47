"""What adds to the light beside the pulse: anything random, and anything that repeats."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pulseox._simulation.scene import AXES, GREEN, INFRARED, RED, Part, Scene
from pulseox._simulation.waves import band_passed, cadence, edges, unit, wandering
from pulseox._util.arguments import Floats

# Gives another wave of the same movement each time, with an RMS of 1. Its argument says whether
# the wave is for the accelerometer.
Source = Callable[[bool], Floats]

_SURGE_KNOTS = 3  # seconds between the turns of a movement's strength
_HARMONIC_KNOTS = 7  # and of each harmonic's size and phase
_PACE_KNOTS = 8  # and of its pace
_COUPLING_KNOTS = 15  # and of how strongly an axis moves the light
_COUPLING_WANDER = 0.3  # the SD of that strength's logarithm
_LONGEST_DELAY = 0.15  # seconds by which the light follows an acceleration
_AXIS_SPREAD = 0.5  # the SD of the logarithm of the axes' sizes


@dataclass(frozen=True, kw_only=True)
class Movement(Part):
    """What every kind of movement has."""

    size: float = 1.0  # its RMS in infrared, % of the light
    ratio: float = 1.0  # its R: about 1 for a moving sensor, and more for venous blood
    green: float = 1.0  # its size in green, over that in infrared
    untidy: float = 0.0  # the part of it in red and green that is no copy of infrared's
    acceleration: float = 0.0  # g RMS
    explained: float = 0.0  # the share of it that follows the acceleration in a straight line
    surge: float = 0.0  # the SD of the logarithm of its strength, over seconds
    ramp: float = 0.25  # seconds over which it starts and stops

    def source(self, count: int, fs: float, rng: np.random.Generator) -> Source:
        """Makes its waves."""
        raise NotImplementedError

    def absorb(self, scene: Scene, rng: np.random.Generator) -> None:
        """Adds it to each colour and each axis."""
        span = scene.span(self.start, self.end)
        time, fs = scene.time[span], scene.fs
        if time.size < 2:
            return
        strength = edges(time, self.start or -np.inf, self.end, self.ramp)
        strength *= np.exp(wandering(time.size, fs, _SURGE_KNOTS, self.surge, rng))
        wave = self.source(time.size, fs, rng)
        moved = wave(False)
        if self.acceleration:
            sizes = rng.lognormal(0, _AXIS_SPREAD, AXES)
            axes = np.array([size * wave(True) for size in sizes / np.linalg.norm(sizes)])
            scene.accel[:, span] += self.acceleration * strength * axes
            moved = unit(self.explained * _followed(axes, fs, rng) + (1 - self.explained) * moved)
        strength *= self.size / 100
        scene.tissue[INFRARED, span] += strength * moved
        for colour, share in (RED, self.ratio), (GREEN, self.green):
            own = self.untidy * wave(False) if self.untidy else 0
            scene.tissue[colour, span] += share * strength * (moved + own)


def _followed(axes: Floats, fs: float, rng: np.random.Generator) -> Floats:
    """What a linear filter, which changes slowly, makes of the accelerometer's axes."""
    count = axes.shape[1]
    place = np.arange(count)
    total = np.zeros(count)
    for axis in axes:
        coupling = np.exp(wandering(count, fs, _COUPLING_KNOTS, _COUPLING_WANDER, rng))
        for delay in rng.uniform(0, _LONGEST_DELAY * fs, 2):
            total += rng.standard_normal() * coupling * np.interp(place - delay, place, axis)
    return unit(total)


@dataclass(frozen=True, kw_only=True)
class Shaking(Movement):
    """Random movement in a band."""

    band: tuple[float, float] = (0.4, 4.0)  # Hz
    knocks: float = 0.0  # a second, if it comes as separate knocks

    def source(self, count: int, fs: float, rng: np.random.Generator) -> Source:
        """Its waves share the moments of the knocks, and nothing else."""
        moments = rng.random(count) < self.knocks / fs if self.knocks else 1
        return lambda _: unit(band_passed(moments * rng.standard_normal(count), fs, self.band))


@dataclass(frozen=True, kw_only=True)
class Repeating(Movement):
    """Anything with a rate of its own: taps, strides, a tremor, a ventilator, a lamp."""

    rate: float = 120.0  # a minute
    change: float = 0.0  # the share by which that has risen at the end
    stray: float = 0.0  # how far it strays meanwhile, as a share
    pace: float = 0.0  # and how far it wanders over many seconds, as a heart's does
    harmonics: tuple[float, ...] = (1.0,)  # their sizes in the light
    felt: tuple[float, ...] = (1.0,)  # and in the acceleration
    variety: float = 0.0  # the SD of the logarithm of those sizes, from one wave to another
    unsteady: float = 0.0  # the same over time, which is also their phase's, in radians

    def source(self, count: int, fs: float, rng: np.random.Generator) -> Source:
        """Its waves share the rate, and differ in the size and phase of each harmonic."""
        rates = self.rate * np.linspace(1, 1 + self.change, count)
        if self.pace:
            rates *= np.exp(wandering(count, fs, _PACE_KNOTS, self.pace, rng))
        turn = np.exp(1j * cadence(count, fs, rates, self.stray, rng))
        time = np.arange(count) / fs
        knots = np.arange(0, time[-1] + _HARMONIC_KNOTS, _HARMONIC_KNOTS)

        def wave(felt: bool) -> Floats:
            total, harmonic = np.zeros(count), np.ones(count, complex)
            for size in self.felt if felt else self.harmonics:
                harmonic *= turn
                usual = size * rng.lognormal(0, self.variety) * np.exp(2j * np.pi * rng.random())
                off = rng.standard_normal(knots.size) + 1j * rng.standard_normal(knots.size)
                total += (
                    np.interp(time, knots, usual * np.exp(self.unsteady * off)) * harmonic
                ).real
            return unit(total)

        return wave
