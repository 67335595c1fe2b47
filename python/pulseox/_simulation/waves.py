"""The random curves that everything uneven is made of."""

from __future__ import annotations

import numpy as np

from pulseox import dsp
from pulseox._util.arguments import Floats

_HIGHEST = 0.4  # of the sample rate, for the edge of a band
_ROUNDING = 1e-6  # of a value; hum that aliases to a constant varies by less
_CADENCE_KNOTS = 2.0  # seconds between the changes of a rate that wanders


def band_passed(values: Floats, fs: float, band: tuple[float, float]) -> Floats:
    """The part of `values` in a band, in Hz, as far as the sample rate can hold that band."""
    high = min(band[1], _HIGHEST * fs)
    low = min(band[0], high / 2)
    return dsp.sosfilt(dsp.butter(2, (low, high), "bandpass", fs=fs), values)


def wandering(count: int, fs: float, every: float, size: float, rng: np.random.Generator) -> Floats:
    """A curve that goes straight between random values, `every` s apart, whose SD is `size`."""
    time = np.arange(count) / fs
    knots = np.arange(0, time[-1] + every, every)
    return np.asarray(np.interp(time, knots, size * rng.standard_normal(knots.size)))


def cadence(
    count: int, fs: float, per_minute: float | Floats, stray: float, rng: np.random.Generator
) -> Floats:
    """The angle, in radians, of something that repeats, and strays from its rate by that share."""
    off = wandering(count, fs, _CADENCE_KNOTS, stray, rng)
    return np.asarray(2 * np.pi * np.cumsum(per_minute * (1 + off)) / 60 / fs)


def edges(time: Floats, start: float, end: float, ramp: float) -> Floats:
    """1 between `start` and `end`, but for `ramp` seconds at each end; and 0 outside."""
    return np.asarray(np.clip(np.minimum(time - start, end - time) / ramp, 0, 1))


def unit(values: Floats) -> Floats:
    """Scaled to a standard deviation of 1, unless they are all the same."""
    size = values.std()
    return np.asarray(values / size if size > _ROUNDING * np.abs(values[:1]).sum() else values)
