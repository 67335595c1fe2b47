"""Spreadsheets: xlsx, xls and ods."""

from __future__ import annotations

import csv
import datetime
import io
from dataclasses import replace
from typing import IO, Any

from pulseox._util.extras import needs
from pulseox._util.messages import listed, say
from pulseox.io._formats.guards import check_size, library
from pulseox.io._request import Request
from pulseox.io._table import Table
from pulseox.io._text.delimited import TextTable

_FIRST_YEARS = (1899, 1900, 1904)


def _cell(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    # Times that were filled down past midnight run on into the first days of the calendar.
    if isinstance(value, datetime.date) and value.year in _FIRST_YEARS:
        value = value.time() if isinstance(value, datetime.datetime) else datetime.time()
    if isinstance(value, (datetime.datetime, datetime.time)):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, datetime.date):
        return f"{value}T00:00:00.000000"
    return f"{value.total_seconds()} s" if isinstance(value, datetime.timedelta) else value


def _sheet(book: Any, name: str) -> Any:
    try:
        return book.get_sheet_by_name(name, load_merged_cells=False)
    except TypeError:  # older releases of the library lack that option, and newer ones want it
        return book.get_sheet_by_name(name)


def sheet_text(file: IO[bytes], sheet: str | None) -> tuple[str, bool, list[str]]:
    """A sheet with tabs between its cells; whether it has typed decimals; and any warning."""
    with needs("files", "Reading a workbook"):
        from python_calamine import CalamineWorkbook
    with library("a workbook"):
        book = CalamineWorkbook.from_filelike(file)
    names = book.sheet_names
    if sheet is not None and sheet not in names:
        raise ValueError(f"there is no sheet {sheet!r}; the sheets are {listed(names)}")
    with library("a workbook"):
        sheets = {name: _sheet(book, name) for name in ([sheet] if sheet else names)}
        chosen = max(sheets, key=lambda name: sheets[name].height)
        last_row, last_column = sheets[chosen].end or (0, 0)
        check_size(8 * (last_row + 1) * (last_column + 1))
        rows = sheets[chosen].to_python(skip_empty_area=False)
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(map(_cell, row) for row in rows)
    # Cells that are numbers have just been written with a point.
    typed = any(isinstance(c, float) and not c.is_integer() for row in rows[:2000] for c in row)
    several = sum(found.height > 0 for found in sheets.values()) > 1
    doubt = f'Read "{chosen}", the longest of the sheets {listed(names)}; '
    return text.getvalue(), typed, [doubt + say("{sheet} chooses another.")] * several


def read(file: IO[bytes], request: Request) -> Table:
    """A sheet goes through the reader of text, which knows about titles and footers."""
    text, typed, doubts = sheet_text(file, request.sheet)
    table = TextTable(
        io.BytesIO(text.encode()), replace(request, decimal=None) if typed else request
    )
    table.format, table.place = "workbook", "row"
    table.warnings += doubts
    return table
