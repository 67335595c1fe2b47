"""What the user says about a file: the options of `read`, checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal

from pulseox._util.arguments import choice, whole, within
from pulseox._util.files import StrPath
from pulseox._util.messages import say
from pulseox.io._table import Column
from pulseox.io._time.stamps import UNITS

TIMESTAMPS = ("exact", "approximate")
MULTIPLEXED = ("red-low", "red-high")
DECIMALS = {"point": ".", "comma": ","}


@dataclass(frozen=True, kw_only=True)
class Request:
    """`pulseox.read` documents each field."""

    red: Column | None = None
    ir: Column | None = None
    pleth: Column | None = None
    spo2: Column | None = None
    pulse_rate: Column | None = None
    green: Column | None = None
    accel: Sequence[Column] | None = None
    time: Column | Literal[False] | None = None
    time_unit: str | None = None
    fs: float | None = None
    ir_file: StrPath | None = None
    signed_bits: int | None = None
    decimal: str | None = None
    sheet: str | None = None
    timestamps: str | None = None
    ambient: Column | Sequence[Column] | Literal[False] | None = None
    multiplexed: str | None = None
    pick: Column | None = None
    _for_readings: bool = False  # where lines of samples and of readings are mixed

    def __post_init__(self) -> None:
        if self.fs is not None:
            object.__setattr__(self, "fs", within("fs", self.fs, 1e-6, 1e7, "Hz"))
        if self.time_unit is not None:
            choice("time_unit", self.time_unit, UNITS)
        if self.decimal is not None:
            choice("decimal", self.decimal, tuple(DECIMALS))
        if self.signed_bits is not None:
            whole("signed_bits", self.signed_bits, 0, 32)
        if self.accel is not None and (isinstance(self.accel, str) or len(self.accel) != 3):
            raise ValueError(f"accel must be three columns, for x, y and z; not {self.accel!r}")
        if self.timestamps is not None:
            choice("timestamps", self.timestamps, TIMESTAMPS)
        if self.multiplexed is not None:
            choice("multiplexed", self.multiplexed, MULTIPLEXED)
            if any(
                v is not None
                for v in (self.red, self.ir, self.green, self.spo2, self.ir_file, self.accel)
            ):
                raise ValueError(say("{multiplexed} takes one column; name it with {pleth} alone"))
        if isinstance(self.ambient, (list, tuple)) and len(self.ambient) not in (1, 2):
            raise ValueError(f"ambient must be a column, or red's and IR's; not {self.ambient!r}")
        others = (self.red, self.ir, self.ir_file, self.accel if self.pleth is None else None)
        if self.spo2 is not None and any(value is not None for value in others):
            raise ValueError(
                "spo2 selects another oximeter's readings; give it without a signal, or with pleth"
            )

    @property
    def exact(self) -> bool | None:
        """Whether each sample was taken at its timestamp; None if the user did not say."""
        return None if self.timestamps is None else self.timestamps == "exact"

    @property
    def mark(self) -> str | None:
        """The decimal mark itself."""
        return DECIMALS.get(self.decimal or "")


READING_OPTIONS = tuple(field.name for field in fields(Request) if field.name[0] != "_")
