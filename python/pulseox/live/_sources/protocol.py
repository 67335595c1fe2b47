"""A decoder, and what else it takes to keep its device talking."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from pulseox import devices
from pulseox._model.status import Status
from pulseox._util.arguments import Floats
from pulseox.live._sources.ports import Settings
from pulseox.live._sources.source import TWO_COLOURS, Batch, Layout, Link

# Samples pass between a protocol and its stream as these rows, with NaN for what is not sent.
RED, IR, SPO2, PULSE_RATE = _ROWS = range(4)


def missing(count: int) -> Floats:
    """The rows of samples that never came."""
    return np.full((len(_ROWS), count), np.nan)


NOTHING = missing(0)


def rows_of(
    ir: Floats,
    *,
    red: Floats | None = None,
    spo2: Floats | None = None,
    pulse_rate: Floats | None = None,
) -> Floats:
    """The rows of these samples. A lone pleth goes in the place of infrared."""
    blank = np.full(ir.size, np.nan)
    return np.array([blank if row is None else row for row in (red, ir, spo2, pulse_rate)])


def batch_of(rows: Floats, layout: Layout, link: Link, warnings: tuple[str, ...] = ()) -> Batch:
    """Those of the rows that the layout has."""
    own = {"spo2": rows[SPO2]} if layout.own_spo2 else {}
    if layout.channels:
        return Batch(rows[RED] if layout.channels == 2 else None, rows[IR], link, warnings, own)
    # What is left of the waveform says why there is no value: it is 0 without a finger.
    has_value = np.isfinite(rows[[SPO2, PULSE_RATE]]).any(axis=0)
    causes = [has_value, np.isnan(rows[IR]), rows[IR] == 0]
    flags = [float(flag) for flag in (Status.OK, Status.MISSING_SAMPLES, Status.NO_FINGER)]
    own |= {
        "pulse_rate": rows[PULSE_RATE],
        "status": np.select(causes, flags, float(Status.NO_PULSE)),
    }
    return Batch(None, np.full(rows.shape[1], np.nan), link, warnings, own)


class Protocol:
    """A decoder of red and infrared, whose device only talks.

    Attributes:
        fs: The sample rate: as stated, or else the protocol's own, or else None.
        layout: What the newest samples held.
        settings: Those that its serial port may need. The first is in use.
        asks: Whether a silent device may be waiting for a command at other settings.
        defaults: The `Oximeter` options that suit it.
        warnings: Those that its stream has yet to pass on.
        cautions: As for a `Source`.
        no_spo2: Likewise.
    """

    settings: tuple[Settings, ...] = (Settings(115200),)
    layout = TWO_COLOURS
    asks = False
    no_spo2: str | None = None

    def __init__(self, name: str, options: Mapping[str, Any], fs: float | None) -> None:
        module = getattr(devices, name)
        self.name, self._stated_fs = name, fs
        self.fs: float | None = getattr(module, "FS", None) if fs is None else fs
        self.defaults = {"method": "log_rms"} if name == "nfc" else {}
        self.warnings: list[str] = []
        self.cautions: dict[str, str] = {}
        self._told: set[str] = set()
        known = [key for key in inspect.signature(module.Decoder).parameters if key != "fs"]
        for key in options:
            if key not in known:
                listed = ", ".join(known) or "none"
                raise ValueError(f"the {name} protocol has no option {key!r}; it has {listed}")
        self._options = {**options, "fs": self.fs} if name == "teaching" else dict(options)
        try:
            self._start()
        except TypeError as error:
            raise ValueError(f"an option of the {name} protocol is wrong: {error}") from None

    def _start(self) -> None:
        self._decoder = getattr(devices, self.name).Decoder(**self._options)

    def tell_once(self, warning: str) -> None:
        """Adds to `warnings`, unless it has been there."""
        if warning not in self._told:
            self._told.add(warning)
            self.warnings.append(warning)

    def use_baud(self, baud: int) -> None:
        """Keeps to this speed, with the parity that goes with it."""
        self.settings = (next((s for s in self.settings if s.baud == baud), Settings(baud)),)

    def restart(self) -> None:
        """Drops an unfinished sample, when the port is lost."""
        self._start()

    def feed(self, data: bytes) -> Floats:
        """The rows of the samples that these bytes complete."""
        return self._rows(self._decoder.feed(data))

    def _rows(self, samples: Any) -> Floats:
        return rows_of(samples.ir, red=samples.red)

    def finish(self) -> Floats:
        """The samples that were held back, when the stream ends."""
        return self._rows(self._decoder.flush()) if self.name == "nfc" else NOTHING

    def nudge(self) -> Floats:
        """Called while the line is quiet."""
        return NOTHING

    def reply(self, now: float) -> bytes:
        """What the device is waiting for, at this time in seconds."""
        return b""

    def farewell(self) -> bytes:
        """What to send before the port is closed."""
        return b""
