"""The formats that established libraries read: workbooks, EDF, WFDB, Parquet, NumPy and MATLAB."""

from __future__ import annotations

import contextlib
import csv
import datetime
import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from pulseox._util.extras import needs
from pulseox.io import _limits
from pulseox.io._caught import caught_warnings
from pulseox.io._formats.arrays import ArrayTable, ParquetTable, from_variables
from pulseox.io._table import Table, listed
from pulseox.io._text.delimited import TextTable


@contextlib.contextmanager
def _library(kind: str) -> Iterator[None]:
    """The libraries raise errors of every type on a damaged file."""
    try:
        yield
    except (ModuleNotFoundError, FileNotFoundError, PermissionError):
        raise
    except Exception as error:
        raise ValueError(
            f"it cannot be read as {kind}, and may be damaged or cut off "
            f"({str(error)[:200] or type(error).__name__})"
        ) from error


def _check_size(size: int) -> None:
    if size > _limits.UNPACKED_BYTES:
        raise ValueError(
            f"it unpacks to {size / 2**30:.1f} GiB, and the limit for this format is "
            f"{_limits.UNPACKED_BYTES >> 30} GiB. Save it as CSV or Parquet, which have none"
        )


def _cell(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, (datetime.datetime, datetime.time)):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, datetime.date):
        return f"{value}T00:00:00.000000"
    return f"{value.total_seconds()} s" if isinstance(value, datetime.timedelta) else value


def _workbook(file: IO[bytes], decimal: str | None, sheet: str | None) -> Table:
    """A sheet goes through the reader of text, which knows about titles and footers."""
    with needs("files", "Reading a workbook"):
        from python_calamine import CalamineWorkbook
    with _library("a workbook"):
        book = CalamineWorkbook.from_filelike(file)
    names = book.sheet_names
    if sheet is not None and sheet not in names:
        raise ValueError(f"there is no sheet {sheet!r}; the sheets are {listed(names)}")
    with _library("a workbook"):
        sheets = {name: book.get_sheet_by_name(name) for name in ([sheet] if sheet else names)}
        chosen = max(sheets, key=lambda name: sheets[name].height)
        rows = sheets[chosen].to_python(skip_empty_area=False)
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(map(_cell, row) for row in rows)
    # Cells that are numbers have just been written with a point.
    typed = any(isinstance(c, float) and not c.is_integer() for row in rows[:2000] for c in row)
    table = TextTable(io.BytesIO(text.getvalue().encode()), None if typed else decimal)
    table.format, table.place = "workbook", "row"
    if sum(found.height > 0 for found in sheets.values()) > 1:
        table.warn(
            f'Read "{chosen}", the longest of the sheets {listed(names)}; --sheet chooses another.'
        )
    return table


def _edf(file: IO[bytes], file_format: str) -> Table:
    with needs("files", "Reading EDF"):
        import edfio
    caught: list[str] = []
    with _library("EDF"), caught_warnings(caught):
        edf: Any = (edfio.read_bdf if file_format == "bdf" else edfio.read_edf)(file.read())
        signals, continuous = edf.signals, edf.is_continuous
    if not continuous:
        raise ValueError("this EDF+D file has breaks, which cannot be placed; convert it to EDF+C")

    def loader(signal: Any) -> Any:
        def load() -> Any:
            with _library("EDF"):
                return signal.data

        return load

    table = ArrayTable("EDF", [(signal.label, loader(signal)) for signal in signals])
    table.rates = {i: float(signal.sampling_frequency) for i, signal in enumerate(signals)}
    table.warnings += [f"The EDF reader says: {sentence}" for sentence in caught]
    return table


def read_wfdb(header: Path) -> Table:
    """The record that a .hea file describes."""
    # Its use of pandas draws warnings that no user can act on.
    with needs("files", "Reading WFDB"), caught_warnings([]):
        import wfdb
    header.stat()
    # An absolute path is never taken for the address of a remote record.
    name = str(header.absolute().with_suffix(""))
    with _library("WFDB"):
        about = wfdb.rdheader(name)
    _check_size(8 * (about.sig_len or 0) * about.n_sig)
    with _library("WFDB"):
        record = wfdb.rdrecord(name, smooth_frames=False)
        names = [label or "" for label in record.sig_name]
        table = ArrayTable("WFDB", list(zip(names, record.e_p_signal, strict=True)))
        table.rates = {i: float(record.fs * n) for i, n in enumerate(record.samps_per_frame)}
    return table


def _matlab(file: IO[bytes]) -> Table:
    if file.read(10) == b"MATLAB 7.3":
        raise ValueError("MATLAB's version 7.3 format is not read; save it again with -v7")
    with needs("files", "Reading a MATLAB file"):
        from scipy.io import loadmat
    file.seek(0)
    with _library("a MATLAB file"), caught_warnings([]):
        variables = loadmat(file, simplify_cells=True)
    return from_variables("MATLAB", {k: v for k, v in variables.items() if not k.startswith("__")})


def _zip(file: IO[bytes], decimal: str | None, sheet: str | None) -> Table:
    with _library("xlsx or npz"), zipfile.ZipFile(file) as archive:
        members = archive.infolist()
    _check_size(sum(member.file_size for member in members))
    file.seek(0)
    names = [member.filename for member in members]
    if "[Content_Types].xml" in names or "content.xml" in names:
        return _workbook(file, decimal, sheet)
    if not all(name.endswith(".npy") for name in names):
        raise ValueError("this is a zip archive; unpack it, and give the files in it")
    variables = {}
    with _library("a NumPy archive"), np.load(file, allow_pickle=False) as arrays:
        for name in arrays.files:
            try:
                variables[name] = arrays[name]
            except ValueError as error:
                # Pickled objects can run code, so they are passed over.
                if "allow_pickle" not in str(error):
                    raise
    return from_variables("NumPy", variables)


def read_binary(file_format: str, file: IO[bytes], decimal: str | None, sheet: str | None) -> Table:
    """The table in a file that is not text."""
    if file_format == "parquet":
        with needs("files", "Reading Parquet"):
            import pyarrow.parquet
        with _library("Parquet"):
            return ParquetTable(pyarrow.parquet.ParquetFile(file), lambda: _library("Parquet"))
    if file_format == "npy":
        with _library("a NumPy array"):
            array = np.load(file, allow_pickle=False)
        return from_variables("NumPy", {"": array})
    if file_format == "zip":
        return _zip(file, decimal, sheet)
    if file_format == "workbook":
        return _workbook(file, decimal, sheet)
    return _matlab(file) if file_format == "mat" else _edf(file, file_format)
