"""Opens a file, and tells its format from its first bytes."""

from __future__ import annotations

import contextlib
import io
import os
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, cast

from pulseox._util.files import StrPath
from pulseox.io import _limits
from pulseox.io._table import Table
from pulseox.io._text.delimited import TextTable

_MAGIC = {
    b"PAR1": "parquet",
    b"\x93NUMPY": "npy",
    b"PK\x03\x04": "zip",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"MATLAB ": "mat",
    b"\xffBIOSEMI": "bdf",
    b"\x1f\x8b": "gzip",
}


def title_of(path: StrPath) -> str:
    """What messages call a file."""
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


class FileError(ValueError):
    """A fault in a file, with the file's name in front."""


@contextlib.contextmanager
def named(path: StrPath) -> Iterator[None]:
    """Puts the file's name in front of any complaint about it."""
    try:
        yield
    except FileError:
        raise
    except ValueError as error:
        raise FileError(f"{title_of(path)}: {error}") from error


def _format_of(start: bytes, path: Path) -> str:
    if start.startswith(b"0       ") and start[168:184].count(b".") == 4:
        return "edf"
    suffix = path.suffix.lower()
    by_name = {".mat": "mat", ".edf": "edf"}.get(suffix, "text") if start else "text"
    return next((name for magic, name in _MAGIC.items() if start.startswith(magic)), by_name)


def wfdb_header(path: Path) -> Path | None:
    """The header of the WFDB record that a path names, by its header, its signals or its name."""
    if path.suffix.lower() == ".hea":
        return path
    if not path.exists():
        header = Path(f"{path}.hea")
    elif path.suffix in (".dat", ".mat"):
        header = path.with_suffix(".hea")
    else:
        return None
    return header if header.is_file() else None


@contextlib.contextmanager
def _seekable(path: StrPath, in_memory: bool) -> Iterator[IO[bytes]]:
    """The file itself, or a copy of a pipe's contents, since long files are read twice."""
    with contextlib.ExitStack() as stack:
        if os.fspath(path) != "-":
            file: IO[bytes] = stack.enter_context(open(path, "rb"))
            if not in_memory and stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                yield file
                return
        elif sys.stdin is None or sys.stdin.isatty():
            raise ValueError("nothing is piped in; give a file, or pipe one into the command")
        else:
            file = sys.stdin.buffer
        if in_memory:
            copy: IO[bytes] = io.BytesIO()
        else:
            import tempfile

            copy = stack.enter_context(tempfile.TemporaryFile())
        chunk = file.read(4 * _limits.LINE_BYTES)
        is_text = _format_of(chunk, Path(path)) == "text"
        # Text with no line end will be refused, and may never end.
        while copy.write(chunk) and (not is_text or b"\n" in chunk or b"\r" in chunk):
            chunk = file.read(4 * _limits.LINE_BYTES)
        copy.seek(0)
        yield copy


@contextlib.contextmanager
def open_table(
    path: StrPath, decimal: str | None, sheet: str | None, *, in_memory: bool = False
) -> Iterator[Table]:
    """The table in a file. With `in_memory` it can still be read afterwards."""
    if os.path.isdir(path):
        raise ValueError("this is a folder; give a file in it")
    if header := wfdb_header(Path(path)):
        from pulseox.io._formats.binary import read_wfdb

        yield read_wfdb(header)
        return
    with _seekable(path, in_memory) as file:
        file_format = _format_of(file.read(256), Path(path))
        file.seek(0)
        if file_format == "text":
            yield TextTable(file, decimal)
        elif file_format == "gzip":
            import gzip
            import zlib

            try:
                yield TextTable(
                    cast("IO[bytes]", gzip.GzipFile(fileobj=file, mode="rb")), decimal, file
                )
            except (EOFError, zlib.error, gzip.BadGzipFile) as error:
                raise ValueError(f"the gzip file is damaged or cut off ({error})") from error
        else:
            from pulseox.io._formats.binary import read_binary

            yield read_binary(file_format, file, decimal, sheet)
