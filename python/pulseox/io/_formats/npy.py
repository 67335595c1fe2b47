"""One NumPy array."""

from __future__ import annotations

from typing import IO

import numpy as np

from pulseox.io._formats.arrays import from_variables
from pulseox.io._formats.guards import library
from pulseox.io._request import Request
from pulseox.io._table import Table


def read(file: IO[bytes], request: Request) -> Table:
    """A vector, a matrix or a structured array."""
    with library("a NumPy array"):
        array = np.load(file, allow_pickle=False)
    return from_variables("NumPy", {"": array})
