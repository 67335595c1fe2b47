"""Fourier transforms, and the strongest frequency."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._core import dsp as _native
from pulseox._engine.stateful import Stateful
from pulseox._util.arguments import Floats, choice, number, pair, whole

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

_MAX_FFT = 2**28


def _signal(name: str, x: ArrayLike, kinds: str = "fiu", *, rows: bool = False) -> NDArray[Any]:
    array = np.asarray(x)
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} must be an array of real numbers, not {array.dtype}")
    if not (array.ndim == 1 or (rows and array.ndim)) or not 1 <= array.size <= _MAX_FFT:
        form = "an array" if rows else "one row"
        raise ValueError(
            f"{name} must be {form} of 1 to {_MAX_FFT} values, but its shape is {array.shape}"
        )
    return array


def rfft(x: ArrayLike) -> NDArray[np.complex128]:
    """A real signal's spectrum, scaled as in NumPy.

    Args:
        x: A row of n samples; or many such windows, along the last axis. 1 to 2^28 values in all.

    Returns:
        The n // 2 + 1 bins of each. Bin k is at k / n times the sample rate.

    Raises:
        TypeError: `x` is not real numbers.
        ValueError: `x` is empty, too long or one number.
    """
    return _native.rfft(_signal("x", x, rows=True))


def irfft(spectrum: ArrayLike, n: int) -> Floats:
    """The inverse of `rfft`.

    Args:
        spectrum: The n // 2 + 1 bins.
        n: The number of samples.

    Returns:
        The `n` samples whose `rfft` this is.

    Raises:
        ValueError: The number of bins does not suit `n`.
    """
    return _native.irfft(_signal("spectrum", spectrum, "fiuc"), whole("n", n, 1, _MAX_FFT))


class Goertzel(Stateful):
    """A stream's Fourier transform at a few frequencies, which need not be FFT bins.

    Args:
        frequencies: In Hz.
        fs: The sample rate, Hz.

    Raises:
        ValueError: There is no frequency, one is not finite, or `fs` is not above 0.
    """

    def __init__(self, frequencies: ArrayLike, *, fs: float) -> None:
        listed = _signal("frequencies", np.atleast_1d(frequencies))
        whole("the number of frequencies", listed.size, 1, 2**20)
        self._native = _native.Goertzel(listed.tolist(), number("fs", fs))

    def process(self, x: ArrayLike) -> NDArray[np.complex128]:
        """Takes the next samples.

        Args:
            x: One row of samples, in any unit.

        Returns:
            For each frequency, the transform of all the samples so far, scaled as `rfft` is.

        Raises:
            TypeError: `x` is not real numbers.
            ValueError: `x` is not one-dimensional.
        """
        return self._native.process(x)


def goertzel(x: ArrayLike, frequencies: ArrayLike, *, fs: float) -> NDArray[np.complex128]:
    """The Fourier transform at a few frequencies, as a new `Goertzel` gives it in one call.

    Args:
        x: A row of samples, in any unit; or many such windows, along the last axis.
        frequencies: In Hz.
        fs: The sample rate, Hz.

    Returns:
        For each window, one value for each frequency, scaled as `rfft` is.

    Raises:
        TypeError: `x` is not real numbers.
        ValueError: A frequency is not finite, or `fs` is not above 0.
    """
    bank = Goertzel(frequencies, fs=fs)
    if np.ndim(x) < 2:
        return bank.process(x)
    whole("the number of results", math.prod(np.shape(x)[:-1]) * np.size(frequencies), 0, _MAX_FFT)
    return bank._native.transform_each(x)


def peak_frequency(
    x: ArrayLike, *, fs: float, band: tuple[float, float] | None = None, transform: str = "fft"
) -> float:
    """The strongest frequency in Hz, interpolated between bins; NaN if `x` is constant or has NaN.

    Args:
        x: The samples. Their mean is removed, and a Hann window applied.
        fs: The sample rate, Hz.
        band: Where to look, Hz. By default, everywhere.
        transform: "fft", or "goertzel", which is quicker for a narrow band.

    Returns:
        The frequency, Hz.

    Raises:
        ValueError: There are too few samples, or `band` is not within 0 to `fs` / 2.

    Example:
        >>> import pulseox
        >>> light = pulseox.simulate(30, 100, pulse_rate=72)
        >>> round(pulseox.dsp.peak_frequency(light.ir, fs=100, band=(0.5, 4)), 1)
        1.2
    """
    fs = number("fs", fs)
    low, high = (0, fs / 2) if band is None else pair("band", band)
    use_fft = bool(choice("transform", transform, ("goertzel", "fft")))
    return _native.peak_frequency(_signal("x", x), fs, low, high, use_fft)
