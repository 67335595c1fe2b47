"""The panels that show one recording. Each draws on the axes that it is given."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from pulseox._model.status import label
from pulseox._model.summary import Summary
from pulseox._model.vitals import Vitals
from pulseox._report import look
from pulseox._report.courses import CAUSES, COURSES, Courses, causes
from pulseox._report.summary_text import summary_rows
from pulseox._report.tables import counted
from pulseox._util.arguments import Floats, choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_OVER_TIME = (*COURSES, "flags")
PANELS = (*_OVER_TIME, "beat", "hrv", "summary")
_FEW_FALLS = 12


class _Plot:
    """Axes as a `Canvas`, once their limits are set."""

    def __init__(self, ax: Axes) -> None:
        self._ax = ax

    def tint(self, spans: Floats, color: str, name: str) -> None:
        look.shade(self._ax, spans, color, 0.2, name)

    def trace(self, time: Floats, values: Floats, color: str, heavy: str = "") -> None:
        width = 3 if heavy else float(np.interp(time.size, [300, 2000, 8000], [1.6, 1.0, 0.5]))
        look.trace(self._ax, time, values, color, width, heavy)

    def limit(self, value: float) -> None:
        if not np.isnan(value):
            self._ax.axhline(value, color=look.MUTED, lw=0.7, linestyle=(0, (4, 3)), zorder=1)

    def falls(self, spans: Floats, parts: Iterable[tuple[Floats, Floats, float]]) -> None:
        if not spans.size:
            return
        ax, few = self._ax, len(spans) <= _FEW_FALLS
        times, lowest = np.transpose([(t[np.nanargmin(v)], np.nanmin(v)) for t, v, _ in parts])
        # Many go in a row, clear of the crowded trace.
        below = (lowest if few else np.full(times.size, lowest.min())) - 0.055 * np.ptp(
            ax.get_ylim()
        )
        ax.plot(times, below, "^", color=look.INK, ms=5 if few else 4, mew=0, clip_on=False)
        words = f"▲ {counted(len(spans), 'desaturation')}"
        ax.set_title(words, loc="right", fontsize=look.SMALL, color=look.MUTED)


def _course(ax: Axes, courses: Courses, name: str) -> None:
    look.dress(ax, COURSES[name][0], color=COURSES[name][1])
    if scale := courses.scale(name):
        ax.set_ylim(scale)
    else:
        look.say(ax, "No reading")
    courses.draw(name, _Plot(ax))


def _flags(ax: Axes, vitals: Vitals) -> None:
    """A lane for each cause, which is also the key to the shading above."""
    look.dress(ax, "Flags")
    found = causes(vitals, overlap=True)
    for lane, (flag, spans) in enumerate(found.items()):
        bars = [(start, end - start) for start, end in spans]
        # The edge keeps a second visible in a night.
        ax.broken_barh(bars, (lane - 0.3, 0.6), color=CAUSES[flag], linewidth=0.4)
    ax.set_yticks(range(len(found)), [label(flag) for flag in found])
    ax.set_ylim(max(len(found), 1) - 0.4, -0.6)
    if not found:
        look.say(ax, "None")


def _beat(ax: Axes, vitals: Vitals) -> None:
    look.dress(ax, "Average beat", x="Share of the period, %", y="Height")
    shape = vitals.beat_shape
    if not shape.size:
        look.say(ax, "No beats")
        return
    # From foot to foot, wherever the engine's period starts.
    shape = np.roll(shape, -int(shape.argmin()))
    share, shape = np.linspace(0, 100, shape.size + 1), np.r_[shape, shape[0]]
    ax.fill_between(share, shape, color=look.RED, alpha=0.08, linewidth=0)
    ax.plot(share, shape, color=look.RED, linewidth=1.6)
    ax.set(xlim=(0, 100), ylim=(0, 1.06), yticks=[0, 0.5, 1])


def _interval_pairs(vitals: Vitals) -> Floats:
    pairs = 1000 * np.column_stack([vitals.beat_intervals[:-1], vitals.beat_intervals[1:]])
    return np.asarray(pairs[~np.isnan(pairs).any(axis=1)])


def _hrv(ax: Axes, vitals: Vitals) -> None:
    look.dress(ax, "Pulse intervals", x="One interval, ms", y="The next, ms")
    pairs = _interval_pairs(vitals)
    if not pairs.size:
        look.say(ax, "Too few beats")
        return
    limits = look.span_at_least(pairs, 120)
    ax.plot(limits, limits, color=look.RULE, linewidth=0.8)
    look.dots(ax, pairs[:, 0], pairs[:, 1], look.RED, faintest=0.08)
    ax.set(xlim=limits, ylim=limits)


def _summary_lines(vitals: Vitals, summary: Summary) -> list[tuple[str, str]]:
    return [
        ("" if at else name, line)
        for name, text in summary_rows(vitals, summary)
        for at, line in enumerate(textwrap.wrap(text, 100, max_lines=4))
    ]


def _summary(ax: Axes, vitals: Vitals, summary: Summary) -> None:
    look.dress(ax, "Summary")
    ax.set_axis_off()
    columns = zip(*_summary_lines(vitals, summary), strict=True)
    for indent, color, lines in zip((0, 85), (look.MUTED, look.INK), columns, strict=True):
        for row, line in enumerate(lines):
            ax.annotate(
                line,
                (0, 1),
                (indent, -12 - 13 * row),
                xycoords="axes fraction",
                textcoords="offset points",
                color=color,
                fontsize=look.SMALL,
                parse_math=False,
                usetex=False,
                in_layout=False,
            )


_OTHERS: dict[str, Callable[[Axes, Vitals], None]] = {
    "flags": _flags,
    "beat": _beat,
    "hrv": _hrv,
}


def panels_with_data(vitals: Vitals) -> list[str]:
    """The panels that have something to show, in order."""
    has = {name: not np.isnan(getattr(vitals, name)).all() for name in COURSES}
    has["flags"] = bool(causes(vitals, overlap=True))
    has["spo2"] |= not any(has.values())
    has |= {"beat": vitals.beat_shape.size > 0, "hrv": _interval_pairs(vitals).size > 0}
    return [name for name in PANELS if has.get(name, True)]


def draw_panel(ax: Axes, vitals: Vitals, summary: Summary, name: str) -> None:
    """Draws one of `PANELS`."""
    ax.set_label(name)
    if name in _OVER_TIME:
        courses = Courses(vitals, summary)
        look.time_axis(ax, *courses.span(), clock=vitals.clock)
    if name in COURSES:
        _course(ax, courses, name)
    elif name == "summary":
        _summary(ax, vitals, summary)
    else:
        _OTHERS[name](ax, vitals)


def lay_out(figure: Figure, vitals: Vitals, summary: Summary, panels: Sequence[str]) -> Figure:
    """Sizes an empty figure to the panels and draws them: time across, the beats side by side."""
    heights = {name: course[3] for name, course in COURSES.items()} | {
        "flags": 0.2 * max(len(causes(vitals, overlap=True)), 1) + 0.05,
        "beat": 2.0,
        "hrv": 2.0,
        "summary": 0.185 * len(_summary_lines(vitals, summary)) if "summary" in panels else 0,
    }
    groups = [*([name] for name in _OVER_TIME), ["beat", "hrv"], ["summary"]]
    rows = [row for group in groups if (row := [name for name in group if name in panels])]
    ratios = [heights[row[0]] for row in rows]
    figure.set_size_inches(look.WIDTH, sum(ratios) + 0.48 * len(rows) + 0.35)
    grid = figure.add_gridspec(len(rows), 2, height_ratios=ratios, hspace=0.07, wspace=0.06)
    timed: list[Axes] = []
    for at, row in enumerate(rows):
        for column, name in enumerate(row):
            cell = grid[at, column] if name in ("beat", "hrv") else grid[at, :]
            ax = figure.add_subplot(cell, sharex=timed[0] if timed and name in _OVER_TIME else None)
            draw_panel(ax, vitals, summary, name)
            timed += [ax] * (name in _OVER_TIME)
    for ax in timed[:-1]:
        ax.tick_params(labelbottom=False)
    _explain_shading(timed, panels)
    return figure


def _explain_shading(axes: Sequence[Axes], panels: Sequence[str]) -> None:
    first = next((ax for ax in axes if ax.get_label() in COURSES), None)
    if first and "flags" not in panels and first.get_legend_handles_labels()[0]:
        first.legend(loc="best", ncols=3, fontsize=look.SMALL, edgecolor="none")


def plot(vitals: Vitals, ax: Axes | Sequence[Axes] | None, panels: Sequence[str] | None) -> Figure:
    """The body of `Vitals.plot`."""
    chosen = [panels] if isinstance(panels, str) else panels
    chosen = panels_with_data(vitals) if chosen is None else list(chosen)
    for name in chosen or [""]:
        choice("each panel", name, PANELS)
    summary = vitals.summary()
    if ax is None:
        import matplotlib.pyplot as plt

        return lay_out(plt.figure(layout="constrained"), vitals, summary, chosen)
    from matplotlib.axes import Axes

    axes = list(np.ravel(np.array(ax, dtype=object)))
    if not axes or not all(isinstance(one, Axes) for one in axes):
        raise TypeError(f"ax must be matplotlib axes, one or several, not {ax!r}")
    if panels is None:
        chosen = [*chosen, *(name for name in PANELS if name not in chosen)][: len(axes)]
    if len(chosen) != len(axes):
        raise ValueError(f"give one axes for each panel, not {len(axes)} for {', '.join(chosen)}")
    for one, name in zip(axes, chosen, strict=True):
        draw_panel(one, vitals, summary, name)
    _explain_shading(axes, chosen)
    figure: Figure = axes[0].figure.figure  # a subfigure's figure is the whole one
    return figure
