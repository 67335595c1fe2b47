"""BerryMed's finger oximeters, over USB or Bluetooth LE."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from pulseox.devices._decoding import ANY_BYTE, Framed, Shape
from pulseox.devices._finger import (
    RUN,
    FingerSamples,
    bci_fields,
    bci_packets,
    bci_shape,
    finger_samples,
    packet_values,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["FS", "Decoder", "encode"]

FS = 100.0
"""Five-byte packets a second."""

_UNPLUGGED = 0x20  # in the first of the five bytes
# Some models append fields, such as respiration, to the five bytes.
_BCI = [bci_shape(size) for size in range(5, 10)]
_FRAME = Shape([[0xFF], [0xAA], *[ANY_BYTE] * 18], summed=True)
_PLETH, _SPO2, _PULSE_RATE, _FRAME_RATE = 12, 4, 6, 18  # places in that frame


class Decoder(Framed):
    """Reads the five-byte BCI packet, its longer forms, and the 20-byte frame of newer models.

    The packets have no checksum, so nothing is returned until six in a row fit.

    Attributes:
        fs: Packets a second: `FS`, or what the 20-byte frames state.
    """

    def __init__(self) -> None:
        super().__init__(*_BCI, _FRAME, run=RUN)
        self.fs = FS

    def feed(self, data: bytes) -> FingerSamples:
        """Takes the next part of the stream.

        Args:
            data: Any number of bytes, cut anywhere.

        Returns:
            The packets that these bytes complete.

        Raises:
            TypeError: `data` is not bytes or another buffer.
        """
        rows, lost, shapes = self._frames(data)
        fields, long = bci_fields(rows, _UNPLUGGED), shapes == len(_BCI)
        if long.any():
            fields[:3, long] = rows[long].T[[_PLETH, _SPO2, _PULSE_RATE]]
            fields[3, long] = 0
            self.fs = float(rows[long][-1, _FRAME_RATE]) or FS
        return finger_samples(fields, lost)


def encode(
    pleth: ArrayLike, *, spo2: ArrayLike = math.nan, pulse_rate: ArrayLike = math.nan
) -> bytes:
    """Makes the five-byte packets for this waveform.

    Args:
        pleth: The waveform, from 0 to 100, which is rounded.
        spo2: The device's SpO2, %: one number, or one for each sample. NaN stands for none.
        pulse_rate: Its pulse rate, bpm, likewise.

    Returns:
        The bytes that `Decoder` reads.

    Raises:
        ValueError: A value does not fit the packet, or the lengths differ.
    """
    return bci_packets(*packet_values(pleth, spo2, pulse_rate, 100))
