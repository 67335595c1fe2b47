"""Reading a list of sessions, as text or in a workbook.

The reader of samples tells rows from remarks by their numbers. A list may have none, and no row of
it may be lost, so here every line under the header is a row.
"""

from __future__ import annotations

import csv
import io
from pathlib import Path

import numpy as np

from pulseox._model.names import study_columns
from pulseox.io._formats.arrays import ArrayTable
from pulseox.io._formats.opening import named
from pulseox.io._formats.workbook import sheet_text
from pulseox.io._text.delimited import decode_file
from pulseox.io._whole_table import WholeTable

_DELIMITERS = ",;\t| "
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_WORKBOOK_STARTS = b"PK", b"\xd0\xcf"  # some programs give plain text such a name
_LARGEST = 4 << 20  # bytes; a larger file is a table of pairs
_LINES_ABOVE = 50  # at most, before the header


def _rows(text: str, delimiter: str) -> list[list[str]]:
    lines = io.StringIO(text.replace("\t", " ") if delimiter == " " else text, newline=None)
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return [[cell.strip() for cell in row] for row in rows]


def _split(text: str, role: str) -> tuple[list[str], list[list[str]], int] | None:
    """The header, the rows under it and the first one's line; None if this is no list."""
    head = "".join(text.splitlines(keepends=True)[:_LINES_ABOVE])
    for delimiter in _DELIMITERS:
        for line, cells in enumerate(_rows(head, delimiter)):
            # A remark above the table may hold the word too.
            prose = delimiter == " " and (cells[:1] == ["#"] or not study_columns("subject", cells))
            if len(cells) > 1 and study_columns("recording", cells) and not prose:
                if study_columns(role, cells):
                    return None
                return cells, _rows(text, delimiter)[line + 1 :], line + 2
    return None


def read_list(path: Path, role: str, sheet: str | None) -> WholeTable | None:
    """None unless the file has a column of recordings and none for the `role`."""
    if not path.is_file() or path.stat().st_size > _LARGEST:
        return None
    raw = path.read_bytes()
    doubts: list[str] = []
    if path.suffix.lower() in _WORKBOOKS and raw.startswith(_WORKBOOK_STARTS):
        with named(path):
            text, _, doubts = sheet_text(io.BytesIO(raw), sheet)
    else:
        text = decode_file(raw)
    try:
        found = None if "\0" in text else _split(text, role)
    except csv.Error:
        return None
    if found is None:
        return None
    names, lines, first = found
    rows = []
    for line, cells in enumerate(lines, first):
        if cells and cells[0].startswith("#"):
            if len(cells) >= len(names):
                doubts.append(f"Skipped line {line}, which has a # in front, as for a comment.")
        elif any(cells[len(names) :]):
            raise ValueError(
                f"{path}: line {line} has {len(cells)} cells, and the header has {len(names)}; "
                "put quotes around a cell that holds the separator"
            )
        elif any(cells):
            rows.append([*cells, *[""] * len(names)][: len(names)])
    columns = np.array(rows, object).reshape(-1, len(names)).T
    table = ArrayTable("text", list(zip(names, columns, strict=True)))
    table.warnings += doubts
    return WholeTable(path, table)
