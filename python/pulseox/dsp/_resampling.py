"""Changes of sample rate."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

from pulseox._core import dsp as _native
from pulseox._engine.stateful import Stateful
from pulseox._util.arguments import Floats, number, within

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_MAX_FACTOR = 100_000


class Resampler(Stateful):
    """Takes a stream from `fs` to `new_fs` Hz, with the filter of `scipy.signal.resample_poly`.

    The signal counts as zero beyond its ends, so take a large DC level off first. An output waits
    for ten periods of the slower rate. The ratio of the rates is rounded to a fraction whose terms
    are at most 100,000.

    Args:
        fs: The input's sample rate, Hz.
        new_fs: The output's sample rate, Hz.

    Raises:
        ValueError: A rate is not above 0, or one is over 100,000 times the other.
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
        """Takes the next samples.

        Args:
            x: One row of samples, in any unit.
            last: Ends the signal, so that the next call starts a new one.

        Returns:
            The outputs that these samples complete, or with `last`, all that remain.

        Raises:
            TypeError: `x` is not real numbers.
            ValueError: `x` is not one-dimensional, or would make over 2^30 outputs at once.
        """
        return self._native.process(x, bool(last))


def resample(x: ArrayLike, fs: float, new_fs: float) -> Floats:
    """A whole signal at `fs` Hz, brought to `new_fs` Hz without delay. See `Resampler`.

    Args:
        x: One row of samples, in any unit.
        fs: Their sample rate, Hz.
        new_fs: The rate to bring them to, Hz.

    Returns:
        The samples at `new_fs`, the first of them at the time of the first input.

    Raises:
        TypeError: `x` is not real numbers.
        ValueError: A rate is not above 0, or one is over 100,000 times the other.

    Example:
        >>> from pulseox import dsp
        >>> len(dsp.resample(range(250), 125, 100))
        200
    """
    return Resampler(fs, new_fs).process(x, last=True)


def decimate(x: ArrayLike, factor: float) -> Floats:
    """Lowers the rate by `factor`, whole or not, behind an anti-alias filter. See `Resampler`.

    Args:
        x: One row of samples, in any unit.
        factor: Inputs for each output, 1 to 100,000.

    Returns:
        The samples at the lower rate, without delay.

    Raises:
        TypeError: `x` is not real numbers.
        ValueError: `factor` is out of range, or `x` is not one-dimensional.
    """
    return resample(x, within("factor", factor, 1, _MAX_FACTOR), 1)
