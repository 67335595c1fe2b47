"""One scored case: its samples, and each contender's readings beside the truth."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from pulseox._report import look
from pulseox._report.courses import COURSES
from pulseox._scoring import Case, Readings, judge
from pulseox._util.files import StrPath

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHANNEL_COLOURS = {"red": look.RED, "ir": look.INK, "pleth": look.INK, "green": look.GREEN}
_CLOSE_UP = 12  # seconds
_PANEL_HEIGHT = 1.5  # inches


def _first_trouble(case: Case, readings: Readings) -> float:
    """The first gross reading; or else the first that is not right; or else the middle."""
    judged = [
        judge(case, readings, name) for name in ("pulse_rate", "spo2") if name in case.references
    ]
    gross = np.concatenate([one.time[one.gross] for one in judged])
    missed = np.concatenate([one.time[~one.right] for one in judged])
    return float(min(gross if gross.size else missed, default=case.seconds.mean()))


def _samples(ax: Axes, case: Case, start: float, end: float, heading: str) -> None:
    """Each channel on a lane of its own, with more blood upward."""
    look.dress(ax, heading)
    span = slice(round(start * case.fs), round(end * case.fs))
    lanes = {
        name: values[span] if name == "pleth" else -values[span]
        for name, values in case.channels.items()
        if name != "accel"
    }
    if "accel" in case.channels:
        lanes["accel"] = np.linalg.norm(case.channels["accel"][span], axis=1)
    for lane, (name, values) in enumerate(lanes.items()):
        known = values[np.isfinite(values)]
        low, high = np.percentile(known, [0.5, 99.5]) if known.size else (0, 0)
        scaled = np.clip((values - low) / (high - low or 1), -0.1, 1.1)
        colour = _CHANNEL_COLOURS.get(name, look.MUTED)
        time = start + np.arange(values.size) / case.fs
        ax.plot(time, 0.8 * (scaled - 0.5) - lane, color=colour, linewidth=0.6)
    ax.set_yticks(-np.arange(len(lanes)), list(lanes))
    ax.grid(False)
    look.time_axis(ax, start, end)


def _quantity(ax: Axes, case: Case, name: str, everyone: Mapping[str, Readings]) -> None:
    heading, _, least, _ = COURSES[name]
    look.dress(ax, heading)
    truth = case.references[name]
    ax.plot(truth.time, truth.value, color=look.RULE, linewidth=4, label="truth")
    drawn = [truth.value]
    for (who, readings), colour in zip(everyone.items(), look.SERIES, strict=False):
        judged = judge(case, readings, name)
        drawn.append(readings.shown(name, case.seconds))
        ax.plot(case.seconds, drawn[-1], ".-", color=colour, linewidth=1, markersize=2, label=who)
        gross = judged.time[judged.gross], judged.value[judged.gross]
        ax.plot(*gross, "x", color=look.RED, markersize=3, label="gross")
    pulseless = np.isin(case.seconds, case.pulseless)
    if pulseless.any():
        look.shade(ax, look.stretches(case.seconds, pulseless), look.VIOLET, 0.15, "no pulse")
    if np.isfinite(drawn).any():
        ax.set_ylim(look.span_at_least(np.array(drawn), least))
    look.time_axis(ax, 0, case.seconds[-1])


def write_case_plot(case: Case, everyone: Mapping[str, Readings], path: StrPath) -> None:
    """The close-up shows where the last of the contenders first goes wrong."""
    names = [name for name in COURSES if name in case.references]
    with look.house_style():
        figure = look.new_figure(_PANEL_HEIGHT * (2 + len(names)))
        whole, *courses, close = figure.subplots(2 + len(names))
        _samples(whole, case, 0, case.seconds[-1], f"{case.name}, simulated at {case.fs:g} Hz")
        for ax, name in zip(courses, names, strict=True):
            _quantity(ax, case, name, everyone)
        handles, labels = courses[0].get_legend_handles_labels()
        key = dict(zip(labels, handles, strict=True))
        courses[0].legend(
            key.values(),
            key,
            ncols=len(key),
            loc="lower right",
            bbox_to_anchor=(1, 1),
            frameon=False,
        )
        end = max(_first_trouble(case, [*everyone.values()][-1]) + 1, _CLOSE_UP)
        _samples(close, case, end - _CLOSE_UP, end, "Close-up")
        figure.savefig(path, dpi=110)
