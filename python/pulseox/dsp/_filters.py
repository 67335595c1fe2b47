"""Butterworth design, and cascades of second-order sections."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from pulseox._core import dsp as _native
from pulseox._engine.stateful import Stateful
from pulseox._util.arguments import Floats, bounded, number, pair, whole

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

_EDGE = {
    **dict.fromkeys(("lowpass", "low", "lp"), _native.lowpass),
    **dict.fromkeys(("highpass", "high", "hp"), _native.highpass),
}
_BAND = {
    **dict.fromkeys(("bandpass", "band", "pass", "bp"), _native.bandpass),
    **dict.fromkeys(("bandstop", "stop", "bs"), _native.bandstop),
}


def butter(order: int, cutoff: ArrayLike, btype: str = "lowpass", *, fs: float = 2.0) -> Floats:
    """Designs a Butterworth filter, as rows of (b0, b1, b2, 1, a1, a2).

    Args:
        order: 1 to 20. A band filter has twice as many poles.
        cutoff: Where the gain is -3 dB, in Hz; a pair for a band filter.
        btype: "lowpass", "highpass", "bandpass" or "bandstop", or SciPy's short forms.
        fs: The sample rate, Hz. By default, `cutoff` is a share of the Nyquist frequency.

    Returns:
        The second-order sections, with SciPy's order and gain.

    Raises:
        ValueError: The order or `btype` is unknown, or a cutoff is not between 0 and `fs` / 2.

    Example:
        >>> from pulseox import dsp
        >>> dsp.butter(2, (0.5, 4), "bandpass", fs=100).shape
        (2, 6)
    """
    order, fs = whole("order", order, 1, 20), number("fs", fs)
    if btype in _EDGE:
        rows = _EDGE[btype](order, number(f"the cutoff of a {btype} filter", cutoff), fs)
    elif btype in _BAND:
        rows = _BAND[btype](order, *pair(f"the cutoff of a {btype} filter", cutoff), fs)
    else:
        raise ValueError(f"btype must be lowpass, highpass, bandpass or bandstop, not {btype!r}")
    return np.insert(np.array(rows), 3, 1.0, axis=1)


def _rows(sos: ArrayLike) -> list[list[float]]:
    sections = np.atleast_2d(np.asarray(bounded("sos", sos), dtype=np.float64))
    if sections.shape[1:] != (6,) or not 1 <= len(sections) <= 1024:
        raise ValueError(f"sos must be 1 to 1024 rows of 6, but its shape is {np.shape(sos)}")
    # On so few numbers, NumPy's calls would take as long as filtering thousands of samples.
    rows = sections.tolist()
    if not all(row[3] and all(map(math.isfinite, row)) for row in rows):
        raise ValueError("sos must be finite, and a0 (its fourth column) must not be zero")
    return [[b0 / a0, b1 / a0, b2 / a0, a1 / a0, a2 / a0] for b0, b1, b2, a0, a1, a2 in rows]


class Cascade(Stateful):
    """Second-order sections that keep their state between calls, starting from rest.

    A sample that is not finite comes out as NaN, and its channel restarts in the steady state of
    the next good sample.

    Args:
        sos: Rows of (b0, b1, b2, a0, a1, a2), as from `butter`.
        channels: How many signals pass through, each with its own state.

    Raises:
        ValueError: `sos` is not 1 to 1024 finite rows of 6, or an a0 is zero.

    Example:
        >>> from pulseox import dsp
        >>> smooth = dsp.Cascade(dsp.butter(2, 5, fs=100))
        >>> smooth.reset(1000)
        >>> smooth.process([1000, 1000, 1000]).round(6).tolist()
        [1000.0, 1000.0, 1000.0]
    """

    def __init__(self, sos: ArrayLike, *, channels: int = 1) -> None:
        self._channels = whole("channels", channels, 0, 2**26)
        self._native = _native.Cascade(_rows(sos), self._channels)

    def process(self, x: ArrayLike) -> Floats:
        """Filters the next samples, along the last axis.

        Args:
            x: Samples in any unit, with time along the last axis and a row for each channel.

        Returns:
            The filtered samples, in the shape and unit of `x`.

        Raises:
            TypeError: `x` is not real numbers.
            ValueError: `x` has another number of channels.
        """
        return self._native.process(x)

    def reset(self, level: ArrayLike = 0.0) -> None:
        """Sets the state that a constant input would leave.

        Args:
            level: That input, in the samples' unit: one value, or one for each channel.

        Raises:
            ValueError: There is more than one level, but not one for each channel.
        """
        levels = np.asarray(bounded("level", level), dtype=np.float64)
        self._native.reset(levels.ravel().tolist() * (1 if levels.ndim else self._channels))


def sosfilt(sos: ArrayLike, x: ArrayLike) -> Floats:
    """Filters along the last axis, from rest: a new `Cascade` and one call.

    Args:
        sos: Rows of (b0, b1, b2, a0, a1, a2), as from `butter`.
        x: Samples in any unit, with time along the last axis.

    Returns:
        The filtered samples, in the shape and unit of `x`.

    Raises:
        TypeError: `x` is not real numbers.
        ValueError: `sos` is not 1 to 1024 finite rows of 6, or an a0 is zero.
    """
    return Cascade(sos, channels=math.prod(np.shape(x)[:-1])).process(x)


def sosfiltfilt(sos: ArrayLike, x: ArrayLike) -> Floats:
    """Filters along the last axis, forward and then backward, so that nothing is delayed.

    The ends are padded as in SciPy. Each stretch between NaNs is filtered by itself.

    Args:
        sos: Rows of (b0, b1, b2, a0, a1, a2), as from `butter`.
        x: Samples in any unit, with time along the last axis.

    Returns:
        The filtered samples, in the shape and unit of `x`. The filter's gain counts twice.

    Raises:
        TypeError: `x` is not real numbers.
        ValueError: `sos` is not 1 to 1024 finite rows of 6, or an a0 is zero.
    """
    return _native.filter_zero_phase(_rows(sos), x)


def response(sos: ArrayLike, frequencies: ArrayLike, *, fs: float = 2.0) -> NDArray[np.complex128]:
    """The filter's complex gain at each frequency.

    Args:
        sos: Rows of (b0, b1, b2, a0, a1, a2), as from `butter`.
        frequencies: In Hz.
        fs: The sample rate, Hz. By default, `frequencies` are shares of the Nyquist frequency.

    Returns:
        The gains, in the shape of `frequencies`.

    Raises:
        ValueError: `fs` is not above 0, or `sos` is not finite rows of 6.

    Example:
        >>> from pulseox import dsp
        >>> abs(dsp.response(dsp.butter(4, 5, fs=100), [0, 5], fs=100)).round(3).tolist()
        [1.0, 0.707]
    """
    if not number("fs", fs) > 0:
        raise ValueError(f"fs must be above 0, not {fs}")
    delay = np.exp(
        -2j * np.pi * np.asarray(bounded("frequencies", frequencies), dtype=np.float64) / fs
    )
    gain = np.ones(delay.shape, np.complex128)
    for b0, b1, b2, a1, a2 in _rows(sos):
        gain *= (b0 + delay * (b1 + delay * b2)) / (1 + delay * (a1 + delay * a2))
    return gain
