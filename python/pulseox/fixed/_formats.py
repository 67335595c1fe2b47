"""Q formats: signed integers that stand for fractions."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

import numpy as np

from pulseox._core import fixed as _native
from pulseox._util.arguments import Floats, bounded, choice, whole
from pulseox.fixed._integers import Integers, integers

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

_ROUNDINGS = ("floor", "toward_zero", "half_up", "half_away", "half_even")
_OVERFLOWS = ("saturate", "wrap")


@dataclass(frozen=True, eq=False)
class Quantized:
    """Words in a `QFormat`, and how many of them saturated or wrapped.

    Attributes:
        values: The words, in the shape of the input.
        overflows: How many did not fit.
    """

    values: NDArray[np.int32]
    overflows: int


@dataclass(frozen=True)
class QFormat:
    """A signed word whose value is its integer over 2^fraction_bits. Q15 is `QFormat(16, 15)`.

    Attributes:
        bits: The word's width, sign included: 2 to 32.
        fraction_bits: 0 to 31.
        rounding: "floor" (a plain right shift), "toward_zero", or to the nearest with ties going
            "half_up", "half_away" from zero, or "half_even".
        overflow: "saturate" or "wrap".

    Raises:
        ValueError: A width is out of range, or a rule is unknown.

    Example:
        >>> from pulseox import fixed
        >>> words = fixed.QFormat(16, 15).quantize([0.5, 1.0])
        >>> words.values.tolist(), words.overflows
        ([16384, 32767], 1)
    """

    bits: int
    fraction_bits: int
    _: KW_ONLY
    rounding: str = "half_even"
    overflow: str = "saturate"

    def __post_init__(self) -> None:
        object.__setattr__(self, "bits", whole("bits", self.bits, 2, 32))
        object.__setattr__(self, "fraction_bits", whole("fraction_bits", self.fraction_bits, 0, 31))
        choice("rounding", self.rounding, _ROUNDINGS)
        choice("overflow", self.overflow, _OVERFLOWS)

    def quantize(self, x: ArrayLike) -> Quantized:
        """Rounds real numbers to this format.

        Args:
            x: Real numbers, in any shape.

        Returns:
            Their words.

        Raises:
            TypeError: `x` is not real numbers.
            ValueError: A value is not finite, or is over 2^53 in size.
        """
        real = np.asarray(bounded("x", x))
        if real.dtype.kind not in "iuf":
            raise TypeError(f"x must be real numbers, not {real.dtype}")
        real = real.astype(np.float64)
        if not (np.abs(real) <= 2**53).all():
            raise ValueError("x must be finite, and at most 2^53 in size; scale it down")
        # Whole turns of the word change neither a wrapped nor a saturated result.
        scaled, turn = np.ldexp(real, self.fraction_bits), 2.0**33
        scaled = np.where(abs(scaled) < turn, scaled, np.fmod(scaled, turn) + np.sign(real) * turn)
        # Two more bits decide any rounding: the half, and whether anything lies below it.
        halves = np.floor(2 * scaled)
        return self._narrow((2 * halves + (halves != 2 * scaled)).astype(np.int64), 2)

    def to_float(self, words: ArrayLike) -> Floats:
        """The real numbers that words stand for.

        Args:
            words: Integers in this format.

        Returns:
            Each word over 2^fraction_bits, which is exact.

        Raises:
            ValueError: A word is not whole, or does not fit its format.
        """
        return np.asarray(self._words("words", words) / 2**self.fraction_bits)

    def convert(self, words: ArrayLike, source: QFormat) -> Quantized:
        """Brings words of another format into this one.

        Args:
            words: Integers in the format `source`.
            source: The format that they are in.

        Returns:
            The words, rounded and narrowed by this format's rules.

        Raises:
            TypeError: `source` is not a `QFormat`.
            ValueError: A word is not whole, or does not fit its format.
        """
        if not isinstance(source, QFormat):
            raise TypeError(f"source must be a QFormat, not {source!r}")
        shift = source.fraction_bits - self.fraction_bits
        return self._narrow(source._words("words", words) << max(-shift, 0), max(shift, 0))

    def add(self, a: ArrayLike, b: ArrayLike) -> Quantized:
        """Adds words.

        Args:
            a: Integers in this format.
            b: Those to add, in a shape that broadcasts with `a`.

        Returns:
            The sums.

        Raises:
            ValueError: A word is not whole, or does not fit its format.
        """
        return self._narrow(self._words("a", a) + self._words("b", b), 0)

    def subtract(self, a: ArrayLike, b: ArrayLike) -> Quantized:
        """Subtracts words.

        Args:
            a: Integers in this format.
            b: Those to take away, in a shape that broadcasts with `a`.

        Returns:
            The differences.

        Raises:
            ValueError: A word is not whole, or does not fit its format.
        """
        return self._narrow(self._words("a", a) - self._words("b", b), 0)

    def multiply(self, a: ArrayLike, b: ArrayLike) -> Quantized:
        """Multiplies words.

        Args:
            a: Integers in this format.
            b: Their factors, in a shape that broadcasts with `a`.

        Returns:
            The products, rounded once.

        Raises:
            ValueError: A word is not whole, or does not fit its format.
        """
        return self._narrow(self._words("a", a) * self._words("b", b), self.fraction_bits)

    def _words(self, name: str, words: ArrayLike) -> Integers:
        limit = 1 << (self.bits - 1)
        return integers(name, words, np.int64, (-limit, limit - 1), "give words of this format")

    def _narrow(self, wide: Integers, shift: int) -> Quantized:
        values, overflows = _native.requantize(
            np.ravel(wide),
            shift,
            _ROUNDINGS.index(self.rounding),
            self.bits,
            self.overflow == "wrap",
        )
        return Quantized(values.reshape(np.shape(wide)), overflows)
