"""Writes a table as CSV, JSON or Parquet, whole or not at all."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pulseox._model.status import flags_in, label
from pulseox._model.vitals import COLUMNS, Vitals
from pulseox._util.extras import needs
from pulseox._util.files import StrPath, replacing
from pulseox.io._table import Array

SUFFIXES = (".csv", ".json", ".parquet")
VERSION = 1
_ROWS = 1 << 12


def check_format(path: StrPath) -> str:
    """The suffix, if it is one that can be written. Call it before long work."""
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise ValueError(f"cannot write {path}: its name must end in {', '.join(SUFFIXES)}")
    if suffix == ".parquet":
        with needs("files", "Writing Parquet"):
            import pyarrow.parquet  # noqa: F401
    return suffix


def _rows(columns: Mapping[str, Array]) -> Iterator[list[Any]]:
    """With None for what is missing."""
    for start in range(0, len(next(iter(columns.values()))), _ROWS):
        parts = (values[start : start + _ROWS].tolist() for values in columns.values())
        for row in zip(*parts, strict=True):
            yield [None if isinstance(v, float) and not math.isfinite(v) else v for v in row]


def _inert(value: object) -> object:
    """Keeps a spreadsheet from taking text, such as a file's name, for a formula."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def _encodable(values: Array) -> Array:
    """A file's name may hold bytes that are not text."""
    if values.dtype != object:
        return values
    clean = {v: v and v.encode(errors="backslashreplace").decode() for v in set(values.tolist())}
    return np.array([clean[value] for value in values], object)


def write_table(
    path: StrPath, columns: Mapping[str, Array], kind: str, about: Mapping[str, Any]
) -> None:
    """Text columns have the dtype object. JSON and Parquet also hold `kind` and `about`."""
    suffix = check_format(path)
    columns = {name: _encodable(values) for name, values in columns.items()}
    head = {"format": f"pulseox {kind}", "version": VERSION, **about}
    with replacing(path) as draft:
        if suffix == ".parquet":
            import pyarrow as pa
            import pyarrow.parquet

            arrays = {
                name: pa.array(values, pa.string() if values.dtype == object else None)
                for name, values in columns.items()
            }
            with open(draft, "wb") as binary:
                table = pa.table(arrays, metadata={"pulseox": json.dumps(head)})
                pyarrow.parquet.write_table(table, binary)
            return
        with open(draft, "w", encoding="utf-8", newline="") as file:
            if suffix == ".csv":
                writer = csv.writer(file, lineterminator="\n")
                writer.writerow(columns)
                writer.writerows(map(_inert, row) for row in _rows(columns))
                return
            file.write(f'{json.dumps(head)[:-1]}, "{kind}": [')
            for index, row in enumerate(_rows(columns)):
                file.write(
                    f"{',' * (index > 0)}\n{json.dumps(dict(zip(columns, row, strict=True)))}"
                )
            file.write("\n]}\n")


def write_readings(vitals: Vitals, path: StrPath) -> None:
    """One row for each reading: the fields of `Reading`, and the flags in words."""
    columns = {name: getattr(vitals, name) for name in COLUMNS}
    statuses = vitals.status.tolist()
    words = {status: "; ".join(map(label, flags_in(status))) for status in set(statuses)}
    columns["flags"] = np.array([words[status] for status in statuses], object)
    about = {"method": vitals.method, "curve": vitals.curve and vitals.curve.name}
    write_table(path, columns, "readings", about)
