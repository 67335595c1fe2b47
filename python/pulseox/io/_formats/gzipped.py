"""Any other format, packed by gzip."""

from __future__ import annotations

import gzip
import io
import zlib
from pathlib import Path
from typing import IO, cast

from pulseox.io import _limits
from pulseox.io._formats import format_of
from pulseox.io._formats.guards import MOST_PACKING, check_size
from pulseox.io._request import Request
from pulseox.io._table import Table
from pulseox.io._text.delimited import TextTable

_PIECE = 1 << 22


class _Unpacker(gzip.GzipFile):
    def read(self, size: int | None = -1) -> bytes:
        try:
            data = super().read(-1 if size is None else size)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"the gzip file is damaged or cut off ({error})") from error
        check_size(self.tell(), at_least=True)
        return data


def read(file: IO[bytes], request: Request) -> Table:
    """Text is unpacked as it is read, and the other formats are unpacked whole."""
    packed_size = file.seek(0, io.SEEK_END)
    file.seek(0)
    unpacked = cast("IO[bytes]", _Unpacker(fileobj=file, mode="rb"))
    start = unpacked.read(_PIECE)
    # Counting is much quicker than parsing, so a file that may be too large is counted first.
    # How its start packs says nothing of the rest.
    if MOST_PACKING * packed_size > _limits.UNPACKED_BYTES:
        while unpacked.read(_PIECE):
            pass
    unpacked.seek(0)
    found = format_of(start, Path())
    if found is None:
        return TextTable(unpacked, request, file)
    if found.module == "gzipped":
        raise ValueError("it is packed by gzip twice; unpack it once")
    whole = io.BytesIO()
    while whole.write(unpacked.read(_PIECE)):
        pass
    whole.seek(0)
    return found.read(whole, request)
