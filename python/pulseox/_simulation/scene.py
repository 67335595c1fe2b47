"""A scenario while it is being made, and the stages in which its parts act on it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

RED, INFRARED, GREEN = range(3)
COLOURS = AXES = 3

_SETTLING = 15  # seconds that a method is given after a sudden change
_LINGERING = 10  # seconds for which it may still show a pulse that has gone


class Scene:
    """Each array has a value for each sample, and a row for each colour or axis if it has rows."""

    def __init__(self, seconds: float, fs: float) -> None:
        count = round(seconds * fs)
        self.fs = fs
        self.time = np.arange(count) / fs
        # The body's course.
        self.rate = np.zeros(count)  # bpm
        self.spo2 = np.zeros(count)  # %
        self.perfusion = np.zeros(count)  # the infrared pulse's height, % of the light
        # What the sensor is exposed to.
        self.tissue = np.zeros((COLOURS, count))  # the change in the logarithm of the light
        self.accel = np.zeros((AXES, count))  # g
        self.light = np.zeros((COLOURS, count))  # counts
        # The rest of the truth.
        self.beats = np.empty(0)  # seconds
        self.breathing = np.full(count, np.nan)  # breaths a minute
        self.pulseless = np.zeros(count, bool)
        self.unscored = np.zeros(count, bool)

    def span(self, start: float, end: float) -> slice:
        """The samples from one time up to another."""
        first, stop = np.searchsorted(self.time, [start, end])
        return slice(int(first), int(stop))

    def upset(self, start: float, end: float) -> None:
        """Marks a change that no method can follow at once."""
        self.unscored[self.span(start, end + _SETTLING)] = True

    def lose_pulse(self, start: float, end: float) -> None:
        """Marks a time in which the light holds no pulse."""
        self.upset(start, end)
        self.pulseless[self.span(start + _LINGERING if start > 0 else 0, end)] = True
        self.beats = self.beats[(self.beats < start) | (self.beats >= end)]


@dataclass(frozen=True, kw_only=True)
class Part:
    """Something that acts on a scene from `start` to `end`, in seconds, in any of its stages.

    Saved scenarios name the parts and their fields, and leave out the defaults. So none of those
    may change, and a new field's default must leave the samples as they were.
    """

    start: float = 0.0
    end: float = math.inf

    def steer(self, scene: Scene, rng: np.random.Generator) -> None:
        """First, sets or changes the body's course."""

    def absorb(self, scene: Scene, rng: np.random.Generator) -> None:
        """Then adds to what the tissue does to the light, and to the acceleration."""

    def shine(self, scene: Scene, rng: np.random.Generator) -> None:
        """Then changes the light that reaches the converter."""

    def transmit(self, scene: Scene, rng: np.random.Generator) -> None:
        """Last, changes the samples on their way from the converter."""
