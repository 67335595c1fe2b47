"""The "max32664" target: its settings, its readings, and max32664.hpp's method in float."""

from __future__ import annotations

import functools
import itertools
import struct
from typing import Any, ClassVar

import numpy as np

from pulseox import dsp
from pulseox._core import fixed as _native
from pulseox._model.status import Status
from pulseox._util.arguments import Floats
from pulseox.curves import Curve
from pulseox.devices.max32664 import encode_coefficients
from pulseox.fixed._design import Design, quantize_sos
from pulseox.fixed._integers import Integers
from pulseox.fixed._target import Columns, Stage, Target, Tracks

_WITHHELD = int(
    Status.WARMING_UP | Status.NO_FINGER | Status.NO_PULSE | Status.CLIPPING | Status.MOVEMENT
)


def curve_bytes(curve: Curve) -> bytes | None:
    """The curve as the hub takes it, or None if it is not a line or a quadratic."""
    if curve.kind != "polynomial" or any(curve.coefficients[:-3]):
        return None
    a, b, c = (0, 0, *curve.coefficients)[-3:]
    return encode_coefficients(a, b, c)


@functools.lru_cache(maxsize=16)  # it takes as long as minutes of signal do
def _band_pass(rate: float) -> tuple[Floats, Design]:
    band = dsp.butter(2, (0.5, 4), "bandpass", fs=rate)
    return band, quantize_sos(band, kind="32x64")


def _period(ac: Floats) -> tuple[float, float]:
    """As period.hpp: the period in samples, and the periodicity."""
    slope, lags = np.diff(ac), np.arange(ac.size // 4 + 3)
    energy = np.concatenate([[0], np.cumsum(slope**2)])
    energy = energy[slope.size - lags] + energy[-1] - energy[lags]
    products = np.correlate(slope, slope, "full")[slope.size - 1 + lags]
    match = 2 * products / np.maximum(energy, 1e-300)
    peaks = np.flatnonzero((match[1:-1] > match[:-2]) & (match[1:-1] >= match[2:])) + 1
    before, here, after = match[peaks - 1], match[peaks], match[peaks + 1]
    offsets = (after - before) / (2 * ((here - before) + (here - after)))
    heights = here + (after - before) * offsets / 4
    if not (heights > 0).any():
        return 0, 0
    first = np.argmax(heights >= heights.max() * 2 / 3)
    return peaks[first] + offsets[first], heights[first]


def _stopped_dead(level: Floats, before: float) -> Integers:
    """Where the level has run into its extreme so far, and stayed for three values."""
    step = np.abs(np.diff(level, prepend=before or level[0]))
    places = np.arange(level.size)
    moved = np.maximum.accumulate(places * (step > 0))
    extreme = (level == np.maximum.accumulate(level)) | (level == np.minimum.accumulate(level))
    return np.asarray((places - moved >= 2) & extreme & (step[moved] >= 8))


class Max32664(Target):
    """The chip gives whole readings, once a second, in the hub's units."""

    name, number, firmware = "max32664", 1, "cortex_m4"
    bits, rates, word = 19, (20, 4096), np.dtype("<i4")
    native = _native.Max32664
    stages: ClassVar = {
        **dict.fromkeys(["red", "ir"], Stage()),
        **dict.fromkeys(["red_level", "ir_level", "red_dc", "ir_dc"], Stage(1024, "counts")),
        **dict.fromkeys(["red_ac", "ir_ac"], Stage(1024, "counts")),
        "overflows": Stage(),
        **dict.fromkeys(["red_rms", "ir_rms"], Stage(1024, "counts")),
        "period": Stage(4096, "steps"),
        "periodicity": Stage(32768),
        "ratio": Stage(1000),
        "spo2": Stage(10, "%"),
        "pulse_rate": Stage(10, "bpm"),
        "perfusion_index": Stage(100, "%"),
        "status": Stage(),
    }

    def _configure(self) -> dict[str, Any]:
        coefficients = curve_bytes(self.curve)
        if coefficients is None:
            raise ValueError(
                f"the MAX32664's curve is a·R² + b·R + c, and {self.curve.name} is not; "
                "fit a quadratic or a line"
            )
        # The 0.2 takes a rate just under a multiple of 25 Hz to about 25 Hz too.
        decimation = int(self.fs / 25 + 0.2)
        self._rate = self.fs / decimation
        self._band, design = _band_pass(self._rate)
        lowest, highest = (round(65536 * min(max(r, 0), 63)) for r in self.curve.ratio_range)
        return {
            "microhertz": self.microhertz,
            "decimation": decimation,
            "reciprocal": 2**30 // decimation,
            "window": int(8 * self._rate),
            "post_shift": design.post_shift,
            "band_pass": design.coefficients.tolist(),
            "rate_scale": round(600 * 4096 * self._rate),
            "curve": list(struct.unpack(">3i", coefficients)),
            "lowest_ratio": lowest,
            "highest_ratio": highest,
        }

    def readings(self, seconds: Integers, latest: dict[str, Integers]) -> Columns:
        status = latest["status"]
        shown = (status & _WITHHELD) == 0
        columns = {
            name: np.where(shown, latest[name] / self.stages[name].scale, np.nan)
            for name in ("ratio", "spo2", "pulse_rate", "perfusion_index")
        }
        columns["spo2"][(status & int(Status.OUT_OF_RANGE)) != 0] = np.nan
        quality = shown * np.clip(latest["periodicity"] / 32768, 0, 1)
        return {**columns, "quality": quality, "status": status}

    def overflowed(self, before: dict[str, int], now: dict[str, int]) -> bool:
        return now["overflows"] != before["overflows"]

    def in_float(self, red: Floats, ir: Floats) -> tuple[Columns, Tracks]:
        decimation, window = self.config["decimation"], self.config["window"]
        raw = np.stack([red, ir])
        steps = np.arange(decimation - 1, ir.size, decimation)
        level = raw[:, : steps.size * decimation].reshape(2, -1, decimation).mean(axis=2)
        dc, ac, causes = self._filter(level)
        # Each fault: the sample, the steps taken by then that do not count as clean, and why.
        railed = np.flatnonzero(((raw <= 0) | (raw >= 2**self.bits - 1)).any(axis=0))
        spoilt = np.flatnonzero(causes)
        faults = np.concatenate(
            [
                [[-1], [0], [Status.WARMING_UP]],
                [railed, railed // decimation, np.full(railed.size, Status.CLIPPING)],
                [steps[spoilt], spoilt + (causes[spoilt] != Status.WARMING_UP), causes[spoilt]],
            ],
            axis=1,
        )
        faults = faults[:, np.argsort(faults[0], kind="stable")]
        _, ends = self.seconds(0, ir.size)
        names = "ratio pulse_rate perfusion_index period periodicity red_rms ir_rms"
        rows = {name: np.full(ends.size, np.nan) for name in names.split()}
        status, last_period = np.zeros(ends.size, np.int64), 0.0
        for row, end in enumerate(ends):
            taken = (end + 1) // decimation
            _, unclean, status[row] = faults[:, np.searchsorted(faults[0], end, "right") - 1]
            found: dict[str, float] = {}
            if taken - unclean >= window:
                span = ac[:, taken - window : taken]
                status[row], found = self._measure(span, dc[:, taken - 1], last_period)
            last_period = found["period"] if "ratio" in found else 0
            for name, value in found.items():
                rows[name][row] = value
        columns = {name: rows.pop(name) for name in names.split()[:3]}
        shown = ~np.isnan(columns["ratio"])
        columns["quality"] = np.where(shown, np.clip(rows["periodicity"], 0, 1), 0)
        tracks = {name: (ends[shown], values[shown]) for name, values in rows.items()}
        for stage, (reds, irs) in ("level", level), ("dc", dc), ("ac", ac):
            tracks |= {f"red_{stage}": (steps, reds), f"ir_{stage}": (steps, irs)}
        return self.with_spo2({**columns, "status": status}), tracks

    def _filter(self, level: Floats) -> tuple[Floats, Floats, Integers]:
        """DC and AC, and at each step what spoils the window, if anything."""
        dc, ac, causes = np.zeros_like(level), np.zeros_like(level), np.zeros(level.shape[1], int)
        for channel, levels in enumerate(level):
            before = np.concatenate([[0], levels])[:-1]
            jumps = np.flatnonzero(np.abs(levels - before) > np.abs(before) / 8)
            for start, end in itertools.pairwise([*jumps, levels.size]):
                swing = levels[start:end] - levels[start]
                dc[channel, start:end] = dsp.sosfilt([1, 0, 0, 64, -63, 0], swing) + levels[start]
                ac[channel, start:end] = dsp.sosfilt(self._band, swing)
                causes[start:end][_stopped_dead(levels[start:end], before[start])] = Status.CLIPPING
            causes[jumps] = Status.MOVEMENT
            causes[np.abs(ac[channel]) >= 65536] = Status.CLIPPING
        dark = (level < 16).any(axis=0)
        causes[np.concatenate([[True], dark])[:-1]] = Status.WARMING_UP
        causes[dark] = Status.NO_FINGER
        return dc, ac, causes

    def _measure(self, ac: Floats, dc: Floats, last_period: float) -> tuple[int, dict[str, float]]:
        """The status of one clean window, and its values if it holds a pulse."""
        red_rms, ir_rms = np.sqrt(np.mean(ac**2, axis=1))
        if ir_rms < 1 / 16:
            return Status.NO_FINGER, {}
        period, periodicity = _period(ac[1])
        if not (
            periodicity >= (0.5 if abs(period - last_period) < last_period / 8 else 0.7)
            and 29 <= 60 * self._rate / period < 245
            and red_rms >= 0.5
            and ir_rms >= max(1, dc[1] / 16384)
            and np.mean(ac[0] * ac[1]) >= 7 / 8 * red_rms * ir_rms
        ):
            return Status.NO_PULSE, {}
        quarters = ac[:, ac.shape[1] % 4 :].reshape(2, 4, -1)
        sizes = np.sqrt(np.mean(quarters**2, axis=2))
        crossed = np.outer(*sizes)
        if (sizes.max(axis=1) > 2 * sizes.min(axis=1)).any() or (crossed > 1.5 * crossed.T).any():
            return Status.MOVEMENT, {}
        perfusion = 100 * np.ptp(quarters[1, -1]) / dc[1]
        return Status.LOW_PERFUSION if perfusion < 0.295 else Status.OK, {
            "ratio": (red_rms / dc[0]) / (ir_rms / dc[1]),
            "pulse_rate": 60 * self._rate / period,
            "perfusion_index": perfusion,
            "period": period,
            "periodicity": periodicity,
            "red_rms": red_rms,
            "ir_rms": ir_rms,
        }
