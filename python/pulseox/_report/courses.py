"""What a chart of readings over time shows. A page's `Lane` or a plot's axes then draw it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Protocol

import numpy as np

from pulseox._model.status import Status, flags_in, label
from pulseox._model.summary import Summary, below_curve
from pulseox._model.vitals import Vitals
from pulseox._report import look
from pulseox._util.arguments import Floats

SPO2_TOP = 101

# The heading, the colour, the least span of the axis, and the height in inches.
COURSES = {
    "spo2": ("SpO₂, %", look.BLUE, 10, 2.0),
    "pulse_rate": ("Pulse rate, bpm", look.RED, 20, 1.5),
    "respiration_rate": ("Breathing, a minute", look.GREEN, 10, 1.15),
}

CAUSES = {
    Status.NO_FINGER: "#56657a",
    Status.MISSING_SAMPLES: "#8c5a3c",
    Status.CLIPPING: "#d0509a",
    Status.MOVEMENT: look.AMBER,
    Status.NO_PULSE: look.VIOLET,
    Status.LOW_PERFUSION: "#45a9d1",
    Status.WARMING_UP: "#9aa5b1",
    Status.HELD: "#c2b21c",
    Status.IRREGULAR: "#8fa61e",
    Status.CLAMPED: "#2aa198",
    Status.OUT_OF_RANGE: "#d9542b",
    Status.MAYBE_SWAPPED: "#3f51b5",
    Status.SAME_CHANNELS: "#6d4c41",
    Status.NO_RED: "#ad1457",
    Status.NO_INFRARED: "#4a148c",
    Status.NO_DC: "#00695c",
    Status.OFFSET_STEP: "#b26a00",
}
BELOW_CURVE = CAUSES[Status.OUT_OF_RANGE]


def causes(vitals: Vitals, *, overlap: bool) -> dict[Status, Floats]:
    """The stretches under each flag. Without `overlap`, a reading has its most telling one only."""
    time, found = vitals.time, {}
    free = np.ones(time.size, bool)
    for flag in flags_in(int(np.bitwise_or.reduce(vitals.status))):
        chosen = vitals.status & int(flag) != 0
        found[flag] = look.stretches(time, chosen if overlap else chosen & free)
        free &= ~chosen
    gaps, half = look.gaps(time), look.time_step(time) / 2
    holes = np.column_stack([time[:-1][gaps] + half, time[1:][gaps] - half])
    missing = Status.MISSING_SAMPLES
    found[missing] = np.concatenate([found.get(missing, holes[:0]), holes])
    return {flag: spans for flag, spans in found.items() if spans.size}


def floor_for(spo2: float) -> float:
    """The foot of a scale that shows this SpO2: a multiple of 5, and 85 at most."""
    return max(0, min(85, 5 * math.floor((spo2 - 0.5) / 5)))


class Canvas(Protocol):
    """Where one quantity is drawn. Spans are rows of a start and an end."""

    def tint(self, spans: Floats, color: str, name: str) -> None:
        """Shades them from top to bottom."""

    def trace(self, time: Floats, values: Floats, color: str, heavy: str = "") -> None:
        """A line, broken where readings are missing. A `heavy` one has that name in the key."""

    def limit(self, value: float) -> None:
        """A dashed line across."""

    def falls(self, spans: Floats, parts: Iterable[tuple[Floats, Floats, float]]) -> None:
        """Marks the desaturations. Each part is the times, the values and the baseline of one."""


class Courses:
    """A recording's readings over any span of time."""

    def __init__(self, vitals: Vitals, summary: Summary) -> None:
        self.vitals, self.summary = vitals, summary
        below, end = below_curve(vitals.ratio, vitals.status, vitals.curve)
        self.below = np.where(below & (summary.coverage > 0), end, np.nan)
        self.below_name = f"below {end:.0f} %, where the curve ends"
        self.spo2 = np.fmin(vitals.spo2, self.below)
        self.causes = causes(vitals, overlap=False)
        self.falls = np.array([(f.start, f.end) for f in summary.desaturations]).reshape(-1, 2)
        self.step = look.time_step(vitals.time)

    def rows(self, start: float, end: float) -> slice:
        """The readings from one time up to another."""
        return slice(*np.searchsorted(self.vitals.time, [start, end]))

    def span(self) -> tuple[float, float]:
        """From the first reading to the last."""
        time, half = self.vitals.time, self.step / 2
        if not time.size:
            return 0, 1
        return 0.0 if 0 <= time[0] <= 3 * self.step else time[0] - half, time[-1] + half

    def scale(self, name: str) -> tuple[float, float] | None:
        """The range of a quantity's axis; None if it has no reading."""
        if name == "spo2":
            return (
                (floor_for(self.summary.lowest_spo2), SPO2_TOP) if self.summary.coverage else None
            )
        values = getattr(self.vitals, name)
        if np.isnan(values).all():
            return None
        low, high = look.span_at_least(values, COURSES[name][2])
        return max(low, 0), high

    def draw(self, name: str, canvas: Canvas) -> None:
        """One of `COURSES`."""
        time, color = self.vitals.time, COURSES[name][1]
        for flag, spans in self.causes.items():
            canvas.tint(spans, CAUSES[flag], label(flag))
        canvas.trace(time, self.spo2 if name == "spo2" else getattr(self.vitals, name), color)
        if name != "spo2":
            return
        if not np.isnan(self.below).all():
            canvas.trace(time, self.below, BELOW_CURVE, self.below_name)
        canvas.limit(90)
        canvas.limit(self.summary.threshold)
        falls = self.summary.desaturations
        parts = ((self.rows(f.start - self.step, f.end + self.step / 2), f) for f in falls)
        canvas.falls(self.falls, ((time[rows], self.spo2[rows], f.baseline) for rows, f in parts))
