"""A scenario while it is being drawn. It starts as an ordinary adult at rest on a good sensor."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from pulseox._simulation.heartbeats import Rhythm, Shape
from pulseox._simulation.people import Person
from pulseox._simulation.scene import Part
from pulseox._simulation.sensors import Sensor

_T = TypeVar("_T")
_RMS_OVER_HEIGHT = 0.3  # of a usual pulse


def short(value: float) -> float:
    """Three digits are enough for anything that is drawn, and keep a saved scenario readable."""
    return float(f"{value:.3g}")


class Draft:
    """The dice, and what has been drawn with them so far."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self.seconds = 150.0
        self.person = self.someone()
        self.sensor = Sensor(
            fs=self.one_of([25.0, 32.0, 50.0, 64.0, 100.0, 125.0]),
            bits=self.one_of([16, 18, 19, 22]),
            levels=(self.between(0.15, 0.6), self.between(0.2, 0.6), self.between(0.1, 0.4)),
            noise=self.spread(0.001, 0.01),
        )
        self.parts: list[Part] = []

    def between(self, low: float, high: float) -> float:
        """A number, with all of the range equally likely."""
        return short(self._rng.uniform(low, high))

    def spread(self, low: float, high: float) -> float:
        """A number, with each doubling equally likely."""
        return short(math.exp(self._rng.uniform(math.log(low), math.log(high))))

    def chance(self, share: float) -> bool:
        """True that share of the time."""
        return bool(self._rng.random() < share)

    def one_of(self, choices: Sequence[_T]) -> _T:
        """Any of them."""
        return choices[int(self._rng.integers(len(choices)))]

    def up_or_down(self, low: float, high: float) -> float:
        """A factor in that range, or its inverse."""
        return short(self.spread(low, high) ** self.one_of([1, -1]))

    def times_the_pulse(self, low: float, high: float) -> float:
        """The size of a movement whose RMS is so many times the pulse's."""
        return short(_RMS_OVER_HEIGHT * self.person.perfusion * self.spread(low, high))

    def venous_ratio(self) -> float:
        """The R of venous blood, which holds 10 to 35 points less oxygen than the arteries'."""
        return short((110 - self.person.spo2 + self.between(10, 35)) / 25)

    def someone(self) -> Person:
        """An adult at rest."""
        shape = Shape(
            rise=self.between(0.04, 0.08),
            fall=self.between(0.08, 0.17),
            dicrotic=self.between(0.1, 0.6),
            delay=self.between(0.23, 0.34),
            dicrotic_rise=self.between(0.055, 0.11),
            run_off=self.between(0.11, 0.25),
        )
        return Person(
            rate=self.between(50, 115),
            spo2=self.between(88, 99),
            perfusion=self.spread(0.6, 6),
            rhythm=Rhythm(variability=self.spread(0.008, 0.05), scatter=self.spread(0.01, 0.05)),
            shape=shape,
            reservoir=self.between(0, 0.9),
            rate_wander=self.spread(0.005, 0.04),
            height_wander=self.spread(0.02, 0.15),
            green=self.spread(2, 8),
            dimming=self.between(0.1, 0.4),
            breaths=self.between(9, 24),
            breath_stray=self.between(0.02, 0.12),
            breath_harmonic=self.between(0, 0.3),
            breath_depth=self.spread(0.03, 0.15),
            breath_sway=self.spread(0.04, 0.35),
            vessel_waves=self.spread(0.02, 0.3),
            drift=self.spread(0.05, 1),
            murmur=self.spread(0.002, 0.015),
            venous=self.between(0, 0.5),
        )

    def body(self, **values: Any) -> None:
        """Changes fields of the person."""
        self.person = replace(self.person, **values)

    def rhythm(self, **values: Any) -> None:
        """Changes fields of their rhythm."""
        self.body(rhythm=replace(self.person.rhythm, **values))

    def shape(self, **values: Any) -> None:
        """Changes fields of their beat's shape."""
        self.body(shape=replace(self.person.shape, **values))

    def device(self, **values: Any) -> None:
        """Changes fields of the sensor."""
        self.sensor = replace(self.sensor, **values)

    def add(self, *parts: Part) -> None:
        """Adds parts."""
        self.parts += parts
