"""The figures of a whole recording, as an overnight oximetry report gives them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._model import spot_checks
from pulseox._model.clock import ClockTime, later
from pulseox._model.desaturations import RULES, Fall, find_falls
from pulseox._model.status import Status, flags_in, label
from pulseox._util.arguments import Floats, choice, within
from pulseox._util.quotient import over
from pulseox._util.strict_json import plain
from pulseox.curves import Curve

if TYPE_CHECKING:
    from numpy.typing import NDArray

# Each band runs from its own floor up to the floor of the one before.
BANDS = {"95-100": 95, "90-94": 90, "85-89": 85, "80-84": 80, "70-79": 70, "under 70": -math.inf}
_GAP_STEPS = 1.5  # timestamps jitter, so only a step well over the usual one is a gap


@dataclass(frozen=True)
class Desaturation:
    """One fall in SpO2.

    Attributes:
        start: Seconds, as in `Vitals.time`.
        end: The same, when SpO2 has recovered.
        baseline: The level that the fall is measured from, %.
        lowest: The lowest SpO2, %.
        clock: What the clock read at `start`, if the readings have a clock.
        below_curve: Whether SpO2 went below the curve's end. If so, `lowest` is that end.
    """

    start: float
    end: float
    baseline: float
    lowest: float
    _: KW_ONLY
    clock: ClockTime | None = None
    below_curve: bool = False


@dataclass(frozen=True)
class Summary:
    """What `Vitals.summary` returns. A figure with no readings behind it is NaN.

    A desaturation is a fall of 3 points or more from the level before it, which lasts 10 s or
    more. Where R is beyond the low end of the curve, SpO2 counts as just below that end, unless
    no reading at all is on the curve.

    Readings that are usually over 90 s apart are spot checks. They have no desaturations, their
    figures of time at a level and of falls are NaN, and their coverage is a share of the checks.

    Attributes:
        duration: Seconds, gaps included.
        coverage: The share of that time with an SpO2, from 0 to 1.
        pulse_coverage: The share with a pulse rate.
        spo2: The median, %.
        lowest_spo2: The lowest reading, %. The truth is lower if `time_below_curve` is over 0.
        ratio: The median R.
        pulse_rate: The median, in beats a minute.
        respiration_rate: The median, in breaths a minute.
        perfusion_index: The median, %.
        time_under_90: Seconds with SpO2 under 90 %.
        desaturations: The falls of 3 points or more.
        odi3: Falls of 3 points or more, for each hour that has an SpO2.
        odi4: The same for 4 points.
        flagged: Seconds under each `Status` flag that occurs, by its name in words.
        started: What the clock read at the first reading, if the readings have a clock.
        mean_spo2: The mean over time, %.
        share_under_90: `time_under_90` over the time with an SpO2, from 0 to 1.
        longest_under_90: Seconds in the longest unbroken run under 90 %.
        time_under_88: Seconds with SpO2 under 88 %.
        share_under_88: The same as a share.
        threshold: The SpO2 that was chosen for the next three figures, %; or NaN.
        time_under_threshold: Seconds with SpO2 under it.
        share_under_threshold: The same as a share.
        longest_under_threshold: Seconds in the longest unbroken run under it.
        time_in_bands: Seconds in each band of SpO2. "90-94" is from 90 up to, but without, 95.
        time_below_curve: Seconds with SpO2 below the curve's end.
        desaturation_rule: The rule that found the falls: "level_before" or "median".
        mean_fall_depth: The desaturations' mean depth, in points.
        mean_fall_duration: Their mean length, in seconds.
        hypoxic_burden: The area between baseline and SpO2 during the desaturations, in %·min for
            each hour that has an SpO2. It is from oximetry alone, without scored breathing events.
        lowest_pulse_rate: Beats a minute.
        highest_pulse_rate: Beats a minute.
        spot_checks: Empty, unless the readings are spot checks. Then their "count", and their
            "lowest", "lower_quartile", "median", "upper_quartile" and "highest" SpO2, %.
        spot_checks_by_day: The same for each day that has any, by its date, or else as "day 1".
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
    # The defaults are also what a pickle of release 0.1.0 gets.
    _: KW_ONLY
    started: ClockTime | None = None
    mean_spo2: float = math.nan
    share_under_90: float = math.nan
    longest_under_90: float = math.nan
    time_under_88: float = math.nan
    share_under_88: float = math.nan
    threshold: float = math.nan
    time_under_threshold: float = math.nan
    share_under_threshold: float = math.nan
    longest_under_threshold: float = math.nan
    time_in_bands: dict[str, float] = field(default_factory=dict)
    time_below_curve: float = 0.0
    desaturation_rule: str = "median"
    mean_fall_depth: float = math.nan
    mean_fall_duration: float = math.nan
    hypoxic_burden: float = math.nan
    lowest_pulse_rate: float = math.nan
    highest_pulse_rate: float = math.nan
    spot_checks: dict[str, float] = field(default_factory=dict)
    spot_checks_by_day: dict[str, dict[str, float]] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(time_in_bands={}, spot_checks={}, spot_checks_by_day={})
        vars(self).update(state)

    def to_dict(self) -> dict[str, Any]:
        """Converts the figures for `json.dumps`, or for a web framework's response.

        Returns:
            Each field by name, as strict JSON: None stands for NaN, and clock times are ISO 8601.
        """
        return {name: plain(value) for name, value in asdict(self).items()}


def check_options(threshold: float | None = None, desaturation_rule: str = RULES[0]) -> float:
    """Refuses wrong options of `Vitals.summary`. Returns the threshold, or NaN for none."""
    choice("desaturation_rule", desaturation_rule, RULES)
    return math.nan if threshold is None else within("threshold", threshold, 1, 100, "%")


def below_curve(
    ratio: Floats, status: NDArray[np.uint32], curve: Curve | None
) -> tuple[NDArray[np.bool_], float]:
    """The readings whose R is beyond the curve's low-SpO2 end, and the SpO2 at that end."""
    outside = status & int(Status.OUT_OF_RANGE) != 0
    if curve is None or not outside.any():
        return np.zeros(ratio.size, bool), math.nan
    low, high = curve.ratio_range
    end, beyond = (high, ratio > high) if curve(high) <= curve(low) else (low, ratio < low)
    return outside & beyond, min(max(curve(end), 0.0), 100.0)


def _median(values: Floats) -> float:
    """Of what is not NaN. `np.median` would import numpy.ma, which slows a command's start."""
    known = np.sort(values[~np.isnan(values)])
    return (
        float(known[(known.size - 1) // 2] + known[known.size // 2]) / 2 if known.size else math.nan
    )


def usual_step(time: Floats, lone_seconds: float = 1.0) -> float:
    """The seconds that a reading stands for."""
    return _median(np.diff(time)) if time.size > 1 else lone_seconds


@dataclass(frozen=True)
class _Course:
    """The readings that have an SpO2. `spans` are the seconds that each stands for."""

    time: Floats
    spo2: Floats
    spans: Floats
    below: NDArray[np.bool_]  # the curve's end, which is then their `spo2`
    step: float

    def under(self, level: float) -> NDArray[np.bool_]:
        return np.where(self.below, self.spo2 <= level, self.spo2 < level)

    def time_under(self, level: float) -> tuple[float, float, float]:
        """In all, as a share, and in the longest run."""
        if not self.time.size or math.isnan(level):
            return math.nan, math.nan, math.nan
        under = self.under(level)
        broken = np.diff(self.time, prepend=self.time[0]) > _GAP_STEPS * self.step
        runs = np.bincount(np.cumsum(~under | broken), self.spans * under)
        seconds = float(self.spans[under].sum())
        return seconds, seconds / float(self.spans.sum()), float(runs.max())

    def time_in_bands(self) -> dict[str, float]:
        seconds, rest = {}, np.ones(self.time.size, bool)
        for name, floor in BANDS.items():
            lower = self.under(floor)
            seconds[name], rest = float(self.spans[rest & ~lower].sum()), lower
        return seconds if self.time.size else {}

    def event(self, fall: Fall, clock: ClockTime | None) -> Desaturation:
        rows, start = slice(fall.first, fall.stop), float(self.time[fall.first])
        return Desaturation(
            start,
            float(self.time[fall.stop - 1] + self.step),
            fall.level,
            float(self.spo2[rows].min()),
            clock=None if clock is None else later(clock, start),
            below_curve=bool(self.below[rows].any()),
        )

    def area(self, fall: Fall) -> float:
        """In %·s."""
        rows = slice(fall.first, fall.stop)
        return float((np.maximum(fall.level - self.spo2[rows], 0) * self.spans[rows]).sum())


def summarize(
    columns: Mapping[str, NDArray[Any]],
    curve: Curve | None,
    clock: ClockTime | None,
    *,
    threshold: float | None = None,
    desaturation_rule: str = RULES[0],
    lone_seconds: float = 1.0,
) -> Summary:
    """The body of `Vitals.summary`, which gives its columns by name."""
    # A lone reading has no neighbour to say how long it stands for, so `lone_seconds` does.
    threshold = check_options(threshold, desaturation_rule)
    time, status, rate = columns["time"], columns["status"], columns["pulse_rate"]
    step = usual_step(time, lone_seconds)
    duration = float(time[-1] - time[0] + step) if time.size else 0.0
    spans = np.diff(time, append=time[-1:] + step)
    spans[spans > _GAP_STEPS * step] = step

    spo2 = columns["spo2"]
    below, curve_end = below_curve(columns["ratio"], status, curve)
    # With no reading on the curve, swapped colours or another device's curve are the likely cause.
    if not np.isnan(spo2).all():
        spo2 = np.where(below, curve_end, spo2)
    known = ~np.isnan(spo2)
    # A spot check stands for no stretch of time, so none is part of a course.
    apart = time.size > 1 and step > spot_checks.LONGEST_STEP and bool(known.any())
    rows = known & (not apart)
    course = _Course(time[rows], spo2[rows], spans[rows], below[rows], step)
    covered = float(course.spans.sum())
    falls, deeper = find_falls(course.time, course.spo2, step, desaturation_rule)
    events = tuple(course.event(fall, clock) for fall in falls)
    under_90, under_88, under_threshold = map(course.time_under, (90, 88, threshold))

    def share(values: Floats) -> float:
        if apart:
            return float(np.mean(~np.isnan(values)))
        return min(1.0, float(spans[~np.isnan(values)].sum()) / duration) if duration else 0.0

    seen = [] if apart else flags_in(int(np.bitwise_or.reduce(status)))
    summary = Summary(
        duration=duration,
        coverage=share(spo2),
        pulse_coverage=share(rate),
        spo2=_median(spo2),
        lowest_spo2=float(np.fmin.reduce(spo2, initial=math.nan)),
        ratio=_median(columns["ratio"]),
        pulse_rate=_median(rate),
        respiration_rate=_median(columns["respiration_rate"]),
        perfusion_index=_median(columns["perfusion_index"]),
        time_under_90=under_90[0],
        desaturations=events,
        odi3=over(3600 * len(falls), covered),
        odi4=over(3600 * len(deeper), covered),
        flagged={label(flag): float(spans[status & int(flag) != 0].sum()) for flag in seen},
        started=later(clock, float(time[0])) if clock is not None and time.size else None,
        mean_spo2=over((course.spo2 * course.spans).sum(), covered),
        share_under_90=under_90[1],
        longest_under_90=under_90[2],
        time_under_88=under_88[0],
        share_under_88=under_88[1],
        threshold=threshold,
        time_under_threshold=under_threshold[0],
        share_under_threshold=under_threshold[1],
        longest_under_threshold=under_threshold[2],
        time_in_bands=course.time_in_bands(),
        time_below_curve=float(spans[below].sum()),
        desaturation_rule=desaturation_rule,
        mean_fall_depth=over(sum(event.baseline - event.lowest for event in events), len(events)),
        mean_fall_duration=over(sum(event.end - event.start for event in events), len(events)),
        hypoxic_burden=over(60 * sum(map(course.area, falls)), covered),
        lowest_pulse_rate=float(np.fmin.reduce(rate, initial=math.nan)),
        highest_pulse_rate=float(np.fmax.reduce(rate, initial=math.nan)),
    )
    if apart:
        return replace(summary, **spot_checks.figures(time[known], spo2[known], clock))
    return summary
