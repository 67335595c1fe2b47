"""Samples as they were recorded, a channel to a row."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from pulseox._model.clock import ClockTime
from pulseox._report import look
from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS = {
    "red": ("Red", look.RED),
    "ir": ("Infrared", look.INK),
    "green": ("Green", look.GREEN),
    "pleth": ("Pleth", look.INK),
    "accel": ("Acceleration, g", look.MUTED),
    "spo2": ("True SpO₂, %", look.BLUE),
    "pulse_rate": ("True pulse rate, bpm", look.RED),
}
_ROW_HEIGHT = 1.5  # inches


def plot_samples(
    channels: Mapping[str, Floats | None], fs: float, clock: ClockTime | None = None
) -> Figure:
    """The body of `Recording.plot` and `Simulation.plot`."""
    import matplotlib.pyplot as plt

    rows = {name: values for name, values in channels.items() if values is not None}
    if not rows:
        raise ValueError("there are no samples to draw")
    figure = plt.figure(figsize=(look.WIDTH, 0.4 + _ROW_HEIGHT * len(rows)), layout="constrained")
    axes = figure.subplots(len(rows), sharex=True, squeeze=False)[:, 0]
    for ax, (name, values) in zip(axes, rows.items(), strict=True):
        heading, color = _ROWS[name]
        look.dress(ax, heading, color=color, ticks=4)
        ax.set_label(name)
        ax.set_prop_cycle(color=look.SERIES if values.ndim > 1 else [color])
        ax.plot(np.arange(len(values)) / fs, values, linewidth=0.8)
        ax.ticklabel_format(axis="y", style="plain", useOffset=False)
        look.time_axis(ax, 0, max(len(values), 1) / fs, clock=clock)
    return figure
