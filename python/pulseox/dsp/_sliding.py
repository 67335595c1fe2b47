"""Statistics over a trailing window."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pulseox._core import dsp as _native
from pulseox._util.arguments import Floats, choice, whole

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Sliding:
    """A statistic of the last `window` samples of a stream. Sums do not drift, however long it is.

    The output is NaN until the window is full, and while the window holds a NaN.

    Args:
        statistic: "rms", "mean", "median", "min" or "max".
        window: The number of samples.
    """

    def __init__(self, statistic: str, window: int) -> None:
        choice("statistic", statistic, ("rms", "mean", "median", "min", "max"))
        self._native = _native.Sliding(statistic, whole("window", window, 1, 2**24))

    def process(self, x: ArrayLike) -> Floats:
        """One output for each of the next samples."""
        return self._native.process(x)


def sliding_rms(x: ArrayLike, window: int) -> Floats:
    """The root mean square of the last `window` samples, at each sample. See `Sliding`."""
    return Sliding("rms", window).process(x)


def sliding_mean(x: ArrayLike, window: int) -> Floats:
    """The mean of the last `window` samples, at each sample. See `Sliding`."""
    return Sliding("mean", window).process(x)


def sliding_median(x: ArrayLike, window: int) -> Floats:
    """The median of the last `window` samples, at each sample. See `Sliding`."""
    return Sliding("median", window).process(x)


def sliding_min(x: ArrayLike, window: int) -> Floats:
    """The least of the last `window` samples, at each sample. See `Sliding`."""
    return Sliding("min", window).process(x)


def sliding_max(x: ArrayLike, window: int) -> Floats:
    """The greatest of the last `window` samples, at each sample. See `Sliding`."""
    return Sliding("max", window).process(x)
