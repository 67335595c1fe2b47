"""The 17-byte serial frames of Protocentral's AFE4490 sketch."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pulseox._util.arguments import Floats, whole
from pulseox.devices._decoding import ANY_BYTE, Framed, Samples, light_counts

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["Decoder", "Frames", "encode"]

_HEAD, _TAIL = b"\x0a\xfa\x0a\x00\x02", b"\x00\x0b"
_FRAME = np.dtype(
    [
        ("head", "V5"),
        ("ir", "<i4"),
        ("red", "<i4"),
        ("spo2", "u1"),
        ("pulse_rate", "u1"),
        ("tail", "V2"),
    ]
)
# There is no checksum, but a 22-bit value leaves its top ten bits alike.
_LIGHT = [ANY_BYTE, ANY_BYTE, [*range(0x20), *range(0xE0, 0x100)], [0x00, 0xFF]]


@dataclass(frozen=True, eq=False)
class Frames(Samples):
    """`Samples`, with the ambient light still in them, and the sketch's own readings.

    Attributes:
        spo2: The sketch's SpO2, %; NaN where it has none.
        pulse_rate: Its pulse rate, bpm.
    """

    spo2: Floats
    pulse_rate: Floats


class Decoder(Framed):
    """Finds the frames in a stream, and again after lost or damaged bytes."""

    def __init__(self) -> None:
        head, tail = ([[byte] for byte in fixed] for fixed in (_HEAD, _TAIL))
        super().__init__([*head, *_LIGHT, *_LIGHT, ANY_BYTE, ANY_BYTE, *tail])

    def feed(self, data: bytes) -> Frames:
        """Takes the next part of the stream.

        Args:
            data: Any number of bytes, cut anywhere.

        Returns:
            The frames that these bytes complete.

        Raises:
            TypeError: `data` is not bytes or another buffer.
        """
        rows, lost = self._frames(data)
        frames = rows.reshape(-1).view(_FRAME)
        spo2, rate = (np.where(frames[key], frames[key], np.nan) for key in ("spo2", "pulse_rate"))
        return Frames(frames["red"] + lost, frames["ir"] + lost, spo2, rate)


def encode(red: ArrayLike, ir: ArrayLike, *, spo2: int = 0, pulse_rate: int = 0) -> bytes:
    """Makes the frames for this light.

    Args:
        red: Red light, in ADC counts, which are rounded.
        ir: Infrared light, of the same length.
        spo2: The sketch's own SpO2, %, for every frame; 0 stands for none.
        pulse_rate: Its pulse rate, bpm; 0 stands for none.

    Returns:
        The bytes that `Decoder` reads, 17 for each sample.

    Raises:
        ValueError: The light does not fit 22 signed bits, the lengths differ, or a reading is out
            of range.
    """
    red, ir = light_counts(red, ir, -(2**21), 2**21 - 1)
    frames = np.zeros(ir.size, _FRAME)
    frames["head"], frames["tail"] = np.void(_HEAD), np.void(_TAIL)
    frames["red"], frames["ir"] = red, ir
    frames["spo2"] = whole("spo2", spo2, 0, 100)
    frames["pulse_rate"] = whole("pulse_rate", pulse_rate, 0, 255)
    return frames.tobytes()
