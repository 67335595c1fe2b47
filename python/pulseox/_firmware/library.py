"""The default method as a target: its settings, its firmware's input, and what it must give."""

from __future__ import annotations

import binascii
import json
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._engine.oximeter import Oximeter
from pulseox._model.vitals import Vitals
from pulseox._util.arguments import bounded
from pulseox.curves import Curve
from pulseox.fixed._integers import Integers, signal

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

NAME = "robust"
NUMBER = 3  # in a trace's header
LEAN_NUMBER = 4
MISSING = -(2**31)  # PULSEOX_MISSING
_DEFAULT_HOLD = 4.0  # s
_AXES = 3


def _words(name: str, values: ArrayLike) -> Integers:
    """Whole samples as int32, with MISSING for NaN."""
    array = np.asanyarray(bounded(name, values))
    missing = np.ma.getmaskarray(array)
    array = np.ma.getdata(array)
    if array.dtype.kind == "f":
        missing = missing | ~np.isfinite(array)
    advice = "the library takes 32-bit samples, so shift wider ones right"
    words = signal(name, np.where(missing, 0, array), np.int32, (MISSING + 1, -MISSING - 1), advice)
    return np.where(missing, MISSING, words).astype("<i4")


@dataclass(frozen=True, eq=False)
class Input:
    """Samples as the C library takes them: a row for each, of a pleth or red, ir and green."""

    light: Integers
    accel: np.ndarray[Any, Any] | None

    @staticmethod
    def of(
        red: ArrayLike | None,
        ir: ArrayLike,
        accel: ArrayLike | None = None,
        green: ArrayLike | None = None,
    ) -> Input:
        """Without `red`, `ir` is a lone pleth."""
        channels = [_words("pleth", ir)] if red is None else [_words("red", red), _words("ir", ir)]
        count = channels[-1].size
        if channels[0].size != count:
            raise ValueError(
                f"red has {channels[0].size} samples and ir {count}; they must be pairs"
            )
        if green is not None:
            channels.append(_words("green", green))
            if red is None or channels[-1].size != count:
                raise ValueError("green goes with red and ir; give the same number of each")
        if accel is None:
            return Input(np.column_stack(channels), None)
        with np.errstate(over="ignore"):
            axes = np.asarray(bounded("accel", accel), "<f4", order="C")
        if axes.shape != (count, _AXES):
            raise ValueError(f"accel must have the shape ({count}, 3), not {axes.shape}")
        return Input(np.column_stack(channels), axes)

    def __len__(self) -> int:
        return len(self.light)

    def encode(self) -> bytes:
        """The bytes that the exported firmware reads."""
        axes = [] if self.accel is None else [self.accel.view("<i4")]
        layout = bytes([self.light.shape[1], _AXES * len(axes)])
        return b"PI" + layout + np.hstack([self.light, *axes]).tobytes()


@dataclass(frozen=True)
class Robust:
    """What a pulseox_config holds, and whether the build is lean. None is an option's default."""

    fs: float
    curve: Curve
    hold: float | None = None
    averaging: float | None = None
    lean: bool = False
    name = NAME

    def __post_init__(self) -> None:
        self._oximeter()

    def _oximeter(self) -> Oximeter:
        # Whoever loaded the curve has warned if it was fitted to another method.
        curve = Curve(self.curve.kind, self.curve.coefficients, ratio_range=self.curve.ratio_range)
        return Oximeter(self.fs, curve=curve, hold=self.hold, averaging=self.averaging)

    @property
    def seconds(self) -> dict[str, np.float32]:
        """The members of a pulseox_config that are times."""
        hold = _DEFAULT_HOLD if self.hold is None else self.hold
        return {"hold": np.float32(hold), "averaging": np.float32(self.averaging or 0)}

    @property
    def settings_id(self) -> int:
        """A checksum of the settings, which a firmware's trace repeats."""
        times = map(float, self.seconds.values())
        numbers = float(self.fs), *times, *self.curve.ratio_range, *self.curve.coefficients
        return binascii.crc_hqx(json.dumps([self.curve.kind, *numbers]).encode(), 0)

    def analyze(self, samples: Input) -> Vitals:
        """The host's readings, which a right firmware repeats."""
        light = np.where(samples.light == MISSING, np.nan, samples.light).T
        accel = None if self.lean else samples.accel
        if len(light) == 1:
            vitals = self._oximeter().push_pleth(light[0], accel=accel)
        else:
            green = light[2] if len(light) > 2 and not self.lean else None
            vitals = self._oximeter().push(light[0], light[1], green=green, accel=accel)
        if self.lean:
            return replace(vitals, respiration_rate=np.full(len(vitals), np.nan))
        return vitals
