"""Lines of text, as Arduino sketches print them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pulseox._core import devices as _native
from pulseox._util.arguments import choice, whole
from pulseox.devices._decoding import Counting, Samples, as_bytes, channels

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["Decoder", "encode"]

_STYLES = {"plain": "{},{}\r\n", "equals": "red={}, ir={}\r\n", "plotter": "Red:{} IR:{}\r\n"}


class Decoder(Counting):
    """Reads `123,456`, `red=123, ir=456` and `Red:123 IR:456`, a sample to a line.

    Labels may come in any order and case, and among others. The colours have the same names as in
    a file, such as `ppg_ir` or `IR value`. Two bare numbers are red and then infrared, unless a
    header line names the columns; see `order_guessed`. A line of other words is a message, and is
    skipped. Any other line, or one of over 1024 bytes, is a lost sample.

    These forms are also read, once four lines in a row have had them: a counter before two bare
    numbers, a line for each colour in turn, and one channel (`512`, `IR=456, BPM=71`,
    `Signal 512`, `S512`, or PulseSensor's `72,833,512`). One channel comes as `ir`, whatever its
    colour, and `red` is then NaN; see `channels`.

    Args:
        red_column: Which of a line's bare numbers is red, from 0.
        ir_column: Which is infrared. Give both or neither.
        pleth_column: Which is the only channel, in place of the two colours.

    Raises:
        ValueError: If only one colour's column is given, both are the same, or they come with
            `pleth_column`.
    """

    _reader: _native.LineReader

    def __init__(
        self,
        *,
        red_column: int | None = None,
        ir_column: int | None = None,
        pleth_column: int | None = None,
    ) -> None:
        if pleth_column is not None:
            if red_column is not None or ir_column is not None:
                raise ValueError("give pleth_column, or red_column and ir_column, but not both")
            column = whole("pleth_column", pleth_column, 0, 511)
            self._reader = _native.LineReader(column, column)
        elif red_column is None and ir_column is None:
            self._reader = _native.LineReader()
        elif red_column is None or ir_column is None or red_column == ir_column:
            raise ValueError(
                f"red_column and ir_column must be two columns, not {red_column} and {ir_column}"
            )
        else:
            self._reader = _native.LineReader(
                whole("red_column", red_column, 0, 511), whole("ir_column", ir_column, 0, 511)
            )

    @property
    def channels(self) -> int:
        """How many channels the newest sample had: 2, 1, or 0 before the first."""
        return self._reader.findings()[0]

    @property
    def order_guessed(self) -> bool:
        """Whether the newest sample was two bare numbers, and nothing said which is red.

        The first is then taken for red, except after the banner of the MAX30100 library's sketch,
        which prints infrared first.
        """
        return self._reader.findings()[1]

    @property
    def message(self) -> str:
        """The newest line of words, such as "MAX30105 was not found"; empty before the first."""
        return self._reader.findings()[2].decode(errors="replace").strip()

    def _columns(self) -> dict[str, int]:
        """Which bare numbers the newest sample came from, by their role."""
        red, ir = self._reader.places() or (None, None)
        if red is None or ir is None:
            return {}
        return {"pleth": ir} if red == ir else {"red": red, "ir": ir}

    def feed(self, data: bytes) -> Samples:
        """Decodes the next bytes.

        Args:
            data: Any number of bytes, cut anywhere.

        Returns:
            The samples of the lines that they complete.
        """
        light = self._reader.feed(as_bytes(data))
        return Samples(light[0::2], light[1::2])


def encode(red: ArrayLike, ir: ArrayLike, *, style: str = "plain") -> bytes:
    """Writes light as a sketch would print it.

    Args:
        red: Red light, in ADC counts.
        ir: Infrared light.
        style: "plain", "equals" or "plotter", in the order of `Decoder`'s examples.

    Returns:
        A line for each sample.

    Raises:
        ValueError: If the channels differ in length, or the style is unknown.
    """
    choice("style", style, tuple(_STYLES))
    texts = ([repr(x).removesuffix(".0") for x in each.tolist()] for each in channels(red, ir))
    return "".join(map(_STYLES[style].format, *texts)).encode()
