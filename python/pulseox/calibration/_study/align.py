"""Bringing a device's log and a reference's onto one clock, at 1 Hz."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pulseox._analysis.alignment import WEAKEST, Pair, correlations, evidence, find_lag
from pulseox._model.clock import DAY
from pulseox._util.arguments import Floats, whole, within
from pulseox._util.messages import say
from pulseox.calibration._fitting.fit import SWAPPED, is_constant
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
ENOUGH_RANGE = 5  # points of SpO2, over which a device must be seen to move

WINDOW = 10  # seconds of readings before a sparse sample, which are averaged
LATEST = 1e15  # s; a time beyond it is damage
_LONGEST_LOG = 7 * DAY
_FEWEST_SECONDS = 10
_CLEARLY_BETTER = 1.25

_SPARSE = 15  # seconds between a reference's values, from which each is a sample of its own
_FEWEST_SAMPLES = 6  # fewer would fit some lag by chance
_MOST_KEPT = 0.8  # of the samples that any lag pairs; a lag may not win by leaving more out
_SAMPLE_NOISE = 0.5  # points
_HALF_THE_SCATTER = math.log(4)  # the evidence that it gives, for each sample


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
    sparse = (rows[order], values[known][order]) if is_sparse(time[known]) else None
    return Log(name, int(grid[0]), even, sparse)


def is_sparse(time: Floats) -> bool:
    """Whether values at these times are separate samples, and not a log."""
    steps = np.diff(np.unique(time))
    return bool(np.median(steps) >= _SPARSE) if steps.size else True


def _calm(values: Floats) -> Floats:
    return np.where(np.isnan(values), np.nan, smooth(values, 7))


def _recent_means(values: Floats, window: int) -> Floats:
    """For each second, the mean of the values in the `window` seconds that end with it."""
    known, ones = ~np.isnan(values), np.ones(window)
    counts = np.convolve(known, ones)[: values.size]
    sums = np.convolve(np.where(known, values, 0), ones)[: values.size]
    return np.asarray(sums / np.where(counts, counts, np.nan))


def _every_lag(device: Log, reference: Log) -> Indices:
    """All at which the logs overlap, from the smallest, which so wins a tie."""
    lags = np.arange(1 - device.values.size, reference.values.size) + reference.start - device.start
    return lags[np.argsort(np.abs(lags), kind="stable")]


def _find_lag(device: Log, reference: Log, low: float, high: float) -> tuple[int, float]:
    """The lag from `low` to `high` at which one log best explains the other, and r there."""
    pair = Pair(_calm(device.values), _calm(reference.values))
    lags, offset = _every_lag(device, reference), reference.start - device.start
    r, count = correlations(pair, lags - offset)
    enough = count >= max(_FEWEST_SECONDS, count.max() / 2 if low < high else 0)
    allowed = enough & (lags >= low) & (lags <= high)
    if not enough.any():
        raise ValueError(f"the two logs have under {_FEWEST_SECONDS} s of values in common")
    score = evidence(pair, r, count)
    anywhere = int(np.where(enough, score, -np.inf).argmax())
    remedy = say("raise the largest lag ({max_lag}; inf ignores the clocks)")
    if not allowed.any():
        raise ValueError(
            f"the clocks do not overlap{' enough' * bool(count[lags == 0].any())}: {device.name} "
            f"runs from {device.span()} and {reference.name} from {reference.span()}. "
            + say("If these are the right two logs, {}", remedy)
        )
    best = int(np.where(allowed, score, -np.inf).argmax())
    at_edge = lags[best] in (lags[allowed].min(), lags[allowed].max()) and best != anywhere
    elsewhere = at_edge or score[anywhere] > _CLEARLY_BETTER * score[best]
    if low < high and elsewhere and abs(r[anywhere]) >= WEAKEST:
        raise ValueError(
            f"the logs agree best at a lag of {lags[anywhere]:,} s, which is over the {high:g} s "
            "allowed. " + say("If the clocks differ that much, {}; if not, give the lag", remedy)
        )
    if abs(r[best]) >= WEAKEST:
        best = int(np.argmax(lags == offset + find_lag([pair], lags[allowed] - offset)))
    return int(lags[best]), float(r[best])


def _check_direction(device: Log, reference: Log, r: float, *, falls: bool, sure: bool) -> None:
    """Unless `sure` of the lag, the logs must also correlate."""
    if not sure and not abs(r) >= WEAKEST:
        raise ValueError(
            f"{device.name} does not follow {reference.name}: at best, their correlation is "
            f"{r:+.2f}. Check that the logs are of one session, and the rate of each"
        )
    if (r if falls else -r) >= WEAKEST:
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
    offset = reference.start - device.start
    # A device's log that is sparse too has no readings between its own to average.
    means = _recent_means(device.values, 1 if device.samples else WINDOW)
    pair = Pair(means, np.full(reference.values.size, np.nan), _SAMPLE_NOISE)
    pair.second[rows] = spo2
    searched = lag is None
    if lag is None:
        if not same_clock and spo2.size < _FEWEST_SAMPLES:
            raise ValueError(
                f"the clocks differ in kind, and {spo2.size} samples of {reference.name} are too "
                "few to align; put both logs on one clock, or give the lag"
            )
        lags = np.r_[0, _every_lag(device, reference)]
        lags = lags[np.abs(lags) <= max_lag]
        counts = correlations(pair, lags - offset)[1]
        lags = lags[(counts >= max(_FEWEST_SAMPLES, _MOST_KEPT * counts.max())) | (lags == 0)]
        # A few samples always fit some shift a little better, which would flatter the device.
        least_gain = _HALF_THE_SCATTER * counts[0] * same_clock
        lag = offset + find_lag([pair], lags - offset, least_gain=least_gain)
    rows = rows + offset - round(lag)
    inside = (rows >= 0) & (rows < means.size)
    if not inside.any():
        raise ValueError(
            f"the clocks do not overlap: {device.name} runs from {device.span()} and "
            f"{reference.name} from {reference.span()}. "
            + say("If these are the right two logs, raise the largest lag ({max_lag})")
        )
    rows, spo2 = rows[inside], spo2[inside]
    (r,), (count,) = correlations(pair, np.array([round(lag) - offset]))
    if count < _FEWEST_SAMPLES or np.ptp(spo2) < ENOUGH_RANGE:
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
