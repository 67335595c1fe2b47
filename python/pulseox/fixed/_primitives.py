"""Integer kernels. Each class gives the same bits however its input is cut into chunks."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from pulseox._core import fixed as _native
from pulseox._engine.stateful import Stateful
from pulseox._util.arguments import number, whole, within
from pulseox.fixed._design import MOST_SECTIONS, Design, kind_of, unstable_section
from pulseox.fixed._integers import Integers, integers, signal

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

_CASCADES = {"q15": _native.CascadeQ15, "q31": _native.CascadeQ31, "32x64": _native.Cascade32x64}


class Cascade(Stateful):
    """Biquads that give the same bits as CMSIS-DSP's direct form 1, starting from rest.

    Args:
        design: From `quantize_sos`. For integers of your own, see `from_coefficients`.

    Raises:
        TypeError: `design` is not a `Design`.
    """

    def __init__(self, design: Design) -> None:
        if not isinstance(design, Design):
            raise TypeError(
                f"design must come from quantize_sos, not be {type(design).__name__}; "
                "Cascade.from_coefficients takes integers"
            )
        self._start(design.coefficients, design.kind, design.post_shift)

    @classmethod
    def from_coefficients(cls, coefficients: ArrayLike, *, kind: str, post_shift: int) -> Cascade:
        """Takes CMSIS-DSP's own array of coefficients.

        Args:
            coefficients: b0, b1, b2, a1, a2 for each section, with a 0 after b0 for q15.
            kind: "q15", which saturates, or "q31" or "32x64", which wrap.
            post_shift: The coefficients are stored divided by 2 to this power.

        Returns:
            A cascade at rest.

        Raises:
            ValueError: The coefficients have the wrong shape or do not fit, or a section is
                unstable.
        """
        cascade = cls.__new__(cls)
        cascade._start(coefficients, kind, post_shift)
        return cascade

    def _start(self, coefficients: ArrayLike, kind: str, post_shift: int) -> None:
        chosen = kind_of(kind)
        post_shift = whole("post_shift", post_shift, 0, chosen.most_shift)
        self._word, width = f"int{chosen.bits}", chosen.columns[-1] + 1
        given = integers("coefficients", coefficients, self._word, advice="raise post_shift")
        rows = given.reshape(-1, width) if given.ndim == 1 and given.size % width == 0 else given
        if rows.shape[1:] != (width,) or not 1 <= len(rows) <= MOST_SECTIONS:
            raise ValueError(
                f"{kind} takes 1 to {MOST_SECTIONS} sections of {width} coefficients, "
                f"but their shape is {given.shape}"
            )
        if np.delete(rows, chosen.columns, axis=1).any():
            raise ValueError("a q15 section is b0, 0, b1, b2, a1, a2, but a second value is not 0")
        index = unstable_section(rows[:, -2:], 2 ** (chosen.bits - 1 - post_shift))
        if index is not None:
            raise ValueError(
                f"section {index} is unstable; check post_shift, and that a1 and a2 are the "
                "negatives of SciPy's"
            )
        self._native = _CASCADES[kind](rows[:, chosen.columns].tolist(), post_shift)

    def process(self, x: ArrayLike) -> Integers:
        """Filters the next samples.

        Args:
            x: One row of integers: 16-bit for q15, and otherwise 32-bit.

        Returns:
            One output for each sample, of the same width.

        Raises:
            ValueError: A sample is not whole or does not fit, or `x` is not one-dimensional.
        """
        return self._native.process(signal("x", x, self._word))

    @property
    def overflows(self) -> int:
        """How often a section's output has saturated or wrapped."""
        return self._native.overflows()


class SlidingRms(Stateful):
    """The RMS of the latest 32-bit samples, exact and then rounded down.

    Samples before the first count as 0. It cannot overflow.

    Args:
        window: The number of samples, 1 to 65535.

    Raises:
        ValueError: `window` is out of range.
    """

    def __init__(self, window: int) -> None:
        self._native = _native.SlidingRms(whole("window", window, 1, 65535))

    def process(self, x: ArrayLike) -> NDArray[np.uint32]:
        """Takes the next samples.

        Args:
            x: One row of 32-bit integers.

        Returns:
            One RMS for each sample, in the same unit.

        Raises:
            ValueError: A sample is not whole or does not fit, or `x` is not one-dimensional.
        """
        return self._native.process(signal("x", x, np.int32))


class Goertzel(Stateful):
    """One frequency of the Fourier transform of 32-bit samples, with a Q30 coefficient.

    Args:
        frequency: Hz, from 0 to half of `fs`.
        fs: The sample rate, Hz.

    Raises:
        ValueError: `fs` is not above 0, or `frequency` is out of range.
    """

    def __init__(self, frequency: float, fs: float) -> None:
        if not 0 < number("fs", fs) < math.inf:
            raise ValueError(f"fs must be above 0 and finite, not {fs}")
        angle = 2 * math.pi * within("frequency", frequency, 0, fs / 2, "Hz") / fs
        cosine = round(math.cos(angle) * 2**30)
        self._native = _native.Goertzel(cosine, math.isqrt(2**60 - cosine**2))

    def process(self, x: ArrayLike) -> tuple[int, int]:
        """Takes the next samples.

        Args:
            x: One row of 32-bit integers.

        Returns:
            The real and imaginary parts, for all the samples so far. Over a whole number of cycles
            they are the DFT's bin; otherwise only the phase differs.

        Raises:
            ValueError: A sample is not whole or does not fit, or `x` is not one-dimensional.
        """
        return self._native.process(signal("x", x, np.int32))

    @property
    def overflows(self) -> int:
        """How often the 59-bit state has saturated."""
        return self._native.overflows()


def isqrt(x: ArrayLike) -> NDArray[np.uint32]:
    """Integer square roots.

    Args:
        x: Integers from 0 to 2^64 - 1, in any shape.

    Returns:
        Their roots, rounded down.

    Raises:
        ValueError: A value is negative or not whole.
    """
    values = integers("x", x, np.uint64, advice="it has no root that fits 32 bits")
    return _native.isqrt(values.ravel()).reshape(values.shape)
