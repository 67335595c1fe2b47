"""The charts of a recording's report: the whole of it, each hour, and excerpts of the waveform."""

from __future__ import annotations

import math

import numpy as np

from pulseox._analysis.excerpts import Excerpt
from pulseox._model.clock import ClockTime
from pulseox._model.status import label
from pulseox._report import look, time_ticks
from pulseox._report.charts import Chart, Lane, time_axis
from pulseox._report.courses import BELOW_CURVE, CAUSES, COURSES, SPO2_TOP, Courses, floor_for
from pulseox._report.tables import counted
from pulseox._util.arguments import Floats

HOUR = 3600
MOST_STRIPS = 24
_COARSEST_FOR_STRIPS = 30  # seconds between readings
_HEIGHTS = {"spo2": 190, "pulse_rate": 110, "respiration_rate": 70}  # pixels
_STRIP_HEIGHT = 96  # pixels, for the usual range of SpO2
_TALLEST_STRIP = 220
_WAVES = {"ir": ("infrared", look.INK), "red": ("red", look.RED), "pleth": ("pulse", look.INK)}


def _lane(
    courses: Courses, name: str, span: tuple[float, float], scale: tuple[float, float], px: int
) -> Lane:
    lane = Lane(*span, *scale, px, *COURSES[name][:2])
    lane.scale()
    courses.draw(name, lane)
    return lane


def whole_chart(courses: Courses) -> Chart:
    """From the first reading to the last."""
    span, clock = courses.span(), courses.vitals.clock
    lanes = [
        _lane(courses, name, span, scale, px)
        for name, px in _HEIGHTS.items()
        if (scale := courses.scale(name))
    ]
    lanes = lanes or [_lane(courses, "spo2", span, (85, SPO2_TOP), 70)]
    key = [("▬", look.INK, "desaturation")] * bool(courses.falls.size)
    key += [("▬", BELOW_CURVE, courses.below_name)] * (not np.isnan(courses.below).all())
    key += [("■", f"{CAUSES[flag]}66", label(flag)) for flag in courses.causes]
    caption = "Time from the start." if clock is None else ""
    return Chart(lanes, time_axis(lanes, clock), "The readings over time", "", caption, key)


def hour_charts(courses: Courses) -> tuple[list[Chart], int]:
    """A strip for each hour, or for those with the most falls; and how many hours there are."""
    time, clock, s = courses.vitals.time, courses.vitals.clock, courses.summary
    if s.duration <= HOUR or not s.coverage or courses.step > _COARSEST_FOR_STRIPS:
        return [], 0
    (origin, *_) = time_ticks.ticks(time[0] - HOUR, time[0], HOUR, clock)
    read = time[~np.isnan(courses.spo2)]
    # A last reading that falls on the hour does not make a strip of its own.
    hours, counts = np.unique((read - origin) // HOUR, return_counts=True)
    starts = (origin + HOUR * hours[counts > 1]).tolist()
    falls = {
        a: int(np.diff(np.searchsorted(courses.falls[:, 0], [a, a + HOUR]))[0]) for a in starts
    }
    chosen = sorted(sorted(starts, key=lambda start: -falls[start])[:MOST_STRIPS])
    usual = floor_for(float(np.nanpercentile(courses.spo2, 1)))
    return [_strip(courses, start, falls[start], usual) for start in chosen], len(starts)


def _strip(courses: Courses, start: float, falls: int, usual: float) -> Chart:
    span, clock = (start, start + HOUR), courses.vitals.clock
    rows = courses.rows(*span)
    lowest = float(np.nanmin(courses.spo2[rows]))
    # A deeper hour gets a taller strip, so that one wild reading does not flatten them all.
    low = min(usual, floor_for(lowest))
    px = min(_TALLEST_STRIP, round(_STRIP_HEIGHT * (SPO2_TOP - low) / (SPO2_TOP - usual)))
    lanes = [_lane(courses, "spo2", span, (low, SPO2_TOP), px)]
    if scale := courses.scale("pulse_rate"):
        lanes.append(_lane(courses, "pulse_rate", span, scale, 44))
    for lane in lanes:
        lane.title = ""
    when = " to ".join(time_ticks.tick_label(edge, HOUR, clock) for edge in span)
    if clock is not None and courses.summary.duration > 24 * HOUR:
        when = f"{time_ticks.tick_label(start, 24 * HOUR, clock)}, {when}"
    under = "under " * bool(not np.isnan(courses.below[rows]).all())
    heading = f"{when} · {counted(falls, 'fall')}, lowest {under}{lowest:.0f} %"
    return Chart(lanes, time_axis(lanes, clock, 6), f"SpO₂ and pulse rate, {when}", heading)


def _about_its_level(light: Floats) -> Floats | None:
    """In per cent, pulses upward; None if the light has no level to speak of."""
    known = light[np.isfinite(light)]
    if not known.size or known.min() * known.max() <= 0:
        return None
    return np.asarray(100 * (1 - light / known.mean()))


def excerpt_chart(excerpt: Excerpt, clock: ClockTime | None) -> Chart:
    """Red and infrared share a scale, so that R can be seen as the ratio of their heights."""
    time = excerpt.time - excerpt.time[0]
    waves = {name: v for name, v in excerpt.channels.items() if np.isfinite(v).any()}
    relative = {n: r for n, v in waves.items() if (r := _about_its_level(v)) is not None}
    scaled = "pleth" not in waves and len(relative) == len(waves)
    if scaled:
        waves = relative
    low, high = look.span_at_least(np.concatenate([*waves.values()]), 0.01 if scaled else 1e-9)
    lane = Lane(0, max(math.ceil(time[-1]), 1), low, max(high, np.nextafter(low, np.inf)), 110)
    if scaled:
        lane.scale(".3g")
    for name, values in waves.items():
        lane.trace(time, values, _WAVES[name][1])
    when = time_ticks.moment_label(excerpt.time[0], clock)
    heading = f"{excerpt.title} · from {when}"
    key = [("▬", _WAVES[name][1], _WAVES[name][0]) for name in waves] * (len(waves) > 1)
    ticks = time_axis([lane], None, 6)
    return Chart([lane], ticks, excerpt.title, heading, excerpt.about, key)
