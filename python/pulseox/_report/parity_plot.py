"""A device's readings beside ours, and a kernel's stages beside the same in float."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from pulseox._firmware.cost import Pair
from pulseox._firmware.readings.agreement import agrees, share_text
from pulseox._firmware.readings.comparison import Comparison
from pulseox._model.quantities import QUANTITIES
from pulseox._report.look import AMBER, BLUE, INK, MUTED, RED, dress, house_style, new_figure

_ROW_HEIGHT = 2.3  # inches
_STAGE_HEIGHT = 1.25
_MOST_DOTS = 200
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


def write_cost_plot(pairs: list[Pair], title: str, path: Path) -> None:
    """A row for each stage: both ways on the left, and their difference on the right."""
    with house_style():
        figure = new_figure(0.9 + _STAGE_HEIGHT * len(pairs), 11)
        axes = figure.subplots(len(pairs), 2, sharex=True, squeeze=False)
        for pair, (values, error) in zip(pairs, axes, strict=True):
            line = ".-" if pair.time.size < _MOST_DOTS else "-"
            values.plot(pair.time, pair.real, color=AMBER, linewidth=2.5, label="float")
            values.plot(pair.time, pair.fixed, line, color=BLUE, lw=0.8, ms=3, label="fixed")
            error.plot(pair.time, pair.fixed - pair.real, line, color=INK, lw=0.6, ms=3)
            dress(values, pair.stage, y=pair.unit, ticks=3)
            dress(error, "fixed minus float", color=MUTED, ticks=3)
            for side in values, error:
                side.ticklabel_format(axis="y", style="plain", useOffset=False)
        for side in axes[-1]:
            side.set_xlabel("Seconds", color=MUTED)
        figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
        figure.suptitle(title, parse_math=False)
        figure.savefig(path, dpi=110)
