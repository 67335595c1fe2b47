"""Bringing a device's log and a reference's onto one clock, at 1 Hz."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pulseox._util.arguments import Floats, whole, within
from pulseox._util.messages import say
from pulseox.calibration._fitting.fit import SWAPPED, is_constant
from pulseox.calibration._study import samples
from pulseox.calibration._study.plateaus import SHORTEST, plateaus, smooth
from pulseox.calibration._values import (
    Indices,
    Mask,
    column,
    percentages,
    ratios,
    same_length,
    warn_caller,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

MAX_LAG = 120.0
LONGEST_PLATEAU = 600
DAY = 86400
ENOUGH_RANGE = 5  # points of SpO2, over which a device must be seen to move

LATEST = 1e15  # s; a time beyond it is damage
_LONGEST_LOG = 7 * DAY
_FEWEST_SECONDS = 10
_WEAKEST = 0.5
_CLEARLY_BETTER = 1.25


@dataclass(frozen=True, eq=False)
class Alignment:
    """What `align` returns. Each array has one row a second, for as long as both logs run.

    If the reference's values are 15 s or more apart, as blood samples are, each is one row instead,
    beside the mean R of the 10 s before it, and `plateau` is True throughout.

    Attributes:
        lag: Seconds by which the reference trails R, clock error and delay together.
        correlation: Of the reference with R, once aligned and rid of spikes.
        time: Seconds on the clock of R.
        ratio: R; NaN where it is missing.
        spo2: The reference, %; NaN where it is missing.
        plateau: True where the reference is on a plateau. These are the rows to fit.
    """

    lag: float
    correlation: float
    time: Floats = field(repr=False)
    ratio: Floats = field(repr=False)
    spo2: Floats = field(repr=False)
    plateau: Mask = field(repr=False)


class Log(NamedTuple):
    """A value for each second from `start`."""

    name: str
    start: int
    values: Floats
    samples: tuple[Indices, Floats] | None = None  # if it is sparse: seconds from `start`; values

    def span(self) -> str:
        """Its first and last times, for a message."""
        ends = self.start, self.start + self.values.size - 1
        if 1e9 < self.start < 1e10:
            return " to ".join(str(np.datetime64(end, "s")).replace("T", " ") for end in ends)
        return f"{ends[0]:,} to {ends[1]:,} s"


def each_second(name: str, time: Floats, values: Floats) -> Log:
    """Averages a faster log and interpolates a slower one. Gaps stay missing."""
    timed = np.abs(time) < LATEST
    time, values = time[timed], values[timed]
    known = ~np.isnan(values)
    if not known.any():
        raise ValueError(f"{name} has no values: every one is missing, or a code such as 0 or 127")
    steps = np.diff(time) * (1 if time[-1] >= time[0] else -1)
    if steps.size and steps.min() < -2:
        at = int(steps.argmin())
        raise ValueError(
            f"the time of {name} jumps back, from {time[at]:.10g} to {time[at + 1]:.10g} s; "
            "split the log there"
        )
    if np.ptp(time) > _LONGEST_LOG:
        raise ValueError(
            f"{name} spans {np.ptp(time) / DAY:.3g} days, and the limit is {_LONGEST_LOG // DAY}; "
            "check the unit of its time, and look for a stray timestamp"
        )
    seconds, row = np.unique(np.floor(time + 0.5), return_inverse=True)
    counts = np.bincount(row, known)
    means = np.bincount(row, np.where(known, values, 0)) / np.where(counts, counts, np.nan)
    grid = np.arange(seconds[0], seconds[-1] + 1)
    even = np.interp(grid, seconds, means)
    if seconds.size > 1:
        steps = np.diff(seconds)
        before = np.searchsorted(seconds, grid, "right") - 1
        in_gap = np.r_[steps > 1.5 * np.median(steps) + 0.5, False][before]
        even[in_gap & (grid != seconds[before])] = np.nan
    rows = (np.floor(time[known] + 0.5) - grid[0]).astype(np.intp)
    order = np.argsort(rows, kind="stable")
    sparse = (rows[order], values[known][order]) if samples.is_sparse(time[known]) else None
    return Log(name, int(grid[0]), even, sparse)


def _correlations(device: Floats, reference: Floats) -> tuple[Floats, Floats]:
    """Pearson's r and the number of pairs, at every shift from 1 - len(device) up."""
    size = device.size + reference.size - 1
    padded = 1 << size.bit_length()

    def spectra(values: Floats) -> list[Floats]:
        known = ~np.isnan(values)
        calm = smooth(values, 7)
        calm = np.where(known, (calm - calm[known].mean()) / (calm[known].std() or 1), 0)
        return [np.fft.rfft(power, padded) for power in (known * 1.0, calm, calm**2)]  # type: ignore[misc]

    x, y = spectra(device[::-1]), spectra(reference)

    def total(i: int, j: int) -> Floats:
        return np.fft.irfft(x[i] * y[j], padded)[:size]

    count = np.rint(total(0, 0))
    n, sum_x, sum_y = np.maximum(count, 1), total(1, 0), total(0, 1)
    # The floor keeps rounding error on a flat overlap from passing for a correlation.
    spread_x = np.maximum(total(2, 0) - sum_x**2 / n, 1e-4 * n)
    spread_y = np.maximum(total(0, 2) - sum_y**2 / n, 1e-4 * n)
    return np.clip((total(1, 1) - sum_x * sum_y / n) / np.sqrt(spread_x * spread_y), -1, 1), count


def _find_lag(device: Log, reference: Log, low: float, high: float) -> tuple[int, float]:
    """The lag from `low` to `high` at which one log best explains the other, and r there."""
    r, count = _correlations(device.values, reference.values)
    lags = np.arange(r.size) + 1 - device.values.size + reference.start - device.start
    enough = count >= max(_FEWEST_SECONDS, count.max() / 2 if low < high else 0)
    allowed = enough & (lags >= low) & (lags <= high)
    if not enough.any():
        raise ValueError(f"the two logs have under {_FEWEST_SECONDS} s of values in common")
    # The log-likelihood. By r alone, a repeated protocol fits as well one whole round out.
    score = -count * np.log(np.maximum(1 - r**2, 1e-4))
    anywhere = int(np.where(enough, score, -np.inf).argmax())
    remedy = say("raise the largest lag ({max_lag}; inf ignores the clocks)")
    if not allowed.any():
        raise ValueError(
            f"the clocks do not overlap{' enough' * bool(count[lags == 0].any())}: {device.name} "
            f"runs from {device.span()} and {reference.name} from {reference.span()}. "
            + say("If these are the right two logs, {}", remedy)
        )
    best = int(np.where(allowed, score, -np.inf).argmax())
    at_edge = best in np.flatnonzero(allowed)[[0, -1]] and best != anywhere
    elsewhere = at_edge or score[anywhere] > _CLEARLY_BETTER * score[best]
    if low < high and elsewhere and abs(r[anywhere]) >= _WEAKEST:
        raise ValueError(
            f"the logs agree best at a lag of {lags[anywhere]:,} s, which is over the {high:g} s "
            "allowed. " + say("If the clocks differ that much, {}; if not, give the lag", remedy)
        )
    return int(lags[best]), float(r[best])


def _check_direction(device: Log, reference: Log, r: float, *, falls: bool, sure: bool) -> None:
    """Unless `sure` of the lag, the logs must also correlate."""
    if not sure and not abs(r) >= _WEAKEST:
        raise ValueError(
            f"{device.name} does not follow {reference.name}: at best, their correlation is "
            f"{r:+.2f}. Check that the logs are of one session, and the rate of each"
        )
    if (r if falls else -r) >= _WEAKEST:
        raise ValueError(
            f"{device.name} must {'fall' if falls else 'rise'} as {reference.name} rises, but "
            f"their correlation is {r:+.2f}; {SWAPPED}"
        )


def _pair_samples(
    device: Log, reference: Log, falls: bool, lag: float | None, max_lag: float, same_clock: bool
) -> Alignment:
    """As `pair_logs`, for a sparse reference: a row for each sample within the device's log."""
    assert reference.samples is not None
    rows, spo2 = reference.samples
    rows = rows + reference.start - device.start
    # A device's log that is sparse too has no readings between its own to average.
    means = samples.recent_means(device.values, 1 if device.samples else samples.WINDOW)
    searched = lag is None
    if lag is None:
        if not same_clock and spo2.size < samples.FEWEST_FOR_A_LAG:
            raise ValueError(
                f"the clocks differ in kind, and {spo2.size} samples of {reference.name} are too "
                "few to align; put both logs on one clock, or give the lag"
            )
        lag = samples.best_lag(means, rows, spo2, max_lag, trusted=same_clock)
    rows = rows - round(lag)
    inside = (rows >= 0) & (rows < means.size)
    if not inside.any():
        raise ValueError(
            f"the clocks do not overlap: {device.name} runs from {device.span()} and "
            f"{reference.name} from {reference.span()}. "
            + say("If these are the right two logs, raise the largest lag ({max_lag})")
        )
    rows, spo2 = rows[inside], spo2[inside]
    (r,), (count,) = samples.correlations(means, rows, spo2, np.zeros(1, np.intp))
    if count < samples.FEWEST_FOR_A_LAG or np.ptp(spo2) < ENOUGH_RANGE:
        r = math.nan
    if not math.isnan(r) or (searched and lag):
        _check_direction(device, reference, r, falls=falls, sure=not searched)
    time = (device.start + rows).astype(np.float64)
    return Alignment(float(round(lag)), float(r), time, means[rows], spo2, np.ones(rows.size, bool))


def pair_logs(
    device: Log,
    reference: Log,
    *,
    falls: bool,
    lag: float | None,
    max_lag: float,
    plateau: int,
    same_clock: bool = True,
) -> Alignment:
    """The body of `align`. Unless `falls`, the device's values are SpO2, not R."""
    if reference.samples:
        return _pair_samples(device, reference, falls, lag, max_lag, same_clock)
    for log in device, reference:
        known = log.values[~np.isnan(log.values)]
        if lag is None and is_constant(known):
            raise ValueError(
                f"{log.name} is constant, at {known[0]:g}; check the sensor and the column"
            )
    low, high = (-max_lag, max_lag) if lag is None else (round(lag), round(lag))
    lag, r = _find_lag(device, reference, low, high)
    _check_direction(device, reference, r, falls=falls, sure=low == high)
    shift = lag + device.start - reference.start
    rows = np.arange(max(0, -shift), min(device.values.size, reference.values.size - shift))
    steady = plateaus(reference.values, plateau)[rows + shift]
    if not steady.any():
        raise ValueError(
            f"{reference.name} has no plateau: it never stays within a point of one level for "
            f"{plateau} s. " + say("Ask for shorter ones ({plateau}; 0 takes every second)")
        )
    time = (device.start + rows).astype(np.float64)
    values, spo2 = device.values[rows], reference.values[rows + shift]
    return Alignment(float(lag), r, time, values, spo2, steady)


def align(
    time: ArrayLike,
    ratio: ArrayLike,
    reference_time: ArrayLike,
    reference: ArrayLike,
    *,
    lag: float | None = None,
    max_lag: float = MAX_LAG,
    plateau: int = SHORTEST,
) -> Alignment:
    """Resamples one session's two logs to 1 Hz, finds their lag, and finds the plateaus.

    Args:
        time: Seconds, for each R.
        ratio: R.
        reference_time: Seconds, for each reference value, at any rate.
        reference: SpO2, %.
        lag: Seconds by which the reference trails, if known.
        max_lag: The largest lag to look for, in seconds; `math.inf` if the clocks are unrelated.
        plateau: Seconds for which the reference must hold still; 0 takes every second.

    Returns:
        The lag, and the pairs for each second that both logs cover, or for each sparse sample.

    Raises:
        ValueError: Unless R falls as the reference rises, and there is a plateau.
    """
    t, x = column("time", time), ratios("ratio", ratio)
    u, y = (
        column("reference_time", reference_time),
        percentages("reference", reference, warn_caller),
    )
    same_length(time=t, ratio=x)
    same_length(reference_time=u, reference=y)
    return pair_logs(
        each_second("R", t, x),
        each_second("the reference", u, y),
        falls=True,
        lag=None if lag is None else within("lag", lag, -1e15, 1e15, "s"),
        max_lag=within("max_lag", max_lag, 1, math.inf, "s"),
        plateau=whole("plateau", plateau, 0, LONGEST_PLATEAU),
    )
