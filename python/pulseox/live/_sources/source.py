"""What every source of samples gives the monitor."""

from __future__ import annotations

import enum
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pulseox._util.arguments import Floats

TICK = 0.02
"""The longest that a source waits before it returns, in seconds."""


class Link(enum.Enum):
    """The state of the connection to the samples."""

    WAITING = "waiting"  # none has come yet
    LIVE = "live"
    SILENT = "silent"
    UNREADABLE = "unreadable"  # bytes come, but no samples
    LOST = "lost"
    ENDED = "ended"


@dataclass(frozen=True, eq=False)
class Batch:
    """The next samples, which may be none. `red` is None for a one-channel pleth."""

    red: Floats | None = field(default_factory=lambda: np.empty(0))
    ir: Floats = field(default_factory=lambda: np.empty(0))
    link: Link = Link.LIVE
    warnings: tuple[str, ...] = ()


class Source(ABC):
    """Samples at a stated rate.

    Attributes:
        name: What to call it on the screen.
        fs: The stated sample rate, Hz.
        defaults: The `Oximeter` options that suit it.
        measured_fs: The rate by the computer's clock, once known.
        rate_warning: What to say while that differs from the stated rate.
    """

    name: str
    fs: float
    defaults: dict[str, Any]
    two_channels = True
    measured_fs: float | None = None
    rate_warning: str | None = None

    @abstractmethod
    def read(self) -> Batch:
        """Waits for about a `TICK` at most."""

    def close(self) -> None:  # noqa: B027
        """Lets go of the port."""
