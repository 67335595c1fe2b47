"""Why a device's readings may differ: each usual fault is tried, to see if it gives them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from pulseox._engine.options import NAMED_CURVES
from pulseox._firmware.readings.agreement import FEWEST_SHARED, Agreement, agrees
from pulseox._firmware.readings.log import Log
from pulseox._firmware.readings.pairing import pair_with_ours
from pulseox._model.vitals import Vitals
from pulseox._util.arguments import Floats
from pulseox._util.messages import Option, say

# A fault must explain these shares of the wrong readings, and of all the readings.
_OF_THE_WRONG, _OF_ALL = 0.8, 0.85
_OCTAVE_WIDTH = 0.08  # how far from twice or half a rate may be, as a share
_FEWEST_OCTAVES = 3  # readings
_LEAST_SPREAD = 0.1  # of R, to tell a curve's shape; about 2.5 points of SpO2
_ROUNDED = 0.5  # devices print whole numbers
_CLOSE = 0.8  # a correlation
_SWAPPED = "Red and IR are swapped, in the firmware or in the recording: "


def _explains(found: Agreement, predicted: Floats) -> bool:
    rows = ~np.isnan(found.device) & ~np.isnan(predicted)
    right = agrees(found.device, predicted, max(found.tolerance, _typical_step(found.device)))
    wrong = rows & ~agrees(found.device, found.ours, found.tolerance)
    if rows.sum() < FEWEST_SHARED or not wrong.any():
        return False
    return bool(right[wrong].mean() >= _OF_THE_WRONG and right[rows].mean() >= _OF_ALL)


def _typical_step(device: Floats) -> float:
    """The error that comes of printing alone."""
    return _ROUNDED if (device[~np.isnan(device)] % 1 == 0).all() else 0


def _error(found: Agreement, predicted: Floats) -> float:
    return float(np.nanmean(np.abs(found.device - predicted)))


def _wrong_rate(factor: float, fs: float) -> str:
    return (
        f"A wrong sample rate: the device's pulse rate is {factor:.3g} times ours, as if it took "
        f"the samples to come at {fs * factor:.3g} Hz and not {fs:.4g}."
    )


def _in_the_clock(log: Log, vitals: Vitals, found: Agreement, fs: float) -> str | None:
    """A firmware that counts samples at a wrong rate also runs its log's clock wrong."""
    by_pulse = float(np.nanmedian(log.values["pulse_rate"]) / np.nanmedian(found.ours))
    by_length = float(vitals.time[-1] / max(np.ptp(log.time) + 1, 1))
    if abs(by_length - by_pulse) >= abs(by_pulse - 1) / 2:
        return None
    for guess in by_length, by_pulse:
        mended = replace(log, time=log.time * guess)
        device = pair_with_ours(mended, vitals, {"pulse_rate": found.tolerance}).values[
            "pulse_rate"
        ]
        if np.isnan(device - found.ours).all():
            continue
        factor = float(np.nanmedian(device / found.ours))
        if _explains(replace(found, device=device / factor, ours=found.ours / factor), found.ours):
            return _wrong_rate(factor, fs) + " Its clock is off by as much."
    return None


def _in_pulse_rate(found: Agreement, fs: float) -> Iterator[str]:
    quotient = found.device / found.ours
    wrong = ~np.isnan(quotient) & ~agrees(found.device, found.ours, found.tolerance)
    octaves = [
        (2, "doubled", "counts the dicrotic wave as a beat"),
        (0.5, "halved", "misses every second beat"),
    ]
    named = False
    for factor, word, how in octaves:
        count = int((np.abs(quotient[wrong] / factor - 1) < _OCTAVE_WIDTH).sum())
        if count >= max(_FEWEST_OCTAVES, wrong.sum() / 3):
            named = True
            if count >= _OF_ALL * found.shared:
                how += f", or takes the sample rate to be {fs * factor:.4g} Hz"
            yield (
                f"The pulse rate is {word} in {count} of {found.shared} readings, as when a "
                f"firmware {how}."
            )
    factor = float(np.nanmedian(quotient))
    scaled, offset = factor * found.ours, float(np.nanmedian(found.device - found.ours))
    # While the pulse is steady, the two look alike, and a wrong rate is the usual one.
    if _explains(found, found.ours + offset) and (
        2 * _error(found, found.ours + offset) < _error(found, scaled)
    ):
        yield f"The pulse rate is off by a steady {offset:+.1f} bpm."
    elif not named and _explains(
        replace(found, tolerance=found.tolerance * max(factor, 1)), scaled
    ):
        yield _wrong_rate(factor, fs)


def _fitted_curve(found: Agreement, ratio: Floats) -> str | None:
    # A value at 100 may be clamped, and is then no point of the curve.
    rows = ~np.isnan(found.device + ratio) & (found.device < 100)
    if rows.sum() < FEWEST_SHARED or np.ptp(ratio[rows]) < _LEAST_SPREAD:
        return None
    if np.ptp(found.device[rows]) == 0:
        return f"The device's SpO2 is stuck at {found.device[rows][0]:g} while ours changes."
    if np.corrcoef(ratio[rows], found.device[rows])[0, 1] > _CLOSE:
        return _SWAPPED + "the device's SpO2 rises when ours falls."
    for degree in 1, 2:
        fitted = np.linalg.lstsq(np.vander(ratio[rows], degree + 1), found.device[rows], None)[0]
        falls = np.polyval(fitted, ratio[rows].min()) - np.polyval(fitted, ratio[rows].max())
        if falls > 2 * _ROUNDED and _explains(found, np.minimum(np.polyval(fitted, ratio), 100)):
            text = ",".join(f"{value:.4g}" for value in fitted)
            return (
                "Another curve: the device's SpO2 follows our R, by the polynomial "
                f"{text} (highest power first)."
            )
    return None


def _in_spo2(vitals: Vitals, found: Agreement) -> Iterator[str]:
    ratio = np.where(vitals.ratio > 0, vitals.ratio, np.nan)
    known = [*NAMED_CURVES.items(), *([("", vitals.curve)] if vitals.curve else [])]
    suspects = []
    for name, curve in known:
        suspects.append((_SWAPPED + "the device's SpO2 is that of 1 / R.", curve(1 / ratio)))
        if name:
            another = "Another curve: the device's SpO2 fits the curve {}. To use it, give {}."
            suspects.append((say(another, curve.name, Option("curve", name)), curve(ratio)))
    clamped = [(cause, np.clip(spo2, 0, 100)) for cause, spo2 in suspects]
    errors = [(_error(found, spo2), cause) for cause, spo2 in clamped if _explains(found, spo2)]
    error, best = min(errors, default=(np.inf, ""))
    fitted = _fitted_curve(found, ratio)
    offset = float(np.nanmedian(found.device - found.ours)) if found.shared else np.nan
    # Many curves pass near one another, so a name needs a fit as close as the printing allows.
    if best and (error <= _ROUNDED or best.startswith(_SWAPPED)):
        yield best
    elif fitted:
        yield fitted
    elif _explains(found, np.minimum(found.ours + offset, 100)):
        yield f"SpO2 is off by a steady {offset:+.1f} points, as with another curve."


def likely_causes(
    log: Log, vitals: Vitals, agreements: Mapping[str, Agreement], fs: float
) -> list[str]:
    """Sentences for the quantities that failed, where their pattern shows a cause."""
    failed = {key: found for key, found in agreements.items() if not found.passed}
    causes: list[str] = []
    if (found := failed.get("pulse_rate")) and found.shared:
        if cause := _in_the_clock(log, vitals, found, fs):
            return [cause]  # on a wrong clock, the other patterns mean nothing
        causes += _in_pulse_rate(found, fs)
    if (found := failed.get("ratio")) and _explains(found, 1 / np.maximum(found.ours, 1e-9)):
        causes.append(_SWAPPED + "the device's R is 1 over ours.")
    elif found := failed.get("spo2"):
        causes += _in_spo2(vitals, found)
    return causes
