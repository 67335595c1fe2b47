"""Cases from public recordings that are kept as NumPy archives, a folder for each set.

docs/scoring.md gives the arrays that an archive may hold.
"""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pulseox._scoring.cases import (
    BREATH_WINDOW,
    FIRST_BREATH,
    RATE_WINDOW,
    WARM_UP,
    Case,
    CaseSet,
    Reference,
    rate_of_beats,
)
from pulseox._util.arguments import Floats

Arrays = dict[str, Floats]

_CHANNELS = ("red", "ir", "pleth", "accel")
# Sets that are also scored on other channels.
_VIEWS = {"gym": {"gym-blind": ("red", "ir"), "gym-green": (*_CHANNELS, "green")}}
_UNCALIBRATED = ("oximeter", "clips")  # whose sensors' curves are unknown
_DRIFTING = ("wrist",)  # whose beats are marked on a clock that drifts
_RHYTHMS = {0: "sinus", 1: "premature", 2: "premature", 5: "fibrillation"}
_HOLE = 1.6  # times the usual interval; a longer one is a hole in the labels
_USUAL_OF = 15  # intervals, that the usual one is the median of
_BREATH_STEP = 3  # seconds between the moments at which breathing is scored


def archived_sets(folder: Path) -> list[CaseSet]:
    """The sets in `folder`, or in its subfolder `cases`."""
    sets = []
    root = folder / "cases" if (folder / "cases").is_dir() else folder
    for place in [root, *sorted(path for path in root.iterdir() if path.is_dir())]:
        if paths := sorted(place.glob("*.npz")):
            views = {place.name: _CHANNELS, **_VIEWS.get(place.name, {})}
            sets += [CaseSet(name, partial(_cases, paths, used)) for name, used in views.items()]
    return sets


def _cases(paths: list[Path], used: tuple[str, ...]) -> Iterator[Case]:
    for path in paths:
        name = f"{path.parent.name}/{path.stem}"
        try:
            with np.load(path) as archive:
                arrays = {key: archive[key].astype(float) for key in archive}
            if "clips" in arrays:
                yield from _clips(name, arrays)
            else:
                yield _recording(name, arrays, used, path.parent.name)
        except KeyError as error:
            raise ValueError(f"{path} is not a case: it lacks the array {error}") from None
        except (ValueError, EOFError, zipfile.BadZipFile) as error:
            raise ValueError(f"{path} is not a NumPy archive of numbers: {error}") from None


def _clips(name: str, arrays: Arrays) -> Iterator[Case]:
    for place, (clip, label) in enumerate(zip(arrays["clips"], arrays["label"], strict=True)):
        rhythm = _RHYTHMS.get(int(label), "other")
        channels = {"pleth": clip}
        yield Case(name=f"{name}:{place}", fs=float(arrays["fs"]), channels=channels, rhythm=rhythm)


def _recording(name: str, arrays: Arrays, used: tuple[str, ...], of_set: str) -> Case:
    light = ("pleth",) if "pleth" in arrays else ("red", "ir")
    others = [channel for channel in used if channel in arrays and channel not in light]
    channels = {channel: arrays[channel] for channel in (*light, *others)}
    case = Case(name=name, fs=float(arrays["fs"]), channels=channels)
    seconds, references = case.seconds, case.references

    if "rate" in arrays:
        rate = np.where(arrays["rate"] > 0, arrays["rate"], np.nan)
        references["pulse_rate"] = Reference(arrays["rate_t"], rate)
    if "ecg_beats" in arrays:
        beats = arrays["ecg_beats"]
        holes = _holes(beats)
        spoilt = (seconds[:, None] > holes[:, 0]) & (seconds[:, None] < holes[:, 1] + RATE_WINDOW)
        rate = np.where(spoilt.any(axis=1), np.nan, rate_of_beats(beats, seconds))
        references["pulse_rate"] = Reference(seconds, rate)
        case = replace(case, beats=None if of_set in _DRIFTING else beats, unlabelled=holes)
    if "breath_rate" in arrays:
        references["respiration_rate"] = _breathing(arrays, seconds[-1])
    if "rmssd" in arrays:
        case = replace(case, rmssd=float(arrays["rmssd"]))

    if "spo2" in arrays and arrays["spo2"].ndim == 0:
        return replace(case, spot=True, oximeter=Reference(seconds[:1], arrays["spo2"][None]))
    if "spo2" in arrays and of_set in _UNCALIBRATED:
        return replace(case, oximeter=Reference(arrays["spo2_t"], arrays["spo2"]))
    if "spo2" in arrays:
        references["spo2"] = Reference(arrays["spo2_t"], arrays["spo2"], WARM_UP + 1)
    elif "red" in channels and references:
        return replace(case, healthy=True)
    elif "red" in channels:
        return replace(case, pulseless=seconds[int(arrays.get("silent_from", 0)) :])
    return case


def _holes(beats: Floats) -> Floats:
    """The start and end of each stretch in which nobody marked the beats."""
    intervals = np.diff(beats)
    around = sliding_window_view(np.pad(intervals, _USUAL_OF // 2, "symmetric"), _USUAL_OF)
    long = np.flatnonzero(intervals > _HOLE * np.median(around, axis=1))
    return np.column_stack([beats[long], beats[long + 1]])


def _breathing(arrays: Arrays, end: float) -> Reference:
    times = np.arange(float(FIRST_BREATH), end, _BREATH_STEP)
    at, rate = arrays["breath_t"], arrays["breath_rate"]
    windows = [rate[(at > time - BREATH_WINDOW) & (at <= time)] for time in times]
    return Reference(times, np.array([np.median(w) if w.size else np.nan for w in windows]))
