from collections.abc import Sequence
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Vitals = TypeVar("_Vitals")
_Reading = TypeVar("_Reading")

# The arrays of pulseox.Vitals, in the order of its fields.
Columns: TypeAlias = tuple[NDArray[Any], ...]

class Curve:
    def __init__(
        self, kind: int, parameters: Sequence[float], low: float, high: float, /
    ) -> None: ...
    def __call__(self, ratio: ArrayLike, /) -> NDArray[np.float64]: ...

# What a push gives where Python has more to do: the columns, and the fields of Waveform.
Parts: TypeAlias = tuple[Columns, tuple[NDArray[np.float64], NDArray[np.float64], float] | None]

class Options:
    method: int
    curve: Curve
    interval: float
    hold: float
    averaging: float
    accel_fs: float
    window: float
    band: tuple[float, float]
    order: int
    transform: int
    smoothing: int
    smoothing_width: float
    def smoothing_samples(self, fs: float, /) -> int: ...
    waveform: bool

class Oximeter(Generic[_Vitals, _Reading]):
    def __init__(
        self,
        fs: float,
        options: Options,
        empty: _Vitals,
        reading: type[_Reading],
        status: type[int],
        fields: tuple[str, ...],
        /,
    ) -> None: ...
    def push(
        self,
        red: ArrayLike,
        ir: ArrayLike,
        accel: ArrayLike | None,
        time: ArrayLike | None,
        green: ArrayLike | None,
        /,
    ) -> _Vitals | Parts: ...
    def push_pleth(
        self, pleth: ArrayLike, accel: ArrayLike | None, time: ArrayLike | None, /
    ) -> _Vitals | Parts: ...
    def advance(self, now: float, /) -> _Vitals | Parts: ...
    def dropped(self) -> int: ...
    def latest(self) -> _Reading | None: ...
    def save(self) -> bytes: ...
    def load(self, saved: bytes, /) -> None: ...

def unpack(packed: object, place: int, /) -> NDArray[Any]: ...
def analyze_zero_phase(
    red: ArrayLike, ir: ArrayLike, fs: float, options: Options, /
) -> Columns: ...
def spot_check(red: ArrayLike, ir: ArrayLike, fs: float, curve: Curve, /) -> Columns: ...
def spot_check_pleth(pleth: ArrayLike, fs: float, /) -> Columns: ...
def beat_points(
    pleth: ArrayLike, fs: float, times: ArrayLike, intervals: ArrayLike, /
) -> dict[str, NDArray[Any]]: ...
