"""BerryMed's finger oximeters, over USB or Bluetooth LE."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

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
    from numpy.typing import ArrayLike, NDArray

__all__ = ["FS", "Decoder", "encode"]

FS = 100.0
"""Five-byte packets a second."""

_UNPLUGGED = 0x20  # in the first of the five bytes
# Some models append fields, such as respiration, to the five bytes.
_BCI = [bci_shape(size) for size in range(5, 10)]
_FRAME = Shape([[0xFF], [0xAA], *[ANY_BYTE] * 18], summed=True)
# Places in that frame.
_COUNTER, _FLAGS, _SPO2, _PULSE_RATE, _PLETH, _FRAME_RATE = 2, 3, 4, 6, 12, 18
_SENSOR_OFF, _NO_FINGER, _NO_PULSE = 1, 2, 4  # its flags
_COUNTS = 256


class Decoder(Framed):
    """Reads the five-byte BCI packet, its longer forms, and the 20-byte frame of newer models.

    The packets have no checksum, so nothing is returned until six in a row fit. The frames have
    one, and need two. They have a counter too, so one that never came is NaN.

    Attributes:
        fs: Packets a second: `FS`, or what the 20-byte frames state.
    """

    _count: int | None = None  # of the last frame, counted on over damaged ones
    _skipped = 0

    def __init__(self) -> None:
        super().__init__(*_BCI, _FRAME, run=RUN)
        self.fs = FS

    @property
    def lost_samples(self) -> int:
        """How many packets were damaged, or were skipped by the frames' counter."""
        return super().lost_samples + self._skipped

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
        if not long.any():
            return finger_samples(fields, lost)
        frames = rows[long].T
        fields[:3, long] = frames[[_PLETH, _SPO2, _PULSE_RATE]]
        fields[1:3, long] *= frames[_FLAGS] & _NO_PULSE == 0
        fields[3, long] = frames[_FLAGS] & (_SENSOR_OFF | _NO_FINGER)
        sound = long & (lost == 0)
        if sound.any():
            self.fs = float(rows[sound][-1, _FRAME_RATE]) or FS
        places = np.repeat(np.arange(len(rows)), self._skipped_before(rows, sound))
        return finger_samples(np.insert(fields, places, 0, axis=1), np.insert(lost, places, np.nan))

    def _skipped_before(
        self, rows: NDArray[np.uint8], sound: NDArray[np.bool_]
    ) -> NDArray[np.intp]:
        """For each row, the frames that left no trace but in the counter."""
        skipped = np.zeros(len(rows), np.intp)
        at = np.flatnonzero(sound)
        counts = rows[at, _COUNTER].astype(np.intp)
        if at.size:
            last = counts[0] - at[0] - 1 if self._count is None else self._count
            steps = np.diff(counts, prepend=last) % _COUNTS
            # A counter that stands still, or goes back, says nothing of a loss.
            missed = np.where(steps <= _COUNTS // 2, steps - np.diff(at, prepend=-1), 0)
            skipped[at] = np.maximum(missed, 0)
            self._count = int(counts[-1]) - int(at[-1]) - 1
        if self._count is not None:
            self._count += len(rows)
        self._skipped += int(skipped.sum())
        return skipped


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
