"""Draws the accuracy page's picture: simulated premature beats, and then tapping during a fall."""

from pathlib import Path

import numpy as np

import pulseox
from pulseox._report import look

PICTURE = Path(__file__).resolve().parents[1] / "docs/hard-case.png"
TAPPING = (40, 110)  # s
CLOSE_UP = (30, 48)  # s


def draw():
    light = pulseox.simulate(
        140,
        spo2=[(60, 97), (90, 76)],
        rhythm="premature",
        movement=[TAPPING],
        movement_size=1,
        tapping_rate=115,
    )
    vitals = pulseox.analyze(light.red, light.ir, light.fs)
    figure = look.new_figure(5, 8.4)
    wave, spo2, rate = figure.subplots(3)
    look.dress(wave, "Infrared PPG and the beats found, as the tapping starts")
    look.dress(spo2, "SpO2, %", ticks=4)
    look.dress(rate, "Pulse rate, bpm", x="Seconds", ticks=4)

    near = (light.time > CLOSE_UP[0]) & (light.time < CLOSE_UP[1])
    wave.plot(light.time[near], -light.ir[near], color=look.MUTED, linewidth=0.8)
    beats = vitals.beats[(vitals.beats > CLOSE_UP[0]) & (vitals.beats < CLOSE_UP[1])]
    wave.plot(beats, np.interp(beats, light.time, -light.ir), "o", color=look.BLUE, markersize=4)
    wave.set(yticks=[], xlim=CLOSE_UP)
    for ax, name in (spo2, "spo2"), (rate, "pulse_rate"):
        ax.plot(vitals.time, getattr(vitals, name), color=look.BLUE, linewidth=1.8, label="Shown")
        ax.plot(light.time, getattr(light, name), "--", color=look.INK, linewidth=0.9, label="True")
        ax.set(xlim=(0, 140))
    rate.plot(TAPPING, [115, 115], color=look.AMBER, label="The tapping's own reading")
    spo2.plot(TAPPING, [85, 85], color=look.AMBER)
    for ax in wave, spo2, rate:
        ax.axvspan(*TAPPING, color=look.GRID, alpha=0.6, linewidth=0, zorder=0)
    figure.legend(
        *rate.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    figure.savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    draw()
