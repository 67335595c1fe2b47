"""The last seconds of the pulse, as a display draws it."""

from __future__ import annotations

import math

import numpy as np

from pulseox._model.waveform import Waveform
from pulseox._util.arguments import Floats

WAVE_SECONDS = 12
_DRAWN_FS = 125  # more points than this a second would not show


class Wave:
    """The engine's waveform, thinned.

    Attributes:
        step: Seconds between points.
        delay: Seconds by which they trail the samples.
    """

    def __init__(self, fs: float) -> None:
        self._stride = math.ceil(fs / _DRAWN_FS)
        self.step = self._stride / fs
        self.delay = 0.0
        self._kept = np.full((2, round(WAVE_SECONDS / self.step)), np.nan)
        self._samples = 0

    @property
    def points(self) -> int:
        """How many there have been."""
        return self._points_in(self._samples)

    def _points_in(self, samples: int) -> int:
        return -(-samples // self._stride)

    def add(self, waveform: Waveform) -> None:
        """Takes a push's."""
        drawn = np.array([waveform.red, waveform.ir])
        drawn = drawn[:, -self._samples % self._stride :: self._stride]
        self._kept = np.hstack([self._kept, drawn])[:, -self._kept.shape[1] :]
        self._samples += waveform.ir.size
        self.delay = waveform.delay

    def since(self, samples: int) -> Floats:
        """The points after that many samples, as far as they are still kept."""
        kept = self._kept.shape[1]
        new = min(max(self.points - self._points_in(samples), 0), kept)
        return self._kept[:, kept - new :]
