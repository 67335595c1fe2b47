"""What happens to a body in the course of a scenario."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pulseox._simulation.scene import Part, Scene
from pulseox._simulation.waves import edges

_LOWEST_SPO2 = 52  # %; the generic curve ends just below
_RATES = (20, 250)  # bpm that a heart stays within
_GRADUAL = 20  # seconds; a method can follow a change that takes as long


@dataclass(frozen=True, kw_only=True)
class Change(Part):
    """The pulse becomes faster or slower, or stronger or weaker, and then goes back."""

    rate: float = 1.0  # times what it was
    height: float = 1.0
    over: float = 0.01  # the seconds that each way takes

    def steer(self, scene: Scene, rng: np.random.Generator) -> None:
        """Scales the course."""
        share = edges(scene.time, self.start, self.end, self.over)
        scene.rate = np.clip(scene.rate * self.rate**share, *_RATES)
        scene.perfusion *= self.height**share
        if self.over < _GRADUAL:
            scene.upset(self.start, self.start + self.over)
            scene.upset(self.end - self.over, self.end)


@dataclass(frozen=True, kw_only=True)
class Effort(Part):
    """The heart answers to exercise or arousal: it speeds up, and afterwards it recovers."""

    rise: float = 50.0  # bpm that it tends to
    lag: float = 30.0  # the time constant, s

    def steer(self, scene: Scene, rng: np.random.Generator) -> None:
        """Adds to the rate."""
        begun = np.exp(-np.maximum(scene.time - self.start, 0) / self.lag)
        ended = np.exp(-np.maximum(scene.time - self.end, 0) / self.lag)
        scene.rate = np.clip(scene.rate + self.rise * (ended - begun), *_RATES)


@dataclass(frozen=True, kw_only=True)
class Desaturation(Part):
    """SpO2 falls from `start`, and recovers from `end`."""

    depth: float = 10.0  # points
    fall: float = 0.5  # points a second
    recovery: float = 1.0

    def steer(self, scene: Scene, rng: np.random.Generator) -> None:
        """Lowers the saturation."""
        fallen = np.clip((np.minimum(scene.time, self.end) - self.start) * self.fall, 0, self.depth)
        regained = np.maximum(scene.time - self.end, 0) * self.recovery
        scene.spo2 = np.maximum(scene.spo2 - np.maximum(fallen - regained, 0), _LOWEST_SPO2)


@dataclass(frozen=True, kw_only=True)
class Stop(Part):
    """No pulse reaches the sensor: the heart has stopped, or a cuff has closed the artery."""

    over: float = 0.5  # the seconds in which it fades before `start`, and returns after `end`

    def steer(self, scene: Scene, rng: np.random.Generator) -> None:
        """Takes the pulse away, and leaves the veins."""
        fading = self.start - self.over
        scene.perfusion *= 1 - edges(scene.time, fading, self.end + self.over, self.over)
        scene.upset(fading, self.end + self.over)

    def shine(self, scene: Scene, rng: np.random.Generator) -> None:
        """Takes the beats out of the truth, now that they have been placed."""
        scene.lose_pulse(self.start, self.end)


@dataclass(frozen=True, kw_only=True)
class Pooling(Part):
    """Blood gathers under the sensor or drains away, as when an arm is lowered or raised."""

    size: float = 5.0  # % by which infrared dims
    ratio: float = 1.0  # red's dimming over that
    over: float = 2.0  # seconds

    def absorb(self, scene: Scene, rng: np.random.Generator) -> None:
        """Dims the light, smoothly."""
        share = np.sin(np.pi / 2 * edges(scene.time, self.start, self.end, self.over)) ** 2
        scene.tissue -= np.outer([self.ratio, 1, 1], self.size / 100 * share)
