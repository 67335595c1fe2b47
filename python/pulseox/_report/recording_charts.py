"""The charts of a recording's report: the whole of it, each hour, and excerpts of the waveform."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from pulseox._analysis.excerpts import Excerpt
from pulseox._model.clock import ClockTime
from pulseox._model.status import label
from pulseox._model.summary import Summary, below_curve
from pulseox._model.vitals import Vitals
from pulseox._report import look, time_ticks
from pulseox._report.charts import Chart, Lane, time_axis
from pulseox._report.recording_plots import BELOW_CURVE, CAUSES, COURSES, causes
from pulseox._report.tables import counted
from pulseox._util.arguments import Floats

HOUR = 3600
MOST_STRIPS = 24
_COARSEST_FOR_STRIPS = 30  # seconds between readings
_SPO2_TOP = 101
_STRIP_HEIGHT = 96  # pixels, for the usual range of SpO2
_TALLEST_STRIP = 220
_MARK_SIZE = 7  # pixels
_WAVES = {"ir": ("infrared", look.INK), "red": ("red", look.RED), "pleth": ("pulse", look.INK)}


def _floor(spo2: float) -> float:
    """The foot of a scale that shows this SpO2: a multiple of 5, and 85 at most."""
    return max(0, min(85, 5 * math.floor((spo2 - 0.5) / 5)))


class Courses:
    """Draws a recording's readings over any span of time."""

    def __init__(self, vitals: Vitals, summary: Summary) -> None:
        self._vitals, self._summary = vitals, summary
        below, self._curve_end = below_curve(vitals.ratio, vitals.status, vitals.curve)
        self._below = np.where(below & (summary.coverage > 0), self._curve_end, np.nan)
        self._spo2 = np.fmin(vitals.spo2, self._below)
        self._causes = causes(vitals, overlap=False)
        self._falls = np.array([(f.start, f.end) for f in summary.desaturations]).reshape(-1, 2)
        self._step = look.time_step(vitals.time)

    def _rows(self, start: float, end: float) -> slice:
        return slice(*np.searchsorted(self._vitals.time, [start, end]))

    def _lane(self, name: str, span: tuple[float, float], scale: Sequence[float], px: int) -> Lane:
        title, color, _, _ = COURSES[name]
        lane = Lane(*span, scale[0], scale[1], px, title, color)
        lane.scale()
        for flag, spans in self._causes.items():
            lane.spans(spans, CAUSES[flag], "tint")
        return lane

    def _spo2_lane(self, span: tuple[float, float], low: float, px: int, *, filled: bool) -> Lane:
        time = self._vitals.time
        lane = self._lane("spo2", span, (low, _SPO2_TOP), px)
        lane.limit(90)
        lane.limit(self._summary.threshold)
        if filled:
            falls = [
                f for f in self._summary.desaturations if f.end > span[0] and f.start < span[1]
            ]
            parts = [(self._rows(f.start - self._step, f.end + self._step / 2), f) for f in falls]
            lane.hollows(((time[r], self._spo2[r], f.baseline) for r, f in parts), look.BLUE)
        lane.spans(self._falls, look.INK, "mark", size=_MARK_SIZE / px)
        lane.trace(time, self._spo2, lane.color)
        lane.trace(time, self._below, BELOW_CURVE, "heavy")
        return lane

    def _rate_lane(self, name: str, span: tuple[float, float], px: int) -> list[Lane]:
        values = getattr(self._vitals, name)
        if np.isnan(values).all():
            return []
        low, high = look.span_at_least(values, COURSES[name][2])
        lane = self._lane(name, span, (max(low, 0), high), px)
        lane.trace(self._vitals.time, values, lane.color)
        return [lane]

    def key(self) -> list[tuple[str, str, str]]:
        """What the marks and the tints mean."""
        key = [("▬", look.INK, "desaturation")] * bool(self._falls.size)
        if not np.isnan(self._below).all():
            key.append(("▬", BELOW_CURVE, f"below {self._curve_end:.0f} %, where the curve ends"))
        return key + [("■", f"{CAUSES[flag]}66", label(flag)) for flag in self._causes]

    def whole(self) -> Chart:
        """From the first reading to the last."""
        time, s = self._vitals.time, self._summary
        start = 0.0 if 0 <= time[0] <= 3 * self._step else time[0] - self._step / 2
        span = float(start), float(time[-1] + self._step / 2)
        lanes = []
        if s.coverage:
            short = s.duration <= HOUR
            lanes.append(self._spo2_lane(span, _floor(s.lowest_spo2), 190, filled=short))
        lanes += self._rate_lane("pulse_rate", span, 110)
        lanes += self._rate_lane("respiration_rate", span, 70)
        if not lanes:
            lanes = [self._lane("spo2", span, (85, _SPO2_TOP), 70)]
        clock = self._vitals.clock
        caption = "Time from the start." if clock is None else ""
        return Chart(
            lanes, time_axis(lanes, clock), "The readings over time", "", caption, self.key()
        )

    def hours(self) -> tuple[list[Chart], int]:
        """A strip for each hour, or for those with the most falls; and how many hours there are."""
        time, clock, s = self._vitals.time, self._vitals.clock, self._summary
        if s.duration <= HOUR or not s.coverage or self._step > _COARSEST_FOR_STRIPS:
            return [], 0
        (origin, *_) = time_ticks.ticks(time[0] - HOUR, time[0], HOUR, clock)
        read = time[~np.isnan(self._spo2)]
        # A last reading that falls on the hour does not make a strip of its own.
        hours, counts = np.unique((read - origin) // HOUR, return_counts=True)
        starts = (origin + HOUR * hours[counts > 1]).tolist()
        falls = {
            a: int(np.diff(np.searchsorted(self._falls[:, 0], [a, a + HOUR]))[0]) for a in starts
        }
        chosen = sorted(sorted(starts, key=lambda start: -falls[start])[:MOST_STRIPS])
        usual = _floor(float(np.nanpercentile(self._spo2, 1)))
        return [self._strip(start, falls[start], usual) for start in chosen], len(starts)

    def _strip(self, start: float, falls: int, usual: float) -> Chart:
        span, clock = (start, start + HOUR), self._vitals.clock
        rows = self._rows(*span)
        lowest = float(np.nanmin(self._spo2[rows]))
        # A deeper hour gets a taller strip, so that one wild reading does not flatten them all.
        low = min(usual, _floor(lowest))
        px = min(_TALLEST_STRIP, round(_STRIP_HEIGHT * (_SPO2_TOP - low) / (_SPO2_TOP - usual)))
        lanes = [
            self._spo2_lane(span, low, px, filled=True),
            *self._rate_lane("pulse_rate", span, 44),
        ]
        for lane in lanes:
            lane.title = ""
        when = " to ".join(time_ticks.tick_label(edge, HOUR, clock) for edge in span)
        if clock is not None and self._summary.duration > 24 * HOUR:
            when = f"{time_ticks.tick_label(start, 24 * HOUR, clock)}, {when}"
        under = "under " * bool(not np.isnan(self._below[rows]).all())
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
