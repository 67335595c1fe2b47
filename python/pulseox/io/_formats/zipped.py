"""Zip archives, which is what NumPy's npz and most workbooks are."""

from __future__ import annotations

import zipfile
from typing import IO

import numpy as np

from pulseox.io._formats import workbook
from pulseox.io._formats.arrays import from_variables
from pulseox.io._formats.guards import check_size, library
from pulseox.io._request import Request
from pulseox.io._table import Table


def read(file: IO[bytes], request: Request) -> Table:
    """The names of the members tell which it is."""
    with library("xlsx or npz"), zipfile.ZipFile(file) as archive:
        members = archive.infolist()
    check_size(sum(member.file_size for member in members))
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
    return from_variables("NumPy", variables)
