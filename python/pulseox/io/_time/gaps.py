"""Finds the sample period and the gaps in a stretch of timestamps, in any unit.

A sensor samples evenly, while its timestamps are rounded, late or shared by a batch. So each row
is one sample, and a long step is a gap only if the rows after it never catch up.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pulseox import dsp
from pulseox._util.arguments import Floats
from pulseox.io._table import Array
from pulseox.io._time.stamps import median

_HORIZON = 256  # rows within which late timestamps must catch up


class Fit(NamedTuple):
    """A stretch's period, its gaps, and how far its timestamps stray from an even clock."""

    period: float
    rows: Array  # the last row before each gap
    missing: Array  # samples in each gap
    scatter: float  # in periods
    batch: int  # rows that are stamped together


def _usual(steps: Floats) -> float:
    """The median step, or 0 if most do not advance, which is also much quicker to find."""
    return 0.0 if 2 * np.count_nonzero(steps <= 0) >= len(steps) else median(steps)


def _slope(stamps: Floats, rows: Array, lag: int) -> float:
    lag = max(1, min(lag, len(rows) // 4))
    return median((stamps[rows[lag:]] - stamps[rows[:-lag]]) / (rows[lag:] - rows[:-lag]))


def _first_guess(stamps: Floats, steps: Floats, batches: bool) -> tuple[float, int]:
    """The period roughly, and the rows in a batch."""
    usual = _usual(steps)
    ends = np.flatnonzero(steps > 4 * usual)
    if len(ends) >= 2 and not batches:
        return float(np.delete(steps, ends).mean()), 1
    if len(ends) >= 2:
        batch = median(np.diff(ends))
        waits = median(steps[ends]) > batch * usual and len(ends) * batch > len(steps) / 4
        if usual <= 0 or (batch <= 300 and waits and len(ends) > 3):
            return _slope(stamps, ends, 8), int(batch)
    if usual > 0:
        multiples = steps / usual
        near_whole = np.abs(multiples - np.maximum(1, np.rint(multiples))) < 0.3
        if near_whole.mean() > 0.98:
            return float(steps[np.abs(multiples - 1) < 0.45].mean()), 1
    return _slope(stamps, np.arange(len(stamps)), 60), 1


def _over(values: Floats, starts: Array, ends: Array) -> tuple[Floats, Floats]:
    """The least and the mean of each range."""
    edges, padded = np.column_stack([starts, ends]).ravel(), np.append(values, 0)
    least, total = (f.reduceat(padded, edges)[::2] for f in (np.minimum, np.add))
    return least, total / (ends - starts)


def _gaps(stamps: Floats, period: float, batch: int) -> tuple[Array, Array, float, Array]:
    """The gaps' rows and sizes, the scatter, and the rows that are not unusually late."""
    count, horizon = len(stamps), min(len(stamps), max(_HORIZON, 4 * batch))
    late = (stamps - stamps[0]) / period - np.arange(count)
    # The least lateness still to come is what never gets made up.
    lasting = dsp.sliding_min(np.r_[np.full(horizon, late[-1]), late[::-1]], horizon)[::-1][:count]
    scatter = float(np.partition(late - lasting, count * 9 // 10)[count * 9 // 10])
    punctual = late - lasting <= 2 * scatter + 0.5
    # On a clean clock, a shift well short of a period is a delay, and no lost sample.
    jitter = median(np.abs(np.diff(late[:4096]) - median(np.diff(late[:4096]))))
    least = (
        max(0.6, 0.85 - 4 * jitter) if scatter < 0.7 else max(min(3, 1.6 * scatter), 0.6 * scatter)
    )
    rows = np.flatnonzero((np.diff(lasting) > least / 2) & (np.diff(late) > least / 2))
    # Long steps one after another are a slower rate.
    slow = np.zeros(len(rows), bool)
    for shift in range(9 if len(rows) > 8 else 0):
        slow[shift : len(rows) - 8 + shift] |= rows[8:] - rows[:-8] == 8
    rows = rows[~slow]
    if not rows.size:
        return rows, rows, scatter, punctual
    edges = np.r_[0, rows + 1, count]
    before = _over(late, np.maximum(edges[:-2], rows + 1 - horizon), rows + 1)
    after = _over(late, rows + 1, np.minimum(edges[2:], rows + 1 + horizon))
    step = late[rows + 1] - late[rows]
    jump = np.minimum(after[0] - before[0], step + scatter)
    # A last batch that is not full has had no time to catch up.
    needed = least + scatter * (count - rows < 2 * scatter)
    real = (jump > needed) & (after[1] - before[1] > needed / 2)
    # Where the clock is clean, the step itself is the best measure.
    size = step if scatter < 0.25 else jump
    return rows[real], np.clip(np.rint(size[real]), 1, 2.0**53).astype(np.int64), scatter, punctual


def _pooled_period(stamps: Floats, gaps: Array, punctual: Array, batched: bool) -> float:
    """The least-squares slope that the runs between gaps share."""
    rows = np.flatnonzero(punctual)
    if batched:
        # Only a batch's last row is on time.
        steps = np.diff(stamps)
        rows = np.flatnonzero((steps > 4 * _usual(steps)) & punctual[:-1])
    run = np.searchsorted(gaps, rows)
    sizes = np.maximum(np.bincount(run), 1)
    x, y = (v - (np.bincount(run, v) / sizes)[run] for v in (rows, stamps[rows] - stamps[0]))
    spread = float((x * x).sum())
    return float((x * y).sum()) / spread if spread else math.nan


def _is_rounding(period: float, rows: Array, missing: Array) -> bool:
    """Whether lone gaps come like clockwork, as when 800 Hz is stamped in whole milliseconds."""
    digit = math.log10(period)
    lone = np.diff(rows[missing == 1])
    last_digit = digit < 1e-6 and abs(digit - round(digit)) < 1e-4
    windows_tick = abs(digit % 1 - math.log10(1.5625)) < 2e-3  # 1/64 s
    if not (last_digit or windows_tick) or len(lone) < 4:
        return False
    return bool((np.abs(lone - median(lone)) <= 1 + median(lone) // 4).mean() > 0.8)


def fit(stamps: Floats, *, batches: bool = True) -> Fit | None:
    """None if the timestamps, which are all finite, do not advance.

    Without `batches`, rows that come close together were sampled so, and the waits are gaps.
    """
    steps, none = np.diff(stamps), np.empty(0, np.int64)
    if not steps.size or stamps[-1] <= stamps[0]:
        return None
    mean = float(stamps[-1] - stamps[0]) / len(steps)
    if (spread := float(steps.max() - steps.min()) / mean) < 0.01:
        return Fit(mean, none, none, spread, 1)
    period, batch = _first_guess(stamps, steps, batches)
    if not period > mean * 1e-15:
        period = mean
    for _ in range(2):
        rows, missing, scatter, punctual = _gaps(stamps, period, batch)
        if _is_rounding(period, rows, missing):
            rows, missing, scatter = rows[missing > 1], missing[missing > 1], 1.0
        guess, better = period, _pooled_period(stamps, rows, punctual, batch > 1)
        period = better if better > 0 else period
        if abs(period / guess - 1) < 1e-4:
            break
    # A short clip whose first stamps are far off has a truer rate in the step that most share.
    lagged = (stamps[16:] - stamps[:-16]) / 16
    if scatter > 5 and batch == 1 and len(stamps) < 4 * _HORIZON:
        usual = median(lagged)
        if usual > 0 and (np.abs(lagged / usual - 1) < 1e-3).mean() > 0.5:
            period = usual
            rows, missing, scatter, punctual = _gaps(stamps, period, batch)
    return Fit(period, rows, missing, scatter, batch)
