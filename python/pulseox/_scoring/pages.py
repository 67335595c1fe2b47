"""Writes figures into the tables of a Markdown page.

A comment above a table names the figure of each column after the first, and the first cell of a row
names its set, in backticks:

    <!-- score: pulse_rate.right pulse_rate.gross -->
    | Set | Right | Gross | Remark |
    |---|--:|--:|---|
    | `clean` | 100.0 | 0.0 | Stays as it is |
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from pulseox._scoring.runs import SetScore
from pulseox._util.files import StrPath, replacing

_TABLE = re.compile(r"^(<!-- score: (.+?) -->\s*\n)((?:\|.*(?:\n|\Z))+)", re.M)
_FINER = ("gross", "correlation", "residual", "rms_error", "f1", "false_falls")  # two decimals


def _cell(figure: str, score: SetScore) -> str:
    if figure not in score.figures:
        return " "
    digits = 2 if figure.endswith(_FINER) else 1
    return f" {score.figures[figure]:.{digits}f} ".replace("-", "−")


def fill_tables(page: StrPath, scores: Mapping[str, SetScore]) -> int:
    """Rewrites the rows of the sets that were scored, and returns how many rows that was."""
    count = 0

    def filled(table: re.Match[str]) -> str:
        nonlocal count
        figures, rows = table[2].split(), table[3].split("\n")
        for place, row in enumerate(rows):
            named = re.match(r"\|[^|]*`([^`|]+)`", row)
            if not named or named[1] not in scores:
                continue
            cells = row.split("|")
            if len(cells) < len(figures) + 3:
                raise ValueError(
                    f"{page}: the row of {named[1]} needs a cell for each of {figures}"
                )
            cells[2 : 2 + len(figures)] = [_cell(figure, scores[named[1]]) for figure in figures]
            rows[place] = "|".join(cells)
            count += 1
        return table[1] + "\n".join(rows)

    text = _TABLE.sub(filled, Path(page).read_bytes().decode("utf-8"))
    if not count:
        raise ValueError(
            f"{page} has no row for these sets; put <!-- score: pulse_rate.right --> above a "
            "table whose rows start with a set's name in backticks"
        )
    with replacing(page) as draft:
        draft.write_bytes(text.encode("utf-8"))
    return count
