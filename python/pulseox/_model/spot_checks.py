"""Readings that are minutes or hours apart, as a watch takes them. They have a spread, and a trend
by day; but what happened between them is not known.
"""

from __future__ import annotations

import datetime as dt
from typing import Any

import numpy as np

from pulseox._model.clock import DAY, ClockTime, later
from pulseox._util.arguments import Floats

LONGEST_STEP = 90  # seconds between the readings of one unbroken recording


def _day(clock: ClockTime | None, seconds: float) -> str:
    if isinstance(now := clock and later(clock, seconds), dt.datetime):
        return now.date().isoformat()
    return f"day {int(seconds // DAY) + 1}"


def _spread(spo2: Floats) -> dict[str, float]:
    names = "lowest", "lower_quartile", "median", "upper_quartile", "highest"
    values = np.percentile(spo2, [0, 25, 50, 75, 100]).tolist()
    return {"count": spo2.size, **dict(zip(names, values, strict=True))}


def figures(time: Floats, spo2: Floats, clock: ClockTime | None) -> dict[str, Any]:
    """The fields of `Summary` that are for spot checks. `spo2` has no NaN, and is not empty."""
    days: dict[str, list[float]] = {}
    for seconds, value in zip(time.tolist(), spo2.tolist(), strict=True):
        days.setdefault(_day(clock, seconds), []).append(value)
    return {
        "mean_spo2": float(spo2.mean()),
        "spot_checks": _spread(spo2),
        "spot_checks_by_day": {day: _spread(np.array(values)) for day, values in days.items()},
    }
