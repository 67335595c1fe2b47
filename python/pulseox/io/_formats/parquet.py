"""Parquet files."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np

from pulseox._util.extras import needs
from pulseox.io import _limits
from pulseox.io._formats.arrays import BLOCK_ROWS, HEAD_ROWS, TypedTable
from pulseox.io._formats.guards import check_size, library
from pulseox.io._request import Request
from pulseox.io._table import Array, Block, Table


def _range_index(schema: Any) -> dict[str, Any]:
    """An index of even steps, which pandas keeps only here. Empty if it only counts the rows."""
    indices = (schema.pandas_metadata or {}).get("index_columns", ())
    return next((i for i in indices if isinstance(i, dict) and isinstance(i.get("name"), str)), {})


def _zone(name: str) -> datetime.tzinfo:
    import pyarrow

    try:
        zone: datetime.tzinfo = pyarrow.scalar(0, pyarrow.timestamp("s", name)).as_py().tzinfo
    except (ValueError, KeyError):  # one that this computer does not know
        return datetime.timezone.utc
    return zone


class ParquetTable(TypedTable):
    """A `pyarrow.parquet.ParquetFile`, read in batches."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._fields = names = file.schema_arrow.names
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        check_size(sum(group.total_byte_size for group in groups))
        first = next(file.iter_batches(HEAD_ROWS), None) if len(names) <= _limits.COLUMNS else None
        self._heads = [self._array(column) for column in first.columns] if first else []
        self._heads = self._heads or [np.empty(0)] * len(names)
        # The index comes after the columns, so that those keep their numbers.
        self._index = _range_index(file.schema_arrow)
        if self._index:
            self._heads.append(self._indices(0, len(self._heads[0])))
        self._start("Parquet", names + [self._index.get("name")] * bool(self._index), self._heads)
        for at, field in enumerate(file.schema_arrow):
            if zone := getattr(field.type, "tz", None):
                self.zones[at] = _zone(zone)

    def _indices(self, first: int, stop: int) -> Array:
        return np.arange(first, stop) * float(self._index["step"]) + float(self._index["start"])

    @staticmethod
    def _array(column: Any) -> Array:
        values: Array = column.to_numpy(zero_copy_only=False)
        return values

    def _first_values(self, column: int) -> Array:
        return self._convert(column, self._heads[column])

    def blocks(self, columns: Sequence[int], *, as_text: bool = False) -> Iterator[Block]:
        """All the rows, in order."""
        names, done = {i: self._fields[i] for i in columns if i < len(self._fields)}, 0
        # A value that repeats takes no room in the file.
        check_size(8 * self._file.metadata.num_rows * len(names))
        with library("Parquet"):
            for batch in self._file.iter_batches(BLOCK_ROWS, columns=sorted(set(names.values()))):
                found = {
                    i: self._convert(i, self._array(batch[name]), as_text)
                    for i, name in names.items()
                }
                for i in set(columns) - set(names):
                    found[i] = self._convert(i, self._indices(done, done + len(batch)), as_text)
                done += len(batch)
                lines = np.arange(done - len(batch), done) + 1
                yield Block(lines, found, done / max(1, self._file.metadata.num_rows))


def read(file: IO[bytes], request: Request) -> Table:
    """Only the first rows are read until more are wanted."""
    with needs("files", "Reading Parquet"):
        import pyarrow.parquet
    with library("Parquet"):
        return ParquetTable(pyarrow.parquet.ParquetFile(file))
