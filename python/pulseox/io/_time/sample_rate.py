"""From a whole file's timestamps to its sample rate and gaps, in memory that does not grow."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from pulseox._core import timing
from pulseox._engine.options import FASTEST, SLOWEST
from pulseox._util.arguments import Floats
from pulseox._util.messages import Option, counted, say
from pulseox.io import _limits
from pulseox.io._table import Array, Tally
from pulseox.io._time import uneven
from pulseox.io._time.stamps import PER_SECOND, Clock, median, spikes, unwrap, usual_step

_SECTION = 1 << 16  # rows that are fitted together
_OVERLAP = 1 << 13  # rows on each side of a section's end that both its fits see
_KNOT = 128  # rows between the points of the clock that are kept
_BREAK = 200  # missing samples that stand for a break of unknown length


@dataclass(frozen=True)
class Timing:
    """Where the rows lie in time.

    Attributes:
        fs: The sample rate, Hz.
        start: The first timestamp, in seconds on the file's own clock.
        gap_rows: The row that follows each gap.
        gap_sizes: The samples missing in each.
        warp: If the rate changes, points that map the samples, gaps included, to an even clock.
    """

    fs: float
    start: float | None = None
    gap_rows: Array = field(default_factory=lambda: np.empty(0, np.int64))
    gap_sizes: Array = field(default_factory=lambda: np.empty(0, np.int64))
    warp: tuple[Floats, Floats] | None = None

    def seconds(self, rows: Array) -> Floats:
        """When these rows were sampled, from the first."""
        missed = np.r_[0, np.cumsum(self.gap_sizes)][np.searchsorted(self.gap_rows, rows, "right")]
        places = np.interp(rows + missed, *self.warp) if self.warp else rows + missed
        return np.asarray(places / self.fs, np.float64)


def _simplest(rate: float, doubt: float) -> float:
    """The rate with the fewest decimals that the timestamps allow."""
    rounded = (round(rate, digits) for digits in range(7))
    return next((value for value in rounded if abs(value / rate - 1) <= doubt), rate)


def _seconds(span: float) -> str:
    return f"{span:.3g} s" if span < 100 else f"{span:,.0f} s"


class Timeline:
    """Takes a file's timestamps block by block, and then gives its `Timing`.

    `exact` says whether each sample was taken at its stamp. If it is None, the signal decides.
    """

    def __init__(self, clock: Clock, exact: bool | None = None) -> None:
        self._clock, self._asked = clock, exact
        self._exact = exact
        self._held: list[tuple[Floats, Array, Floats]] = []
        self._done = 0  # rows whose following step is accounted for
        self._context = 0  # rows before those, at the start of `_held`
        self._first = math.nan
        self._elapsed = self._scatter = 0.0
        self._batch = 1
        self._periods: list[tuple[float, int]] = []
        self._gaps: list[Array] = []  # of row, missing samples and line
        self._knots: list[Floats] = []  # of row and time
        self._damaged, self._resets = Tally(), Tally()

    def add(self, stamps: Floats, lines: Array, signal: Floats) -> None:
        """Takes the next rows. `signal` is one of their channels."""
        self._held.append((stamps, lines, signal))
        if sum(len(part[0]) for part in self._held) >= _SECTION + 2 * _OVERLAP:
            self._section(last=False)

    def _mended(self, stamps: Floats, lines: Array, own: slice) -> Floats:
        """The stamps without damage, wraps or resets."""
        steps = np.diff(stamps)
        if steps.size and steps.min() >= 0 and max(steps[[0, -1]]) <= 32 * steps[:9].min():
            return stamps
        good = np.flatnonzero(np.isfinite(stamps))
        if len(good) > 3:
            steps = np.diff(stamps[good])
            far = 32 * max(usual_step(steps), median(steps[steps > 0]))
            good = np.delete(good, spikes(steps, far, 32 * far))
        falls = np.flatnonzero(np.diff(stamps[good]) < 0)
        if len(falls) > 0.42 * len(good):
            raise self._backwards(lines[good[falls[0] + 1]])
        known, resets = unwrap(stamps[good], time_of_day=self._clock.time_of_day)
        usual = usual_step(np.diff(known) / np.diff(good))
        if not usual > 0:
            raise self._still()
        added = np.zeros(len(known))
        added[resets + 1] = known[resets] - known[resets + 1] + _BREAK * usual
        known = known + np.cumsum(added)
        after = good[resets + 1]
        self._resets.add(lines[after[(after > own.start) & (after <= own.stop)]])
        if self._resets.count > 20 + (self._done + len(stamps)) // 2000:
            raise self._backwards(self._resets.first[0])
        if len(good) == len(stamps):
            return known
        rows = np.arange(len(stamps))
        self._damaged.add(lines[own][~np.isin(rows[own], good)])
        beyond = np.minimum(rows - good[0], 0) + np.maximum(rows - good[-1], 0)
        mended: Floats = np.interp(rows, good, known) + usual * beyond
        return mended

    def _backwards(self, line: int) -> ValueError:
        return ValueError(
            f"the times in {self._clock.label} keep going back, first at {self._clock.table.place} "
            f"{line}. Sort the rows, oldest first; "
            + say("or choose another column with {time}; or give {time:off} and the rate with {fs}")
        )

    def _still(self) -> ValueError:
        return ValueError(
            f"the times in {self._clock.label} are missing or do not advance. "
            + say("Choose another column with {time}, or give {time:off} and the rate with {fs}")
        )

    def _section(self, last: bool) -> None:
        raw, lines, signal = (np.concatenate(parts) for parts in zip(*self._held, strict=True))
        # This section answers for the steps that follow these rows.
        own = slice(self._context, len(raw) - (1 if last else _OVERLAP))
        stamps = self._mended(raw, lines, slice(own.start, own.stop + last))
        if self._exact is None:
            self._exact = uneven.follows_stamps(stamps, signal)
        fit = timing.fit(stamps, exact=self._exact, in_bursts=False)
        if fit is None:
            raise self._still()
        if fit[-1] > 1 and self._asked is None and uneven.in_bursts(stamps, signal):
            fit = timing.fit(stamps, exact=False, in_bursts=True) or fit
        period, before_gaps, missing, scatter, batch = fit
        if not self._done:
            self._first = float(stamps[0])
        shift = self._done - own.start
        mine = (before_gaps >= own.start) & (before_gaps < own.stop)
        rows = before_gaps[mine] + 1
        self._gaps.append(np.array([rows + shift, missing[mine], lines[rows]]))
        spacing = 1 if self._exact else _KNOT
        knots = np.r_[np.arange(own.start, own.stop, spacing), [own.stop] * last].astype(np.int64)
        times = stamps[knots] - stamps[own.start] + self._elapsed
        self._knots.append(np.array([knots + shift, times]))
        self._elapsed += stamps[own.stop] - stamps[own.start]
        self._periods.append((period, own.stop - own.start))
        self._scatter, self._batch = max(self._scatter, scatter), max(self._batch, batch)
        self._done += own.stop - own.start
        keep = own.stop - _OVERLAP
        self._held, self._context = [(raw[keep:], lines[keep:], signal[keep:])], _OVERLAP

    def _rate(self, period: float, stated: float | None) -> tuple[float, float | None]:
        """The rate in Hz, and the stamps in a second unless they only count samples."""
        clock = self._clock
        unit = clock.unit_for(self._first, period, 0.98 * SLOWEST, 1.02 * FASTEST)
        if stated and not clock.unit:
            # Some steps are a likely rate in two units.
            likely = (
                u for u in ("s", "ms", "us", "ns") if abs(PER_SECOND[u] / period / stated - 1) < 0.1
            )
            unit = next(likely, unit)
        counts = unit == "samples" or (not clock.unit and abs(period - 1) < 1e-3)
        counts = counts and self._first < 1e12
        if (counts or not unit) and stated:
            clock.unit = "samples"
            return stated, None
        if counts or not unit:
            raise ValueError(
                f"{clock.label} steps by {period:.6g} and has no unit, so the sample rate is not "
                "known. " + say("Give the rate with {fs}, or the unit with {time_unit}")
            )
        if not clock.unit:
            clock.table.notes.append(
                f"The times have no unit; in {unit}, their step is a likely rate. "
                + say("{time_unit} overrides that.")
            )
        clock.unit = unit
        doubt = max(1e-7, min(self._scatter, 1.0) / self._done)
        return _simplest(PER_SECOND[unit] / period, doubt), PER_SECOND[unit]

    def _warp(
        self, rows: Array, sizes: Array, period: float, fs: float
    ) -> tuple[Floats, Floats] | None:
        """Points for resampling, if the rate changes by enough to mislead."""
        at, time = np.concatenate(self._knots, axis=1)
        at += np.r_[0, np.cumsum(sizes)][np.searchsorted(rows, at, "right")]
        even = np.maximum.accumulate(time) / period
        if self._exact:
            if self._asked is None:
                self._clock.table.warn(
                    "The samples are unevenly spaced, and the signal is smoother by their "
                    f"timestamps, so it was interpolated to an even {fs:.5g} Hz. "
                    + say(
                        "{} takes the rows for evenly spaced.", Option("timestamps", "approximate")
                    )
                )
            return at, even + 1e-9 * np.arange(len(at))
        # Over this many knots, neither jitter nor batches can pass for a change of rate.
        jitter = median(np.abs(np.diff(even - at, 2))) if len(at) > 2 else 0.0
        stride = math.ceil(max(5 * fs, 50 * self._batch, 100 * jitter) / _KNOT)
        if len(at) <= 2 * stride:
            return None
        rates = (at[stride:] - at[:-stride]) / np.maximum(even[stride:] - even[:-stride], 1e-9)
        if np.count_nonzero(np.abs(rates - 1) > 0.03) <= stride:
            return None
        self._clock.table.warn(
            f"The sample rate changes, between {fs * rates.min():.4g} and {fs * rates.max():.4g} "
            f"Hz, so the samples were interpolated to an even {fs:.5g} Hz."
        )
        picked = np.r_[np.arange(0, len(at) - 1, max(1, stride // 4)), len(at) - 1]
        return at[picked], even[picked] + 1e-9 * np.arange(len(picked))

    def finish(self, stated: float | None) -> Timing:
        """`stated` is the rate that the user or the header gives, if either does."""
        self._section(last=True)
        self._clock.finish()
        table = self._clock.table
        period = sum(p * rows for p, rows in self._periods) / self._done
        fs, per_second = self._rate(period, stated)
        rows, sizes, lines = np.concatenate(self._gaps, axis=1)
        for fault, sentence in (
            (
                self._damaged,
                "The time is missing or damaged at {}; the samples were kept in order.",
            ),
            (self._resets, "The clock goes back at {}; a short gap was put in for the break."),
        ):
            if fault.count:
                table.warn(sentence.format(fault.where(table.place)))
        if sizes.size:
            longest, total = sizes.argmax(), float(sizes.sum(dtype=float))
            where = f"{_seconds(sizes[longest] / fs)}, before {table.place} {lines[longest]}"
            if sizes[longest] / fs > _limits.GAP_SECONDS or total > _limits.MISSING_SAMPLES:
                raise ValueError(
                    f"the longest gap in the times is {where}. The limits are "
                    f"{_limits.GAP_SECONDS // 3600} h for a gap and {_limits.MISSING_SAMPLES:,} "
                    "missing samples in all; mend that time, or split the file there"
                )
            table.warn(
                f"The times show {counted(len(sizes), 'gap')}, {_seconds(total / fs)} in all, "
                f"kept as missing data. The longest is {where}."
            )
        start = None if per_second is None else self._first / per_second + self._clock.origin
        return Timing(fs, start, rows, sizes, self._warp(rows, sizes, (per_second or fs) / fs, fs))
