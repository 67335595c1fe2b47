"""Charts over time that fit any width of page.

A picture's lettering shrinks with it, so here only the lines are SVG, and they stretch. The labels
are the page's own text.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.ticker import MaxNLocator

from pulseox._model.clock import ClockTime
from pulseox._report import look, time_ticks
from pulseox._util.arguments import Floats

# The drawing's own units. Whole numbers keep the page small, and these are finer than print.
_ACROSS, _DOWN = 2400, 400
_PIXELS_A_TICK = 26
_MOST_TIME_TICKS = 9
_MARK_PIXELS = 7
_LONGEST_FILLED = 3660  # seconds
_MOST_ON_A_PHONE = 22  # characters of all the labels of an axis, beyond which every other one goes


@dataclass(frozen=True)
class Shape:
    """An SVG path. `style` is its class in the style sheet."""

    style: str
    color: str
    path: str


@dataclass
class Lane:
    """One quantity from `start` to `end` seconds, on a scale from `low` to `high`."""

    start: float
    end: float
    low: float
    high: float
    height: int  # pixels
    title: str = ""
    color: str = look.INK
    shapes: list[Shape] = field(default_factory=list)
    ticks: list[tuple[float, str]] = field(default_factory=list)  # per cent from the top; label
    box = f"0 0 {_ACROSS} {_DOWN}"

    def _x(self, time: Floats | Sequence[float]) -> list[int]:
        share = (np.asarray(time) - self.start) / (self.end - self.start)
        return [*np.rint(_ACROSS * np.clip(share, 0, 1)).astype(int).tolist()]

    def _y(self, values: Floats | Sequence[float]) -> list[int]:
        share = (self.high - np.asarray(values)) / (self.high - self.low)
        return [*np.rint(_DOWN * np.clip(share, 0, 1)).astype(int).tolist()]

    def _add(self, style: str, color: str, parts: Iterable[str]) -> None:
        if path := "".join(parts):
            self.shapes.append(Shape(style, color, path))

    def scale(self, digits: str = "g") -> None:
        """Rules and labels at round values."""
        locator = MaxNLocator(max(2, self.height // _PIXELS_A_TICK), steps=[1, 2, 5, 10])
        values = [v for v in locator.tick_values(self.low, self.high) if self.low <= v <= self.high]
        rows = self._y(values)
        self.ticks = [
            (100 * y / _DOWN, f"{value + 0.0:{digits}}")
            for y, value in zip(rows, values, strict=True)
        ]
        self._add("grid", look.GRID, (f"M0 {y}H{_ACROSS}" for y in rows))

    def columns(self, times: Sequence[float]) -> None:
        """Upright rules, behind all else."""
        path = "".join(f"M{x} 0V{_DOWN}" for x in self._x(times))
        self.shapes.insert(0, Shape("grid", look.GRID, path))

    def limit(self, value: float) -> None:
        """A dashed line across."""
        if self.low < value < self.high:
            self._add("limit", look.MUTED, [f"M0 {self._y([value])[0]}H{_ACROSS}"])

    def tint(self, spans: Floats, color: str, name: str) -> None:
        """Shades from each start to each end."""
        self._bars(spans, color, "tint", _DOWN)

    def _bars(self, spans: Floats, color: str, style: str, down: int) -> None:
        inside = spans[(spans[:, 1] > self.start) & (spans[:, 0] < self.end)]
        edges = dict.fromkeys(zip(self._x(inside[:, 0]), self._x(inside[:, 1]), strict=True))
        self._add(style, color, (f"M{left} 0H{right}v{down}H{left}z" for left, right in edges))

    def _line(self, time: Floats, values: Floats) -> str:
        """Through the first, highest, lowest and last value at each step across."""
        x, y = np.array(self._x(time)), np.array(self._y(values))
        firsts = np.flatnonzero(np.diff(x, prepend=-1))
        lasts = np.r_[firsts[1:], x.size] - 1
        corners = (
            y[firsts],
            np.minimum.reduceat(y, firsts),
            np.maximum.reduceat(y, firsts),
            y[lasts],
        )
        x, y = np.repeat(x[firsts], len(corners)), np.column_stack(corners).ravel()
        moves = np.column_stack([np.diff(x), np.diff(y)])
        steps = " ".join(map(str, moves[moves.any(axis=1)].ravel().tolist())).replace(" -", "-")
        return f"M{x[0]} {y[0]}l{steps or '0 0'}"

    def trace(self, time: Floats, values: Floats, color: str, heavy: str = "") -> None:
        """A line through the readings, broken wherever some are missing."""
        rows = np.flatnonzero(np.isfinite(values) & (time >= self.start) & (time <= self.end))
        if rows.size:
            breaks = (np.diff(rows) > 1) | look.gaps(time)[rows[:-1]]
            # A break too short to see would only make the page larger.
            breaks &= np.diff(self._x(time[rows])) > 1
            runs = np.split(rows, np.flatnonzero(breaks) + 1)
            style = "heavy" if heavy else "trace"
            self._add(style, color, (self._line(time[run], values[run]) for run in runs))

    def falls(self, spans: Floats, parts: Iterable[tuple[Floats, Floats, float]]) -> None:
        """A bar over each; and in an hour or less, the hollow under its baseline is filled."""
        self._bars(spans, look.INK, "mark", round(_DOWN * _MARK_PIXELS / self.height))
        paths = []
        for time, values, level in parts if self.end - self.start <= _LONGEST_FILLED else ():
            rows = np.isfinite(values) & (time >= self.start) & (time <= self.end)
            if rows.any():
                line = self._line(time[rows], np.minimum(values[rows], level))
                paths.append(f"{line}V{self._y([level])[0]}H{self._x(time[rows][:1])[0]}z")
        self._add("hollow", look.BLUE, paths)


@dataclass(frozen=True)
class Chart:
    """Lanes over one axis of time. `key` is as a `Picture`'s."""

    lanes: Sequence[Lane]
    ticks: Sequence[tuple[float, str, bool]]  # per cent from the left; label; whether it may go
    alt: str
    heading: str = ""
    caption: str = ""
    key: Sequence[tuple[str, str, str]] = ()


def time_axis(
    lanes: Sequence[Lane], clock: ClockTime | None, most: int = _MOST_TIME_TICKS
) -> list[tuple[float, str, bool]]:
    """Rules the lanes at round times, and returns the ticks for their `Chart`."""
    start, end = lanes[0].start, lanes[0].end
    step = time_ticks.round_step(end - start, most)
    times = time_ticks.ticks(start, end, step, clock)
    for lane in lanes:
        lane.columns(times)
    labels = [time_ticks.tick_label(time, step, clock) for time in times]
    crowded = sum(map(len, labels)) > _MOST_ON_A_PHONE
    return [
        (round(100 * (time - start) / (end - start), 2), label, crowded and at % 2 == 1)
        for at, (time, label) in enumerate(zip(times, labels, strict=True))
    ]
