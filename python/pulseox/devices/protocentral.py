"""The serial frames of Protocentral's boards, which their length tells apart."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from pulseox._util.arguments import Floats, choice, whole
from pulseox.devices._decoding import Framed, Samples, light_counts
from pulseox.devices._protocentral_boards import BOARDS, HEAD_BYTES, TAIL, Board

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

__all__ = ["Decoder", "Frames", "encode"]


@dataclass(frozen=True, eq=False)
class Frames(Samples):
    """`Samples`, with the ambient light still in them, and the sketch's own readings.

    Attributes:
        spo2: The sketch's SpO2, %; NaN where it has none.
        pulse_rate: Its pulse rate, bpm. A HealthyPi takes that from its ECG.
    """

    spo2: Floats
    pulse_rate: Floats


def _columns(board: Board, payloads: NDArray[np.uint8], lost: Floats) -> Floats:
    """Red, infrared, SpO2 and pulse rate, with a column for each sample."""
    out = np.full((4, len(payloads), board.samples), np.nan)
    size = np.dtype(board.word).itemsize * board.samples
    for row, place in enumerate((board.red, board.ir)):
        if place is not None:
            out[row] = payloads[:, place : place + size].copy().view(board.word) + lost[:, None]
    for row, place in enumerate((board.spo2, board.pulse_rate), 2):
        if place is not None:
            out[row] = np.where(payloads[:, place], payloads[:, place], np.nan)[:, None]
    return out.reshape(4, -1)


class Decoder(Framed):
    """Finds the frames in a stream, and again after lost or damaged bytes.

    The light is as the board sends it. The Pulse Express cuts off the top bits, so its values wrap
    and have no DC: they give a pulse rate, but any SpO2 from them is wrong.

    Args:
        swap: Exchanges red and infrared. The maker's sources disagree on the MAX86150's order, and
            the default is that of its OpenView program.

    Attributes:
        board: Whose frame came last: "afe4490", "max86150", "pulse-express", "healthypi4",
            "healthypi5", or "healthypi5-red" for firmware that sends no infrared. None at first.

    Raises:
        TypeError: `swap` is not True or False.
    """

    def __init__(self, *, swap: bool = False) -> None:
        if not isinstance(swap, int) or swap not in (True, False):
            raise TypeError(f"swap must be True or False, not {swap!r}")
        super().__init__(*(board.shape() for board in BOARDS))
        self._swap = swap
        self.board: str | None = None

    def feed(self, data: bytes) -> Frames:
        """Takes the next part of the stream.

        Args:
            data: Any number of bytes, cut anywhere.

        Returns:
            The frames that these bytes complete.

        Raises:
            TypeError: `data` is not bytes or another buffer.
        """
        rows, lost, shapes = self._frames(data)
        edges = np.flatnonzero(np.diff(shapes.astype(int), prepend=-1, append=-1))
        parts = [np.empty((4, 0))]
        for start, end in pairwise(edges):
            board = BOARDS[shapes[start]]
            parts.append(_columns(board, rows[start:end, HEAD_BYTES:], lost[start:end]))
            self.board = board.name
        red, ir, spo2, rate = np.hstack(parts)
        return Frames(ir, red, spo2, rate) if self._swap else Frames(red, ir, spo2, rate)


def encode(
    red: ArrayLike, ir: ArrayLike, *, spo2: int = 0, pulse_rate: int = 0, board: str = "afe4490"
) -> bytes:
    """Makes the frames for this light.

    Args:
        red: Red light, in ADC counts, which are rounded.
        ir: Infrared light, of the same length.
        spo2: The sketch's own SpO2, %, for every frame that has one; 0 stands for none.
        pulse_rate: Its pulse rate, bpm; 0 stands for none.
        board: "afe4490", "max86150", "pulse-express", "healthypi4" or "healthypi5".

    Returns:
        The bytes that `Decoder` reads, a frame for each sample. The AFE4490's has 17.

    Raises:
        ValueError: The light does not fit the board's frame, the lengths differ, or a reading is
            out of range.
    """
    boards = [each for each in BOARDS if each.ir is not None]
    chosen = boards[choice("board", board, [each.name for each in boards])]
    light = light_counts(red, ir, *chosen.limits)
    blank = np.frombuffer(chosen.head + bytes(chosen.length) + TAIL, np.uint8)
    frames = np.tile(blank, (light[0].size, 1))
    payloads = frames[:, HEAD_BYTES:]
    for place, values in zip((chosen.red, chosen.ir), light, strict=True):
        words = values.astype(chosen.word)[:, None].view(np.uint8)
        payloads[:, place:][:, : words.shape[1]] = words
    readings = whole("spo2", spo2, 0, 100), whole("pulse_rate", pulse_rate, 0, 255)
    for place, reading in zip((chosen.spo2, chosen.pulse_rate), readings, strict=True):
        if place is not None:
            payloads[:, place] = reading
    return frames.tobytes()
