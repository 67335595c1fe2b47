"""The TI AFE4490's result registers. `protocentral` reads that maker's serial frames."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pulseox._util.arguments import bounded, choice, whole
from pulseox.devices._decoding import Samples, Unframed, counts, light_counts, split_words

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["VOLTS_PER_COUNT", "Decoder", "encode"]

VOLTS_PER_COUNT = 1.2 / 2**21
"""One step of the ADC."""

_SIGN = 1 << 21
# The words in a sample: from 0x2A to 0x2D, 0x2E and 0x2F, or all six.
_REGISTERS = {"raw": 4, "subtracted": 2, "all": 6}


class Decoder(Unframed):
    """Turns register values, 3 bytes each in order of address, into light less the ambient.

    Args:
        registers: Which are read for each sample. "raw" is 0x2A to 0x2D: LED2, its ambient, LED1
            and its ambient. "subtracted" is the chip's own differences, 0x2E and 0x2F. "all" is
            the six.
        red_led: 2, as on TI's and Protocentral's boards, or 1.
        subtract_ambient: False keeps the ambient light in, where the raw registers are read.

    Raises:
        ValueError: An option is unknown, or asks for ambient light that the registers do not hold.
    """

    def __init__(
        self, *, registers: str = "raw", red_led: int = 2, subtract_ambient: bool = True
    ) -> None:
        choice("registers", registers, tuple(_REGISTERS))
        if registers == "subtracted" and not subtract_ambient:
            raise ValueError('the ambient light is already gone from registers="subtracted"')
        super().__init__(_REGISTERS[registers])
        self._raw, self._subtract = registers != "subtracted", subtract_ambient
        self._red = 2 - whole("red_led", red_led, 1, 2)

    def feed(self, data: bytes) -> Samples:
        """Takes the next part of the stream.

        Args:
            data: Any number of bytes, cut anywhere.

        Returns:
            The samples that these bytes complete, in ADC counts.

        Raises:
            TypeError: `data` is not bytes or another buffer.
        """
        light = (((self._words(data) & 2 * _SIGN - 1) ^ _SIGN) - _SIGN).astype(np.float64)
        if self._raw:
            light = light[:, 0:4:2] - light[:, 1:4:2] if self._subtract else light[:, 0:4:2]
        return Samples(light[:, self._red], light[:, 1 - self._red])


def encode(
    red: ArrayLike,
    ir: ArrayLike,
    *,
    ambient: ArrayLike = 0,
    registers: str = "raw",
    red_led: int = 2,
) -> bytes:
    """Makes the registers of a chip that sees this light on top of `ambient`.

    Args:
        red: Red light, in ADC counts, which are rounded.
        ir: Infrared light, of the same length.
        ambient: The ambient light, in counts: one value, or one for each sample.
        registers: "raw", "subtracted" or "all", as for `Decoder`.
        red_led: Which LED is red: 2 or 1.

    Returns:
        The bytes that a `Decoder` with the same options reads.

    Raises:
        ValueError: A value does not fit 22 signed bits, or the lengths differ.
    """
    layout = Decoder(registers=registers, red_led=red_led)
    limits = -_SIGN, _SIGN - 1
    lit = light_counts(red, ir, *limits)[:: -1 if layout._red else 1]
    level = np.asarray(bounded("ambient", ambient), float)
    room = counts("ambient", np.broadcast_to(level, lit[0].shape), *limits)
    led2, led1 = (counts("the light plus ambient", each + room, *limits) for each in lit)
    words = [led2, room, led1, room, *lit]
    return split_words(words[: _REGISTERS[registers]] if layout._raw else words[4:])
