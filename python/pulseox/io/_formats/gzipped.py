"""Delimited text, packed by gzip."""

from __future__ import annotations

import gzip
import zlib
from typing import IO, cast

from pulseox.io._request import Request
from pulseox.io._table import Table
from pulseox.io._text.delimited import TextTable


class _Unpacker(gzip.GzipFile):
    def read(self, size: int | None = -1) -> bytes:
        try:
            return super().read(-1 if size is None else size)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"the gzip file is damaged or cut off ({error})") from error


def read(file: IO[bytes], request: Request) -> Table:
    """It is unpacked as it is read, so its size has no limit."""
    return TextTable(cast("IO[bytes]", _Unpacker(fileobj=file, mode="rb")), request.mark, file)
