"""A simulated study by the protocol of AN6845, written as the files that a lab would hand over."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np

from pulseox._model.curve_file import encode
from pulseox._simulation import ratio_for, simulate
from pulseox._util.arguments import Floats, whole, within
from pulseox._util.files import StrPath
from pulseox.curves import Curve, polynomial

NOTE = "This study is simulated. It can show that the arithmetic is right; no one was measured."

_LEVELS = (100, 95, 90, 85, 80, 75, 70) * 2 + (100,)
_FINGERS = ("index", "middle", "ring")
_TONES = (2, 6, 9, 4, 7, 8, 3, 5, 10)  # on the Monk scale, each band in turn
_REFERENCE_STEP = 2.0  # seconds
# `simulate` follows an SpO2. Through this line, it follows any R that we like.
_LINE = polynomial([-10, 100], ratio_range=(0, 10))
_ROWS_AT_ONCE = 50_000


def write_columns(
    file: TextIO,
    columns: dict[str, tuple[str, Floats]],
    progress: Callable[[float], None] = lambda share: None,
) -> None:
    """Writes CSV. Each column has a name, a printf format and its values."""
    formats, arrays = zip(*columns.values(), strict=True)
    file.write(",".join(columns) + "\n")
    for start in range(0, arrays[0].size, _ROWS_AT_ONCE):
        progress(start / arrays[0].size)
        block = np.column_stack([array[start : start + _ROWS_AT_ONCE] for array in arrays])
        file.write(f"{','.join(formats)}\n" * len(block) % tuple(block.ravel().tolist()))


def time_format(fs: float) -> str:
    """Enough decimals for the rate to be read back from the times."""
    return next((f"%.{digits}f" for digits in (2, 3) if 10**digits % fs == 0), "%.6f")


def _course(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Times and SpO2: two descents in steps of about 5 %, each level held for 45 to 60 s."""
    levels = np.minimum(_LEVELS + rng.uniform(-1.5, 1.5, len(_LEVELS)), 99.5)
    spans = np.column_stack([rng.uniform(15, 25, levels.size), rng.uniform(45, 60, levels.size)])
    time = np.cumsum(spans)
    return time - time[0], np.repeat(levels, 2)


def _write_subject(
    stem: Path, curve: Curve, scale: float, lag: float, fs: float, rng: np.random.Generator
) -> None:
    knots, levels = _course(rng)
    time = np.arange(knots[-1])
    ratio = scale * ratio_for(np.interp(time, knots, levels), curve)
    rate = rng.uniform(58, 80)
    jolt = rng.uniform(60, time[-1] - 60)
    light = simulate(
        time[-1],
        fs,
        spo2=np.column_stack([time, _LINE(ratio)]),
        curve=_LINE,
        pulse_rate=np.column_stack([knots, rate + 0.6 * (100 - levels)]),
        dicrotic=rng.uniform(0.2, 0.45),
        respiration_rate=rng.uniform(12, 18),
        perfusion=rng.uniform(1, 3),
        noise=0.01,
        movement=[(jolt, jolt + 4)],
        movement_size=1,
        bits=19,
        seed=int(rng.integers(2**32)),
    )
    with open(f"{stem}-ppg.csv", "w", encoding="utf-8", newline="") as file:
        clock = time_format(fs), light.time
        write_columns(file, {"time_s": clock, "red": ("%d", light.red), "ir": ("%d", light.ir)})

    # The reference starts late, shows whole numbers, and now and then a code for no reading.
    at = np.arange(lag + rng.uniform(2, 10), time[-1] + lag, _REFERENCE_STEP)
    shown = np.rint(np.interp(at - lag, knots, levels) + rng.normal(0, 0.25, at.size))
    shown = np.where(rng.random(at.size) < 0.005, 127, np.minimum(shown, 100))
    with open(f"{stem}-reference.csv", "w", encoding="utf-8", newline="") as file:
        write_columns(file, {"time_s": ("%.1f", at), "spo2": ("%d", shown)})


def write_study(
    folder: StrPath,
    *,
    curve: Curve,
    subjects: int,
    lag: float,
    spread: float,
    fs: float,
    seed: int,
    progress: Callable[[float], None],
) -> None:
    """Writes study.csv, two logs for each subject, and the curve as true-curve.json.

    Each subject's R is the curve's times a factor of their own. The factors have a mean of exactly
    1 and an SD of `spread` per cent, so `curve` is the truth for the study as a whole.
    """
    count, lag = whole("subjects", subjects, 1, 1000), within("lag", lag, -3600, 3600, "s")
    fs, rng = within("fs", fs, 12, 4000, "Hz"), np.random.default_rng(whole("seed", seed, 0, 2**64))
    draws = np.clip(rng.standard_normal(count), -2.5, 2.5)
    draws = (draws - draws.mean()) / (draws.std() or 1)
    scales = 1 + within("spread", spread, 0, 15, "%") / 100 * draws
    target = Path(folder)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise ValueError(f"{target} is there already; give a new folder, or an empty one")
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {target}: make the folder {target.parent} first")

    made = not target.exists()
    draft = target / f".{os.urandom(6).hex()}.part"
    draft.mkdir(parents=True)
    try:
        rows = ["subject,recording,reference,finger,skin,true_lag,true_factor,note"]
        for at, scale in enumerate(scales):
            progress(at / count)
            name = f"sim-{at + 1:02}"
            _write_subject(draft / name, curve, scale, lag, fs, rng)
            # The finger moves on with each round of tones, so that the two are not confounded.
            groups = f"{_FINGERS[(at + at // 3) % 3]},{_TONES[at % len(_TONES)]}"
            rows.append(
                f"{name},{name}-ppg.csv,{name}-reference.csv,{groups},{lag:g},{scale:.4f},{NOTE}"
            )
        (draft / "study.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
        truth = replace(curve, name=f"simulated truth: {curve.name}", generic=False)
        (draft / "true-curve.json").write_bytes(encode(truth))
        for file in sorted(draft.iterdir()):
            file.rename(target / file.name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        if made and not any(target.iterdir()):
            target.rmdir()
