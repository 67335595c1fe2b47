from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

# The period; the last row before each gap, and the samples that it lacks; the stamps' scatter, in
# periods; and the rows in a packet. None if the stamps do not advance.
def fit(
    stamps: NDArray[np.float64], exact: bool, in_bursts: bool
) -> tuple[float, NDArray[np.int64], NDArray[np.int64], float, int] | None: ...

class Repeats:
    def __init__(self, width: int, /) -> None: ...
    # Each row is a stamp and its values. `wraps` says whether a fall of the clock is a wrap.
    def find(
        self, rows: NDArray[np.float64], wraps: Callable[[float, float], bool], /
    ) -> list[int]: ...
