"""The colours and the style that every plot shares."""

from __future__ import annotations

import base64
import datetime
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from pulseox._model.clock import ClockTime
from pulseox._model.spot_checks import LONGEST_STEP
from pulseox._report import time_ticks
from pulseox._util.arguments import Floats
from pulseox._util.extras import needs

with needs("report", "Drawing a plot or a report"):
    import matplotlib.style
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator

# templates/style.css has the same greys.
INK, MUTED, RULE, GRID = "#1c2530", "#5d6977", "#c5ccd4", "#e9ecf0"
BLUE, RED, GREEN, AMBER, VIOLET = "#1763a6", "#bf3b4b", "#1f8069", "#d98a12", "#7a58b0"
SERIES = (
    *(BLUE, AMBER, GREEN, RED, VIOLET),
    *("#45a9d1", "#8c5a3c", "#8fa61e", "#db78b0", "#56657a"),
)

WIDTH = 9.6  # inches, across the page
SMALL = 8.5  # points


@contextmanager
def house_style() -> Iterator[None]:
    """Sets aside the user's matplotlib settings, so that a file looks the same on any machine."""
    ours = {"font.size": SMALL, "svg.hashsalt": "pulseox", "pdf.fonttype": 42}
    with matplotlib.style.context(["default", ours]):
        yield


def new_figure(height: float, width: float = WIDTH) -> Figure:
    """A figure that pyplot does not know of, so no window opens and nothing is left behind."""
    return Figure(figsize=(width, height), layout="constrained")


def dress(
    ax: Axes, heading: str = "", *, x: str = "", y: str = "", color: str = INK, ticks: int = 6
) -> None:
    """Gives axes light rules, a heading at the left, and their labels."""
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.spines["bottom"].set_color(RULE)
    ax.tick_params(color=RULE, labelcolor=MUTED, labelsize=SMALL, length=3)
    ax.tick_params(axis="y", length=0)
    ax.yaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    ax.grid(axis="y", color=GRID, linewidth=0.8)
    ax.set_axisbelow(True)
    if heading:
        ax.set_title(heading, loc="left", fontsize=SMALL + 1, fontweight="bold", color=color)
    ax.set_xlabel(x, fontsize=SMALL, color=MUTED)
    ax.set_ylabel(y, fontsize=SMALL, color=MUTED)


def say(ax: Axes, words: str) -> None:
    """Words in place of a plot that has no data."""
    ax.set_yticks([])
    ax.text(0.5, 0.5, words, ha="center", va="center", color=MUTED, transform=ax.transAxes)


def span_at_least(values: Floats, least: float) -> tuple[float, float]:
    """Axis limits around the values, so wide that a steady one does not look wild."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    half = 0.56 * max(high - low, least)
    return (low + high) / 2 - half, (low + high) / 2 + half


def time_step(time: Floats) -> float:
    """The usual seconds from one reading to the next."""
    steps = np.diff(np.unique(time))
    return float(np.median(steps)) if steps.size else 1.0


def gaps(time: Floats) -> NDArray[np.bool_]:
    """For each two neighbours, whether rows are missing between them. No spot check is ever due."""
    step = time_step(time)
    return np.diff(time) > (np.inf if step > LONGEST_STEP else 1.5 * step)


def stretches(time: Floats, chosen: NDArray[np.bool_]) -> Floats:
    """The start and end of each run of chosen readings."""
    joined = chosen[1:] & chosen[:-1] & ~gaps(time)
    half = time_step(time) / 2
    starts, ends = chosen & ~np.r_[False, joined], chosen & ~np.r_[joined, False]
    return np.column_stack([time[starts] - half, time[ends] + half])


def trace(
    ax: Axes, time: Floats, values: Floats, color: str, width: float, label: str = ""
) -> None:
    """A line through the readings, broken wherever some are missing."""
    # Nothing is known of the time between spot checks, so each stands alone.
    breaks = np.flatnonzero(gaps(time) | (time_step(time) > LONGEST_STEP)) + 1
    time, values = np.insert(time, breaks, np.nan), np.insert(values, breaks, np.nan)
    ax.plot(time, values, color=color, linewidth=width, label=label)
    known = np.r_[False, ~np.isnan(values), False]
    # A line cannot show a reading that has no neighbour.
    marked = known[1:-1] if time.size <= 90 else known[1:-1] & ~known[2:] & ~known[:-2]
    ax.plot(time[marked], values[marked], "o", color=color, markersize=1.8 * width)


def shade(ax: Axes, spans: Floats, color: str, alpha: float, label: str = "") -> None:
    """Tints the full height of the axes from each start to each end."""
    bars = [(start, end - start) for start, end in spans]
    tint = ax.broken_barh(bars, (0, 1), transform=ax.get_xaxis_transform(), label=label)
    tint.set(facecolor=color, alpha=alpha, linewidth=0, zorder=0.2)


def dots(
    ax: Axes,
    x: Floats,
    y: Floats,
    color: str,
    *,
    among: int = 0,
    mark: str = "o",
    faintest: float = 0.3,
) -> None:
    """A scatter whose dots shrink and fade as they, or those they are `among`, grow in number."""
    count = among or x.size
    size = np.interp(count, [50, 500, 20000], [5, 3.4, 2.4])
    alpha = np.interp(count, [50, 500, 3000, 20000], [0.85, 0.65, 0.5, faintest])
    (line,) = ax.plot(x, y, mark, color=color, markeredgewidth=0, markersize=size, alpha=alpha)
    line.set_rasterized(count > 3000)  # or a vector file would be megabytes


class _ClockTicks(Locator):
    """Ticks at round seconds, minutes or hours, at any zoom."""

    def __init__(self, most: int, clock: ClockTime | None) -> None:
        self._most, self._clock, self._step = most, clock, 1.0

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        self._step = time_ticks.round_step(high - low, self._most)
        return time_ticks.ticks(low, high, self._step, self._clock)

    def label(self, seconds: float, _: object) -> str:
        return time_ticks.tick_label(seconds, self._step, self._clock)


def time_axis(
    ax: Axes, start: float, end: float, *, ticks: int = 9, clock: ClockTime | None = None
) -> None:
    """The data stay in seconds; the labels read as "15 min" or "2 h", or with a clock "23:30"."""
    ax.set_xlim(start, end)
    locator = _ClockTicks(ticks, clock)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(FuncFormatter(locator.label))


def day_axis(ax: Axes, first: float, last: float, *, dated: bool) -> None:
    """Whole days along the foot: as dates, if they count as `date.toordinal` does."""

    def label(day: float, _: object) -> str:
        return str(datetime.date.min + datetime.timedelta(max(day - 1, 0))) if dated else f"{day:g}"

    margin = max(0.5, 0.02 * (last - first))
    ax.set_xlim(first - margin, last + margin)
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    ax.xaxis.set_major_formatter(FuncFormatter(label))


def embed(figure: Figure) -> str:
    """The figure as the address of an SVG image. The same figure gives the same bytes."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", dpi=170, metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
