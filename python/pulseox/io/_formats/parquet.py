"""Parquet files."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np

from pulseox._util.extras import needs
from pulseox.io import _limits
from pulseox.io._formats.arrays import BLOCK_ROWS, HEAD_ROWS, TypedTable
from pulseox.io._formats.guards import check_size, library
from pulseox.io._request import Request
from pulseox.io._table import Array, Block, Table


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
        self._start("Parquet", names, self._heads)

    @staticmethod
    def _array(column: Any) -> Array:
        values: Array = column.to_numpy(zero_copy_only=False)
        return values

    def _first_values(self, column: int) -> Array:
        return self._convert(column, self._heads[column])

    def blocks(self, columns: Sequence[int], *, as_text: bool = False) -> Iterator[Block]:
        """All the rows, in order."""
        names, done = {index: self._fields[index] for index in columns}, 0
        # A value that repeats takes no room in the file.
        check_size(8 * self._file.metadata.num_rows * len(names))
        with library("Parquet"):
            for batch in self._file.iter_batches(BLOCK_ROWS, columns=sorted(set(names.values()))):
                found = {
                    i: self._convert(i, self._array(batch[name]), as_text)
                    for i, name in names.items()
                }
                done += len(batch)
                lines = np.arange(done - len(batch), done) + 1
                yield Block(lines, found, done / max(1, self._file.metadata.num_rows))


def read(file: IO[bytes], request: Request) -> Table:
    """Only the first rows are read until more are wanted."""
    with needs("files", "Reading Parquet"):
        import pyarrow.parquet
    with library("Parquet"):
        return ParquetTable(pyarrow.parquet.ParquetFile(file))
