"""Opens a file, and tells its format from its first bytes."""

from __future__ import annotations

import contextlib
import importlib
import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from pulseox._util.files import StrPath
from pulseox._util.messages import message_of, say
from pulseox.io import _limits
from pulseox.io._formats import FORMATS, Format
from pulseox.io._request import Request
from pulseox.io._table import Table
from pulseox.io._text.delimited import TextTable

_START_BYTES = 256  # that tell a format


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
        raise FileError(say("{}: {}", title_of(path), message_of(error))) from error


def _format_of(start: bytes, path: Path) -> Format | None:
    """None for text."""
    found = [known for known in FORMATS if re.match(known.start, start)]
    found += [k for k in FORMATS if start and k.by_suffix and path.suffix.lower() in k.suffixes]
    return found[0] if found else None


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
        is_text = _format_of(chunk, Path(path)) is None
        # Text with no line end will be refused, and may never end.
        while copy.write(chunk) and (not is_text or b"\n" in chunk or b"\r" in chunk):
            chunk = file.read(4 * _limits.LINE_BYTES)
        copy.seek(0)
        yield copy


@contextlib.contextmanager
def open_table(path: StrPath, request: Request, *, in_memory: bool = False) -> Iterator[Table]:
    """The table in a file. With `in_memory` it can still be read afterwards."""
    if os.path.isdir(path):
        raise ValueError("this is a folder; give a file in it")
    if header := wfdb_header(Path(path)):
        from pulseox.io._formats import wfdb

        yield wfdb.read(header)
        return
    with _seekable(path, in_memory) as file:
        found = _format_of(file.read(_START_BYTES), Path(path))
        file.seek(0)
        if found is None:
            yield TextTable(file, request.mark)
        else:
            yield importlib.import_module(f"{__package__}.{found.module}").read(file, request)
