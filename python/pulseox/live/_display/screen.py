"""What a display should show now. The terminal and each browser take their own copies from it."""

from __future__ import annotations

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from pulseox._engine.alerts import Alert
from pulseox._model.status import Status, flags_in, label
from pulseox._model.vitals import Reading, Vitals
from pulseox._util.arguments import Floats
from pulseox._util.messages import say
from pulseox.live._acquisition import Acquisition
from pulseox.live._display.wave import WAVE_SECONDS, Wave
from pulseox.live._sources import waking
from pulseox.live._sources.source import ADVICE, Batch, Link

TREND_SECONDS = 600
STALE_SECONDS = 3.0
_VALUES = ("spo2", "pulse_rate", "perfusion_index", "respiration_rate", "quality")
_TITLES = {
    Link.WAITING: "waiting",
    Link.MEASURING: "measuring the rate",
    Link.SILENT: "no samples",
    Link.UNREADABLE: "unreadable",
    Link.LOST: "disconnected",
    Link.ENDED: "ended",
}
_ALERTS = {
    "low_spo2": ("Low SpO2", "below {:g} %"),
    "low_pulse_rate": ("Low pulse", "below {:g} bpm"),
    "high_pulse_rate": ("High pulse", "above {:g} bpm"),
    "no_reading": ("No reading", ""),
}
# A value, a limit of its, and 1 if that is an upper one.
_LIMITS = (
    ("spo2", "spo2_below", -1),
    ("pulse_rate", "pulse_below", -1),
    ("pulse_rate", "pulse_above", 1),
)
_MOST_DECIMALS = 3
_QUALITIES = ((0.8, "good"), (0.5, "fair"), (0.0, "poor"))


def _plain(value: float) -> float | None:
    return round(value, 3) if math.isfinite(value) else None


def _listed(values: Floats) -> list[float | None]:
    return [float(f"{x:.5g}") if math.isfinite(x) else None for x in values.tolist()]


def flag_words(status: Status, age: float) -> str:
    """Such as "movement, held for 2 s"."""
    words = map(label, flags_in(status))
    return ", ".join(f"held for {age:.0f} s" if word == "held" else word for word in words)


def alert_words(alert: Alert) -> tuple[str, str]:
    """Such as "Low SpO2" and "below 90 %"."""
    title, limit = _ALERTS[alert.kind]
    return title, limit.format(alert.limit)


def decimals(value: float, limit: float | None) -> int:
    """The fewest with which a value that is beyond a limit also reads so: 93.6, not 94."""
    if limit is None or not math.isfinite(value) or value == limit:
        return 0
    shows = (n for n in range(_MOST_DECIMALS) if (round(value, n) - limit) * (value - limit) > 0)
    return next(shows, _MOST_DECIMALS)


def decimals_of(values: Mapping[str, Any], limits: Mapping[str, float | None]) -> dict[str, int]:
    """Those of SpO2 and of the pulse rate."""
    needed = {"spo2": 0, "pulse_rate": 0}
    for name, key, sign in _LIMITS:
        value, limit = values[name], limits.get(key)
        if value is not None and limit is not None and sign * (value - limit) > 0:
            needed[name] = decimals(value, limit)
    return needed


def _quality_word(quality: float) -> str | None:
    return next((word for least, word in _QUALITIES if quality >= least), None)


class Screen:
    """A fixed amount of recent history, and the rule for when a reading may no longer be shown."""

    def __init__(
        self,
        run: Acquisition,
        clock: Callable[[], float] = waking.seconds,
        *,
        spelled: Callable[[str], str] = str,
        limits: dict[str, float | None] | None = None,
        muted: bool = False,
    ) -> None:
        self._spelled = spelled  # how the front end writes the options in a sentence
        self._run, self._clock = run, clock
        self._limits, self._muted = limits or {}, muted
        self._wave: Wave | None = None  # until the source has settled
        self._alerts: list[Alert] = []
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
        readings = list(vitals)
        with self._changed:
            if vitals.waveform is not None:
                self._wave = self._wave or Wave(self._run.source.fs)
                self._wave.add(vitals.waveform)
            self._samples += batch.ir.size
            self._alerts = self._run.alerts.active if self._run.alerts else []
            self._beats.extend(vitals.beats.tolist())
            for reading in readings:
                held = reading.status & Status.HELD
                spo2 = None if held and not batch.own else _plain(reading.spo2)
                pulse_rate = None if held else _plain(reading.pulse_rate)
                self._trend.append([reading.time, spo2, pulse_rate])
            if batch.link is not Link.LIVE:
                self._reading = None
            elif readings:
                self._reading = readings[-1]
            if readings or batch.link is not self._link:
                self._fresh_at = self._clock()
            self._link = batch.link
            self._changed.notify_all()

    def end(self, why: str) -> None:
        """Says that no more will come."""
        with self._changed:
            self._link, self._ending, self._reading = Link.ENDED, why, None
            self._changed.notify_all()

    def now(self) -> dict[str, Any]:
        """The values that may be shown, the `state` that they are in, and the words for it."""
        source = self._run.source
        with self._changed:
            reading, link, age = self._reading, self._link, self._clock() - self._fresh_at
            shown: dict[str, Any] = dict.fromkeys((*_VALUES, "quality_word", "moving"))
            shown["time"] = self._samples / source.fs if self._samples else 0
            shown["own_spo2"] = source.layout.own_spo2
            # An alert outlasts a lost link: only a better reading, or the end, clears it.
            alerts = [] if link is Link.ENDED else self._alerts
            shown["alerts"] = [self._described(alert, shown["time"]) for alert in alerts]
            if link is not Link.LIVE:
                advice = self._ending if link is Link.ENDED else source.advice or ADVICE[link]
                words = {"title": _TITLES[link], "advice": [self._spelled(advice)]}
                return {**shown, "state": link.value, **words}
        if age > STALE_SECONDS:
            advice = f"There has been no new reading for {age:.0f} s. " + say(
                "Check the device, and {fs}."
            )
            return {**shown, "state": "stale", "title": "stale", "advice": [self._spelled(advice)]}
        return shown | self._live(reading)

    def _live(self, reading: Reading | None) -> dict[str, Any]:
        status = Status.WARMING_UP if reading is None else reading.status
        if self._run.source.layout.own_spo2:
            # A finger oximeter scales its wave to fill its range, and has no gain to be lowered.
            status &= ~Status.CLIPPING
        shown: dict[str, Any] = {"moving": bool(status & Status.MOVEMENT), "state": "searching"}
        cautions = self._run.source.cautions
        if reading is not None and not (np.isnan(reading.spo2) and np.isnan(reading.pulse_rate)):
            shown |= {name: _plain(getattr(reading, name)) for name in _VALUES}
            shown["decimals"] = decimals_of(shown, self._limits)
            shown["quality_word"] = _quality_word(reading.quality)
            doubted = "caution" if status or cautions else "good"
            shown["state"] = "held" if status & Status.HELD else doubted
        titles = [flag_words(status, reading.age if reading else 0), *cautions]
        shown["title"] = ", ".join(filter(None, titles))
        shown["advice"] = [*status.explain(), *map(self._spelled, cautions.values())]
        return shown

    @staticmethod
    def _described(alert: Alert, now: float) -> dict[str, Any]:
        title, limit = alert_words(alert)
        return {"kind": alert.kind, "title": title, "limit": limit, "seconds": now - alert.start}

    def since(self, cursor: str, wait: float) -> dict[str, Any]:
        """`now`, and the history since an earlier call's cursor. Waits `wait` s for news."""
        source = self._run.source
        mine, _, count = cursor.partition("-")
        seen = int(count) if mine == self._id and count.isdecimal() and len(count) < 19 else -1
        with self._changed:
            link = self._link
            self._changed.wait_for(lambda: self._samples != seen or self._link is not link, wait)
            samples, wave = self._samples, self._wave
            beats = [beat + wave.delay for beat in self._beats] if wave else []
            red, ir = wave.since(max(seen, 0)) if wave else np.empty((2, 0))
            points, step = (wave.points, wave.step) if wave else (0, 1)
            trend = [
                row for row in self._trend if math.ceil((row[0] or 0) * source.fs - 1e-6) > seen
            ]
            shown = self.now()
        two = source.layout.channels == 2
        return {
            **shown,
            "cursor": f"{self._id}-{samples}",
            "afresh": seen < 0,
            "step": step,
            "points": points,
            "red": _listed(red) if two else None,
            "ir": _listed(ir),
            "beats": beats,
            "trend": trend,
            "source": source.name,
            "channels": source.layout.channels,
            "no_spo2": source.no_spo2,
            "fs": source.fs if source.fs > 0 else None,
            "measured_fs": source.measured_fs,
            "method": self._run.method,
            "curve": self._run.curve.name if two else None,
            "generic": self._run.curve.generic,
            "record": self._run.record and os.path.basename(self._run.record),
            "limits": self._limits,
            "muted": self._muted,
        }
