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
    """

    def __init__(self, *, slots: Sequence[str] = ("red", "ir")) -> None:
        self._red, self._ir = places("slots", slots, ("red", "ir"))
        super().__init__(whole("the number of slots", len(slots), 2, 4))

    def feed(self, data: bytes) -> Samples:
        """Takes any number of bytes, and returns the samples that they complete."""
        light = (self._words(data) & _TOP).astype(np.float64)
        return Samples(light[:, self._red], light[:, self._ir])


def encode(red: ArrayLike, ir: ArrayLike, *, slots: Sequence[str] = ("red", "ir")) -> bytes:
    """The FIFO's bytes for this light, in counts. Other slots are dark."""
    Decoder(slots=slots)
    red, ir = light_counts(red, ir, 0, _TOP)
    return split_words([{"red": red, "ir": ir}.get(slot, 0 * ir) for slot in slots])
