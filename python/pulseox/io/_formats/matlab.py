"""MATLAB files, up to version 7."""

from __future__ import annotations

from typing import IO

from pulseox._util.extras import needs
from pulseox.io._formats.arrays import from_variables
from pulseox.io._formats.guards import library
from pulseox.io._request import Request
from pulseox.io._table import Table


def read(file: IO[bytes], request: Request) -> Table:
    """Its vectors, matrices and structures."""
    if file.read(10) == b"MATLAB 7.3":
        raise ValueError("MATLAB's version 7.3 format is not read; save it again with -v7")
    with needs("files", "Reading a MATLAB file"):
        from scipy.io import loadmat
    file.seek(0)
    with library("a MATLAB file"):
        variables = loadmat(file, simplify_cells=True)
    return from_variables("MATLAB", {k: v for k, v in variables.items() if not k.startswith("__")})
