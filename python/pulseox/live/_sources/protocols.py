"""The front ends' decoders, behind one interface."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from pulseox import devices
from pulseox._util.arguments import choice
from pulseox._util.messages import say
from pulseox.devices import Samples

PROTOCOLS = tuple(name for name in devices.__all__ if name.islower())
NOTHING = Samples(np.empty(0), np.empty(0))


def joined(first: Samples, second: Samples) -> Samples:
    """One after the other."""
    return Samples(np.concatenate([first.red, second.red]), np.concatenate([first.ir, second.ir]))


class Protocol:
    """A decoder whose device only talks.

    Attributes:
        fs: The sample rate: as stated, or else the protocol's own.
        baud: The usual speed of its port.
        defaults: The `Oximeter` options that suit it.
    """

    def __init__(self, name: str, options: Mapping[str, Any], fs: float | None) -> None:
        module = getattr(devices, name)
        fs = getattr(module, "FS", None) if fs is None else fs
        if fs is None:
            raise ValueError(
                f"the {name} protocol does not carry its sample rate; "
                + say(
                    "state it with {fs}. If you are unsure, guess: the monitor measures it, and "
                    "will say"
                )
            )
        self.name, self.fs = name, fs
        self.baud = 57600 if name == "protocentral" else 115200
        self.defaults = {"method": "log_rms"} if name == "nfc" else {}
        known = [key for key in inspect.signature(module.Decoder).parameters if key != "fs"]
        for key in options:
            if key not in known:
                listed = ", ".join(known) or "none"
                raise ValueError(f"the {name} protocol has no option {key!r}; it has {listed}")
        self._options = {**options, "fs": fs} if name == "teaching" else dict(options)
        try:
            self._start()
        except TypeError as error:
            raise ValueError(f"an option of the {name} protocol is wrong: {error}") from None

    def _start(self) -> None:
        self._decoder = getattr(devices, self.name).Decoder(**self._options)

    def restart(self) -> None:
        """Drops an unfinished sample, when the port is lost."""
        if self.name == "arduino":
            self._decoder.feed(b"\0\n")  # a new one would forget the header's order of columns
        else:
            self._start()

    def feed(self, data: bytes) -> Samples:
        """The samples that these bytes complete."""
        samples: Samples = self._decoder.feed(data)
        return samples

    def finish(self) -> Samples:
        """The samples that were held back, when the stream ends."""
        return self._decoder.flush() if self.name == "nfc" else NOTHING

    def nudge(self) -> Samples:
        """Called while the line is quiet."""
        return NOTHING

    def reply(self) -> bytes:
        """What the device is waiting for."""
        return b""


class _Handshake(Protocol):
    def nudge(self) -> Samples:
        samples: Samples = self._decoder.timeout()
        return samples

    finish = nudge

    def reply(self) -> bytes:
        return bytes(self._decoder.reply())


class _Hub(Protocol):
    """The MAX32664, whose counter, if it has one, shows where reports were lost."""

    def _start(self) -> None:
        super()._start()
        self._count = np.empty(0, np.uint8)
        if self._decoder.feed(b"").ir is None:
            raise ValueError("the monitor needs the reports' sensor block; leave sensor=False out")

    def feed(self, data: bytes) -> Samples:
        reports = self._decoder.feed(data)
        rows = np.arange(len(reports))
        if reports.counter is not None and len(reports):
            before = self._count if self._count.size else reports.counter[:1] - np.uint8(1)
            missed = np.diff(reports.counter, prepend=before) - np.uint8(1)
            rows += np.cumsum(missed, dtype=rows.dtype)
            self._count = reports.counter[-1:]
        light = np.full((2, rows[-1] + 1 if rows.size else 0), np.nan)
        light[:, rows] = reports.red, reports.ir
        return Samples(light[0], light[1])


def open_protocol(name: str, options: Mapping[str, Any] | None, fs: float | None) -> Protocol:
    """The protocol of that name."""
    choice("protocol", name, PROTOCOLS)
    return {"teaching": _Handshake, "max32664": _Hub}.get(name, Protocol)(name, options or {}, fs)
