"""Whether a column of ADC words is two's complement. The wrong choice gives a wrong R."""

from __future__ import annotations

from collections import Counter

import numpy as np

from pulseox._util.arguments import Floats
from pulseox._util.messages import Option, say
from pulseox.io._table import Table

_WORD_SIZES = (16, 18, 22, 24, 32)  # bits
_WRAP = 0.9  # of a word's range: a step that no light takes from one sample to the next
_FEWEST_WRAPS = 6


def word_size(low: float, high: float) -> int | None:
    """The narrowest usual word, signed or not, that holds such values."""
    fits = (n for n in _WORD_SIZES if low >= -(2.0 ** (n - 1)) and high < 2.0 ** (n - (low < 0)))
    return next(fits, None)


class Words:
    """Watches the red, IR or pleth columns go by, and then says how to read them."""

    def __init__(self, table: Table, columns: list[int], asked: int | None) -> None:
        self._table, self._columns, self._asked = table, columns, asked
        self._width = max((table.hex_bits.get(column, 0) for column in columns), default=0)
        self._eighths = np.zeros(8, np.int64)  # how many words lie in each eighth of the range
        self._bits = asked or 0
        self._wraps: Counter[int] = Counter()  # steps from one end of a word to the other, by size

    def watch(self, values: Floats) -> None:
        """Takes some of the words."""
        if self._asked and (values >= 2.0**self._asked).any():
            raise ValueError(
                f"{np.nanmax(values):.0f} does not fit in {self._asked} bits; "
                + say("check {signed_bits}")
            )
        self._watch_for_wraps(self.convert(values))
        if self._asked is None and self._width in (16, 24, 32):
            eighth = values[np.isfinite(values)] // 2.0 ** (self._width - 3)
            self._eighths += np.bincount(np.clip(eighth, 0, 7).astype(np.int64), minlength=8)

    def _watch_for_wraps(self, values: Floats) -> None:
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        if (bits := word_size(low, high)) and high - low > _WRAP * 2.0**bits:
            steps = np.diff(values[values != 0])  # a zero is more often a sample that failed
            self._wraps[bits] += int(np.count_nonzero(np.abs(steps) > _WRAP * 2.0**bits))

    def decide(self) -> None:
        """Call it once all have been watched."""
        self._decide_sign()
        for bits, count in self._wraps.most_common(1):
            if count >= _FEWEST_WRAPS and self._bits in (0, self._asked):
                self._table.suspect(
                    f"The values wrap at {bits} bits, in {count} places, which spoils the pulse "
                    "and R. Log the sensor's whole counts; "
                    + say("or give {} if they are signed.", Option("signed_bits", bits))
                )

    def _decide_sign(self) -> None:
        eighths, width = self._eighths, self._width
        if not eighths[4:].any():
            return
        options = say("{} or {} (unsigned)", Option("signed_bits", width), Option("signed_bits", 0))
        # Light rarely stays just under full scale, and a signal does not leap across its range.
        if not eighths[1:7].any() and (width > 16 or eighths[0]):
            self._bits, reading = width, "signed, and so as negative levels"
        elif eighths[3] and eighths[4] and not (eighths[0] and eighths[7]):
            reading = "unsigned, since they pass smoothly through mid-scale"
        else:
            raise ValueError(
                f"the {width}-bit hexadecimal words have their top bit set, so they may be "
                "negative, and R depends on it. " + say("Give {}", options)
            )
        self._table.warn(
            f"The {width}-bit hexadecimal words were read as {reading}. R depends on this; "
            + say("{} settles it.", options)
        )

    def convert(self, values: Floats) -> Floats:
        """The levels that the words stand for."""
        if not self._bits:
            return values
        return np.where(values >= 2.0 ** (self._bits - 1), values - 2.0**self._bits, values)
