"""A device's readings beside ours: a row for each quantity."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from pulseox._analysis.parity.agreement import agrees, share_text
from pulseox._analysis.parity.comparison import Comparison
from pulseox._analysis.parity.quantities import QUANTITIES
from pulseox._report.look import BLUE, INK, MUTED, RED, dress, house_style, new_figure

_ROW_HEIGHT = 2.3  # inches
_MOST_VECTOR_POINTS = 5000


def write_plot(result: Comparison, path: Path) -> None:
    """Draws ours with its tolerance as a band, and the device's values as dots."""
    with house_style():
        figure = new_figure(0.6 + _ROW_HEIGHT * len(result.agreements))
        axes = figure.subplots(len(result.agreements), sharex=True, squeeze=False)[:, 0]
        for ax, (key, found) in zip(axes, result.agreements.items(), strict=True):
            time, ours, device = found.time, found.ours, found.device
            band = ours - found.tolerance, ours + found.tolerance
            ax.fill_between(time, *band, color=BLUE, alpha=0.15, lw=0, label="Tolerance")
            ax.plot(time, ours, color=BLUE, lw=1.2, label="Ours")
            near, alone = agrees(device, ours, found.tolerance), np.isnan(ours)
            many = time.size > _MOST_VECTOR_POINTS
            for rows, marker, color, label in (
                (near, ".", INK, "Device, within"),
                (~near & ~alone, "x", RED, "Device, outside"),
                (alone, "+", MUTED, "Device alone"),
            ):
                dots = time[rows], device[rows], marker
                ax.plot(*dots, color=color, ms=3.5, label=label, rasterized=many)
            quantity = QUANTITIES[key]
            share = f"{share_text(found)} within {found.tolerance:g}, " if found.shared else ""
            heading = f"{quantity.title}: {share}{found.shared} shared readings"
            dress(ax, heading, y=quantity.unit, color=INK if found.passed else RED)
        label = f"Seconds of the recording, with the device's lag of {result.lag:g} s taken out"
        axes[-1].set_xlabel(label, color=MUTED)
        handles = axes[0].get_legend_handles_labels()
        figure.legend(*handles, loc="outside lower center", ncols=5, frameon=False)
        figure.savefig(path, dpi=110)
