"""The first step of reading: a file becomes a `Table`.

A format is a module here with `read(file, request) -> Table`, and a line in `FORMATS`. What is none
of them is delimited text. WFDB alone is found by its path, since a record is several files.
"""

from typing import NamedTuple


class Format(NamedTuple):
    """How a format is recognised."""

    module: str  # imported when a file needs it
    start: bytes  # a regular expression for the file's first bytes
    suffixes: tuple[str, ...]  # by which a folder's recordings are found
    by_suffix: bool = False  # whether the suffix is enough, where no format's `start` matches


FORMATS = (
    Format("edf", rb"(?s)0 {7}.{160}([^.]{0,6}\.){4}", (".edf",), by_suffix=True),
    Format("edf", rb"\xffBIOSEMI", (".bdf",)),
    Format("gzipped", rb"\x1f\x8b", (".gz",)),
    Format("matlab", rb"MATLAB ", (".mat",), by_suffix=True),
    Format("npy", rb"\x93NUMPY", (".npy",)),
    Format("parquet", rb"PAR1", (".parquet",)),
    Format("workbook", rb"\xd0\xcf\x11\xe0", (".xls",)),
    Format("zipped", rb"PK\x03\x04", (".xlsx", ".ods", ".npz")),
)
SUFFIXES = {"", ".csv", ".tsv", ".txt", ".dat", ".log", ".hea"}.union(
    *(known.suffixes for known in FORMATS)
)
