"""The first step of reading: a file becomes a `Table`.

A format is a module here with `read(file, request) -> Table`, and a line in `FORMATS`. What is none
of them is delimited text. WFDB alone is found by its path, since a record is several files,
and `frame` takes no file at all.
"""

from __future__ import annotations

import importlib
import re
from pathlib import Path
from typing import IO, NamedTuple

from pulseox.io._request import Request
from pulseox.io._table import Table
from pulseox.io._text.delimited import wide_encoding

START_BYTES = 256  # that tell a format
_MARK = rb"(?:\xef\xbb\xbf)?"  # of UTF-8
_REMARKS = rb"(?:(?:```|//|#).*\n)*"  # lines that come with JSON that was pasted


class Format(NamedTuple):
    """How a format is recognised."""

    module: str  # imported when a file needs it
    start: bytes  # a regular expression for the file's first bytes
    suffixes: tuple[str, ...]  # by which a folder's recordings are found
    by_suffix: bool = False  # whether the suffix is enough, where no format's `start` matches

    def read(self, file: IO[bytes], request: Request) -> Table:
        """Opens a file of this format."""
        table: Table = importlib.import_module(f"{__name__}.{self.module}").read(file, request)
        return table


FORMATS = (
    # No text has such a second byte, but for UTF-16 without its mark, which the module passes on.
    Format("contec", rb"(?s).[\x01-\x08]", (".spo2",), by_suffix=True),
    Format("edf", rb"(?s)0 {7}.{160}([^.]{0,6}\.){4}", (".edf",), by_suffix=True),
    Format("edf", rb"\xffBIOSEMI", (".bdf",)),
    Format("emotibit", _MARK + rb"\d+,\d+,\d+,[A-Z][A-Z\d%],1,100[,\r\n]", ()),
    Format(
        "empatica",
        _MARK + rb"(1\d{9}(\.\d+)?|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)\r?\n(1|4|32|64)(\.0+)?\r?\n",
        (),
    ),
    Format("gzipped", rb"\x1f\x8b", (".gz",)),
    Format("hdf5", rb"\x89HDF\r\n", (".h5", ".hdf5"), by_suffix=True),
    Format(
        "json_text",
        _MARK
        + _REMARKS
        + rb'\s*(\{\s*["}]|\[\s*[\[{]|\[\s*(-?[\d.eE+-]+|null|NaN)\s*,\s*[-\dnN][^:]*$)',
        (".json", ".jsonl", ".ndjson"),
    ),
    Format("matlab", rb"MATLAB ", (".mat",), by_suffix=True),
    Format("npy", rb"\x93NUMPY", (".npy",)),
    Format("parquet", rb"PAR1", (".parquet",)),
    Format("viatom", rb"(?s)\x03\x00.[\x07\x08][\x01-\x0c][\x01-\x1f][\x00-\x17]", (".vld",)),
    Format("workbook", rb"\xd0\xcf\x11\xe0", (".xls",)),
    Format("zipped", rb"PK\x03\x04", (".xlsx", ".ods", ".npz")),
)
SUFFIXES = {"", ".csv", ".tsv", ".txt", ".dat", ".log", ".hea"}.union(
    *(known.suffixes for known in FORMATS)
)


def format_of(start: bytes, path: Path) -> Format | None:
    """The format of a file that starts so. None for delimited text."""
    start = start[:START_BYTES]
    found = [known for known in FORMATS if re.match(known.start, start)]
    if not found and (encoding := wide_encoding(start)):
        narrow = start.decode(encoding, "ignore").encode()
        found = [k for k in FORMATS if k.module == "json_text" and re.match(k.start, narrow)]
    found += [k for k in FORMATS if start and k.by_suffix and path.suffix.lower() in k.suffixes]
    return found[0] if found else None
