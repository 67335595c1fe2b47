"""The simulator's heart: when each beat comes, how tall it is, and its shape."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pulseox._util.arguments import Floats

RHYTHMS = ("sinus", "alternans", "bigeminy", "premature", "fibrillation")

_PREMATURE_GAPS = (4, 17)  # beats from one premature beat to the next: one in ten on average
_SHORTEST = 0.5  # of the mean interval
_FILLING_INTERVAL = 0.65  # in fibrillation, a beat after this share of the mean interval is weak
_TALLEST = 1.3  # of a usual beat: the ventricle is then full
_FLUTTER_INTERVALS = (2 / 3, 1, 4 / 3)  # every second, third or fourth atrial beat gets through

_REST_PERIOD = 60 / 72
_NEIGHBOURS = range(-4, 1)  # the beats that reach a sample, counted from the next one
_BLOCK = 2**14  # samples at a time, so that the temporary arrays stay in the cache


@dataclass(frozen=True, kw_only=True)
class Rhythm:
    """How the beats follow each other."""

    # One of RHYTHMS; or "coupled", "dropped" or "flutter", which only scenarios have.
    kind: str = "sinus"
    variability: float = 0.02  # the SD of the sinus intervals, as a share of their mean
    weak_height: float = 0.5  # of a weak or premature beat, as a share of a usual one
    early: float = 0.35  # the share of an interval by which a premature beat is early
    spread: float = 0.22  # in fibrillation, the SD of the intervals' logarithm
    every: int = 3  # one beat in so many is premature if "coupled", or follows a "dropped" one
    scatter: float = 0.0  # the SD of the logarithm of the beats' heights


@dataclass(frozen=True, kw_only=True)
class Shape:
    """A beat at 72 bpm: a systolic and a dicrotic wave, each two half bells. Widths are in s."""

    rise: float = 0.05
    fall: float = 0.1
    dicrotic: float = 0.35  # its height, as a share of the systolic wave's
    delay: float = 0.3  # from one peak to the other
    dicrotic_rise: float = 0.058
    run_off: float = 0.125


@dataclass(frozen=True)
class Heartbeats:
    """One row for each beat, with a few to spare before and after the recording."""

    time: Floats  # of the upstroke, s
    height: Floats  # 1 is a usual beat
    premature: NDArray[np.bool_]


def _uneven(
    rhythm: Rhythm, intervals: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Each beat's interval since the last, its height, and whether it is premature."""
    count = intervals.size
    weak = rhythm.weak_height
    height, premature = np.ones(count), np.zeros(count, bool)
    if rhythm.kind == "alternans":
        height[1::2] = weak
    elif rhythm.kind == "bigeminy":
        premature[1::2] = True
    elif rhythm.kind == "coupled":
        premature[1 :: rhythm.every] = True
    elif rhythm.kind == "premature":
        places = np.cumsum(rng.integers(*_PREMATURE_GAPS, count))
        premature[places[places < count]] = True
    elif rhythm.kind == "dropped":
        intervals[1 :: rhythm.every] *= 2
    elif rhythm.kind == "flutter":
        intervals = intervals * rng.choice(_FLUTTER_INTERVALS, count)
    elif rhythm.kind == "fibrillation":
        intervals = rng.lognormal(-(rhythm.spread**2) / 2, rhythm.spread, count)
        intervals = np.maximum(intervals, _SHORTEST)
    if rhythm.kind in ("flutter", "fibrillation"):
        filled = (intervals - _FILLING_INTERVAL) / (1 - _FILLING_INTERVAL)
        height = np.clip(weak + (1 - weak) * filled, weak, _TALLEST)
    # The pause after a premature beat makes up for it, so the beats around it keep their places.
    advance = rhythm.early * intervals * premature
    height[premature] = weak
    if rhythm.scatter:
        height *= rng.lognormal(0, rhythm.scatter, count)
    return intervals - np.diff(advance, prepend=0), height, premature


def place_beats(
    rate: Floats,
    fs: float,
    rhythm: Rhythm,
    breath: Callable[[Floats], Floats] | None,
    rng: np.random.Generator,
) -> Heartbeats:
    """Beats that vary around `rate`, which has a value in bpm for each sample.

    `breath` gives the breathing at any times, from -1 to 1.
    """
    # Beats are placed on a clock that ticks once for each mean interval.
    time, clock = np.arange(rate.size) / fs, np.cumsum(rate) / 60 / fs
    ticks = np.arange(2 * int(clock[-1]) + 8.0)
    jitter = np.clip(rng.standard_normal(ticks.size), -2.4, 2.4)
    if breath:
        sway = np.sqrt(2) * breath(np.interp(ticks, clock, time))
        jitter = 0.6 * jitter + 0.8 * sway
    intervals = np.maximum(1 + rhythm.variability * jitter, _SHORTEST)
    intervals, height, premature = _uneven(rhythm, intervals, rng)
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


def _beat(since: Floats, period: Floats, shape: Shape) -> Floats:
    """One beat, `since` seconds after its upstroke, in a heart whose mean interval is `period`."""
    # Systole shortens as the heart speeds up. A slow heart has only a longer run-off after it.
    scale = np.sqrt(np.minimum(period / _REST_PERIOD, 1))
    run_off = shape.run_off * period / _REST_PERIOD
    at = since - shape.rise * scale
    echo = _bell(at - shape.delay * scale, shape.dicrotic_rise * scale, run_off)
    return _bell(at, shape.rise * scale, shape.fall * scale) + shape.dicrotic * echo


def pulse_wave(
    beats: Heartbeats, rate: Floats, fs: float, shape: Shape, detail: tuple[int, int] = (64, 1024)
) -> Floats:
    """The sum of the beats. A train of usual beats has a mean of 0 and a height of 1.

    That mean and height are measured in `detail`: at so many rates, and so many points in a period.
    """
    rate_count, points = detail
    rates = np.unique(np.geomspace(rate.min(), rate.max(), rate_count))
    periods, phase = 60 / rates[:, None], np.arange(points) / points
    trains = np.sum([_beat((phase - 1 - k) * periods, periods, shape) for k in _NEIGHBOURS], 0)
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
            block += beats.height[beat] * _beat(since, beat_periods[beat], shape)
        block -= np.interp(bpm, rates, means)
        block /= np.interp(bpm, rates, heights)
    return wave
