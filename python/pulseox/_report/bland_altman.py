"""Bland and Altman's plot: differences against means, with the bias and its limits."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pulseox._report import look
from pulseox._report.tables import figure
from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

HEIGHT = 4.2  # inches


def draw_limits(ax: Axes, errors: Floats, bias: float, limits: tuple[float, float]) -> None:
    """Scales the axes to the errors, and rules and labels the three levels."""
    low, high = limits
    bottom, top = look.span_at_least(np.r_[errors, low, high, 0], 2)
    ax.set_ylim(bottom, top)
    for level, name, side in (low, "limit", -1), (bias, "bias", 0), (high, "limit", 1):
        if not np.isnan(level):
            ax.axhline(level, color=look.INK, linewidth=0.9, linestyle="--" if side else "-")
            # The labels stay apart where the lines do not.
            apart = max(abs(level - bias), 0.06 * (top - bottom))
            words = f"  {figure(level, signed=True).replace('-', '−')} {name}"
            place = ax.get_yaxis_transform()
            ax.text(1, bias + side * apart, words, transform=place, va="center", c=look.INK)


def plot_rates(ours: Floats, reference: Floats, bias: float, limits: tuple[float, float]) -> Figure:
    """The body of `RateAgreement.plot`."""
    import matplotlib.pyplot as plt

    sheet, ax = plt.subplots(figsize=(0.7 * look.WIDTH, HEIGHT), layout="constrained")
    look.dress(ax, "Pulse rate less reference, bpm", x="Mean of the two, bpm", ticks=8)
    both = ~np.isnan(ours + reference)
    errors = (ours - reference)[both]
    look.dots(ax, (ours + reference)[both] / 2, errors, look.BLUE)
    draw_limits(ax, errors, bias, limits)
    return sheet
