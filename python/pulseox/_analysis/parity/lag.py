"""Bringing a log onto the recording's clock."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pulseox._analysis.parity.log import Log
from pulseox._model.vitals import Vitals
from pulseox._util.arguments import Floats

LARGEST_LAG = 60  # seconds, either way
_MOST_ROWS = 1500  # that the search looks at
_WORST_ERROR = 3  # tolerances; so that a wild stretch does not outweigh the rest
_FITTED_SHARE = 0.7  # of the rows, the nearest to the first line, that the second line fits
# A lag must lower the misfit by this share of the scatter, and by this amount, or it may be chance.
_CLEAR_SHARE, _CLEAR_AMOUNT = 0.3, 0.01


class Origin(NamedTuple):
    """A time on the log's clock at which the recording may start, and why."""

    time: float
    reason: str


def _origins(log: Log, duration: float, start: float | None) -> list[Origin]:
    """The likeliest comes first."""
    first, last = log.time[0], log.time[-1]
    clocks = [Origin(0, "")]
    if start:
        clocks.insert(0, Origin(round(start), "The log is on the clock of the recording's times."))

    def overlap(origin: Origin) -> float:
        return float(min(last - origin.time, duration) - max(first - origin.time, 0))

    shared = [origin for origin in clocks if overlap(origin) >= min(last - first, duration) / 2]
    reason = "The log has its own clock, so the lag counts from its first row."
    return [*sorted(shared, key=overlap, reverse=True), Origin(first - 1, reason)]


def _off_a_line(ours: Floats, theirs: Floats) -> Floats:
    """The errors that are left once a scale and an offset are allowed for."""
    rows = np.arange(ours.size)
    for _ in range(2):
        x, y = ours - ours[rows].mean(), theirs - theirs[rows].mean()
        errors = np.abs(y - x * (x[rows] @ y[rows]) / (x[rows] @ x[rows] + 1e-9))
        rows = np.argsort(errors)[: int(_FITTED_SHARE * ours.size) + 1]
    return np.asarray(errors)


def _misfits(log: Log, vitals: Vitals, tolerance: Mapping[str, float], shifts: Floats) -> Floats:
    """Two rows: how badly the log fits at each shift, and its usual scatter about a line there.

    The misfit is of the log as it stands plus that along its best line, which finds the lag in
    spite of a wrong curve or rate. Our values are carried across gaps and past the ends, so no
    shift gains by pushing bad readings out of the comparison.
    """
    total = np.zeros((2, shifts.size))
    for key, size in tolerance.items():
        column = getattr(vitals, key)
        known, rows = ~np.isnan(column), np.flatnonzero(~np.isnan(log.values[key]))
        if not (known.any() and rows.size):
            continue
        rows = rows[:: rows.size // _MOST_ROWS + 1]
        time, theirs = log.time[rows], log.values[key][rows]
        our_time, our_values = vitals.time[known], column[known]
        # A tolerance near 0 would put every error at the cap.
        scale = max(size, 0.01 * float(np.median(theirs)))
        for at, shift in enumerate(shifts):
            ours = np.interp(time - shift, our_time, our_values)
            errors = np.array([np.abs(theirs - ours), _off_a_line(ours, theirs)])
            errors = np.minimum(errors / scale, _WORST_ERROR)
            total[:, at] += errors.mean(axis=1).sum(), np.median(errors[1])
    return total


def find_lag(
    log: Log, vitals: Vitals, tolerance: Mapping[str, float], start: float | None, lag: float | None
) -> tuple[Origin, float]:
    """Where the recording starts on the log's clock, and the seconds by which the log trails."""
    origins = _origins(log, float(vitals.time[-1]), start)
    if lag is not None:
        return origins[0], float(round(lag))
    lags = sorted(range(-LARGEST_LAG, LARGEST_LAG + 1), key=abs)
    tried = [(origin, float(each)) for origin in origins for each in lags]
    shifts = np.array([origin.time + each for origin, each in tried])
    misfits, scatter = _misfits(log, vitals, tolerance, shifts)
    best = int(misfits.argmin())
    clear = misfits[0] - misfits[best] > max(_CLEAR_SHARE * scatter[0], _CLEAR_AMOUNT)
    return tried[best if clear else 0]


def on_our_seconds(log: Log, vitals: Vitals, shift: float) -> tuple[dict[str, Floats], Floats]:
    """The log's values at each of our readings, and the times at which it owed one.

    A device that prints every 4 s owes nothing in between. One that falls silent does, at its
    usual pace.
    """
    time = log.time - shift
    nearest = np.searchsorted(vitals.time, time - 0.5)
    rows = np.flatnonzero(nearest < len(vitals))
    rows = rows[np.abs(vitals.time[nearest[rows]] - time[rows]) <= 0.5]
    values = {}
    for key, column in log.values.items():
        values[key] = np.full(len(vitals), np.nan)
        values[key][nearest[rows]] = column[rows]
    step = max(1, int(np.median(np.diff(time)))) if time.size > 1 else 1
    printed = np.zeros(len(vitals), bool)
    printed[nearest[rows]] = True
    places = np.arange(len(vitals))
    since = places - np.maximum.accumulate(np.where(printed, places, 0))
    soon = np.r_[printed[1:], False] & (step > 1)  # an uneven pace may be a second late
    return values, vitals.time[printed | ((since % step == 0) & ~soon)]
