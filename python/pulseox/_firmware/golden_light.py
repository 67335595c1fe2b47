"""The light in the golden vectors.

Firmware teams keep these vectors and their traces, so the samples may never change. That is why
they do not come from `simulate`, whose model is free to improve.
"""

from __future__ import annotations

import numpy as np

from pulseox._util.arguments import Floats

_BREATHS_HZ = 0.25


def _pulse(time: Floats, fs: float, bpm: float, rng: np.random.Generator) -> Floats:
    """Beats with a dicrotic wave, whose intervals vary by 2 %."""
    clock = np.cumsum(np.full(time.size, bpm)) / 60 / fs
    ticks = np.arange(2 * int(clock[-1]) + 8.0)
    jitter = np.clip(rng.standard_normal(ticks.size), -2.4, 2.4)
    sway = np.sqrt(2) * np.sin(2 * np.pi * _BREATHS_HZ * np.interp(ticks, clock, time))
    marks = np.cumsum(1 + 0.02 * (0.6 * jitter + 0.8 * sway)) - 1.5
    grid = np.linspace(0, 1, 1025)
    shape = np.zeros(grid.size)
    for wrap in -1, 0, 1:
        at = grid + wrap - 0.06
        shape += np.exp(-0.5 * (at / np.where(at < 0, 0.06, 0.12)) ** 2)
        at -= 0.36
        shape += 0.35 * np.exp(-0.5 * (at / np.where(at < 0, 0.07, 0.15)) ** 2)
    phase = np.interp(clock, marks, ticks) % 1
    return np.asarray(np.interp(phase, grid, (shape - shape.mean()) / np.ptp(shape)))


def golden_light(
    seconds: float, fs: float, bits: int, *, bpm: float, perfusion: float, noise: float
) -> Floats:
    """Red and infrared counts, (2, n), as SpO2 falls from 98 to 88 %. Shares are in per cent."""
    rng = np.random.default_rng(0)
    time = np.arange(round(seconds * fs)) / fs
    ratio = (110 - np.interp(time, [0, seconds], [98, 88])) / 25
    breath = np.sin(2 * np.pi * _BREATHS_HZ * time)
    blood = perfusion / 100 * (_pulse(time, fs, bpm, rng) * (1 - 0.08 * breath) - 0.12 * breath)
    hiss = noise / 100 * rng.standard_normal((2, time.size))
    full_scale = 2**bits - 1
    levels = full_scale * np.array([[0.45], [0.6]])
    light = levels * (np.exp(-np.array([ratio * blood, blood])) + hiss)
    return np.asarray(np.clip(np.rint(light), 0, full_scale))
