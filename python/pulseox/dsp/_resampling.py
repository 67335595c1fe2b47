"""Changes of sample rate."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

from pulseox._core import dsp as _native
from pulseox._util.arguments import Floats, number, within

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_MAX_FACTOR = 100_000


class Resampler:
    """Takes a stream from `fs` to `new_fs` Hz, with the filter of `scipy.signal.resample_poly`.

    The signal counts as zero beyond its ends, so take a large DC level off first. An output waits
    for ten periods of the slower rate. The ratio of the rates is rounded to a fraction whose terms
    are at most 100,000.
    """

    def __init__(self, fs: float, new_fs: float) -> None:
        fs, new_fs = number("fs", fs), number("new_fs", new_fs)
        if not (0 < fs < math.inf and 0 < new_fs < math.inf):
            raise ValueError(f"both rates must be above 0, not {fs:g} and {new_fs:g}")
        within("new_fs / fs", new_fs / fs, 1 / _MAX_FACTOR, _MAX_FACTOR)
        ratio = Fraction(min(fs, new_fs) / max(fs, new_fs)).limit_denominator(_MAX_FACTOR)
        up, down = (ratio if new_fs < fs else 1 / ratio).as_integer_ratio()
        self._native = _native.Resampler(up, down)

    def process(self, x: ArrayLike, *, last: bool = False) -> Floats:
        """The outputs that these samples complete, or with `last=True`, all that remain."""
        return self._native.process(x, bool(last))


def resample(x: ArrayLike, fs: float, new_fs: float) -> Floats:
    """A whole signal at `fs` Hz, brought to `new_fs` Hz without delay. See `Resampler`."""
    return Resampler(fs, new_fs).process(x, last=True)


def decimate(x: ArrayLike, factor: float) -> Floats:
    """Lowers the rate by `factor`, whole or not, behind an anti-alias filter. See `Resampler`."""
    return resample(x, within("factor", factor, 1, _MAX_FACTOR), 1)
