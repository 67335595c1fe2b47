"""The last seconds of the pulse, as a display draws it."""

from __future__ import annotations

import math

import numpy as np

from pulseox import dsp
from pulseox._util.arguments import Floats
from pulseox.live._sources.source import Batch

WAVE_SECONDS = 12
_DRAWN_FS = 125  # more points than this a second would not show
_LARGEST = 1e100


class Wave:
    """Red and infrared, filtered and thinned.

    Attributes:
        step: Seconds between points.
    """

    def __init__(self, fs: float) -> None:
        self._stride = math.ceil(fs / _DRAWN_FS)
        self.step = self._stride / fs
        high = dsp.butter(1, min(0.25, 0.1 * fs), "highpass", fs=fs)
        low = dsp.butter(2, min(12, 0.4 * fs), fs=fs)
        self._filter = dsp.Cascade(np.vstack([high, low]), channels=2)
        self._last = np.full((2, 1), np.nan)
        self._filter.process(self._last)  # so that it starts at the first level
        self._kept = np.full((2, round(WAVE_SECONDS / self.step)), np.nan)
        self._samples = 0

    @property
    def points(self) -> int:
        """How many there have been."""
        return self._points_in(self._samples)

    def _points_in(self, samples: int) -> int:
        return -(-samples // self._stride)

    def add(self, batch: Batch) -> None:
        """Takes the next samples."""
        drawn = self._filter.process(self._upright(batch))
        drawn = drawn[:, -self._samples % self._stride :: self._stride]
        self._kept = np.hstack([self._kept, drawn])[:, -self._kept.shape[1] :]
        self._samples += batch.ir.size

    def since(self, samples: int) -> Floats:
        """The points after that many samples, as far as they are still kept."""
        kept = self._kept.shape[1]
        new = min(max(self.points - self._points_in(samples), 0), kept)
        return self._kept[:, kept - new :]

    def _upright(self, batch: Batch) -> Floats:
        if batch.red is None:
            return np.stack([batch.ir, batch.ir])
        # More blood lets less light through, and people expect a pulse to point up.
        light = np.hstack([self._last, -np.stack([batch.red, batch.ir])])
        light[~(np.abs(light) < _LARGEST)] = np.nan
        self._last = light[:, -1:]
        # A NaN restarts the filter, which would take seconds to get over a finger put on or off.
        jumped = np.abs(np.diff(light)) > 0.25 * np.abs(light[:, :-1])
        return np.where(jumped, np.nan, light[:, 1:])
