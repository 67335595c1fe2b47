"""The figures of one case. docs/scoring.md defines each.

A figure's name has the form "pulse_rate.right". One that the case cannot give is left out.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pulseox._scoring.cases import WARM_UP, Case, Readings, Reference
from pulseox._util.arguments import Floats

Figures = dict[str, float]
Mask = NDArray[np.bool_]

DELAY = 6.0  # seconds by which SpO2 may trail the truth
_DELAY_STEP = 0.5
_SURE = 0.9  # the least quality of a reading that is sure

# A reading is right within the first bound. It is gross beyond the second, and beyond the third's
# share of the truth.
_BOUNDS = {"spo2": (3, 7, 0.0), "pulse_rate": (5, 5, 0.2), "respiration_rate": (2, 4, 0.25)}

_BEAT_REACH = 0.15  # seconds within which a beat matches a true one
_BEAT_LAGS = np.arange(0, 0.8, 0.02)  # seconds by which the pulse may trail the heart
_LAST_BEATS = 2  # seconds at the end, in which a beat may not have been reported yet
_REST = 60  # seconds at the start that give a healthy person's own R
_FALL = 0.2  # in R; five points
_DISPLAY_LAG = 10  # seconds by which another oximeter's display may trail
_RMSSD_RANGE = (0.5, 1.5)  # times the true one...
_RMSSD_SLACK = 15  # ...and so many ms more, for the pulse's varying travel time


@dataclass(frozen=True, eq=False)
class Judged:
    """Each scored moment of one quantity. Where there is no pulse, the truth is 0."""

    time: Floats
    truth: Floats
    value: Floats
    right: Mask
    gross: Mask


def judge(case: Case, readings: Readings, quantity: str, delay: float = DELAY) -> Judged:
    """Sets the readings of a quantity beside its reference."""
    reference = case.references[quantity]
    if quantity == "spo2":
        time, truth = _at_best_delay(reference, case.seconds, readings, delay)
    else:
        scored = (reference.time >= reference.start) & (reference.time <= case.seconds.size)
        scored &= np.isfinite(reference.value)
        time, truth = reference.time[scored], reference.value[scored]
    pulseless = case.pulseless[case.pulseless >= reference.start]
    order = np.argsort(np.r_[time, pulseless])
    time, truth = np.r_[time, pulseless][order], np.r_[truth, 0 * pulseless][order]

    value = readings.shown(quantity, time)
    error = np.abs(value - truth)
    near, far, far_share = _BOUNDS[quantity]
    right = np.where(truth == 0, np.isnan(value), error <= near)
    gross = np.where(truth == 0, ~right, error > np.maximum(far, far_share * truth))
    return Judged(time, truth, value, right, gross)


def _at_best_delay(
    reference: Reference, seconds: Floats, readings: Readings, delay: float
) -> tuple[Floats, Floats]:
    """The moments to score, and the truth at the one delay that suits the whole case best."""
    time = seconds[seconds >= reference.start]
    delays = np.arange(0, delay + _DELAY_STEP / 2, _DELAY_STEP)
    truths = np.array([np.interp(time - lag, reference.time, reference.value) for lag in delays])
    known = np.isfinite(truths).all(axis=0)
    time, truths = time[known], truths[:, known]
    errors = np.nansum(np.abs(readings.shown("spo2", time) - truths), axis=1)
    return time, truths[errors.argmin()]


def measure(case: Case, readings: Readings, delay: float = DELAY) -> Figures:
    """All the figures that a case and these readings give."""
    figures: Figures = {}
    for quantity in case.references:
        if quantity in readings.columns:
            found = _agreement(judge(case, readings, quantity, delay), readings)
            figures |= {f"{quantity}.{name}": value for name, value in found}
    for more in _false_readings, _beats, _falls, _variability, _rhythm:
        figures |= dict(more(case, readings))
    return figures


def _per_cent(chosen: Mask) -> float:
    return 100 * float(chosen.mean())


def _agreement(judged: Judged, readings: Readings) -> Iterator[tuple[str, float]]:
    if not judged.time.size:
        return
    shown = np.isfinite(judged.value)
    wrong = shown & ~judged.right
    yield "shown", _per_cent(shown)
    yield "right", _per_cent(judged.right)
    yield "wrong", _per_cent(wrong)
    yield "gross", _per_cent(judged.gross)
    if "quality" in readings.columns:
        sure = shown & (readings.shown("quality", judged.time) >= _SURE)
        yield "sure", _per_cent(sure)
        yield "sure_wrong", _per_cent(sure & wrong)
        yield "sure_gross", _per_cent(sure & judged.gross)
    errors = (judged.value - judged.truth)[shown & (judged.truth > 0)]
    if errors.size:
        yield "mean_error", float(np.abs(errors).mean())
        yield "rms_error", float(np.sqrt(np.mean(errors**2)))


def _false_readings(case: Case, readings: Readings) -> Iterator[tuple[str, float]]:
    if case.pulseless.size:
        values = [readings.shown(name, case.pulseless) for name in ("spo2", "ratio", "pulse_rate")]
        yield "false_readings", _per_cent(np.asarray(np.isfinite(values).any(axis=0)))


def _beats(case: Case, readings: Readings) -> Iterator[tuple[str, float]]:
    """At the constant lag that gives the best F1."""
    if case.beats is None or readings.beats is None or not case.beats.size:
        return
    end = case.beats[-1] - _LAST_BEATS
    true = case.beats[(case.beats > WARM_UP) & (case.beats < end)]
    if not true.size:
        return
    best, errors = 0.0, np.empty(0)
    for lag in _BEAT_LAGS:
        found = readings.beats - lag
        found = found[(found > WARM_UP) & (found < end)]
        if not found.size:
            continue
        nearest = np.searchsorted((found[1:] + found[:-1]) / 2, true)
        off = found[nearest] - true
        hit = np.abs(off) <= _BEAT_REACH
        matched = np.zeros(found.size, bool)
        matched[nearest[hit]] = True
        # A beat in a hole of the labels may be true, so it does not count against the method.
        in_hole = np.searchsorted(case.unlabelled.ravel(), found) % 2 == 1
        f1 = 200 * matched.sum() / (true.size + (matched | ~in_hole).sum())
        if f1 > best:
            best, errors = f1, np.diff(off)[hit[1:] & hit[:-1] & (np.diff(nearest) == 1)]
    yield "beats.f1", float(best)
    if errors.size:
        yield "beats.interval_error", 1000 * float(np.abs(errors).mean())


def _ratios(readings: Readings, time: Floats) -> Floats:
    """R; or from a contender that gives only SpO2, the R that the generic curve has for that."""
    if "ratio" in readings.columns:
        return readings.shown("ratio", time)
    return (110 - readings.shown("spo2", time)) / 25


def _falls(case: Case, readings: Readings) -> Iterator[tuple[str, float]]:
    if not case.healthy or "spo2" not in readings.columns:
        return
    ratio = _ratios(readings, case.seconds)
    at_rest = ratio[:_REST][np.isfinite(ratio[:_REST])]
    own = np.median(at_rest) if at_rest.size else np.inf
    yield "spo2.shown", _per_cent(np.isfinite(ratio[WARM_UP:]))
    yield "spo2.false_falls", _per_cent(ratio[WARM_UP:] > own + _FALL)


def _variability(case: Case, readings: Readings) -> Iterator[tuple[str, float]]:
    if case.rmssd is None or readings.rmssd is None:
        return
    rmssd = readings.rmssd()
    low, high = _RMSSD_RANGE
    yield "rmssd.shown", 100.0 * bool(np.isfinite(rmssd))
    yield (
        "rmssd.off",
        100.0 * (rmssd < low * case.rmssd or rmssd > high * case.rmssd + _RMSSD_SLACK),
    )


def _rhythm(case: Case, readings: Readings) -> Iterator[tuple[str, float]]:
    if case.rhythm is None or "irregular" not in readings.columns or not readings.time.size:
        return
    shown = bool(np.isfinite(readings.columns["pulse_rate"][-1]))
    yield "irregular.shown", 100.0 * shown
    if shown:
        yield f"irregular.{case.rhythm}", 100 * float(readings.columns["irregular"][-1])


def beside_oximeter(case: Case, readings: Readings) -> Floats:
    """Two rows: R, and the other oximeter's SpO2 at the lag at which they correlate best."""
    if case.oximeter is None or not readings.columns.keys() & {"ratio", "spo2"}:
        return np.empty((2, 0))
    if case.spot:
        last = readings.time[-1:] if readings.time.size else np.zeros(1)
        return np.array([_ratios(readings, last), case.oximeter.value])
    time = case.seconds[WARM_UP:-_DISPLAY_LAG]
    ratio = _ratios(readings, time)
    tries = [
        np.array([ratio, np.interp(time + lag, case.oximeter.time, case.oximeter.value)])
        for lag in range(_DISPLAY_LAG + 1)
    ]
    return min(tries, key=lambda pairs: tracking(pairs).get("ratio.correlation", 1))


def tracking(pairs: Floats) -> Figures:
    """How closely R follows another oximeter, in pairs from `beside_oximeter`."""
    if not pairs.size:
        return {}
    shown = np.isfinite(pairs[0])
    figures = {"ratio.shown": _per_cent(shown)}
    ratio, spo2 = pairs[:, shown]
    if ratio.size > 2 and ratio.std() > 0 and spo2.std() > 0:
        correlation = float(np.corrcoef(ratio, spo2)[0, 1])
        figures["ratio.correlation"] = correlation
        figures["ratio.residual"] = float(spo2.std() * np.sqrt(max(1 - correlation**2, 0)))
    return figures
