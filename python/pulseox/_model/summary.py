"""The figures of a whole recording, as an overnight oximetry report gives them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._core import dsp as _native
from pulseox._model.status import Status, flags_in, label
from pulseox._util.arguments import Floats
from pulseox._util.strict_json import plain

if TYPE_CHECKING:
    from numpy.typing import NDArray

_BASELINE_SECONDS = 120
_SHORTEST_EVENT = 10
_LONGEST_EVENT = 300
_LONGEST_GAP = 10  # a longer one ends an event


@dataclass(frozen=True)
class Desaturation:
    """One fall in SpO2: its start and end (s), its baseline and its lowest value (%)."""

    start: float
    end: float
    baseline: float
    lowest: float


@dataclass(frozen=True)
class Summary:
    """What `Vitals.summary` returns. A figure with no readings behind it is NaN.

    The baseline is the median of the last 120 s of readings. A desaturation starts when SpO2 falls
    3 (or 4) points below it, and counts if it is that low for 10 s in all. It ends when SpO2 is
    back above that threshold by more than a point, at a gap of over 10 s, or after 5 minutes.

    Attributes:
        duration: Seconds, gaps included.
        coverage: The share of that time with an SpO2, from 0 to 1.
        pulse_coverage: The share with a pulse rate.
        spo2: The median, %.
        lowest_spo2: The lowest reading, %.
        ratio: The median R.
        pulse_rate: The median, in beats a minute.
        respiration_rate: The median, in breaths a minute.
        perfusion_index: The median, %.
        time_under_90: Seconds with SpO2 under 90 %.
        desaturations: The falls of 3 points or more.
        odi3: Falls of 3 points or more, for each hour that has an SpO2.
        odi4: The same for 4 points.
        flagged: Seconds under each `Status` flag that occurs, by its name in words.
    """

    duration: float
    coverage: float
    pulse_coverage: float
    spo2: float
    lowest_spo2: float
    ratio: float
    pulse_rate: float
    respiration_rate: float
    perfusion_index: float
    time_under_90: float
    desaturations: tuple[Desaturation, ...]
    odi3: float
    odi4: float
    flagged: dict[str, float]

    def to_dict(self) -> dict[str, Any]:
        """Converts the figures for `json.dumps`, or for a web framework's response.

        Returns:
            Each field by name, as strict JSON: None stands for NaN.
        """
        return {name: plain(value) for name, value in asdict(self).items()}


def _median(values: Floats) -> float:
    """Of what is not NaN. `np.median` would import numpy.ma, which slows a command's start."""
    known = np.sort(values[~np.isnan(values)])
    return (
        float(known[(known.size - 1) // 2] + known[known.size // 2]) / 2 if known.size else math.nan
    )


def _desaturations(time: Floats, spo2: Floats, step: float, drop: float) -> list[Desaturation]:
    """`spo2` has no NaN, and each reading stands for `step` seconds."""
    window = min(max(1, round(_BASELINE_SECONDS / step)), spo2.size)
    start_level = _median(spo2[: max(1, round(_SHORTEST_EVENT / step))])
    padded = np.r_[np.full(window, start_level), spo2]
    baseline = _native.Sliding("median", window).process(padded)[window - 1 : -1]
    threshold = baseline - drop + 1e-9
    gap_after = np.r_[np.diff(time) > step + _LONGEST_GAP, True]
    starts = np.flatnonzero(spo2 <= threshold)
    events = []
    at = 0
    while at < starts.size:
        first = starts[at]
        span = slice(first, first + max(1, round(_LONGEST_EVENT / step)))
        over = np.r_[spo2[span][1:] > threshold[first] + 1, True] | gap_after[span]
        last = first + over.argmax()
        dip = spo2[first : last + 1]
        if np.count_nonzero(dip <= threshold[first]) * step >= _SHORTEST_EVENT - 1e-6:
            figures = time[first], time[last] + step, baseline[first], dip.min()
            events.append(Desaturation(*map(float, figures)))
        at = int(np.searchsorted(starts, last, "right"))
    return events


def summarize(columns: Mapping[str, NDArray[Any]]) -> Summary:
    """The body of `Vitals.summary`, which gives its columns by name."""
    time = columns["time"]
    # A lone reading has no neighbour to say how long it stands for.
    step = _median(np.diff(time)) if time.size > 1 else 1.0
    duration = float(time[-1] - time[0] + step) if time.size else 0.0
    # Timestamps jitter, so only a step well over the usual one is a gap.
    spans = np.diff(time, append=time[-1:] + step)
    spans[spans > 1.5 * step] = step
    known = ~np.isnan(columns["spo2"])
    spo2, covered = columns["spo2"][known], float(spans[known].sum())
    events = [_desaturations(time[known], spo2, step, drop) if covered else [] for drop in (3, 4)]
    odi3, odi4 = (3600 * len(found) / covered if covered else math.nan for found in events)

    def share(values: Floats) -> float:
        return min(1.0, float(spans[~np.isnan(values)].sum()) / duration) if duration else 0.0

    def seconds_under(flag: Status) -> float:
        return float(spans[columns["status"] & int(flag) != 0].sum())

    seen = int(np.bitwise_or.reduce(columns["status"]))
    return Summary(
        duration=duration,
        coverage=share(columns["spo2"]),
        pulse_coverage=share(columns["pulse_rate"]),
        spo2=_median(spo2),
        lowest_spo2=float(spo2.min()) if covered else math.nan,
        ratio=_median(columns["ratio"]),
        pulse_rate=_median(columns["pulse_rate"]),
        respiration_rate=_median(columns["respiration_rate"]),
        perfusion_index=_median(columns["perfusion_index"]),
        time_under_90=float(spans[known][spo2 < 90].sum()) if covered else math.nan,
        desaturations=tuple(events[0]),
        odi3=odi3,
        odi4=odi4,
        flagged={label(flag): seconds_under(flag) for flag in flags_in(seen)},
    )
