"""The battery-free NFC oximeter of Kim et al. 2017.

Its two LEDs take turns, switched 12 times a second. An SL13A tag samples one photodiode at 25 Hz,
in 10 bits, on another clock. Give the decoded samples to the "log_rms" method.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pulseox._core import devices as _native
from pulseox._util.arguments import bounded, choice, within
from pulseox.devices._decoding import ANY_BYTE, Framed, Samples, Shape, channels, counts

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

__all__ = ["FS", "Decoder", "encode", "multiplex"]

FS = 25.0
"""The sample rate, Hz: of the raw stream, and of each colour once it is decoded."""

_SWITCHES = 12.0  # a second
_TOP = 2**10 - 1


class Decoder(Framed):
    """Splits the stream by its local minima and maxima, and joins each colour's by a cubic spline.

    The clean samples beside each extreme are knots too; those on an LED's edge are not. There is a
    red and an infrared sample for each raw one, up to a second later. Where the two levels do not
    alternate they are NaN. Each colour is lit 6 times a second, so no pulse over 180 bpm is seen.

    Args:
        red: Which level is red, "low" or "high".

    Raises:
        ValueError: `red` is neither of those.
    """

    def __init__(self, *, red: str = "low") -> None:
        super().__init__(Shape([[0], ANY_BYTE, range(4)]))
        self._red = choice("red", red, ("high", "low"))
        self._splitter = _native.Demultiplexer()

    def feed(self, data: bytes) -> Samples:
        """Takes the tag's replies: flags (0), the low byte, and the top two bits.

        Args:
            data: Any number of bytes, cut anywhere.

        Returns:
            The samples that these bytes complete, at 25 Hz.

        Raises:
            TypeError: `data` is not bytes or another buffer.
        """
        replies, lost, _ = self._frames(data)
        return self.push(replies[:, 1] + 256.0 * replies[:, 2] + lost)

    def push(self, codes: ArrayLike, *, last: bool = False) -> Samples:
        """Takes the raw stream as numbers.

        Args:
            codes: One row of ADC counts at 25 Hz, with NaN where one is missing.
            last: Ends the stream, so that the next call starts a new one.

        Returns:
            The samples that these codes complete, or with `last`, all that remain.

        Raises:
            TypeError: `codes` is not real numbers.
            ValueError: `codes` is not one-dimensional.
        """
        levels = self._splitter.process(codes, bool(last))
        return Samples(levels[self._red :: 2], levels[1 - self._red :: 2])

    def flush(self) -> Samples:
        """Ends the stream.

        Returns:
            The samples that were waiting for later ones.
        """
        return self.push(np.empty(0), last=True)


def multiplex(
    red: ArrayLike,
    ir: ArrayLike,
    *,
    clock_error: float = 0.0,
    edge: float = 0.01,
    phase: float = 0.0,
) -> NDArray[np.int64]:
    """Simulates the raw stream: the 10-bit codes of a photodiode under the two LEDs.

    Args:
        red: What it would read under the red LED alone, in counts, at 25 Hz.
        ir: The same for infrared.
        clock_error: How fast the LEDs' clock runs, as a share: 0.02 is 2 % fast.
        edge: The seconds that a switch takes. A sample within them mixes the two colours.
        phase: Where in its cycle the stream starts, from 0 to 1. Red is the first half.

    Returns:
        One code for each sample, in counts.

    Raises:
        ValueError: The light does not fit 10 bits, the lengths differ, or an option is out of
            range.
    """
    red, ir = channels(red, ir)
    rate = _SWITCHES * (1 + within("clock_error", clock_error, -0.2, 0.2))
    turns = np.arange(ir.size) / FS * rate + 2 * within("phase", phase, 0, 1)
    # How far each sample is inside red's turn, in seconds.
    inside = (0.5 - np.abs((turns + 0.5) % 2 - 1)) / rate
    share = np.clip(0.5 + inside / max(within("edge", edge, 0, 0.04, "s"), 1e-12), 0, 1)
    return counts("the light", share * red + (1 - share) * ir, 0, _TOP)


def encode(codes: ArrayLike) -> bytes:
    """Makes the tag's replies for a raw stream.

    Args:
        codes: ADC counts, such as those from `multiplex`.

    Returns:
        The bytes that `Decoder.feed` reads, three for each code.

    Raises:
        ValueError: A code does not fit 10 bits.
    """
    whole = counts("a code", np.asarray(bounded("codes", codes), np.float64).ravel(), 0, _TOP)
    return np.stack([0 * whole, whole & 0xFF, whole >> 8], axis=1).astype(np.uint8).tobytes()
