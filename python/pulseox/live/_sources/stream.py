"""A source that a device paces. Its silences become missing samples, so that time stays true."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from pulseox._engine.options import FASTEST, SLOWEST
from pulseox._util.arguments import Floats
from pulseox._util.messages import Option, say
from pulseox.live._sources import waking
from pulseox.live._sources.diagnosis import complains, diagnose, is_text, other_protocol
from pulseox.live._sources.ports import Port, Settings
from pulseox.live._sources.protocol import IR, NOTHING, Protocol, batch_of, missing
from pulseox.live._sources.rate import RateMeter
from pulseox.live._sources.source import ADVICE, Batch, Link, Source

PATIENCE = 2.0
"""Seconds without a sample that count as a gap. Radio links and FIFOs deliver in bursts."""
_START_SECONDS = 8.0  # a board restarts as its port opens, and a sketch may then wait for 5 s
_TUNING_SECONDS = 1.0  # at each of a port's possible settings
_NUDGE_SECONDS = 0.1
_MOST_SECONDS = 60  # of missing samples in one batch
_LONGEST_MEASURING = 60.0  # seconds
_KEPT_BYTES = 1024  # for a diagnosis
_ASLEEP = "This computer was asleep or held up. That time is marked as missing."
_FLOWING = (Link.LIVE, Link.MEASURING)


def rate_needed(protocol: Protocol, why: str) -> ValueError:
    """The error for a rate that is neither known nor to be measured."""
    return ValueError(
        f"the {protocol.name} protocol does not carry its sample rate, and {why}; "
        + say("state it with {fs}")
    )


class Stream(Source):
    """Decodes a port's bytes.

    It settles at the first sample, or, if the rate is not known, once that has been measured.

    Args:
        timed: False if the bytes were stored, so that their pace means nothing.
        tune: Changes the port's settings, if it has any.
    """

    def __init__(
        self,
        name: str,
        port: Port,
        protocol: Protocol,
        *,
        timed: bool = True,
        tune: Callable[[Settings], None] | None = None,
        clock: Callable[[], float] = waking.seconds,
    ) -> None:
        super().__init__(name, protocol.fs or math.nan, protocol.layout, protocol.defaults)
        self.settled = False
        self._port, self._protocol, self._timed, self._clock = port, protocol, timed, clock
        self._tune = tune
        self._meter = RateMeter()
        self._link = Link.WAITING
        # When last there were bytes, a nudge, a sample, and a change of settings.
        self._heard = self._nudged = self._decoded = self._tuned = clock()
        self._looked = clock()  # at the port
        self._slept = False  # and the gap has not all been given yet
        self._covered: float | None = None  # the time up to which samples have been given
        self._recent = b""  # the last bytes
        self._unread = b""  # those of them since the last sample
        self._found = False  # whether a sample has come since the port was opened
        self._held: list[Floats | float] = []  # until it settles: samples, and gaps in seconds
        self._held_since = self._held_count = 0.0
        self._told_rate = False

    def close(self) -> None:
        self._port.write(self._protocol.farewell())
        self._port.close()

    def read(self) -> Batch:
        rows = self._catch_up() if self._slept else self._read()
        warnings, self._protocol.warnings = tuple(self._protocol.warnings), []
        return batch_of(rows, self.layout, self._link, warnings)

    def _read(self) -> Floats:
        try:
            data = self._port.read()
        except EOFError:
            return self._end()
        except ConnectionError as error:
            rows = NOTHING
            if self._link is not Link.LOST:
                rows = self._interrupt(Link.LOST, str(error) or None)
                self._protocol.restart()
            return np.hstack([rows, self._gap(self._look())])
        return self._decode(data, self._look())

    def _look(self) -> float:
        """The time of what the port has just given. After a suspension, that is from before it."""
        now = self._clock()
        self._slept = (
            self._timed and self._covered is not None and now - self._looked > waking.SLEPT
        )
        self._looked = self._looked if self._slept else now
        return self._looked

    def _catch_up(self) -> Floats:
        """The gap of a suspension, a batch at a time. The port waits until it is all given."""
        rows = self._interrupt(Link.SILENT, _ASLEEP) if self._link in _FLOWING else NOTHING
        self._looked = self._clock()
        gap = self._gap(self._looked)
        self._slept = gap.shape[1] >= int(_MOST_SECONDS * self.fs) if self.settled else False
        return np.hstack([rows, gap])

    def held(self) -> tuple[float, Batch] | None:
        if self.settled or not self._held:
            return None
        seconds = max(self._decoded - self._held_since, _NUDGE_SECONDS)
        rough = round(min(max(self._meter.fs or self._held_count / seconds, SLOWEST), FASTEST), 1)
        return rough, batch_of(self._held_rows(rough), self.layout, self._link)

    def _end(self) -> Floats:
        rows = self._protocol.finish()
        if not self.settled:
            if not self._held and not np.isfinite(rows[IR]).any():
                advice = other_protocol(self._recent, self._protocol.name)
                raise ValueError(
                    f"{self.name} ended, and held no sample of the {self._protocol.name} protocol"
                    + (". " + advice if advice else say("; check {protocol}"))
                )
            fs = self._protocol.fs or self._meter.fs
            if fs is None:
                raise rate_needed(self._protocol, f"{self.name} ended before it could be measured")
            self._held.append(rows)
            rows = self._settle(fs)
        self._link = Link.ENDED
        return rows

    def _decode(self, data: bytes, now: float) -> Floats:
        if self._link is Link.LOST:
            self._link, self.advice, self._found = Link.WAITING, None, False
            self._decoded = self._tuned = now
            self._unread = b""
        rows = NOTHING
        if data:
            self._heard = self._nudged = now
            self._keep(data)
            rows = self._protocol.feed(data)
        elif now - self._nudged > _NUDGE_SECONDS:
            self._nudged = now
            rows = self._protocol.nudge()
        rows = self._accept(rows, now)
        if not self._found:
            self._try_other_settings(now)
        self._port.write(self._protocol.reply(now))
        if rows.size:
            return rows
        if self._timed:
            rows = self._notice_trouble(now)
        return rows if self._link in _FLOWING else np.hstack([rows, self._gap(now)])

    def _keep(self, data: bytes) -> None:
        first = len(self._recent) < _KEPT_BYTES <= len(self._recent) + len(data)
        self._recent = (self._recent + data)[-_KEPT_BYTES:]
        self._unread = (self._unread + data)[-_KEPT_BYTES:]
        # A protocol without frames makes samples of anything.
        if first and self._protocol.name in ("afe4490", "max3010x", "max32664"):
            advice = other_protocol(self._recent, self._protocol.name)
            if advice:
                self._protocol.cautions["wrong protocol"] = advice
                self._protocol.tell_once(advice)

    def _try_other_settings(self, now: float) -> None:
        settings = self._protocol.settings
        if self._tune is None or len(settings) < 2 or now - self._tuned < _TUNING_SECONDS:
            return
        garbled = self._heard > self._tuned and not is_text(self._unread)
        if garbled or self._protocol.asks:
            self._protocol.settings = (*settings[1:], settings[0])
            self._tune(settings[1])
        self._tuned = now

    def _notice_trouble(self, now: float) -> Floats:
        waited = now - self._decoded
        if waited <= PATIENCE:
            return NOTHING
        talking = self._heard - self._decoded > PATIENCE / 2 and now - self._heard < PATIENCE
        if self._link is Link.WAITING and not self._found:
            # A banner is no trouble, nor is noise at settings that are only being tried.
            if is_text(self._unread) or not talking:
                evident = complains(self._unread) or self._unread.count(b"\n") > 20
                patience = PATIENCE if evident else _START_SECONDS
            else:
                patience = PATIENCE + _TUNING_SECONDS * (len(self._protocol.settings[1:]))
            if waited <= patience:
                return NOTHING
        if talking:
            return self._interrupt(Link.UNREADABLE)
        if self._covered is not None:
            return self._interrupt(Link.SILENT)
        if self.advice is None:
            self.advice = diagnose(self._unread, self._protocol)
            self._protocol.warnings.append(self.advice)
        return NOTHING

    def _interrupt(self, link: Link, advice: str | None = None) -> Floats:
        """Starts a gap, and returns the samples from before it that the decoder still held."""
        held = self._protocol.finish() if self._link is Link.LIVE else NOTHING
        if link is not self._link:
            if link is Link.UNREADABLE:
                advice = diagnose(self._unread, self._protocol)
            self._link, self.advice = link, advice or ADVICE[link]
            self._protocol.warnings.append(self.advice)
        return held

    def _accept(self, rows: Floats, now: float) -> Floats:
        """The samples to give. After a gap the clock, not the decoder, says how many were lost."""
        if rows.size and self.settled and self._protocol.layout != self.layout:
            self._protocol.tell_once(
                "The device now sends other channels. Start again to use them."
            )
            rows = missing(rows.shape[1])
        known, gap = np.isfinite(rows[IR]), NOTHING
        if self._link not in _FLOWING:
            if not known.any():
                return NOTHING
            first = int(known.argmax()) if self._timed else 0
            rows, known = rows[:, first:], known[first:]
            gap = self._resume(now, known.size)
        if not rows.size:
            return NOTHING
        if not known.all():
            self._protocol.tell_once(
                say(
                    "Some samples came damaged, and are marked as missing. If that goes on, check "
                    "the cable and {baud}."
                )
            )
        self._covered = now
        if known.any():
            self._decoded, self._unread = now, b""
        elif now - self._decoded > PATIENCE and self._timed:
            rows = np.hstack([rows, self._interrupt(Link.UNREADABLE)])
        if self._timed:
            self._meter.add(now, known.size)
            self.measured_fs = self._meter.fs
        # Displays read the cautions from other threads, so they get a new dict each time.
        self.cautions = self._protocol.cautions | self._rate_caution()
        return np.hstack([gap, rows]) if self.settled else self._hold(rows, now)

    def _resume(self, now: float, count: int) -> Floats:
        """Samples have come, for the first time or after a gap. Returns the rest of the gap."""
        self._meter.restart()
        if self._covered is not None:
            self._protocol.warnings.append(
                "Samples are coming again. The gap is marked as missing."
            )
        self._link = Link.LIVE if self.settled else Link.MEASURING
        self.advice, self._found = None, True
        if self.settled:
            return self._gap(now - count / self.fs)
        if self._covered is not None:
            self._held.append(float(min(now - self._covered, _MOST_SECONDS)))
        self._held_since, self._held_count = now, 0
        return NOTHING

    def _hold(self, rows: Floats, now: float) -> Floats:
        self.layout = self._protocol.layout
        self._held.append(rows)
        self._held_count += rows.shape[1]
        if self._protocol.fs is not None:
            return self._settle(self._protocol.fs)
        if self._meter.usable and self._meter.fs is not None:
            return self._settle(self._meter.fs)
        too_many = self._held_count > FASTEST * _LONGEST_MEASURING
        if too_many or now - self._held_since > _LONGEST_MEASURING:
            raise rate_needed(self._protocol, "the samples come too unevenly to measure it")
        return NOTHING

    def _settle(self, fs: float) -> Floats:
        """Fixes the rate and the layout, and returns all that was held."""
        if self._protocol.fs is None:
            fs = float(f"{fs:.4g}")
            if not SLOWEST <= fs <= FASTEST:
                raise ValueError(
                    f"samples arrive at {fs:g} Hz, and only {SLOWEST} to {FASTEST} Hz can be "
                    "analysed. Have the device send each sample as it is taken, or, if these were "
                    + say("stored, state their rate with {fs}")
                )
        self.fs, self.layout, self.no_spo2 = fs, self._protocol.layout, self._protocol.no_spo2
        if self.no_spo2:
            self._protocol.tell_once(self.no_spo2)
        rows, self._held = self._held_rows(fs), []
        self._link, self.settled = Link.LIVE, True
        return rows

    def _held_rows(self, fs: float) -> Floats:
        return np.hstack([missing(int(x * fs)) if isinstance(x, float) else x for x in self._held])

    def _gap(self, until: float) -> Floats:
        if self._covered is None or not self.settled:
            return NOTHING
        count = int(min(max(until - self._covered, 0), _MOST_SECONDS) * self.fs)
        self._covered += count / self.fs
        return missing(count)

    def _rate_caution(self) -> dict[str, str]:
        real = self._meter.fs
        if real is None or not self.settled or not self._meter.differs_from(self.fs):
            return {}
        used = "first measured" if self._protocol.fs is None else "stated"
        warning = (
            f"Samples arrive at {real:.1f} Hz, not the {used} {self.fs:g} Hz, so "
            f"the pulse rate reads {abs(self.fs / real - 1):.0%} too "
            f"{'high' if real < self.fs else 'low'}. "
            + say("Start again with {}.", Option("fs", round(real, 1)))
        )
        if not self._told_rate:
            self._told_rate = True
            self._protocol.warnings.append(warning)
        return {"wrong rate": warning}
