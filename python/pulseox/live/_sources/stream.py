"""A source that a device paces. Its silences become missing samples, so that time stays true."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np

from pulseox._util.messages import Option, say
from pulseox.devices import Samples
from pulseox.live._sources.ports import Port
from pulseox.live._sources.protocols import NOTHING, Protocol, joined
from pulseox.live._sources.rate import RateMeter
from pulseox.live._sources.source import Batch, Link, Source

PATIENCE = 2.0
"""Seconds without a sample that count as a gap. Radio links and FIFOs deliver in bursts."""
_NUDGE_SECONDS = 0.1
_MOST_SECONDS = 60  # of missing samples in one batch

ADVICE = {
    Link.WAITING: "No samples have come yet. Check that the device is on and sending.",
    Link.SILENT: "The device has stopped sending. Check its power and its cable or link.",
    Link.UNREADABLE: say("Bytes are coming, but no samples. Check {protocol} and {baud}."),
    Link.LOST: "The port has gone. Plug the device in again, and the monitor will reconnect.",
}


class Stream(Source):
    """Decodes a port's bytes. Unless `timed`, they were stored, and their pace means nothing."""

    def __init__(
        self,
        name: str,
        port: Port,
        protocol: Protocol,
        *,
        timed: bool = True,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.name, self.fs, self.defaults = name, protocol.fs, protocol.defaults
        self._port, self._protocol, self._timed, self._clock = port, protocol, timed, clock
        self._meter = RateMeter()
        self._link = Link.WAITING
        self._heard = self._nudged = self._decoded = clock()  # when last there was each
        self._covered: float | None = None  # the time up to which samples have been given
        self._damaged = self._told_rate = False
        self._warnings: list[str] = []

    def close(self) -> None:
        self._port.close()

    def read(self) -> Batch:
        try:
            data = self._port.read()
        except EOFError:
            samples = self._protocol.finish()
            if self._covered is None and not np.isfinite(samples.ir).any():
                raise ValueError(
                    f"{self.name} ended, and held no sample of the {self._protocol.name} protocol; "
                    + say("check {protocol}")
                ) from None
            self._link = Link.ENDED
        except ConnectionError:
            samples = NOTHING
            if self._link is not Link.LOST:
                samples = self._interrupt(Link.LOST)
                self._protocol.restart()
            samples = joined(samples, self._gap(self._clock()))
        else:
            samples = self._decode(data, self._clock())
        warnings, self._warnings = tuple(self._warnings), []
        return Batch(samples.red, samples.ir, self._link, warnings)

    def _decode(self, data: bytes, now: float) -> Samples:
        if self._link is Link.LOST:
            self._link, self._decoded = Link.WAITING, now
        samples = NOTHING
        if data:
            self._heard = self._nudged = now
            samples = self._protocol.feed(data)
        elif now - self._nudged > _NUDGE_SECONDS:
            self._nudged = now
            samples = self._protocol.nudge()
        self._port.write(self._protocol.reply())
        samples = self._accept(samples, now)
        if len(samples):
            return samples
        if now - self._decoded > PATIENCE and self._timed:
            if self._heard - self._decoded > PATIENCE / 2 and now - self._heard < PATIENCE:
                samples = self._interrupt(Link.UNREADABLE)
            elif self._covered is not None:
                samples = self._interrupt(Link.SILENT)
        return samples if self._link is Link.LIVE else joined(samples, self._gap(now))

    def _interrupt(self, link: Link) -> Samples:
        """Starts a gap, and returns the samples from before it that the decoder still held."""
        held = self._protocol.finish() if self._link is Link.LIVE else NOTHING
        self._become(link)
        return held

    def _accept(self, samples: Samples, now: float) -> Samples:
        """The samples to give. After a gap the clock, not the decoder, says how many were lost."""
        known = np.isfinite(samples.ir)
        if self._link is not Link.LIVE:
            if not known.any():
                return NOTHING
            first = int(known.argmax()) if self._timed else 0
            samples = Samples(samples.red[first:], samples.ir[first:])
            known = known[first:]
            self._meter.restart()
            gap = self._gap(now - len(samples) / self.fs)
            if self._covered is not None:
                self._warnings.append("Samples are coming again. The gap is marked as missing.")
            samples, self._link = joined(gap, samples), Link.LIVE
        if not known.all() and not self._damaged:
            self._damaged = True
            self._warnings.append(
                say(
                    "Some samples came damaged, and are marked as missing. If that goes on, check "
                    "the cable and {baud}."
                )
            )
        if len(samples):
            self._covered = now
            self._decoded = now if known.any() else self._decoded
            if now - self._decoded > PATIENCE and self._timed:
                self._become(Link.UNREADABLE)
            self._measure(now, len(samples))
        return samples

    def _gap(self, until: float) -> Samples:
        if self._covered is None:
            return NOTHING
        count = int(min(max(until - self._covered, 0), _MOST_SECONDS) * self.fs)
        self._covered += count / self.fs
        return Samples(np.full(count, np.nan), np.full(count, np.nan))

    def _become(self, link: Link) -> None:
        if link is not self._link:
            self._link = link
            self._warnings.append(ADVICE[link])

    def _measure(self, now: float, count: int) -> None:
        if not self._timed:
            return
        self._meter.add(now, count)
        self.measured_fs = real = self._meter.fs
        if real is None or not self._meter.differs_from(self.fs):
            self.rate_warning = None
            return
        self.rate_warning = (
            f"Samples arrive at {real:.1f} Hz, not the stated {self.fs:g} Hz, so "
            f"the pulse rate reads {abs(self.fs / real - 1):.0%} too "
            f"{'high' if real < self.fs else 'low'}. "
            + say("Start again with {}.", Option("fs", round(real, 1)))
        )
        if not self._told_rate:
            self._told_rate = True
            self._warnings.append(self.rate_warning)
