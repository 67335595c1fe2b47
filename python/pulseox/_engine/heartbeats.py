"""The simulator's heart: when each beat comes, how tall it is, and its shape."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pulseox._util.arguments import Floats

RHYTHMS = ("sinus", "alternans", "bigeminy", "premature", "fibrillation")

_EARLY = 0.35  # the share of an interval by which a premature beat is early
_PREMATURE_GAPS = (4, 17)  # beats from one premature beat to the next: one in ten on average
_FIBRILLATION_SPREAD = 0.22  # the standard deviation of the intervals' logarithm
_SHORTEST = 0.5  # of the mean interval
_FILLING_INTERVAL = 0.65  # in fibrillation, a beat after this share of the mean interval is weak
_TALLEST = 1.3  # of a usual beat: the ventricle is then full

# A beat is a systolic and a dicrotic wave, each made of two half bells. Widths are in seconds.
_REST_PERIOD = 60 / 72
_RISE, _FALL = 0.05, 0.1
_DICROTIC_DELAY = 0.3  # from the systolic peak
_DICROTIC_RISE, _DICROTIC_FALL = 0.058, 0.125
_NEIGHBOURS = range(-4, 1)  # the beats that reach a sample, counted from the next one
_BLOCK = 2**14  # samples at a time, so that the temporary arrays stay in the cache


@dataclass(frozen=True)
class Heartbeats:
    """One row for each beat, with a few to spare before and after the recording."""

    time: Floats  # of the upstroke, s
    height: Floats  # 1 is a usual beat
    premature: NDArray[np.bool_]


def _uneven(
    rhythm: str, intervals: Floats, weak: float, rng: np.random.Generator
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Each beat's interval since the last, its height, and whether it is premature."""
    count = intervals.size
    height, premature = np.ones(count), np.zeros(count, bool)
    if rhythm == "alternans":
        height[1::2] = weak
    elif rhythm == "bigeminy":
        premature[1::2] = True
    elif rhythm == "premature":
        places = np.cumsum(rng.integers(*_PREMATURE_GAPS, count))
        premature[places[places < count]] = True
    elif rhythm == "fibrillation":
        intervals = rng.lognormal(-(_FIBRILLATION_SPREAD**2) / 2, _FIBRILLATION_SPREAD, count)
        intervals = np.maximum(intervals, _SHORTEST)
        filled = (intervals - _FILLING_INTERVAL) / (1 - _FILLING_INTERVAL)
        height = np.clip(weak + (1 - weak) * filled, weak, _TALLEST)
    # The pause after a premature beat makes up for it, so the beats around it keep their places.
    advance = _EARLY * intervals * premature
    height[premature] = weak
    return intervals - np.diff(advance, prepend=0), height, premature


def place_beats(
    rate: Floats,
    fs: float,
    *,
    rhythm: str,
    variability: float,
    weak_height: float,
    breaths_hz: float,
    rng: np.random.Generator,
) -> Heartbeats:
    """Beats that vary around `rate`, which has a value in bpm for each sample."""
    # Beats are placed on a clock that ticks once for each mean interval.
    time, clock = np.arange(rate.size) / fs, np.cumsum(rate) / 60 / fs
    ticks = np.arange(2 * int(clock[-1]) + 8.0)
    jitter = np.clip(rng.standard_normal(ticks.size), -2.4, 2.4)
    if breaths_hz:
        sway = np.sqrt(2) * np.sin(2 * np.pi * breaths_hz * np.interp(ticks, clock, time))
        jitter = 0.6 * jitter + 0.8 * sway
    intervals = np.maximum(1 + variability * jitter, _SHORTEST)
    intervals, height, premature = _uneven(rhythm, intervals, weak_height, rng)
    marks = np.cumsum(intervals) - 1.5
    lead = len(_NEIGHBOURS)
    marks = np.concatenate([marks[0] - np.arange(lead, 0, -1), marks])
    # Outside the recording, the clock runs on at its first or last rate.
    before = np.minimum(marks - clock[0], 0) * 60 / rate[0]
    after = np.maximum(marks - clock[-1], 0) * 60 / rate[-1]
    return Heartbeats(
        time=np.interp(marks, clock, time) + before + after,
        height=np.pad(height, (lead, 0), constant_values=1),
        premature=np.pad(premature, (lead, 0)),
    )


def _bell(at: Floats, rise: Floats, fall: Floats) -> Floats:
    widths = at / np.where(at < 0, rise, fall)
    far = 50  # beyond this exponent nothing is left, and exp is slow
    return np.asarray(np.exp(-np.minimum(0.5 * widths * widths, far)))


def _beat(since: Floats, period: Floats, dicrotic: float) -> Floats:
    """One beat, `since` seconds after its upstroke, in a heart whose mean interval is `period`."""
    # Systole shortens as the heart speeds up. A slow heart has only a longer run-off after it.
    scale = np.sqrt(np.minimum(period / _REST_PERIOD, 1))
    run_off = _DICROTIC_FALL * period / _REST_PERIOD
    at = since - _RISE * scale
    echo = _bell(at - _DICROTIC_DELAY * scale, _DICROTIC_RISE * scale, run_off)
    return _bell(at, _RISE * scale, _FALL * scale) + dicrotic * echo


def pulse_wave(beats: Heartbeats, rate: Floats, fs: float, dicrotic: float) -> Floats:
    """The sum of the beats. A train of usual beats has a mean of 0 and a height of 1."""
    rates = np.unique(np.geomspace(rate.min(), rate.max(), 64))
    periods, phase = 60 / rates[:, None], np.arange(1024) / 1024
    trains = np.sum([_beat((phase - 1 - k) * periods, periods, dicrotic) for k in _NEIGHBOURS], 0)
    means, heights = trains.mean(axis=1) * beats.height.mean(), np.ptp(trains, axis=1)
    beat_periods = 60 / rate[np.clip(beats.time * fs, 0, rate.size - 1).astype(int)]
    wave = np.zeros(rate.size)
    for start in range(0, rate.size, _BLOCK):
        block, bpm = wave[start : start + _BLOCK], rate[start : start + _BLOCK]
        time = np.arange(start, start + block.size) / fs
        following = np.searchsorted(beats.time, time)
        for k in _NEIGHBOURS:
            beat = following + k
            since = time - beats.time[beat]
            block += beats.height[beat] * _beat(since, beat_periods[beat], dicrotic)
        block -= np.interp(bpm, rates, means)
        block /= np.interp(bpm, rates, heights)
    return wave
