"""What is scored: samples with their truth, and the readings that someone made of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from pulseox._simulation import Scenario
from pulseox._util.arguments import Floats

WARM_UP = 12  # seconds that are not scored
RATE_WINDOW = 8  # seconds of true beats behind a reference rate
BREATH_WINDOW = 32  # and of true breaths behind a reference breathing rate
FIRST_BREATH = 45  # the second from which that is scored

_FRESH = 1.5  # seconds for which a reading stays on a display
_LEAST_BEATS = 3  # for a reference rate


def _nothing() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Reference:
    """True values, with NaN where they are unknown. Those from `start` s on are scored."""

    time: Floats
    value: Floats
    start: float = WARM_UP


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """One recording, and whatever is known to be true of it."""

    name: str
    fs: float
    channels: dict[str, Floats]  # red and ir, or pleth; and perhaps green and accel
    references: dict[str, Reference] = field(default_factory=dict)  # by the field of a reading
    pulseless: Floats = field(default_factory=_nothing)  # the seconds at which any reading is false
    beats: Floats | None = None
    unlabelled: Floats = field(default_factory=lambda: np.empty((0, 2)))  # holes in those beats
    # Another oximeter's SpO2, beside a sensor whose curve is unknown.
    oximeter: Reference | None = None
    spot: bool = False  # it is a clip, to be read as a whole
    healthy: bool = False  # SpO2 is unknown, but it does not fall
    rmssd: float | None = None  # ms
    rhythm: str | None = None

    @property
    def seconds(self) -> Floats:
        """The whole seconds that it spans."""
        samples = len(next(iter(self.channels.values())))
        return np.arange(1.0, int(samples / self.fs) + 1)


@dataclass(frozen=True)
class CaseSet:
    """Cases that are made one at a time, since all of them may not fit in memory."""

    name: str
    cases: Callable[[], Iterable[Case]]
    scenarios: Sequence[Scenario] = ()  # if they are simulated


@dataclass(frozen=True, eq=False)
class Readings:
    """Columns by the names that `Vitals` has, of which any may be absent."""

    time: Floats
    columns: dict[str, Floats]
    beats: Floats | None = None
    rmssd: Callable[[], float] | None = None

    def shown(self, column: str, times: Floats) -> Floats:
        """What a display would show at each time: the newest value, while it is fresh."""
        if column not in self.columns or not self.time.size:
            return np.full(times.size, np.nan)
        newest = np.searchsorted(self.time, times + 1e-6, "right") - 1
        fresh = (newest >= 0) & (times - self.time[newest] < _FRESH)
        return np.where(fresh, self.columns[column][newest], np.nan)


def rate_of_beats(beats: Floats, times: Floats) -> Floats:
    """The mean rate of the beats in the window before each time, bpm."""
    first = np.searchsorted(beats, times - RATE_WINDOW)
    last = np.searchsorted(beats, times, "right") - 1
    enough = last - first + 1 >= _LEAST_BEATS
    rate = np.full(times.size, np.nan)
    rate[enough] = 60 * (last - first)[enough] / (beats[last[enough]] - beats[first[enough]])
    return rate
