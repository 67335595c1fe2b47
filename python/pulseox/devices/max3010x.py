"""The FIFO of the MAX30101 and MAX30102."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from pulseox._util.arguments import whole
from pulseox.devices._decoding import Samples, Unframed, light_counts, places, split_words

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["Decoder", "encode"]

_TOP = 2**18 - 1


class Decoder(Unframed):
    """Turns the bytes of register 0x07 into samples.

    Args:
        slots: The colour of each word of a sample. The default is SpO2 mode. Some MAX30102 boards
            need ("ir", "red"), and multi-LED mode may be ("red", "ir", "green").

    Raises:
        ValueError: `slots` does not hold red and ir once each, or has more than four.

    Example:
        >>> from pulseox.devices import max3010x
        >>> samples = max3010x.Decoder().feed(bytes.fromhex("00c800 00ebf0"))
        >>> samples.red.tolist(), samples.ir.tolist()
        ([51200.0], [60400.0])
    """

    def __init__(self, *, slots: Sequence[str] = ("red", "ir")) -> None:
        self._red, self._ir = places("slots", slots, ("red", "ir"))
        super().__init__(whole("the number of slots", len(slots), 2, 4))

    def feed(self, data: bytes) -> Samples:
        """Takes the next part of the stream.

        Args:
            data: Any number of bytes, cut anywhere.

        Returns:
            The samples that these bytes complete, in ADC counts.

        Raises:
            TypeError: `data` is not bytes or another buffer.
        """
        light = (self._words(data) & _TOP).astype(np.float64)
        return Samples(light[:, self._red], light[:, self._ir])


def encode(red: ArrayLike, ir: ArrayLike, *, slots: Sequence[str] = ("red", "ir")) -> bytes:
    """Makes the FIFO's bytes for this light.

    Args:
        red: Red light, in ADC counts, which are rounded.
        ir: Infrared light, of the same length.
        slots: The colour of each word, as for `Decoder`. Other slots are dark.

    Returns:
        The bytes that a `Decoder` with the same slots reads.

    Raises:
        ValueError: A value does not fit 18 bits, or the lengths differ.
    """
    Decoder(slots=slots)
    red, ir = light_counts(red, ir, 0, _TOP)
    return split_words([{"red": red, "ir": ir}.get(slot, 0 * ir) for slot in slots])
