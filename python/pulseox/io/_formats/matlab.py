"""MATLAB files. Those of version 7.3 are HDF5."""

from __future__ import annotations

import os
import struct
import zlib
from typing import IO

from pulseox._util.extras import needs
from pulseox.io import _limits
from pulseox.io._formats.guards import MOST_PACKING, check_size, library
from pulseox.io._formats.variables import from_variables
from pulseox.io._request import Request
from pulseox.io._table import Table

_HEADER_BYTES = 128
_COMPRESSED = 15  # the type of a data element
_PIECE = 1 << 14  # packed bytes


def _check_unpacked_size(file: IO[bytes]) -> None:
    """Counts what the variables unpack to, since the sizes that they state may be false."""
    size = file.seek(0, os.SEEK_END)
    check_size(size)
    file.seek(_HEADER_BYTES - 2)
    order = {b"IM": "<", b"MI": ">"}.get(file.read(2))
    total = 0
    while order and size * MOST_PACKING > _limits.UNPACKED_BYTES and len(tag := file.read(8)) == 8:
        kind, length = struct.unpack(f"{order}II", tag)
        end, unpacker = file.tell() + length, zlib.decompressobj()
        while kind == _COMPRESSED and (piece := file.read(min(_PIECE, end - file.tell()))):
            total += len(unpacker.decompress(piece))
            check_size(total, at_least=True)
        file.seek(end)


def read(file: IO[bytes], request: Request) -> Table:
    """Its vectors, matrices, structures and cells."""
    if file.read(10) == b"MATLAB 7.3":
        from pulseox.io._formats import hdf5

        return hdf5.read(file, request, "MATLAB")
    with needs("files", "Reading a MATLAB file"):
        from scipy.io import loadmat
    with library("a MATLAB file"):
        _check_unpacked_size(file)
        file.seek(0)
        variables = loadmat(file, simplify_cells=True)
    own = {name: value for name, value in variables.items() if not name.startswith("__")}
    return from_variables("MATLAB", own, request.pick)
