"""One column in which red and infrared take turns, as on the NFC oximeter's one photodiode."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from pulseox._util.messages import Option, say
from pulseox.devices import nfc
from pulseox.io._table import Table
from pulseox.io._time.even_samples import Chunk

_RATE_SLACK = 0.1  # a share of the tag's own rate
_FEWEST_SAMPLES = 50
_ALTERNATING = -0.7  # the correlation with two samples later, when the LEDs have changed over


def _at_the_tags_rate(fs: float) -> bool:
    return abs(fs / nfc.FS - 1) < _RATE_SLACK


def check_rate(fs: float) -> None:
    """Refuses a stream that cannot be the NFC oximeter's."""
    if not _at_the_tags_rate(fs):
        raise ValueError(say("{multiplexed} is for a stream at {:g} Hz, not {:.4g}", nfc.FS, fs))


def suspect_two_colours(table: Table, column: int, fs: float) -> None:
    """Warns if a pleth swings between two levels as that stream does."""
    values = table.head(column)
    values = values[np.isfinite(values)]
    if not _at_the_tags_rate(fs) or values.size < _FEWEST_SAMPLES:
        return
    away = values - values.mean()
    if away[2:] @ away[:-2] < _ALTERNATING * (away @ away):
        options = (Option("multiplexed", f"red-{level}") for level in ("low", "high"))
        table.suspect(
            f"Two colours seem to be multiplexed in {table.label(column)}, as on the NFC "
            + say("oximeter. To split them, give {}, or {} if red is the brighter.", *options)
        )


def split(chunks: Iterable[Chunk], which: str) -> Iterator[Chunk]:
    """Red and infrared, a sample of each for each of the pleth's."""
    decoder = nfc.Decoder(red=which.removeprefix("red-"))
    for chunk in chunks:
        if len(light := decoder.push(chunk["pleth"])):
            yield {"red": light.red, "ir": light.ir}
    if len(light := decoder.flush()):
        yield {"red": light.red, "ir": light.ir}
