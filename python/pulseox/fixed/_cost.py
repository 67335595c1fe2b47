"""What the integers cost: each stage beside the same method in float, as figures and as a plot."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pulseox._util.arguments import Floats
from pulseox._util.extras import needs
from pulseox.fixed._integers import Integers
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
            pairs.append(Pair(name, unit, time, frames[name][samples] / scale, real))
    for name in _READINGS:
        if name in columns:
            unit = target.stages.get(name, Stage(unit="%")).unit
            pairs.append(Pair(name, unit, vitals.time, getattr(vitals, name), columns[name]))
    fixed, real = ~np.isnan(vitals.pulse_rate), ~np.isnan(columns["pulse_rate"])
    shown = {"fixed": fixed, "float": real, "both": fixed & real}
    return pairs, {"seconds": len(vitals), **{way: int(x.sum()) for way, x in shown.items()}}


def plot(pairs: list[Pair], title: str, path: Path) -> None:
    """A row for each stage: both ways on the left, and their difference on the right."""
    with needs("report", "the plot"):
        from matplotlib.figure import Figure
    figure = Figure(figsize=(11, 0.9 + 1.15 * len(pairs)), layout="constrained")
    axes = figure.subplots(len(pairs), 2, sharex=True, squeeze=False)
    for pair, (values, error) in zip(pairs, axes, strict=True):
        dots = "." if pair.time.size < 200 else ""
        values.plot(pair.time, pair.real, color="#E69F00", linewidth=2.5, label="float")
        values.plot(pair.time, pair.fixed, f"{dots}-", color="#0072B2", lw=0.8, ms=3, label="fixed")
        error.plot(pair.time, pair.fixed - pair.real, f"{dots}-", color="#444444", lw=0.6, ms=3)
        values.set_ylabel(f"{pair.stage}\n{pair.unit}".strip(), fontsize=9)
        for side in values, error:
            side.tick_params(labelsize=8)
            side.ticklabel_format(axis="y", style="plain", useOffset=False)
            side.grid(alpha=0.25)
    for side, heading in zip(range(2), ("Both ways", "Fixed minus float"), strict=True):
        axes[0, side].set_title(heading, fontsize=10)
        axes[-1, side].set_xlabel("Seconds")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.suptitle(title, parse_math=False)
    figure.savefig(path, dpi=110)
