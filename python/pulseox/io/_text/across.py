"""Text in which each signal has a row, and its samples run across it."""

from __future__ import annotations

import re
from itertools import zip_longest

_MOST_ROWS = 16
_FEWEST_SAMPLES = 100


def turned(text: bytes) -> bytes | None:
    """The whole of a file with its rows as columns; None unless it is a few long rows."""
    if text.count(b"\n") > 4 * _MOST_ROWS:
        return None
    lines = [line.strip() for line in text.splitlines() if line.strip() and line[:1] != b"#"]
    if not 0 < len(lines) <= _MOST_ROWS:
        return None
    mark = next((mark for mark in (b";", b"\t", b",") if mark in lines[-1]), None)
    rows = [[cell.strip(b' "[]') for cell in line.rstrip(b",;").split(mark)] for line in lines]
    if any(len(row) < _FEWEST_SAMPLES for row in rows):
        return None
    # A header of names is words all along, and belongs to a wide table that is merely short.
    if not all(re.fullmatch(rb"(?i)[-+]?[\d.,]+(e[-+]?\d+)?|nan", row[50]) for row in rows):
        return None
    return b"".join(b"\t".join(cells) + b"\n" for cells in zip_longest(*rows, fillvalue=b""))
