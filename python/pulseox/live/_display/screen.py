"""What a display should show now. The terminal and each browser take their own copies from it."""

from __future__ import annotations

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from pulseox import dsp
from pulseox._model.status import Status, flags_in, label
from pulseox._model.vitals import Reading, Vitals
from pulseox._util.arguments import Floats
from pulseox._util.messages import say
from pulseox.live._acquisition import Acquisition
from pulseox.live._sources.source import Batch, Link
from pulseox.live._sources.stream import ADVICE

WAVE_SECONDS = 12
TREND_SECONDS = 600
STALE_SECONDS = 3.0
_DRAWN_FS = 125  # more points than this a second would not show
_LARGEST = 1e100
_VALUES = ("spo2", "pulse_rate", "perfusion_index", "respiration_rate", "quality")
_TITLES = {
    Link.WAITING: "waiting",
    Link.SILENT: "no samples",
    Link.UNREADABLE: "unreadable",
    Link.LOST: "disconnected",
    Link.ENDED: "ended",
}


def _plain(value: float) -> float | None:
    return round(value, 3) if math.isfinite(value) else None


def _listed(values: Floats) -> list[float | None]:
    return [float(f"{x:.5g}") if math.isfinite(x) else None for x in values.tolist()]


def flag_words(status: Status, age: float) -> str:
    """Such as "movement, held for 2 s"."""
    words = map(label, flags_in(status))
    return ", ".join(f"held for {age:.0f} s" if word == "held" else word for word in words)


class Screen:
    """A fixed amount of recent history, and the rule for when a reading may no longer be shown."""

    def __init__(
        self,
        run: Acquisition,
        clock: Callable[[], float] = time.monotonic,
        *,
        spelled: Callable[[str], str] = str,
    ) -> None:
        self._spelled = spelled  # how the front end writes the options in a sentence
        self._run, self._clock, fs = run, clock, run.source.fs
        self._stride = math.ceil(fs / _DRAWN_FS)
        band = dsp.butter(1, 0.25, "highpass", fs=fs), dsp.butter(2, min(12, 0.4 * fs), fs=fs)
        self._filter = dsp.Cascade(np.vstack(band), channels=2)
        self._last = np.full((2, 1), np.nan)
        self._filter.process(self._last)  # so that it starts at the first level
        self._wave = np.full((2, round(WAVE_SECONDS * fs / self._stride)), np.nan)
        self._samples = 0
        self._beats: deque[float] = deque(maxlen=5 * WAVE_SECONDS)
        self._trend: deque[list[float | None]] = deque(maxlen=TREND_SECONDS)
        self._reading: Reading | None = None
        self._fresh_at = clock()
        self._link = Link.WAITING
        self._ending = "The source has ended."
        self._changed = threading.Condition()
        self._id = os.urandom(4).hex()

    def add(self, batch: Batch, vitals: Vitals) -> None:
        """Takes a batch and its results."""
        if not batch.ir.size and batch.link is self._link:
            return
        drawn = self._filter.process(self._upright(batch))
        drawn = drawn[:, -self._samples % self._stride :: self._stride]
        readings = list(vitals)
        with self._changed:
            self._wave = np.hstack([self._wave, drawn])[:, -self._wave.shape[1] :]
            self._samples += batch.ir.size
            self._beats.extend(vitals.beats.tolist())
            for reading in readings:
                values = (reading.spo2, reading.pulse_rate)
                held = reading.status & Status.HELD
                self._trend.append([reading.time, *(None if held else _plain(x) for x in values)])
            if batch.link is not Link.LIVE:
                self._reading = None
            elif readings:
                self._reading = readings[-1]
            if readings or batch.link is not self._link:
                self._fresh_at = self._clock()
            self._link = batch.link
            self._changed.notify_all()

    def _upright(self, batch: Batch) -> Floats:
        if batch.red is None:
            return np.stack([batch.ir, batch.ir])
        # More blood lets less light through, and people expect a pulse to point up.
        light = np.hstack([self._last, -np.stack([batch.red, batch.ir])])
        light[~(np.abs(light) < _LARGEST)] = np.nan
        self._last = light[:, -1:]
        # A NaN restarts the filter, which would take seconds to get over a finger put on or off.
        jumped = np.abs(np.diff(light)) > 0.25 * np.abs(light[:, :-1])
        return np.where(jumped, np.nan, light[:, 1:])

    def end(self, why: str) -> None:
        """Says that no more will come."""
        with self._changed:
            self._link, self._ending, self._reading = Link.ENDED, why, None
            self._changed.notify_all()

    def now(self) -> dict[str, Any]:
        """The values that may be shown, the `state` that they are in, and the words for it."""
        with self._changed:
            reading, link, age = self._reading, self._link, self._clock() - self._fresh_at
            shown: dict[str, Any] = dict.fromkeys(_VALUES)
            shown["time"] = self._samples / self._run.source.fs
            if link is not Link.LIVE:
                advice = self._spelled(ADVICE.get(link, self._ending))
                return {**shown, "state": link.value, "title": _TITLES[link], "advice": [advice]}
        if age > STALE_SECONDS:
            advice = f"There has been no new reading for {age:.0f} s. " + say(
                "Check the device, and {fs}."
            )
            return {**shown, "state": "stale", "title": "stale", "advice": [self._spelled(advice)]}
        status = Status.WARMING_UP if reading is None else reading.status
        title, state = flag_words(status, reading.age if reading else 0), "searching"
        if reading is not None and not (np.isnan(reading.spo2) and np.isnan(reading.pulse_rate)):
            shown |= {name: _plain(getattr(reading, name)) for name in _VALUES}
            state = "held" if status & Status.HELD else "caution" if status else "good"
        advices, wrong_rate = status.explain(), self._run.source.rate_warning
        if wrong_rate:
            state = "caution" if state == "good" else state
            title, advices = (
                f"{title}, wrong rate".lstrip(", "),
                [*advices, self._spelled(wrong_rate)],
            )
        return {**shown, "state": state, "title": title, "advice": advices}

    def since(self, cursor: str, wait: float) -> dict[str, Any]:
        """`now`, and the history since an earlier call's cursor. Waits `wait` s for news."""
        source = self._run.source
        mine, _, count = cursor.partition("-")
        seen = int(count) if mine == self._id and count.isdecimal() and len(count) < 19 else -1
        with self._changed:
            link = self._link
            self._changed.wait_for(lambda: self._samples != seen or self._link is not link, wait)
            samples, wave, beats = self._samples, self._wave, list(self._beats)
            trend = [
                row for row in self._trend if math.ceil((row[0] or 0) * source.fs - 1e-6) > seen
            ]
            shown = self.now()
        points = -(-samples // self._stride)
        new = min(max(points + max(seen, 0) // -self._stride, 0), wave.shape[1])
        red, ir = wave[:, wave.shape[1] - new :]
        return {
            **shown,
            "cursor": f"{self._id}-{samples}",
            "afresh": seen < 0,
            "step": self._stride / source.fs,
            "points": points,
            "red": _listed(red) if source.two_channels else None,
            "ir": _listed(ir),
            "beats": beats,
            "trend": trend,
            "source": source.name,
            "fs": source.fs,
            "measured_fs": source.measured_fs,
            "method": self._run.method,
            "curve": self._run.curve.name if source.two_channels else None,
            "generic": self._run.curve.generic,
            "record": self._run.record and os.path.basename(self._run.record),
        }
