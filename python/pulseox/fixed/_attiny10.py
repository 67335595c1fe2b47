"""The "attiny10" target: its settings, its readings, and attiny10.hpp's method in float."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from pulseox import dsp
from pulseox._core import fixed as _native
from pulseox._model.status import Status
from pulseox._util.arguments import Floats
from pulseox.fixed._integers import Integers
from pulseox.fixed._target import Columns, Stage, Target, Tracks

_BEAT, _READING, _SILENCE = 1, 2, 3
_HUGE = 0xFFFF
_SHORTEST, _LONGEST = 0.22, 2.4  # seconds between beats
_WARM_UP = 12  # seconds; the first reading takes ten beats


class Attiny10(Target):
    """The chip gives R and the pulse rate at each beat. The host applies the curve."""

    name, number, firmware = "attiny10", 2, "attiny10"
    bits, rates, word = 16, (20, 3200), np.dtype("<u2")
    native = _native.Attiny10
    stages: ClassVar = {
        **dict.fromkeys(["red", "ir"], Stage()),
        **dict.fromkeys(["red_level", "ir_level", "red_fall", "ir_fall"], Stage(1, "counts")),
        "event": Stage(),
        **dict.fromkeys(["red_falls", "ir_falls"], Stage(1, "counts")),
        "ratio": Stage(4096),
        "pulse_rate": Stage(64, "bpm"),
    }

    def _configure(self) -> dict[str, Any]:
        tick = int(3300 / self.fs)  # so that eight of the longest intervals fit 16 bits
        second = tick * self.fs
        return {
            "smoothing": max(1, round(math.log2(self.fs / 25))),
            "tick": tick,
            "shortest": math.ceil(_SHORTEST * second),
            "longest": round(_LONGEST * second),
            "beat_weight": round(60 * second * 64 / 4096),
        }

    def readings(self, seconds: Integers, latest: dict[str, Integers]) -> Columns:
        ratio = np.where(latest["ratio"] == _HUGE, np.nan, latest["ratio"] / 4096)
        return self._columns(seconds, latest["event"], ratio, latest["pulse_rate"] / 64)

    def _columns(self, seconds: Integers, event: Integers, ratio: Floats, rate: Floats) -> Columns:
        shown, early = event == _READING, (seconds <= _WARM_UP) & (event != _SILENCE)
        missing = np.where(early, int(Status.WARMING_UP), int(Status.NO_PULSE))
        columns = {
            "ratio": np.where(shown, ratio, np.nan),
            "pulse_rate": np.where(shown, rate, np.nan),
            "quality": shown.astype(np.float64),
            "status": np.where(shown, np.isnan(ratio) * int(Status.OUT_OF_RANGE), missing),
        }
        return self.with_spo2(columns)

    def overflowed(self, before: dict[str, int], now: dict[str, int]) -> bool:
        gaps = (abs(now[colour] - before[f"{colour}_level"]) for colour in ("red", "ir"))
        return max(gaps) > 0x7F00 or now["ratio"] == _HUGE

    def in_float(self, red: Floats, ir: Floats) -> tuple[Columns, Tracks]:
        share = 2.0 ** -self.config["smoothing"]
        levels = dsp.sosfilt([share, 0, 0, 1, share - 1, 0], np.stack([red, ir]))
        events = np.array([(-1, 0, 0, 0, 0, 0), *self._events(ir, levels)], np.float64)
        seconds, ends = self.seconds(0, ir.size)
        _, event, ratio, rate, *sums = events[np.searchsorted(events[:, 0], ends, "right") - 1].T
        # The first second is left out: there the integers limit how fast the level can rise.
        settled, shown = np.arange(ir.size)[round(self.fs) :], event == _READING
        tracks = {
            "red_level": (settled, levels[0, settled]),
            "ir_level": (settled, levels[1, settled]),
            "red_falls": (ends[shown], sums[0][shown]),
            "ir_falls": (ends[shown], sums[1][shown]),
        }
        return self._columns(seconds, event, ratio, rate), tracks

    def _events(self, ir: Floats, levels: Floats) -> Iterator[tuple[float, ...]]:
        """Rows of sample, event, R, pulse rate and the two sums of falls."""
        rises = np.flatnonzero(ir[1:] > levels[1, :-1]) + 1
        falls = levels[:, rises[:-1]] - levels[:, rises[1:] - 1]
        deep = falls[1] >= 8
        strokes = zip(rises[1:][deep].tolist(), *falls[:, deep].tolist(), strict=True)
        patience = self.config["longest"] // self.config["tick"] + 1
        last, last_interval, last_fall, sums = -1, 0, 0.0, np.zeros(4)
        for sample, red_fall, ir_fall in [*strokes, (ir.size, 0, 0)]:
            while sample - last >= patience:
                last, last_fall, sums = last + patience, 0, np.zeros(4)
                yield last, _SILENCE, 0, 0, 0, 0
            if sample == last or ir_fall <= last_fall * 5 / 8:
                continue
            interval = sample - last
            steady = (
                red_fall > 0
                and max(red_fall, ir_fall) < 8192
                and levels[1, sample] / 512 < ir_fall < 2 * last_fall
                and interval >= _SHORTEST * self.fs
                and abs(interval - last_interval) <= last_interval / 4
            )
            last, last_interval, last_fall = sample, interval, ir_fall
            sums = steady * (sums * 7 / 8 + (red_fall, ir_fall, interval, 1))
            red_falls, ir_falls, time, weight = sums
            if weight <= 5:
                yield sample, _BEAT, 0, 0, 0, 0
                continue
            red_level, ir_level = levels[:, sample] + sums[:2] / 16
            ratio = red_falls / ir_falls * ir_level / red_level
            fits = 1 / 64 <= red_level / ir_level < 16 and max(ratio, red_falls / ir_falls) < 16
            rate = 60 * self.fs * weight / time
            yield sample, _READING, ratio if fits else np.nan, rate, red_falls, ir_falls
