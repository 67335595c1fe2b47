"""What each of Protocentral's boards puts in a frame."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from pulseox.devices._decoding import ANY_BYTE, Shape

HEAD_BYTES = 5
TAIL = b"\x00\x0b"


@dataclass(frozen=True)
class Board:
    """One kind of frame. Places count from the start of the payload; None is a missing field.

    Attributes:
        name: As `Decoder.board` gives it.
        length: Of the payload.
        word: The NumPy type of a light value.
        limits: The lowest and highest of those.
        samples: How many of each colour are in a frame.
        kind: The frame's type byte.
    """

    name: str
    length: int
    word: str
    limits: tuple[int, int]
    red: int | None = None
    ir: int | None = None
    spo2: int | None = None
    pulse_rate: int | None = None
    samples: int = 1
    kind: int = 0x02

    @property
    def head(self) -> bytes:
        """The bytes before the payload."""
        return bytes([0x0A, 0xFA, self.length, 0x00, self.kind])

    def shape(self) -> Shape:
        """There is no checksum, but the top bits of a wide value are all alike."""
        payload: list[Iterable[int]] = [ANY_BYTE] * self.length
        third = self.limits[1] >> 16
        for place in (self.red, self.ir) if self.word == "<i4" else ():
            if place is not None:
                payload[place + 2] = [*range(third + 1), *range(0xFF - third, 0x100)]
                payload[place + 3] = [0x00, 0xFF]
        return Shape([*([byte] for byte in self.head), *payload, *([byte] for byte in TAIL)])


_BITS_16, _BITS_22, _BITS_24 = ((-(2**n), 2**n - 1) for n in (15, 21, 23))

BOARDS = (
    Board("afe4490", 10, "<i4", _BITS_22, ir=0, red=4, spo2=8, pulse_rate=9),
    Board("max86150", 6, "<u2", (0, 2**16 - 1), red=2, ir=4),
    Board("pulse-express", 9, "<i2", _BITS_16, ir=0, red=2),
    Board("healthypi4", 20, "<i4", _BITS_24, ir=4, red=8, spo2=15, pulse_rate=16),
    Board("healthypi5", 22, "<i4", _BITS_24, red=9, ir=13, spo2=19, pulse_rate=20),
    # The HealthyPi 5's Zephyr firmware 1.x sends red alone, and its ECG in frames of another type.
    Board("healthypi5-red", 19, "<i2", _BITS_16, red=0, spo2=16, samples=8, kind=0x04),
    Board("healthypi5-red", 50, "<i2", _BITS_16, samples=0, kind=0x03),
)
