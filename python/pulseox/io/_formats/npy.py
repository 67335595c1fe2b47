"""One NumPy array."""

from __future__ import annotations

import os
from typing import IO

import numpy as np

from pulseox.io._formats.guards import check_size, library
from pulseox.io._formats.variables import from_variables
from pulseox.io._request import Request
from pulseox.io._table import Table


def read(file: IO[bytes], request: Request) -> Table:
    """A vector, a matrix or a structured array."""
    check_size(file.seek(0, os.SEEK_END))
    file.seek(0)
    with library("a NumPy array"):
        array = np.load(file, allow_pickle=False)
    return from_variables("NumPy", {"": array})
