"""Sources that we pace ourselves: a file's samples, and the simulator's."""

from __future__ import annotations

import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from pulseox._simulation import BREATH_HOLD, simulate
from pulseox._util.arguments import Floats
from pulseox.live._sources.source import TICK, Batch, Layout, Link, Source

_MOST_SECONDS = 10  # in one batch
_BREATH = 4.0  # seconds
_NOISE = 7.0  # counts


class Playback(Source):
    """Gives out samples as they fall due, at `speed` times their rate."""

    _repeat = False

    def __init__(
        self,
        name: str,
        red: Floats | None,
        ir: Floats,
        fs: float,
        *,
        speed: float,
        defaults: dict[str, Any] | None = None,
        warnings: Iterable[str] = (),
        own: dict[str, Floats] | None = None,
        layout: Layout | None = None,
    ) -> None:
        layout = layout or Layout(1 if red is None else 2, bool(own))
        super().__init__(name, fs, layout, defaults or {})
        self._own = own or {}
        self._red, self._ir, self._speed = red, ir, speed
        self._warnings = tuple(warnings)
        self._given = 0
        self._start: float | None = None

    def read(self) -> Batch:
        if self._start is None:
            self._start = time.monotonic() - 1e-3
        elif self._due() < self._given + TICK * self.fs * self._speed < np.inf:
            time.sleep(TICK)
        end = int(min(self._due(), self._given + _MOST_SECONDS * self.fs))
        ended = not self._repeat and end >= self._ir.size
        rows = np.arange(self._given, self._ir.size if ended else end) % self._ir.size
        self._given += rows.size
        warnings, self._warnings = self._warnings, ()
        red = None if self._red is None else self._red[rows]
        own = {name: values[rows] for name, values in self._own.items()}
        return Batch(red, self._ir[rows], Link.ENDED if ended else Link.LIVE, warnings, own)

    def _due(self) -> float:
        return (time.monotonic() - (self._start or 0)) * self.fs * self._speed


class Simulator(Playback):
    """A breath-hold every three minutes or so, for ever."""

    _repeat = True

    def __init__(self, fs: float, speed: float) -> None:
        rate = [(25, 72), (75, 62), (100, 78), (140, 72)]
        light = simulate(
            200, fs, spo2=BREATH_HOLD, pulse_rate=rate, respiration_rate=60 / _BREATH, noise=0
        )
        # The loop closes from one beat to another at the same point of a breath, without a seam.
        first, late = light.beats[0], light.beats[light.beats > 160]
        last = late[np.argmin(np.abs((late - first + _BREATH / 2) % _BREATH - _BREATH / 2))]
        loop = slice(round(first * fs), round(last * fs))
        super().__init__("Simulated breath-hold", light.red[loop], light.ir[loop], fs, speed=speed)
        self._random = np.random.default_rng(0)

    def read(self) -> Batch:
        batch = super().read()
        # The noise never repeats: a peak at the very same value each time round looks clipped.
        noise = self._random.normal(0, _NOISE, (batch.ir.size, 2)).round().T
        red, ir = np.array([batch.red, batch.ir]) + noise
        return Batch(red, ir)
