"""The tagged FIFO of the MAX86140 and MAX86141."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from pulseox._util.arguments import whole
from pulseox.devices._decoding import (
    ANY_BYTE,
    Framed,
    Samples,
    Shape,
    join_words,
    light_counts,
    split_words,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["Decoder", "encode"]

_BITS = 19
_NO_SAMPLE = (25, 26, 30, 31)  # proximity, a read of an empty FIFO, a timestamp
# The tag of a value that the chip put in the place of an outlier.
_SUBSTITUTE = {tag: tag + 12 for tag in (1, 2, 3, 7, 8, 9)}


def _first_bytes(tags: Iterable[int]) -> list[int]:
    return [tag << 3 | top for tag in tags for top in range(8)]


class Decoder(Framed):
    """Turns the FIFO's bytes into samples, and keeps its place by their tags.

    Tags 1 to 6 are the LED sequence's slots on photodiode 1, and 7 to 12 the same on photodiode 2.
    A substituted ("picket fence") value counts as its slot's. Proximity, timestamp and empty-FIFO
    words are passed over.

    Args:
        red_tag: The tag of the slot that lights the red LED.
        ir_tag: That of the infrared.
        tags: Every tag of one sample, in order, if there are more than those two.

    Raises:
        ValueError: A tag is not 1 to 12 or comes twice, or `tags` lacks a colour's.
    """

    def __init__(
        self, *, red_tag: int = 2, ir_tag: int = 1, tags: Sequence[int] | None = None
    ) -> None:
        wanted = whole("red_tag", red_tag, 1, 12), whole("ir_tag", ir_tag, 1, 12)
        if red_tag == ir_tag:
            raise ValueError(f"red_tag and ir_tag are both {ir_tag}; give each its own")
        self._tags = sorted(wanted) if tags is None else [whole("a tag", t, 1, 12) for t in tags]
        if len(set(self._tags)) < len(self._tags) or not set(wanted) <= set(self._tags):
            raise ValueError(
                f"tags must hold red_tag ({red_tag}) and ir_tag ({ir_tag}), and no tag twice; "
                f"not {tags!r}"
            )
        self._red, self._ir = map(self._tags.index, wanted)
        pattern: list[Iterable[int]] = []
        for tag in self._tags:
            pattern += _first_bytes({tag, _SUBSTITUTE.get(tag, tag)}), ANY_BYTE, ANY_BYTE
        super().__init__(Shape(pattern), filler=_first_bytes(_NO_SAMPLE), word_size=3)

    def feed(self, data: bytes) -> Samples:
        """Takes the next part of the stream.

        Args:
            data: Any number of bytes, cut anywhere.

        Returns:
            The samples that these bytes complete, in ADC counts.

        Raises:
            TypeError: `data` is not bytes or another buffer.
        """
        rows, lost, _ = self._frames(data)
        light = join_words(rows) & 2**_BITS - 1
        return Samples(light[:, self._red] + lost, light[:, self._ir] + lost)


def encode(
    red: ArrayLike,
    ir: ArrayLike,
    *,
    red_tag: int = 2,
    ir_tag: int = 1,
    tags: Sequence[int] | None = None,
) -> bytes:
    """Makes the FIFO's bytes for this light.

    Args:
        red: Red light, in ADC counts, which are rounded.
        ir: Infrared light, of the same length.
        red_tag: The tag of the slot that lights the red LED.
        ir_tag: That of the infrared.
        tags: Every tag of one sample, in order. Other slots are dark.

    Returns:
        The bytes that a `Decoder` with the same tags reads.

    Raises:
        ValueError: A value does not fit 19 bits, the lengths differ, or the tags are wrong.
    """
    layout = Decoder(red_tag=red_tag, ir_tag=ir_tag, tags=tags)
    red, ir = light_counts(red, ir, 0, 2**_BITS - 1)
    light = {red_tag: red, ir_tag: ir}
    return split_words([tag << _BITS | light.get(tag, 0 * ir) for tag in layout._tags])
