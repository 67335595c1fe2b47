"""What the integers cost: each stage beside the same method in float."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pulseox._util.arguments import Floats
from pulseox.fixed._integers import Integers, signed_bits
from pulseox.fixed._oximeter import analyze
from pulseox.fixed._target import Stage, Target

_READINGS = ("ratio", "spo2", "pulse_rate", "perfusion_index")


@dataclass(frozen=True, eq=False)
class Pair:
    """One stage both ways, in its unit, with NaN where either has no value."""

    stage: str
    unit: str
    time: Floats
    fixed: Floats
    real: Floats
    bits: int | None = None  # that the integers take, with the sign's

    def errors(self) -> dict[str, float]:
        """How many values both have, and the RMS and the largest of their differences."""
        error = np.abs(self.fixed - self.real)
        error = error[~np.isnan(error)]
        rms, worst = (np.sqrt(np.mean(error**2)), error.max()) if error.size else (np.nan, np.nan)
        return {"values": error.size, "rms_error": float(rms), "max_error": float(worst)}


def compare(target: Target, red: Integers, ir: Integers) -> tuple[list[Pair], dict[str, int]]:
    """The stages in order, and in how many seconds each way gave a reading."""
    frames = dict(zip(target.stages, target.frames(red, ir).T, strict=True))
    columns, tracks = target.in_float(red.astype(np.float64), ir.astype(np.float64))
    vitals = analyze(red, ir, target.fs, target=target.name, curve=target.curve)
    pairs = []
    for name, (scale, unit) in target.stages.items():
        if name in tracks:
            samples, real = tracks[name]
            time = (samples + 1) / target.fs
            pairs.append(
                Pair(
                    name, unit, time, frames[name][samples] / scale, real, signed_bits(frames[name])
                )
            )
    for name in _READINGS:
        if name in columns:
            unit = target.stages.get(name, Stage(unit="%")).unit
            pairs.append(Pair(name, unit, vitals.time, getattr(vitals, name), columns[name]))
    fixed, real = ~np.isnan(vitals.pulse_rate), ~np.isnan(columns["pulse_rate"])
    shown = {"fixed": fixed, "float": real, "both": fixed & real}
    return pairs, {"seconds": len(vitals), **{way: int(x.sum()) for way, x in shown.items()}}
