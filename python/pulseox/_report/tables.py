"""A table that reads the same in a terminal and on a page."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Cells of text. The first `words` columns are set left, and the rest, numbers, right."""

    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    words: int = 1
    marked: int | None = None  # the row that stands out
    style: str = ""  # a class in the page's style sheet

    def __str__(self) -> str:
        lines = [[" ".join(cell.split()) for cell in row] for row in (self.head, *self.rows) if row]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join(
            "  ".join(
                cell.ljust(width) if at < self.words else cell.rjust(width)
                for at, (cell, width) in enumerate(zip(line, widths, strict=True))
            ).rstrip()
            for line in lines
        )


def figure(value: float, digits: int = 2, *, signed: bool = False) -> str:
    """A number for a cell, or a dash if there is none."""
    if not math.isfinite(value):
        return "-"
    return f"{round(value, digits) + 0.0:{'+' if signed else ''}.{digits}f}"


def counted(count: int, noun: str) -> str:
    """Such as "1 subject" or "2,400 pairs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
