"""Zip archives, which is what NumPy's npz and most workbooks are."""

from __future__ import annotations

import re
import zipfile
from typing import IO

import numpy as np

from pulseox.io._formats import workbook
from pulseox.io._formats.guards import check_size, library
from pulseox.io._formats.variables import from_variables
from pulseox.io._request import Request
from pulseox.io._table import Table

_CELL_BYTES = 32  # that the workbook's reader takes for each cell, empty or not
_CELL = re.compile(rb'<c r="([A-Z]{1,3})')
_ROW = re.compile(rb'<row r="(\d{1,9})"')
_PIECE = 1 << 22


def _check_sheet(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """One far cell makes a small sheet into a vast rectangle."""
    rows, columns, text = 0, 0, b""
    with archive.open(member) as sheet:
        while piece := sheet.read(_PIECE):
            text = text[-20:] + piece
            rows = max([rows, *map(int, _ROW.findall(text))])
            for letters in set(_CELL.findall(text)):
                number = sum((code - 64) * 26**place for place, code in enumerate(letters[::-1]))
                columns = max(columns, number)
            check_size(_CELL_BYTES * rows * columns, at_least=True)


def read(file: IO[bytes], request: Request) -> Table:
    """The names of the members tell which it is."""
    with library("xlsx or npz"), zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        check_size(sum(member.file_size for member in members))
        for member in members:
            if member.filename.startswith("xl/worksheets/") and member.filename.endswith(".xml"):
                _check_sheet(archive, member)
    file.seek(0)
    names = [member.filename for member in members]
    if "[Content_Types].xml" in names or "content.xml" in names:
        return workbook.read(file, request)
    if not all(name.endswith(".npy") for name in names):
        raise ValueError("this is a zip archive; unpack it, and give the files in it")
    variables = {}
    with library("a NumPy archive"), np.load(file, allow_pickle=False) as arrays:
        for name in arrays.files:
            try:
                variables[name] = arrays[name]
            except ValueError as error:
                # Pickled objects can run code, so they are passed over.
                if "allow_pickle" not in str(error):
                    raise
    return from_variables("NumPy", variables, request.pick)
