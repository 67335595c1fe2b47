"""The rate at which samples really arrive."""

from __future__ import annotations

from collections import deque

import numpy as np

_STEP = 0.25  # seconds between points
_SETTLING = 1.0  # what was waiting in a buffer comes all at once
_SHORTEST = 4.0
_TOLERANCE = 0.02
_PRECISE = 0.015  # the error, as a share, of a rate that is good enough to use
_LONGEST = 15.0  # seconds after which any estimate will have to do


class RateMeter:
    """The slope of the count of samples against the clock, over the last minute.

    Attributes:
        fs: In Hz, or None while it is too uncertain.
        usable: Whether it is as good as it will soon be.
    """

    def __init__(self) -> None:
        self.fs: float | None = None
        self.usable = False
        self._error = 0.0
        self._points: deque[tuple[float, int]] = deque(maxlen=round(60 / _STEP))
        self.restart()

    def restart(self) -> None:
        """Starts a new count, after a gap."""
        self._points.clear()
        self._count = 0
        self._next: float | None = None

    def add(self, now: float, samples: int) -> None:
        """Counts the samples that came at this time."""
        self._count += samples
        if self._next is None:
            self._next = now + _SETTLING
        if now < self._next:
            return
        self._next = now + _STEP
        self._points.append((now, self._count))
        if len(self._points) < 5 or now - self._points[0][0] < _SHORTEST:
            return
        points = np.array(self._points)
        time, count = (points - points.mean(axis=0)).T
        slope = time @ count / (time @ time)
        # One late batch can tilt the line by this much.
        error = 2 * np.abs(count - slope * time).max() / np.ptp(time)
        if error < 0.2 * slope:
            self.fs, self._error = float(slope), float(error)
            self.usable = bool(error < _PRECISE * slope or np.ptp(time) > _LONGEST)

    def differs_from(self, stated: float) -> bool:
        """Whether the rate is over 2 % from `stated`, beyond what uneven delivery explains."""
        return self.fs is not None and abs(self.fs - stated) > _TOLERANCE * stated + self._error
