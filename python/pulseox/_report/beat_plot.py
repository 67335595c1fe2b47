"""A waveform with its beats and their points."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pulseox._model.beat_table import BeatTable
from pulseox._report import look
from pulseox._util.arguments import within

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = {
    "onset": ("Onset", "^", look.BLUE),
    "upstroke": ("Upstroke", "o", look.GREEN),
    "peak": ("Peak", "v", look.RED),
    "notch": ("Notch", "s", look.AMBER),
    "diastolic_peak": ("Diastolic peak", "D", look.VIOLET),
}
_SECONDS = 10.0
_LEAD = 0.5  # s before the first beat
_HEIGHT = 3.2  # inches
_LATEST = 1e9  # s


def plot_beats(table: BeatTable, start: float | None, end: float | None) -> Figure:
    """The body of `BeatTable.plot`."""
    import matplotlib.pyplot as plt

    first = max(table.time[0] - _LEAD, 0) if len(table) else 0.0
    start = first if start is None else within("start", start, 0, _LATEST, "s")
    end = start + _SECONDS if end is None else within("end", end, 0, _LATEST, "s")
    rows = np.arange(int(start * table._fs), min(int(end * table._fs) + 1, table._pleth.size))
    if rows.size < 2:
        raise ValueError(
            f"there are no samples from {start:g} to {end:g} s; the recording runs from 0 to "
            f"{table._pleth.size / table._fs:g} s"
        )
    time, wave = rows / table._fs, table._pleth[rows]

    figure, ax = plt.subplots(figsize=(look.WIDTH, _HEIGHT), layout="constrained")
    look.dress(ax, "Beats", x="Seconds", ticks=4)
    ax.plot(time, wave, color=look.INK, linewidth=0.9)
    for name, (label, mark, color) in _POINTS.items():
        times = getattr(table, name)
        times = times[(times >= time[0]) & (times <= time[-1])]
        ax.plot(times, np.interp(times, time, wave), mark, color=color, ms=4.5, label=label)
    left_out = ~table.normal & np.isfinite(table.interval)
    left_out &= (table.time > time[0]) & (table.time - table.interval < time[-1])
    if left_out.any():
        spans = np.column_stack([table.time - table.interval, table.time])[left_out]
        look.shade(ax, spans, look.MUTED, 0.15, "Left out of HRV")
    ax.set_xlim(time[0], time[-1])
    ax.ticklabel_format(axis="both", style="plain", useOffset=False)
    figure.legend(loc="outside lower center", ncols=6, frameon=False, fontsize=look.SMALL)
    return figure
