"""The teaching oximeter of Yao and Warren: its packets, and its seven-column log.

It sends each colour's level, and the amplified difference from the sample before, at 160 Hz. The
paper leaves the rest of the format open, so the defaults here are ours.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pulseox._core import devices as _native
from pulseox._util.arguments import Floats, choice, whole, within
from pulseox._util.files import StrPath, replacing
from pulseox._util.messages import warn
from pulseox.devices._decoding import Counting, Samples, as_bytes, channels, counts, places

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["FS", "Decoder", "Packets", "encode", "read_log", "write_log"]

FS = 160.0
"""The paper's sample rate, Hz."""

_FIELDS = ("ir_difference", "ir_level", "red_difference", "red_level")
_PACKET_BYTES = 8
_USUAL_BITS = 12
_TELLING_PACKETS = 320  # two seconds
_OFF_CENTRE = 0.1  # of half the scale, by which the usual difference may stray
_OTHER_BITS = "The differences centre on {}, so the converter has {} bits, and R depends on that; "


def _bits_of(differences: ArrayLike, assumed_centre: float) -> int | None:
    """The converter's width, if the differences centre on another's half scale than is assumed."""
    known = np.asarray(differences)[np.isfinite(differences)]
    centre = float(np.mean(known)) if known.size else assumed_centre
    fits = (n for n in range(8, 17) if abs(centre / 2 ** (n - 1) - 1) < _OFF_CENTRE)
    narrow = known.size and np.std(known) < centre / 2 and abs(centre - assumed_centre) > centre / 3
    return next(fits, None) if narrow else None


@dataclass(frozen=True, eq=False)
class Packets(Samples):
    """`Samples` that were restored from the differences, and the words that they came from.

    Attributes:
        ir_difference: The amplified change in infrared, with its offset, in counts.
        ir_level: The infrared level, in counts.
        red_difference: The same for red.
        red_level: The same for red.
        fs: The sample rate, Hz.
    """

    ir_difference: Floats
    ir_level: Floats
    red_difference: Floats
    red_level: Floats
    fs: float


class Decoder(Counting):
    """Reads the packets, and restores the light from their differences without drift.

    The device sends a packet only when the one before is acknowledged, so write `reply()` to it
    after each `feed`, and call `timeout()` first if it has fallen silent.

    Args:
        fs: The sample rate, Hz.
        fields: The order of the four 16-bit words.
        byte_order: "big" or "little".
        bits: The ADC's width. A packet with a larger word is damaged.
        gain: Counts of difference for a change of one count in the level.
        offset: The difference when nothing changes; by default half of full scale.
        acknowledgement: The byte that asks for the next packet.

    Raises:
        ValueError: An option is out of range, or `fields` does not name each word once.
    """

    _reader: _native.PacketReader

    def __init__(
        self,
        *,
        fs: float = FS,
        fields: Sequence[str] = _FIELDS,
        byte_order: str = "big",
        bits: int = 12,
        gain: float = 100.0,
        offset: float | None = None,
        acknowledgement: int = 0x06,
    ) -> None:
        self._fs = within("fs", fs, 12, 4000, "Hz")
        self._places = places("fields", fields, _FIELDS)
        whole("the number of fields", len(fields), 4, 4)
        self._big = bool(choice("byte_order", byte_order, ("little", "big")))
        self._top: int = 2 ** whole("bits", bits, 8, 16) - 1
        self._gain = within("gain", gain, -1e6, 1e6)
        if not self._gain:
            raise ValueError("gain must not be 0; it is negative if the amplifier inverts")
        middle = (self._top + 1) / 2
        self._offset = middle if offset is None else within("offset", offset, 0, self._top)
        self._acknowledgement = bytes([whole("acknowledgement", acknowledgement, 0, 255)])
        self._reader = _native.PacketReader(self._places, self._big, self._top)
        circuit = self._fs, self._gain, self._offset, self._top
        self._red, self._ir = _native.Restorer(*circuit), _native.Restorer(*circuit)
        self._unanswered = 0
        self._first: list[float] = []  # differences

    def feed(self, data: bytes) -> Packets:
        """Takes the next part of the stream.

        Args:
            data: Any number of bytes, cut anywhere.

        Returns:
            The packets that these bytes complete.

        Raises:
            TypeError: `data` is not bytes or another buffer.
        """
        data = as_bytes(data)
        self._unanswered += len(data)
        packets = self._restore(self._reader.feed(data))
        if len(self._first) < _TELLING_PACKETS:
            self._first += packets.ir_difference[:_TELLING_PACKETS].tolist()
            bits = len(self._first) >= _TELLING_PACKETS and _bits_of(self._first, self._offset)
            if bits:
                warn(_OTHER_BITS.format(2 ** (bits - 1), bits) + f"give bits={bits}.", stacklevel=2)
        return packets

    def reply(self) -> bytes:
        """What to send to the device.

        Returns:
            An acknowledgement for each packet since the last call.
        """
        packets, self._unanswered = divmod(self._unanswered, _PACKET_BYTES)
        return self._acknowledgement * packets

    def timeout(self) -> Packets:
        """Gives up on an unfinished packet, and makes `reply` ask for a new one.

        A lost byte or a lost acknowledgement leaves each side waiting for the other.

        Returns:
            Any packets that were held back for a look at later ones, so call it at the end too.
        """
        self._unanswered = _PACKET_BYTES
        return self._restore(self._reader.restart())

    def _restore(self, values: Floats) -> Packets:
        ir_change, ir_level, red_change, red_level = values.reshape(-1, 4).T
        red, ir = self._red.process(red_change, red_level), self._ir.process(ir_change, ir_level)
        return Packets(red, ir, ir_change, ir_level, red_change, red_level, self._fs)


def encode(
    red: ArrayLike,
    ir: ArrayLike,
    *,
    fields: Sequence[str] = _FIELDS,
    byte_order: str = "big",
    bits: int = 12,
    gain: float = 100.0,
    offset: float | None = None,
) -> bytes:
    """Makes the packets of a device that sees this light.

    As in the circuit, the difference is taken before rounding, and stops at the ADC's limits.

    Args:
        red: Red light, in ADC counts that need not be whole.
        ir: Infrared light, of the same length.
        fields: The order of the four 16-bit words.
        byte_order: "big" or "little".
        bits: The ADC's width.
        gain: Counts of difference for a change of one count in the level.
        offset: The difference when nothing changes, in counts; by default half of full scale.

    Returns:
        The bytes that a `Decoder` with the same options reads.

    Raises:
        ValueError: The light does not fit `bits`, the lengths differ, or an option is out of range.
    """
    layout = Decoder(fields=fields, byte_order=byte_order, bits=bits, gain=gain, offset=offset)
    red, ir = channels(red, ir)
    words = np.zeros((ir.size, 4), ">u2" if layout._big else "<u2")
    for first, name, light in (0, "ir", ir), (2, "red", red):
        words[:, layout._places[first + 1]] = counts(name, light, 0, layout._top)
        difference = layout._offset + layout._gain * np.diff(light, prepend=light[:1])
        words[:, layout._places[first]] = np.clip(np.rint(difference), 0, layout._top)
    return words.tobytes()


def write_log(path: StrPath, packets: Packets) -> None:
    """Writes the paper's log, with tabs and no header. Lost packets leave a gap in the times.

    The columns are milliseconds; the infrared difference and level; the red difference and level;
    restored infrared; and restored red.

    Args:
        path: The file to write or replace.
        packets: From a `Decoder`.

    Raises:
        OSError: The file cannot be written.
    """
    time = 1000 * np.arange(len(packets)) / packets.fs
    words = (getattr(packets, name) for name in _FIELDS)
    rows = np.column_stack([time, *words, packets.ir, packets.red])
    with replacing(path) as draft, open(draft, "w", encoding="ascii", newline="\n") as file:
        np.savetxt(file, rows[np.isfinite(rows).all(axis=1)], "%.12g", "\t")


def read_log(
    path: StrPath, *, bits: int = 12, gain: float = 100.0, offset: float | None = None
) -> Packets:
    """Reads a seven-column log, at the rate of its times.

    The light is restored afresh from the second to fifth columns, since the last two may have
    drifted or lost their DC.

    Args:
        path: The log.
        bits: The ADC's width. If it is left at 12 and the differences show another, that is
            used, with a warning.
        gain: Counts of difference for a change of one count in the level.
        offset: The difference when nothing changes, in counts; by default half of full scale.

    Returns:
        Its packets, with NaN for a gap in the times.

    Raises:
        ValueError: The file does not have seven columns, or its values do not fit `bits`.
        OSError: It cannot be opened.
    """
    from pulseox import io

    width = len(io.read_table(path).names)
    if width != 7:
        raise ValueError(f"{path} has {width} columns, and the teaching oximeter's log has 7")
    changes, levels = (
        io.read(path, time=0, time_unit="ms", ir=ir, red=ir + 2, signed_bits=0) for ir in (1, 2)
    )
    for sentence in dict.fromkeys(changes.warnings + levels.warnings):
        warnings.warn(sentence, stacklevel=2)
    words = np.array([changes.ir, levels.ir, changes.red, levels.red], np.float64).T
    as_usual = bits == _USUAL_BITS and offset is None
    if as_usual and (told := _bits_of(words[:, 0], 2 ** (_USUAL_BITS - 1))):
        warn(_OTHER_BITS.format(2 ** (told - 1), told) + f"bits={told} was used.", stacklevel=2)
        bits = told
    decoder = Decoder(fs=levels.fs, bits=bits, gain=gain, offset=offset)
    if (words > decoder._top).any():
        raise ValueError(
            f"{path} has values up to {np.nanmax(words):g}, too large for {bits} bits; give the "
            "width of the device's ADC as bits="
        )
    return decoder._restore(words)
