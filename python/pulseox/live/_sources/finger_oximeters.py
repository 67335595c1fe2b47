"""Finger oximeters, which send one waveform and their own SpO2."""

from __future__ import annotations

import math
from typing import Any

from pulseox._engine.options import SLOWEST
from pulseox._util.arguments import Floats
from pulseox.devices import cms50
from pulseox.live._sources.ports import Settings
from pulseox.live._sources.protocol import Protocol, rows_of
from pulseox.live._sources.source import PLETH_AND_SPO2, READINGS_ONLY

_OLDER_CMS50 = Settings(19200, "O")
_ASK_SECONDS = 1.0
_KEEP_ALIVE_SECONDS = 4.0  # the device expects it every 5


class _Finger(Protocol):
    layout = PLETH_AND_SPO2

    def _rows(self, samples: Any) -> Floats:
        return rows_of(samples.pleth, spo2=samples.spo2, pulse_rate=samples.pulse_rate)


class BerryMed(_Finger):
    """Its newer models state their rate in each frame, which may be too low for a waveform."""

    def feed(self, data: bytes) -> Floats:
        rows = super().feed(data)
        self.fs = self._stated_fs or self._decoder.fs
        self.layout = READINGS_ONLY if self._decoder.fs < SLOWEST else PLETH_AND_SPO2
        return rows


class Cms50(_Finger):
    """The older firmware is listened for first, since it needs no command."""

    settings: tuple[Settings, ...] = (_OLDER_CMS50, Settings(115200))
    asks = True

    def _start(self) -> None:
        super()._start()
        self._fed = False
        self._heard = self._sent = -math.inf  # when last there was a packet, and a command

    def feed(self, data: bytes) -> Floats:
        rows = super().feed(data)
        self._fed = self._fed or bool(rows.size)
        return rows

    def _takes_commands(self) -> bool:
        size = self._decoder.packet_size
        return self.settings[:1] != (_OLDER_CMS50,) if size is None else bool(size == 9)

    def reply(self, now: float) -> bytes:
        if self._fed:
            self._fed, self._heard = False, now
        streaming = now - self._heard < _ASK_SECONDS
        wait = _KEEP_ALIVE_SECONDS if streaming else _ASK_SECONDS
        if not self._takes_commands() or now - self._sent < wait:
            return b""
        self._sent = now
        return cms50.KEEP_ALIVE_COMMAND if streaming else cms50.START_COMMAND

    def farewell(self) -> bytes:
        return cms50.STOP_COMMAND if self._decoder.packet_size == 9 else b""
