"""Statistics over a trailing window."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pulseox._core import dsp as _native
from pulseox._engine.stateful import Stateful
from pulseox._util.arguments import Floats, choice, whole

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Sliding(Stateful):
    """A statistic of the last `window` samples of a stream. Sums do not drift, however long it is.

    The output is NaN until the window is full, and while the window holds a NaN.

    Args:
        statistic: "rms", "mean", "median", "min" or "max".
        window: The number of samples.

    Raises:
        ValueError: The statistic is unknown, or `window` is not 1 to 2^24.

    Example:
        >>> from pulseox import dsp
        >>> mean = dsp.Sliding("mean", 2)
        >>> mean.process([1, 3]).tolist(), mean.process([7]).tolist()
        ([nan, 2.0], [5.0])
    """

    def __init__(self, statistic: str, window: int) -> None:
        choice("statistic", statistic, ("rms", "mean", "median", "min", "max"))
        self._native = _native.Sliding(statistic, whole("window", window, 1, 2**24))

    def process(self, x: ArrayLike) -> Floats:
        """Takes the next samples.

        Args:
            x: One row of samples, in any unit.

        Returns:
            One output for each sample, in the same unit.

        Raises:
            TypeError: `x` is not real numbers.
            ValueError: `x` is not one-dimensional.
        """
        return self._native.process(x)


def sliding_rms(x: ArrayLike, window: int) -> Floats:
    """The root mean square of the last `window` samples, at each sample. See `Sliding`.

    Args:
        x: One row of samples, in any unit.
        window: The number of samples, 1 to 2^24.

    Returns:
        One value for each sample, in the same unit; NaN until the window is full.

    Raises:
        TypeError: `x` is not real numbers.
        ValueError: `window` is out of range, or `x` is not one-dimensional.
    """
    return Sliding("rms", window).process(x)


def sliding_mean(x: ArrayLike, window: int) -> Floats:
    """The mean of the last `window` samples, at each sample. See `Sliding`.

    Args:
        x: One row of samples, in any unit.
        window: The number of samples, 1 to 2^24.

    Returns:
        One value for each sample, in the same unit; NaN until the window is full.

    Raises:
        TypeError: `x` is not real numbers.
        ValueError: `window` is out of range, or `x` is not one-dimensional.
    """
    return Sliding("mean", window).process(x)


def sliding_median(x: ArrayLike, window: int) -> Floats:
    """The median of the last `window` samples, at each sample. See `Sliding`.

    Args:
        x: One row of samples, in any unit.
        window: The number of samples, 1 to 2^24.

    Returns:
        One value for each sample, in the same unit; NaN until the window is full.

    Raises:
        TypeError: `x` is not real numbers.
        ValueError: `window` is out of range, or `x` is not one-dimensional.
    """
    return Sliding("median", window).process(x)


def sliding_min(x: ArrayLike, window: int) -> Floats:
    """The least of the last `window` samples, at each sample. See `Sliding`.

    Args:
        x: One row of samples, in any unit.
        window: The number of samples, 1 to 2^24.

    Returns:
        One value for each sample, in the same unit; NaN until the window is full.

    Raises:
        TypeError: `x` is not real numbers.
        ValueError: `window` is out of range, or `x` is not one-dimensional.
    """
    return Sliding("min", window).process(x)


def sliding_max(x: ArrayLike, window: int) -> Floats:
    """The greatest of the last `window` samples, at each sample. See `Sliding`.

    Args:
        x: One row of samples, in any unit.
        window: The number of samples, 1 to 2^24.

    Returns:
        One value for each sample, in the same unit; NaN until the window is full.

    Raises:
        TypeError: `x` is not real numbers.
        ValueError: `window` is out of range, or `x` is not one-dimensional.
    """
    return Sliding("max", window).process(x)
