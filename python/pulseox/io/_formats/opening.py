"""Opens a file, and tells its format from its first bytes."""

from __future__ import annotations

import contextlib
import io
import os
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Protocol, TypeAlias, cast

from pulseox._util.files import StrPath
from pulseox._util.messages import message_of, say
from pulseox.io import _limits
from pulseox.io._formats import START_BYTES, SUFFIXES, format_of, frame
from pulseox.io._request import Request
from pulseox.io._table import Table
from pulseox.io._text.delimited import TextTable


class OpenFile(Protocol):
    """Anything that gives bytes or text, as a file or a web framework's upload does."""

    def read(self, size: int, /) -> bytes | str:
        """Up to that many, and none at the end."""


class Frame(Protocol):
    """A pandas DataFrame or Series, named so that checking types needs no pandas."""

    @property
    def iloc(self) -> object:
        """Its cells by position."""


Source: TypeAlias = "StrPath | OpenFile | Frame"


def _path_of(source: Source) -> Path | None:
    return Path(source) if isinstance(source, (str, os.PathLike)) else None


def title_of(source: Source) -> str:
    """What messages call a file."""
    if isinstance(source, (str, os.PathLike)):
        return "standard input" if os.fspath(source) == "-" else os.fspath(source)
    if frame.is_frame(source):
        return f"the {type(source).__name__}"
    names = (getattr(source, attribute, None) for attribute in ("filename", "name"))
    return next((name for name in names if name and isinstance(name, str)), "the open file")


class FileError(ValueError):
    """A fault in a file, with the file's name in front."""


@contextlib.contextmanager
def named(path: Source) -> Iterator[None]:
    """Puts the file's name in front of any complaint about it."""
    try:
        yield
    except FileError:
        raise
    except ValueError as error:
        raise FileError(say("{}: {}", title_of(path), message_of(error))) from error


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


def is_recording_file(entry: Path) -> bool | None:
    """Whether an entry of a folder is one to read; None if it is hidden, or part of another."""
    if entry.name.startswith((".", "~$")) or wfdb_header(entry) not in (None, entry):
        return None
    return entry.suffix.lower() in SUFFIXES and (entry.is_file() or not entry.exists())


def _next_bytes(file: OpenFile) -> bytes:
    chunk = file.read(4 * _limits.LINE_BYTES)
    if isinstance(chunk, str):
        return chunk.encode(errors="replace")
    if not isinstance(chunk, (bytes, bytearray, memoryview)):
        getattr(chunk, "close", lambda: None)()  # or Python warns that it was never awaited
        raise TypeError(
            f"the file's read() gave {type(chunk).__name__}, and not bytes or text. For an "
            "asynchronous upload, pass its .file, or io.BytesIO(await upload.read())"
        )
    return bytes(chunk)


@contextlib.contextmanager
def _seekable(source: Source, in_memory: bool) -> Iterator[IO[bytes]]:
    """The file itself, or a copy of a pipe's or an open file's rest, to be read twice."""
    with contextlib.ExitStack() as stack:
        file: OpenFile
        if not isinstance(source, (str, os.PathLike)):
            file = cast("OpenFile", source)
        elif os.fspath(source) != "-":
            file = opened = stack.enter_context(open(source, "rb"))
            if not in_memory and stat.S_ISREG(os.fstat(opened.fileno()).st_mode):
                yield opened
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
        try:
            # A socket may give less than it is asked for.
            chunk = b""
            while len(chunk) < START_BYTES and (more := _next_bytes(file)):
                chunk += more
            if not chunk and file is source:
                raise ValueError(
                    "the file is empty, or has been read already; if so, seek(0) first"
                )
            is_text = format_of(chunk, Path(title_of(source))) is None
            unbroken = 0
            # Text with no line end will be refused, and may never end.
            while copy.write(chunk) and not (is_text and unbroken > _limits.LINE_BYTES):
                unbroken = 0 if b"\n" in chunk or b"\r" in chunk else unbroken + len(chunk)
                chunk = _next_bytes(file)
        except UnicodeDecodeError as error:
            raise ValueError(f"it is not {error.encoding} text; open it in binary mode") from None
        copy.seek(0)
        yield copy


@contextlib.contextmanager
def open_table(source: Source, request: Request, *, in_memory: bool = False) -> Iterator[Table]:
    """The table in a file. With `in_memory` it can still be read afterwards."""
    if frame.is_frame(source):
        yield frame.read(source)
        return
    if (path := _path_of(source)) is None:
        if not callable(getattr(source, "read", None)):
            raise TypeError(
                f"expected a path, an open file or a DataFrame, not {type(source).__name__}"
                + "; wrap a file's contents in io.BytesIO" * isinstance(source, (bytes, bytearray))
            )
    elif os.path.isdir(source):  # type: ignore[arg-type]
        raise ValueError("this is a folder; give a file in it")
    elif header := wfdb_header(path):
        from pulseox.io._formats import wfdb

        yield wfdb.read(header)
        return
    with _seekable(source, in_memory) as file:
        found = format_of(file.read(START_BYTES), Path(title_of(source)))
        file.seek(0)
        yield TextTable(file, request) if found is None else found.read(file, request)
