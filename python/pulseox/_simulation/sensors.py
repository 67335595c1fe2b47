"""The sensor, and what goes wrong with it or on the way from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pulseox import dsp
from pulseox._simulation.light import digitised
from pulseox._simulation.scene import AXES, COLOURS, GREEN, INFRARED, RED, Part, Scene
from pulseox._simulation.waves import edges
from pulseox._util.arguments import Floats

_ACCEL_STEP = 2.0**-12  # g
_GAIN_WINDOW = 3  # seconds over which an automatic gain measures the signal


@dataclass(frozen=True, kw_only=True)
class Sensor:
    """Every sensor sees three colours and an acceleration, and gives some of them."""

    fs: float = 100.0  # Hz
    bits: int = 18
    levels: tuple[float, ...] = (0.45, 0.6, 0.3)  # of full scale: red, infrared and green
    noise: float = 0.005  # white, % of each level
    lag: float = 0.0  # samples by which red is taken before infrared
    accel_noise: float = 0.003  # g
    pleth: bool = False  # it gives infrared alone, with its pulses upward...
    upside_down: bool = False  # ...or downward
    green: bool = False
    accel: bool = False

    def _counts(self) -> Floats:
        return np.outer(self.levels, [2**self.bits - 1])

    def illuminate(self, scene: Scene) -> None:
        """Shines through the tissue."""
        if self.lag:
            earlier = scene.time - self.lag / self.fs
            scene.tissue[RED] = np.interp(earlier, scene.time, scene.tissue[RED])
        scene.light = self._counts() * np.exp(scene.tissue)

    def convert(self, scene: Scene, rng: np.random.Generator) -> None:
        """Adds noise and gravity, and rounds."""
        hiss = self.noise / 100 * self._counts() * rng.standard_normal(scene.light.shape)
        scene.light = digitised(scene.light + hiss, 2**self.bits - 1)
        down = rng.standard_normal((AXES, 1))
        scene.accel += down / np.linalg.norm(down)
        scene.accel += self.accel_noise * rng.standard_normal(scene.accel.shape)
        scene.accel = _ACCEL_STEP * np.rint(scene.accel / _ACCEL_STEP)


@dataclass(frozen=True, kw_only=True)
class FingerOff(Part):
    """Nothing is on the sensor."""

    light: float = 0.0  # what it then sees, over what it saw through the finger
    ramp: float = 0.1  # seconds

    def shine(self, scene: Scene, rng: np.random.Generator) -> None:
        """Replaces the light."""
        gone = edges(scene.time, self.start - self.ramp, self.end + self.ramp, self.ramp)
        bare = self.light * scene.light.mean(axis=1, keepdims=True)
        scene.light += gone * (bare - scene.light)
        scene.lose_pulse(self.start, self.end)


@dataclass(frozen=True, kw_only=True)
class Gain(Part):
    """The front end changes an LED's current or its own gain, which scales level and pulse."""

    factors: tuple[float, ...] = (1.0, 1.0, 1.0)  # for each colour

    def shine(self, scene: Scene, rng: np.random.Generator) -> None:
        """Scales the light."""
        scene.light[:, scene.span(self.start, self.end)] *= np.array(self.factors)[:, None]


@dataclass(frozen=True, kw_only=True)
class Offset(Part):
    """The front end changes its offset current, which moves a level and leaves the pulse."""

    shares: tuple[float, ...] = (0.0, 0.0, 0.0)  # of each colour's level

    def shine(self, scene: Scene, rng: np.random.Generator) -> None:
        """Shifts the light."""
        shifts = np.array(self.shares) * scene.light.mean(axis=1)
        scene.light[:, scene.span(self.start, self.end)] += shifts[:, None]


@dataclass(frozen=True, kw_only=True)
class Clipping(Part):
    """The brightest moments run into a ceiling."""

    share: float = 0.2  # of the samples
    shared: bool = False  # the colours have one converter, so only the brightest meets its ceiling

    def transmit(self, scene: Scene, rng: np.random.Generator) -> None:
        """Cuts them off."""
        light = scene.light[:, scene.span(self.start, self.end)]
        ceiling = np.nanquantile(light, 1 - self.share, axis=1, keepdims=True)
        if self.shared:
            ceiling = ceiling[:GREEN].max()
        light[:] = np.minimum(light, ceiling)


@dataclass(frozen=True, kw_only=True)
class Filtering(Part):
    """A bedside monitor's pleth: without its DC, and perhaps held to one size."""

    corner: float = 0.5  # of the high-pass filter, Hz
    order: int = 1
    automatic_gain: bool = False

    def transmit(self, scene: Scene, rng: np.random.Generator) -> None:
        """Filters every colour."""
        high_pass = dsp.butter(self.order, self.corner, "highpass", fs=scene.fs)
        scene.light = dsp.sosfilt(high_pass, scene.light - scene.light[:, :1])
        if self.automatic_gain:
            size = dsp.sliding_rms(scene.light[INFRARED], round(_GAIN_WINDOW * scene.fs))
            usual = np.nanmedian(size)
            scene.light *= 2 * usual / (np.nan_to_num(size, nan=usual) + usual + 1)


@dataclass(frozen=True, kw_only=True)
class Dropouts(Part):
    """Runs of samples are lost, and marked as missing or filled with the last one."""

    every: float = 5.0  # seconds
    length: float = 0.1
    regular: bool = False
    repeated: bool = False

    def transmit(self, scene: Scene, rng: np.random.Generator) -> None:
        """Spoils those runs."""
        end = min(self.end, scene.time[-1])
        starts = np.arange(self.start + self.every, end, self.every)
        if not self.regular:
            starts = np.sort(rng.uniform(self.start, end, starts.size))
        for start in starts:
            span = scene.span(start, start + self.length)
            last = scene.light[:, span.start - 1, None]
            scene.light[:, span] = last if self.repeated else np.nan


@dataclass(frozen=True, kw_only=True)
class Glitches(Part):
    """Single samples are wrong, as after an error on the bus."""

    rate: float = 0.5  # a second, in each colour
    factor: float = 0.0  # what such a sample is multiplied by

    def transmit(self, scene: Scene, rng: np.random.Generator) -> None:
        """Spoils those samples."""
        light = scene.light[:, scene.span(self.start, self.end)]
        light[rng.random((COLOURS, light.shape[1])) < self.rate / scene.fs] *= self.factor
