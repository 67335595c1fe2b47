"""Contec's CMS50D+ finger oximeter, over USB. The formats come from third-party drivers.

Older firmware streams five-byte packets unasked, at 19200 baud with odd parity. Version 4.6 sends
nine-byte packets at 115200 baud, once it gets `START_COMMAND`.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from pulseox._util.arguments import whole
from pulseox.devices._decoding import Framed, Shape
from pulseox.devices._finger import (
    RUN,
    SET,
    TOP_BIT,
    FingerSamples,
    bci_fields,
    bci_packets,
    bci_shape,
    finger_samples,
    packet_values,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["FS", "KEEP_ALIVE_COMMAND", "START_COMMAND", "STOP_COMMAND", "Decoder", "encode"]

FS = 60.0
"""Packets a second."""
START_COMMAND = bytes.fromhex("7d81a1808080808080")
"""Asks newer firmware to stream."""
KEEP_ALIVE_COMMAND = bytes.fromhex("7d81af808080808080")
"""Newer firmware expects this every 5 s."""
STOP_COMMAND = bytes.fromhex("7d81a2808080808080")
"""Asks newer firmware to stop."""

_LIVE_DATA = 0x01  # the first of nine bytes
# The second byte holds the top bits of the last seven, which have these places among those seven.
_FLAGS, _PLETH, _PULSE_RATE, _SPO2, _PERFUSION = 0, 1, 3, 4, slice(5, 7)
_BITS = np.arange(7, dtype=np.uint8)
_LOW_BITS = 0x7F


class Decoder(Framed):
    """Reads either firmware's packets. They have no checksum, so it waits until six in a row fit.

    Attributes:
        packet_size: 5 or 9, once a packet has come.
    """

    def __init__(self) -> None:
        super().__init__(bci_shape(), Shape([[_LIVE_DATA], *[SET] * 8]), run=RUN)
        self.packet_size: int | None = None

    def feed(self, data: bytes) -> FingerSamples:
        """Takes the next part of the stream.

        Args:
            data: Any number of bytes, cut anywhere.

        Returns:
            The packets that these bytes complete.

        Raises:
            TypeError: `data` is not bytes or another buffer.
        """
        rows, lost, newer = self._frames(data)
        if newer.size:
            self.packet_size = 9 if newer[-1] else 5
        body = (rows[:, 2:] & _LOW_BITS | (rows[:, 1:2] >> _BITS & 1) << 7).T
        probe_error = body[_FLAGS] & TOP_BIT
        fields = body[_PLETH] & _LOW_BITS, body[_SPO2], body[_PULSE_RATE], probe_error
        return finger_samples(np.where(newer, fields, bci_fields(rows)), lost)


def encode(
    pleth: ArrayLike,
    *,
    spo2: ArrayLike = math.nan,
    pulse_rate: ArrayLike = math.nan,
    packet_size: int = 9,
) -> bytes:
    """Makes the packets for this waveform.

    Args:
        pleth: The waveform, from 0 to 127, which is rounded.
        spo2: The device's SpO2, %: one number, or one for each sample. NaN stands for none.
        pulse_rate: Its pulse rate, bpm, likewise.
        packet_size: 9, or 5 for older firmware.

    Returns:
        The bytes that `Decoder` reads.

    Raises:
        ValueError: A value does not fit the packet, the lengths differ, or there is no such size.
    """
    if whole("packet_size", packet_size, 5, 9) not in (5, 9):
        raise ValueError(f"packet_size must be 5 or 9, not {packet_size!r}")
    wave, saturation, rate = packet_values(pleth, spo2, pulse_rate, _LOW_BITS)
    if packet_size == 5:
        return bci_packets(wave, saturation, rate)
    body = np.zeros((_BITS.size, wave.size), np.int64)
    body[[_PLETH, _SPO2, _PULSE_RATE]] = wave, saturation, rate
    body[_PERFUSION] = 0xFF  # none
    top_bits = (body >> 7 << _BITS[:, None]).sum(axis=0)
    packets = np.vstack([np.full(wave.size, _LIVE_DATA), top_bits | TOP_BIT, body | TOP_BIT])
    return packets.T.astype(np.uint8).tobytes()
