"""Cases from a user's folder: recordings, each with a table of true values beside it."""

from __future__ import annotations

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pulseox._scoring.cases import FIRST_BREATH, WARM_UP, Case, CaseSet, Reference
from pulseox._util.arguments import Floats
from pulseox._util.files import StrPath
from pulseox._util.messages import warn
from pulseox.io import read, read_table, write_table

REFERENCE = ".reference.csv"

# Each column of a reference, and the second from which it is scored.
_QUANTITIES = {"spo2": WARM_UP, "pulse_rate": WARM_UP, "respiration_rate": FIRST_BREATH}
_NEAREST = 2  # seconds within which a second must have a row of the reference, to be scored


def recorded_sets(folder: Path) -> list[CaseSet]:
    """A set for each folder in it that holds references."""
    found: dict[str, list[Path]] = {}
    for reference in sorted(folder.rglob(f"*{REFERENCE}")):
        if not reference.name.startswith("._"):  # which macOS leaves beside each file
            found.setdefault(reference.parent.relative_to(folder).as_posix(), []).append(reference)
    return [
        CaseSet(name, partial(map, partial(_case, folder), paths)) for name, paths in found.items()
    ]


def _recording_of(reference: Path) -> Path:
    name = reference.name.removesuffix(REFERENCE)
    paths = [path for path in sorted(reference.parent.iterdir()) if path.stem == name]
    paths = [path for path in paths if path.suffix == ".hea"] or paths
    if len(paths) != 1:
        raise ValueError(f"{reference} needs one recording named {name}.*, but has {len(paths)}")
    return paths[0]


def _channels(path: Path) -> tuple[float, dict[str, Floats]]:
    settings = path.with_name("read.json")
    try:
        how: Any = json.loads(settings.read_text("utf-8-sig")) if settings.exists() else {}
        recording = read(path, **how)
    except (json.JSONDecodeError, TypeError) as error:
        raise ValueError(f"{settings} must hold arguments of pulseox.read: {error}") from None
    paired = recording.red is not None and recording.ir is not None
    names = ("red", "ir", "accel") if paired else ("pleth", "accel")
    channels = {name: getattr(recording, name) for name in names}
    if channels[names[0]] is None:
        raise ValueError(f"{path} has no red and infrared, and no pleth; name them in {settings}")
    return recording.fs, {name: values for name, values in channels.items() if values is not None}


def _true_values(path: Path) -> tuple[Floats, dict[str, Floats]]:
    table = read_table(path)
    names = {name.strip().lower().replace(" ", "_"): name for name in table.names}
    given = [quantity for quantity in _QUANTITIES if quantity in names]
    if "time" not in names or not given:
        raise ValueError(f"{path} needs rows of time, and of spo2 or pulse_rate or both")
    time = table.numbers(names["time"])
    rises = np.diff(time, prepend=-np.inf) > 0
    if not (rises & np.isfinite(time)).all():
        row = 1 + int(np.argmin(rises & np.isfinite(time)))
        raise ValueError(f"{path}: time must be seconds that rise, and in row {row} it is not")
    values = {quantity: table.numbers(names[quantity]) for quantity in given}
    values = {quantity: column for quantity, column in values.items() if np.isfinite(column).any()}
    for sentence in table.warnings:
        warn(f"{path}: {sentence}", stacklevel=2)
    return time, values


def _case(folder: Path, reference: Path) -> Case:
    path = _recording_of(reference)
    fs, channels = _channels(path)
    time, values = _true_values(reference)
    seconds = Case(name="", fs=fs, channels=channels).seconds
    row = np.rint(np.interp(seconds, time, np.arange(time.size))).astype(int)
    near = np.abs(time[row] - seconds) <= _NEAREST
    if not near.any():
        warn(f"{reference} has no time within its recording; count from the first sample.", 2)
    truths = {name: np.where(near, column[row], np.nan) for name, column in values.items()}
    pulseless = np.any([truths.get(name, seconds) == 0 for name in ("spo2", "pulse_rate")], axis=0)
    references = {
        name: Reference(seconds, np.where(pulseless, np.nan, truth), _QUANTITIES[name])
        for name, truth in truths.items()
    }
    return Case(
        name=path.relative_to(folder).as_posix(),
        fs=fs,
        channels=channels,
        references=references,
        pulseless=seconds[pulseless],
    )


def write_case(case: Case, path: StrPath) -> Path:
    """Writes a simulated case's samples, and beside them its reference, whose path it returns."""
    columns = {name: values for name, values in case.channels.items() if name != "accel"}
    if "accel" in case.channels:
        columns |= dict(
            zip(("accel_x", "accel_y", "accel_z"), case.channels["accel"].T, strict=True)
        )
    time = np.arange(len(next(iter(columns.values())))) / case.fs
    write_table(path, {"time_s": time.round(7), **columns}, "samples", {})

    pulseless = np.isin(case.seconds, case.pulseless)
    truths = {"time": case.seconds}
    for name, truth in case.references.items():
        truths[name] = np.where(pulseless, 0, truth.value.round(3))
    reference = Path(path).with_suffix(REFERENCE)
    write_table(reference, truths, "reference", {})
    return reference
