"""Simulated red and infrared light, with the truth that made it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from pulseox import dsp
from pulseox._util.arguments import Floats, bounded, pair, whole, within
from pulseox.curves import GENERIC, Curve

Course: TypeAlias = "float | Sequence[tuple[float, float]] | Floats"

_MAX_SAMPLES = 50_000_000
_RED_LEVEL, _IR_LEVEL = 0.45, 0.6  # shares of full scale

BREATH_HOLD = ((0.0, 98.0), (25.0, 98.0), (70.0, 87.0), (78.0, 87.0), (100.0, 98.0))


@dataclass(frozen=True, eq=False)
class Simulation:
    """What `simulate` returns. All but `beats` have one row for each sample.

    Attributes:
        red: Red light, in ADC counts.
        ir: Infrared light.
        fs: The sample rate, Hz.
        time: Seconds.
        spo2: The true SpO2, %.
        ratio: The true R.
        pulse_rate: The rate that the beats vary around, bpm.
        beats: The time of each pulse's upstroke, in seconds.
        accel: The movement as an accelerometer would see it, (n, 3), in g.
    """

    red: Floats
    ir: Floats
    fs: float
    time: Floats
    spo2: Floats
    ratio: Floats
    pulse_rate: Floats
    beats: Floats
    accel: Floats


def _follow(name: str, course: Course, time: Floats, low: float, high: float) -> Floats:
    if np.ndim(course) == 0:
        return np.full(time.size, within(name, course, low, high))
    points = np.asarray(bounded(name, course), dtype=np.float64)
    if points.shape[1:] != (2,) or not points.size or not (np.diff(points[:, 0]) > 0).all():
        raise ValueError(f"{name} must be a number, or (seconds, value) pairs in order of time")
    for value in points[:, 1].min(), points[:, 1].max():
        within(name, value, low, high)
    return np.interp(time, points[:, 0], points[:, 1])


def _ratio_for(spo2: Floats, curve: Curve) -> Floats:
    if not isinstance(curve, Curve):
        raise TypeError(f"curve must be a pulseox.Curve, not {curve!r}")
    ratios = np.linspace(min(curve.ratio_range[1], 10), max(curve.ratio_range[0], 0), 8193)
    values = curve(ratios)
    if (np.diff(values) < 0).any() or spo2.min() < values[0] or spo2.max() > values[-1]:
        raise ValueError(
            f"the curve must fall through SpO2 {spo2.max():g} to {spo2.min():g} % as R rises over "
            f"its range, but {curve.name} goes from {values[-1]:.4g} to {values[0]:.4g} %"
        )
    return np.asarray(np.interp(spo2, values, ratios))


def _beat(phase: Floats, dicrotic: float) -> Floats:
    """One period, with a mean of 0 and a height of 1. The upstroke is steepest at phase 0."""
    grid = np.linspace(0, 1, 1025)
    shape = np.zeros(grid.size)
    for wrap in -1, 0, 1:
        at = grid + wrap - 0.06
        shape += np.exp(-0.5 * (at / np.where(at < 0, 0.06, 0.12)) ** 2)
        at -= 0.36
        shape += dicrotic * np.exp(-0.5 * (at / np.where(at < 0, 0.07, 0.15)) ** 2)
    return np.asarray(np.interp(phase % 1, grid, (shape - shape.mean()) / np.ptp(shape)))


def _shaking(
    spans: Sequence[tuple[float, float]], time: Floats, fs: float, rng: np.random.Generator
) -> Floats:
    """Noise in the pulse's own band, with an RMS of 1 inside the spans."""
    shake = np.zeros(time.size)
    for span in spans:
        start, end = pair("each span of movement", span)
        inside = (time >= start) & (time < end)
        if np.count_nonzero(inside) > 1:
            band = dsp.butter(2, (0.4, 4), "bandpass", fs=fs)
            burst = dsp.sosfilt(band, rng.standard_normal(np.count_nonzero(inside)))
            edges = np.minimum(1, np.minimum(time[inside] - start, end - time[inside]) / 0.25)
            shake[inside] += edges * burst / burst.std()
    return shake


def simulate(
    duration: float = 60.0,
    fs: float = 100.0,
    *,
    spo2: Course = 97.0,
    pulse_rate: Course = 72.0,
    variability: float = 0.02,
    dicrotic: float = 0.35,
    respiration_rate: float = 15.0,
    perfusion: Course = 2.0,
    noise: float = 0.005,
    movement: Sequence[tuple[float, float]] = (),
    movement_size: float = 3.0,
    bits: int | None = 18,
    curve: Curve = GENERIC,
    seed: int = 0,
) -> Simulation:
    """Simulates a sensor on a finger. It can check arithmetic, never clinical accuracy.

    `spo2`, `pulse_rate` and `perfusion` each take a number, or (seconds, value) pairs to follow.

    Args:
        duration: Seconds.
        fs: The sample rate, Hz.
        spo2: Per cent.
        pulse_rate: Beats a minute.
        variability: The standard deviation of the beat intervals, as a share of their mean.
        dicrotic: The height of the dicrotic wave, as a share of the pulse's.
        respiration_rate: Breaths a minute, or 0 for none. Breathing moves the baseline, the
            pulse's height and its interval.
        perfusion: The infrared pulse's height over its level, %.
        noise: The RMS of each channel's white noise, as a per cent of its level.
        movement: (start, end) pairs, in seconds, during which both colours shake alike.
        movement_size: The RMS of that shaking, as a per cent of the level.
        bits: The ADC's width, or None for levels that are neither rounded nor clipped.
        curve: The simulated device's own curve, which sets R for each SpO2.
        seed: The same seed gives the same samples.
    """
    fs = within("fs", fs, 12, 4000, "Hz")
    count = round(within("duration", duration, 2 / fs, _MAX_SAMPLES / fs, "s") * fs)
    variability = within("variability", variability, 0, 0.4)
    breaths = within("respiration_rate", respiration_rate, 0, 90, "breaths a minute") / 60
    full_scale = 2 ** (18 if bits is None else whole("bits", bits, 4, 32)) - 1
    rng = np.random.default_rng(whole("seed", seed, 0, 2**64))
    time = np.arange(count) / fs
    true_spo2 = _follow("spo2", spo2, time, 0, 100)
    ratio = _ratio_for(true_spo2, curve)
    rate = _follow("pulse_rate", pulse_rate, time, 15, 300)

    # Beats are placed on a clock that ticks once for each mean interval.
    clock = np.cumsum(rate) / 60 / fs
    ticks = np.arange(2 * int(clock[-1]) + 8.0)
    jitter = np.clip(rng.standard_normal(ticks.size), -2.4, 2.4)
    if breaths:
        sway = np.sqrt(2) * np.sin(2 * np.pi * breaths * np.interp(ticks, clock, time))
        jitter = 0.6 * jitter + 0.8 * sway
    marks = np.cumsum(np.maximum(1 + variability * jitter, 0.5)) - 1.5
    pulse = _beat(np.interp(clock, marks, ticks), within("dicrotic", dicrotic, 0, 1))

    breath = np.sin(2 * np.pi * breaths * time)
    blood = _follow("perfusion", perfusion, time, 0, 30) / 100
    blood *= pulse * (1 - 0.08 * breath) - 0.12 * breath
    shake = _shaking(movement, time, fs, rng)
    moved = within("movement_size", movement_size, 0, 50, "%") / 100 * shake
    channels = []
    for level, absorbed in (_RED_LEVEL, ratio * blood), (_IR_LEVEL, blood):
        hiss = within("noise", noise, 0, 100, "%") / 100 * rng.standard_normal(count)
        light = full_scale * level * (np.exp(moved - absorbed) + hiss)
        channels.append(light if bits is None else np.clip(np.rint(light), 0, full_scale))
    return Simulation(
        red=channels[0],
        ir=channels[1],
        fs=fs,
        time=time,
        spo2=true_spo2,
        ratio=ratio,
        pulse_rate=rate,
        beats=np.interp(marks[(marks >= clock[0]) & (marks <= clock[-1])], clock, time),
        accel=np.outer(shake, [0.3, 0.2, 0.1]) + np.array([0, 0, 1]),
    )
