from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The arrays of pulseox.Vitals, in the order of its fields.
Columns: TypeAlias = tuple[NDArray[Any], ...]

class Curve:
    def __init__(
        self, kind: int, parameters: Sequence[float], low: float, high: float, /
    ) -> None: ...
    def __call__(self, ratio: ArrayLike, /) -> NDArray[np.float64]: ...

class Options:
    def __init__(
        self,
        method: int,
        curve: Curve,
        interval: float,
        hold: float,
        window: float,
        low: float,
        high: float,
        order: int,
        transform: int,
        smoothing: int,
        /,
    ) -> None: ...

class Oximeter:
    def __init__(self, fs: float, options: Options, /) -> None: ...
    def push(self, red: ArrayLike, ir: ArrayLike, accel: ArrayLike | None, /) -> Columns | None: ...
    def push_pleth(self, pleth: ArrayLike, accel: ArrayLike | None, /) -> Columns | None: ...
    def save(self) -> bytes: ...
    def load(self, saved: bytes, /) -> None: ...

def analyze_zero_phase(
    red: ArrayLike, ir: ArrayLike, fs: float, options: Options, /
) -> Columns | None: ...
def spot_check(red: ArrayLike, ir: ArrayLike, fs: float, curve: Curve, /) -> Columns: ...
