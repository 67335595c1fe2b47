"""What every integer pipeline has: a rate, a curve, named stages, and a twin in float."""

from __future__ import annotations

import abc
import binascii
import json
import math
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from pulseox._model.status import Status
from pulseox._model.vitals import COLUMNS, Vitals
from pulseox._util.arguments import Floats, within
from pulseox.curves import Curve
from pulseox.fixed._integers import Integers, signal

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from pulseox._core.fixed import _Pipeline


class Stage(NamedTuple):
    """How many steps of a stage's integer make one unit. It is 0 for inputs and codes."""

    scale: int = 0
    unit: str = ""


# Some of the columns of Vitals.
Columns: TypeAlias = "dict[str, Any]"
# For each stage, the samples at which the float method has a value, and those values.
Tracks: TypeAlias = "dict[str, tuple[Integers, Floats]]"


class Target(abc.ABC):
    """One pipeline, set up for a rate and a curve."""

    name: ClassVar[str]
    number: ClassVar[int]  # in a trace's header
    firmware: ClassVar[str]  # the folder in cpp/firmware
    bits: ClassVar[int]
    rates: ClassVar[tuple[float, float]]
    word: ClassVar[np.dtype[Any]]  # as in a trace
    stages: ClassVar[dict[str, Stage]]
    native: ClassVar[type[_Pipeline]]

    def __init__(self, fs: float, curve: Curve) -> None:
        self.fs = within(f"fs for the {self.name} target", fs, *self.rates, "Hz")
        # Rounded down, so that no reading comes late.
        self.microhertz = math.floor(round(self.fs * 1e6, 3))
        self.curve = curve
        self.config = self._configure()

    @abc.abstractmethod
    def _configure(self) -> dict[str, Any]:
        """The members of the C++ Config, in order."""

    @abc.abstractmethod
    def readings(self, seconds: Integers, latest: dict[str, Integers]) -> Columns:
        """The readings, from the stages at the last event before each second."""

    @abc.abstractmethod
    def in_float(self, red: Floats, ir: Floats) -> tuple[Columns, Tracks]:
        """The same method with nothing rounded."""

    @abc.abstractmethod
    def overflowed(self, before: dict[str, int], now: dict[str, int]) -> bool:
        """Whether something saturated or wrapped between two samples' stages."""

    @property
    def settings_id(self) -> int:
        """A checksum of the configuration, which a firmware's trace repeats."""
        return binascii.crc_hqx(json.dumps(list(self.config.values())).encode(), 0)

    def samples(self, red: ArrayLike, ir: ArrayLike) -> tuple[Integers, Integers]:
        """Both channels as the kernel's words."""
        advice = (
            f"the {self.name} target takes unsigned light levels of up to {self.bits} bits, "
            "so shift wider ones right, and negate those of a front end that inverts"
        )
        reds, irs = (
            signal(name, x, self.word.name, (0, 2**self.bits - 1), advice)
            for name, x in (("red", red), ("ir", ir))
        )
        if reds.size != irs.size:
            raise ValueError(f"red has {reds.size} samples and ir {irs.size}; they must be pairs")
        return reds, irs

    def kernel(self) -> _Pipeline:
        """A new kernel, at rest."""
        return self.native(*self.config.values())

    def frames(self, red: Integers, ir: Integers) -> Integers:
        """A row of stages for each sample, from a new kernel."""
        words = (np.ascontiguousarray(x, self.word.name) for x in (red, ir))
        return self.kernel().push(next(words), next(words), True)[1]

    def seconds(self, before: int, after: int) -> tuple[Integers, Integers]:
        """The whole seconds that end between two counts of samples, and each one's last sample."""
        first, last = (count * 10**6 // self.microhertz for count in (before, after))
        seconds = np.arange(first + 1, last + 1, dtype=np.int64)
        return seconds, (seconds * self.microhertz - 1) // 10**6

    def vitals(self, seconds: Integers, columns: Columns) -> Vitals:
        """Fills in the columns that this target does not measure."""
        table: Columns = {name: np.full(seconds.size, np.nan) for name in COLUMNS}
        table.update(columns, time=seconds.astype(np.float64), age=np.zeros(seconds.size))
        table["status"] = table["status"].astype(np.uint32)
        return Vitals(**table, method=self.name, curve=self.curve)

    def with_spo2(self, columns: Columns) -> Columns:
        """Applies the curve in float, by the engine's rules."""
        ratio, (low, high) = columns["ratio"], self.curve.ratio_range
        raw = self.curve(ratio)
        outside = ~np.isnan(ratio) & ((ratio < low) | (ratio > high) | ~np.isfinite(raw))
        spo2 = np.where(outside, np.nan, np.clip(raw, 0, 100))
        clamped = ~np.isnan(spo2) & (spo2 != raw)
        flags = outside * int(Status.OUT_OF_RANGE) | clamped * int(Status.CLAMPED)
        return {**columns, "spo2": spo2, "status": columns["status"] | flags}
