"""Draws the README's picture: two methods on the same simulated motion artefact."""

from pathlib import Path

import numpy as np

import pulseox
from pulseox._report import look

PICTURE = Path(__file__).resolve().parents[1] / "docs/movement.png"
MOVEMENT = (25, 95)  # s
SPO2 = [(0, 97), (45, 97), (65, 90), (75, 90), (100, 97)]
PULSE_RATE = [(0, 68), (35, 68), (75, 84), (120, 72)]
METHODS = {
    "log_rms": ("Textbook band-pass RMS (log_rms)", look.AMBER),
    "robust": ("pulseox's default (robust)", look.BLUE),
}


def draw():
    light = pulseox.simulate(120, 100, spo2=SPO2, pulse_rate=PULSE_RATE, movement=[MOVEMENT])
    figure = look.new_figure(3.9, 8.4)
    wave, spo2, rate = figure.subplots(3, sharex=True, height_ratios=[2, 4, 3])
    look.dress(wave, "Infrared PPG, simulated")
    look.dress(spo2, "SpO2, %", ticks=4)
    look.dress(rate, "Pulse rate, bpm", x="Seconds", ticks=4)

    wave.plot(light.time, -light.ir, color=look.MUTED, linewidth=0.5)
    wave.set(yticks=[], xlim=(0, 120))
    wave.text(
        np.mean(MOVEMENT),
        1.08,
        "The finger shakes",
        ha="center",
        transform=wave.get_xaxis_transform(),
    )
    for ax in wave, spo2, rate:
        ax.axvspan(*MOVEMENT, color=look.GRID, alpha=0.6, linewidth=0, zorder=0)
    for ax, name in (spo2, "spo2"), (rate, "pulse_rate"):
        for method, (label, colour) in METHODS.items():
            vitals = pulseox.analyze(light.red, light.ir, light.fs, method=method)
            ax.plot(vitals.time, getattr(vitals, name), color=colour, linewidth=1.8, label=label)
        ax.plot(
            light.time, getattr(light, name), "--", color=look.INK, linewidth=0.9, label="The truth"
        )
    figure.legend(
        *spo2.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    figure.savefig(PICTURE, dpi=130)


if __name__ == "__main__":
    with look.house_style():
        draw()
