"""Bringing a log onto the recording's clock."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pulseox._analysis.alignment import Pair, find_lag
from pulseox._firmware.readings.log import Log
from pulseox._model.vitals import Vitals
from pulseox._util.arguments import Floats
from pulseox._util.messages import counted

LARGEST_LAG = 60  # seconds, either way
_MARGIN = 2 * LARGEST_LAG


class Pairing(NamedTuple):
    """The log at each of our readings, which come each second from 1 s."""

    lag: float
    values: dict[str, Floats]
    owed: Floats  # the times at which it should have had a reading
    notes: list[str]
    warnings: list[str]


def _origins(log: Log, duration: float, start: float | None) -> dict[int, str]:
    """Times on the log's clock at which the recording may start, the likeliest first; and why."""
    first, last = log.time.min(), log.time.max()
    clocks = {round(start): "The log is on the clock of the recording's times."} if start else {}
    clocks |= {0: ""}

    def overlap(origin: int) -> float:
        return float(min(last - origin, duration) - max(first - origin, 0))

    shared = [origin for origin in clocks if overlap(origin) >= min(last - first, duration) / 2]
    found = {origin: clocks[origin] for origin in sorted(shared, key=overlap, reverse=True)}
    found.setdefault(
        round(first) - 1, "The log has its own clock, so the lag counts from its first row."
    )
    return found


def _each_second(seconds: Floats, values: Floats, count: int) -> Floats:
    """The last value of each second from 1 s, so that a fast log does not count for more."""
    rows = np.flatnonzero((seconds >= 1) & (seconds <= count) & ~np.isnan(values))[::-1]
    filled, last = np.unique(seconds[rows].astype(np.intp), return_index=True)
    even = np.full(count, np.nan)
    even[filled - 1] = values[rows[last]]
    return even


def _lag(log: Log, seconds: Floats, vitals: Vitals, tolerance: Mapping[str, float]) -> int:
    pairs, count = [], len(vitals) + 2 * _MARGIN
    for key, size in tolerance.items():
        ours = getattr(vitals, key)
        known = np.flatnonzero(~np.isnan(ours))
        # What stays within its tolerance looks the same at any lag.
        if known.size and np.ptp(np.quantile(ours[known], [0.02, 0.98])) > size:
            # Ours are carried past the ends, so that no lag gains by leaving bad readings out.
            carried = np.interp(np.arange(count) - _MARGIN, known, ours[known])
            pairs.append(Pair(carried, _each_second(seconds + _MARGIN, log.values[key], count)))
    return find_lag(pairs, np.array(sorted(range(-LARGEST_LAG, LARGEST_LAG + 1), key=abs)))


def _owed(seconds: Floats, vitals: Vitals) -> Floats:
    """A device that prints every 4 s owes nothing in between. One that falls silent does."""
    steps = np.diff(np.unique(seconds))
    step = int(np.median(steps)) if steps.size else 1
    places = np.arange(len(vitals))
    printed = np.isin(places + 1, seconds)
    since = places - np.maximum.accumulate(np.where(printed, places, 0))
    soon = np.r_[printed[1:], False] & (step > 1)  # an uneven pace may be a second late
    return np.asarray(vitals.time[printed | ((since % step == 0) & ~soon)])


def pair_with_ours(
    log: Log,
    vitals: Vitals,
    tolerance: Mapping[str, float],
    start: float | None = None,
    lag: float | None = None,
) -> Pairing:
    """`start` is the recording's first timestamp. Without a `lag`, one is looked for."""
    seconds, count = np.floor(log.time + 0.5), len(vitals)
    origins = _origins(log, count, start)
    origin = next(iter(origins))
    lag = _lag(log, seconds - origin, vitals, tolerance) if lag is None else round(lag)
    seconds = seconds - origin - lag
    read = np.any([~np.isnan(values) for values in log.values.values()], axis=0)
    outside = {"before the recording's start": seconds < 0, "after its end": seconds > count + 1}
    warnings = [
        f"At a lag of {lag} s, {counted(left, 'second')} of the log's readings come {where}, and "
        "were not compared."
        for where, rows in outside.items()
        if (left := np.unique(seconds[rows & read]).size)
    ]
    values = {key: _each_second(seconds, column, count) for key, column in log.values.items()}
    notes = [origins[origin]] if origins[origin] else []
    return Pairing(float(lag), values, _owed(seconds, vitals), notes, warnings)
