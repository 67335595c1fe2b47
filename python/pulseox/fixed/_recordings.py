"""A kernel's readings for light that was not recorded with that chip in mind."""

from __future__ import annotations

import numpy as np

from pulseox._model.vitals import Vitals
from pulseox._util.arguments import Floats
from pulseox._util.messages import warn
from pulseox.fixed._oximeter import TARGETS, CurveOrPath, analyze

_LEAST_LEVEL = 256  # counts; under this, a pulse of 1 % is lost in rounding


def _without_gaps(light: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(light))
    if known.size in (0, light.size):
        return np.nan_to_num(light, posinf=0, neginf=0)
    return np.asarray(np.interp(np.arange(light.size), known, light[known]))


def analyze_light(red: Floats, ir: Floats, fs: float, target: str, curve: CurveOrPath) -> Vitals:
    """As `analyze`, once gaps are bridged and the samples are rounded and shifted to fit.

    A shift scales both AC and DC, so it leaves R as it is but for rounding.
    """
    light = np.rint([_without_gaps(red), _without_gaps(ir)])
    level = np.median(light, axis=1).min() if light.size else 0
    if level < _LEAST_LEVEL:
        raise ValueError(
            f"the {target} kernel takes raw, unsigned ADC counts, but the light is around {level:g}"
        )
    if not (np.isfinite(red).all() and np.isfinite(ir).all()):
        warn("A chip cannot mark a gap, so missing samples are bridged by straight lines.", 2)
    bits = TARGETS[target].bits
    shift = max(0, int(light.max()).bit_length() - bits)
    if shift:
        warn(f"The {target} kernel takes {bits} bits, so the lowest {shift} are dropped.", 2)
    reds, irs = np.floor(np.maximum(light, 0) / 2.0**shift)
    return analyze(reds, irs, fs, target=target, curve=curve)
