"""What every source of samples gives the monitor."""

from __future__ import annotations

import enum
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from pulseox._util.arguments import Floats
from pulseox._util.messages import say

TICK = 0.02
"""The longest that a source waits before it returns, in seconds."""


class Link(enum.Enum):
    """The state of the connection to the samples."""

    WAITING = "waiting"  # none has come yet
    MEASURING = "measuring"  # they come, and are held until their rate is known
    LIVE = "live"
    SILENT = "silent"
    UNREADABLE = "unreadable"  # bytes come, but no samples
    LOST = "lost"
    ENDED = "ended"


class Layout(NamedTuple):
    """What a source sends: how many waveforms, and whether its SpO2 is the device's own."""

    channels: int
    own_spo2: bool = False


TWO_COLOURS = Layout(2)
PLETH = Layout(1)
PLETH_AND_SPO2 = Layout(1, own_spo2=True)
READINGS_ONLY = Layout(0, own_spo2=True)  # a row a second


class StoredCheck(NamedTuple):
    """A spot check from a device's storage. `time` is by its clock, if that was set."""

    time: datetime | None
    spo2: float
    pulse_rate: float
    perfusion_index: float


@dataclass(frozen=True, eq=False)
class Batch:
    """The next samples, which may be none.

    Attributes:
        red: None unless there are two colours.
        ir: Infrared light; or a pleth, with its pulses upward; or, without a waveform, NaN.
        own: The device's own readings at each sample, by the names of a `Reading`'s fields.
        stored: What the device has sent of its past.
    """

    red: Floats | None = field(default_factory=lambda: np.empty(0))
    ir: Floats = field(default_factory=lambda: np.empty(0))
    link: Link = Link.LIVE
    warnings: tuple[str, ...] = ()
    own: dict[str, Floats] = field(default_factory=dict)
    stored: tuple[StoredCheck, ...] = ()

    def ending_at(self, count: int) -> Batch:
        """The first `count` samples, as the end of the stream."""
        red = None if self.red is None else self.red[:count]
        own = {name: values[:count] for name, values in self.own.items()}
        return Batch(red, self.ir[:count], Link.ENDED, self.warnings, own, self.stored)


class Source(ABC):
    """Samples at an even rate.

    Attributes:
        name: What to call it on the screen.
        fs: The sample rate, Hz. Until it is `settled`, that may be NaN.
        settled: Whether `fs` and `layout` are final. No sample is given before.
        defaults: The `Oximeter` options that suit it.
        advice: Why the link is not live, and what to do, if the source knows better than `ADVICE`.
        measured_fs: The rate by the computer's clock, once known.
        cautions: Reasons to doubt the readings, by a short title, for as long as they hold.
        no_spo2: Why there can be no SpO2.
    """

    def __init__(self, name: str, fs: float, layout: Layout, defaults: dict[str, Any]) -> None:
        self.name, self.fs, self.layout, self.defaults = name, fs, layout, defaults
        self.settled = True
        self.advice: str | None = None
        self.measured_fs: float | None = None
        self.cautions: dict[str, str] = {}
        self.no_spo2: str | None = None

    @abstractmethod
    def read(self) -> Batch:
        """Waits for about a `TICK` at most."""

    def held(self) -> tuple[float, Batch] | None:
        """While the rate is being measured: a rough one, and the samples so far."""
        return None

    def close(self) -> None:  # noqa: B027
        """Lets go of the port."""


ADVICE = {
    Link.WAITING: "No samples have come yet. Check that the device is on and sending.",
    Link.MEASURING: "Samples are coming, and their rate is being measured. Wait a few seconds.",
    Link.SILENT: "The device has stopped sending. Check its power and its cable or link.",
    Link.UNREADABLE: say("Bytes are coming, but no samples. Check {protocol} and {baud}."),
    Link.LOST: "The port has gone. Plug the device in again, and the monitor will reconnect.",
}
