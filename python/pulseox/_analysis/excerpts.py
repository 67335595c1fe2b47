"""The few stretches of waveform that a report shows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pulseox._model.status import Status, flags_in
from pulseox._model.summary import Summary
from pulseox._model.vitals import Vitals
from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    from numpy.typing import NDArray

_SECONDS = 12
_CHANNELS = ("ir", "red", "pleth")
_BLANK = Status.MISSING_SAMPLES | Status.NO_FINGER  # such a stretch shows little
_FAULTS = _BLANK | Status.CLIPPING | Status.MOVEMENT | Status.NO_PULSE | Status.LOW_PERFUSION


@dataclass(frozen=True)
class Excerpt:
    """Samples as they were recorded, and a sentence on what was read from them."""

    title: str
    about: str
    time: Floats
    channels: dict[str, Floats]


def _longest_run(chosen: NDArray[np.bool_]) -> slice | None:
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    return slice(*edges[np.diff(edges).argmax()]) if edges.size else None


def _read(vitals: Vitals, row: int) -> str:
    spo2, rate = vitals.spo2[row], vitals.pulse_rate[row]
    parts = [f"SpO₂ {spo2:.0f} %"] * bool(spo2 > 0) + [f"{rate:.0f} bpm"] * bool(rate > 0)
    return f"Read as {' and '.join(parts)}." if parts else ""


def _moments(vitals: Vitals, summary: Summary) -> list[tuple[str, str, float]]:
    """A title, a sentence, and the time at which the excerpt ends: readings look back."""
    time, found = vitals.time, []
    values = vitals.spo2 if summary.coverage else vitals.pulse_rate
    fresh = ~np.isnan(values) & (vitals.status & int(Status.HELD) == 0)
    calm = fresh & (vitals.status & int(_FAULTS) == 0)
    for fall in summary.desaturations:
        calm[slice(*np.searchsorted(time, [fall.start, fall.end]))] = False
    if run := _longest_run(calm) or _longest_run(fresh):
        middle = np.searchsorted(time, (time[run.start] + time[run.stop - 1] + _SECONDS) / 2)
        row = min(int(middle), run.stop - 1)
        found.append(("A typical stretch", _read(vitals, row), time[row]))
    if summary.desaturations:
        fall = max(summary.desaturations, key=lambda one: one.baseline - one.lowest)
        first, stop = np.searchsorted(time, [fall.start, fall.end])
        row = int(first + np.nan_to_num(vitals.spo2[first:stop], nan=np.inf).argmin())
        about = _read(vitals, row)
        if fall.below_curve:
            row = int(first + np.nanargmax(vitals.ratio[first:stop]))
            about = f"SpO₂ is below {fall.lowest:.0f} %, where the curve ends."
        found.append(("The deepest fall", about, time[row]))
    rejected = ~fresh & (vitals.status & int(_FAULTS) != 0)
    if run := _longest_run(rejected & (vitals.status & int(_BLANK) == 0)) or _longest_run(rejected):
        cause = flags_in(int(vitals.status[run.start]) & _FAULTS)[0]
        found.append(("A rejected stretch", cause.explain()[0], time[run.start] + _SECONDS / 2))
    return found


def cut_excerpts(
    chunks: Iterable[Mapping[str, Floats]], fs: float, vitals: Vitals, summary: Summary
) -> list[Excerpt]:
    """A typical stretch, the deepest fall and a rejected stretch, as far as there are such."""
    moments = _moments(vitals, summary)
    size = round(_SECONDS * fs)
    starts = [max(0, round(end * fs) - size) for _, _, end in moments]
    pieces: list[dict[str, list[Floats]]] = [{} for _ in moments]
    done = 0
    for chunk in chunks if moments else ():
        for start, parts in zip(starts, pieces, strict=True):
            rows = slice(max(0, start - done), max(0, start + size - done))
            for name in _CHANNELS:
                if name in chunk and chunk[name][rows].size:
                    parts.setdefault(name, []).append(chunk[name][rows].copy())
        done += len(next(iter(chunk.values())))
        if done >= max(starts) + size:
            break
    excerpts = []
    for (title, about, _), start, parts in zip(moments, starts, pieces, strict=True):
        channels = {name: np.concatenate(part) for name, part in parts.items()}
        if any(np.isfinite(values).any() for values in channels.values()):
            time = (start + np.arange(min(size, done - start))) / fs
            excerpts.append(Excerpt(title, about, time, channels))
    return excerpts
