"""The protocol for each module of `pulseox.devices`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from pulseox import devices
from pulseox._util.arguments import Floats, choice
from pulseox.live._sources.boards import Protocentral
from pulseox.live._sources.finger_oximeters import BerryMed, Cms50
from pulseox.live._sources.protocol import Protocol, missing
from pulseox.live._sources.sketches import Sketch

PROTOCOLS = tuple(name for name in devices.__all__ if name.islower())


class _Handshake(Protocol):
    def nudge(self) -> Floats:
        return self._rows(self._decoder.timeout())

    finish = nudge

    def reply(self, now: float) -> bytes:
        return bytes(self._decoder.reply())


class _Hub(Protocol):
    """The MAX32664, whose counter, if it has one, shows where reports were lost."""

    def _start(self) -> None:
        super()._start()
        self._count = np.empty(0, np.uint8)
        if self._decoder.feed(b"").ir is None:
            raise ValueError("the monitor needs the reports' sensor block; leave sensor=False out")

    def feed(self, data: bytes) -> Floats:
        reports = self._decoder.feed(data)
        places = np.arange(len(reports))
        if reports.counter is not None and len(reports):
            before = self._count if self._count.size else reports.counter[:1] - np.uint8(1)
            missed = np.diff(reports.counter, prepend=before) - np.uint8(1)
            places += np.cumsum(missed, dtype=places.dtype)
            self._count = reports.counter[-1:]
        rows = missing(places[-1] + 1 if places.size else 0)
        rows[:, places] = self._rows(reports)
        return rows


_SPECIAL: dict[str, type[Protocol]] = {
    "arduino": Sketch,
    "berrymed": BerryMed,
    "cms50": Cms50,
    "max32664": _Hub,
    "protocentral": Protocentral,
    "teaching": _Handshake,
}


def open_protocol(name: str, options: Mapping[str, Any] | None, fs: float | None) -> Protocol:
    """The protocol of that name."""
    choice("protocol", name, PROTOCOLS)
    return _SPECIAL.get(name, Protocol)(name, options or {}, fs)
