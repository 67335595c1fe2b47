"""What finger oximeters send: one waveform, and readings of their own."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._util.arguments import Floats, bounded
from pulseox.devices._decoding import Shape, counts

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

TOP_BIT = 0x80
CLEAR, SET = range(TOP_BIT), range(TOP_BIT, 0x100)
RUN = 6
"""Packets in a row before a stream is believed. Noise fits one in 32 times, and six in 10⁹."""
NO_SPO2, NO_RATE = 127, 255

_NO_SIGNAL = 0x10  # in byte 0 of the five-byte packet
_NO_FINGER, _RATE_TOP_BIT = 0x10, 0x40  # in byte 2


@dataclass(frozen=True, eq=False)
class FingerSamples:
    """A finger oximeter's packets, one row each. A packet that was lost is NaN throughout.

    Attributes:
        pleth: The waveform, for `Oximeter.push_pleth`, as the device scales it. It is 0 while the
            device finds no finger.
        spo2: The device's own SpO2, %; NaN where it has none.
        pulse_rate: Its own pulse rate, bpm.
    """

    pleth: Floats
    spo2: Floats
    pulse_rate: Floats

    def __len__(self) -> int:
        return len(self.pleth)


def finger_samples(fields: NDArray[Any], lost: Floats) -> FingerSamples:
    """From rows of pleth, SpO2, pulse rate and whether the finger is off."""
    pleth, spo2, rate, off = fields
    on = off == 0
    return FingerSamples(
        np.where(on, pleth, 0) + lost,
        np.where(on & (spo2 > 0) & (spo2 <= 100), spo2, np.nan),
        np.where(on & (rate > 0) & (rate < NO_RATE), rate, np.nan),
    )


def bci_shape(size: int = 5) -> Shape:
    """The packet that BerryMed calls BCI. Only its first byte has the top bit set."""
    return Shape([SET, *[CLEAR] * (size - 1)])


def bci_fields(rows: NDArray[np.uint8], faults: int = 0) -> NDArray[Any]:
    """The rows for `finger_samples`. `faults` are the maker's further bits of the first byte."""
    flags, pleth, bar, rate, spo2 = rows.T[:5]
    off = (flags & (_NO_SIGNAL | faults)) | (bar & _NO_FINGER)
    return np.array([pleth, spo2, rate | (bar & _RATE_TOP_BIT) << 1, off])


def packet_values(
    pleth: ArrayLike, spo2: ArrayLike, pulse_rate: ArrayLike, top: int
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """An encoder's arguments as whole numbers for each packet, with the devices' codes for NaN."""
    wave = np.asarray(bounded("pleth", pleth), np.float64)
    if wave.ndim != 1:
        raise ValueError(f"pleth must be one-dimensional, but its shape is {wave.shape}")

    def reading(name: str, given: ArrayLike, most: int, code: int) -> NDArray[np.int64]:
        values = np.asarray(bounded(name, given), np.float64)
        if values.shape not in ((), wave.shape):
            raise ValueError(f"{name} must be one number, or one for each of {wave.size} samples")
        known = counts(name, np.where(np.isnan(values), 0, values), 0, most, advice="")
        return np.broadcast_to(np.where(np.isnan(values), code, known), wave.shape)

    return (
        counts("pleth", wave, 0, top, advice="; scale it"),
        reading("spo2", spo2, 100, NO_SPO2),
        reading("pulse_rate", pulse_rate, NO_RATE - 1, NO_RATE),
    )


def bci_packets(pleth: NDArray[np.int64], spo2: NDArray[Any], rate: NDArray[Any]) -> bytes:
    """The five-byte packets of `packet_values`."""
    bar = pleth // 8 | (rate & TOP_BIT) >> 1
    columns = np.full(pleth.shape, TOP_BIT), pleth, bar, rate & ~TOP_BIT, spo2
    return np.stack(columns, axis=1).astype(np.uint8).tobytes()
