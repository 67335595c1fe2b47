"""Any table, read whole: a study's logs, or a firmware's."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from pulseox._util.arguments import Floats, bounded
from pulseox._util.files import StrPath
from pulseox.io._formats.arrays import ArrayTable
from pulseox.io._formats.opening import named, open_table
from pulseox.io._readings import ReadingsColumn
from pulseox.io._request import Request
from pulseox.io._table import Column, Table
from pulseox.io._text.cells import decode, is_missing, to_number
from pulseox.io._time.short_clock import settle_short_clock
from pulseox.io._time.stamps import Clock

_MOST_ROWS = 2**28


class WholeTable:
    """Columns of equal length. A column is given by its name, or by its index from 0."""

    def __init__(self, path: StrPath, table: Table) -> None:
        self._path, self._table = path, table

    @property
    def names(self) -> list[str]:
        """The header's names; "" for a column that has none."""
        return self._table.names

    @property
    def warnings(self) -> list[str]:
        """Sentences on what was skipped or guessed in the columns read so far."""
        return self._table.warnings

    @property
    def notes(self) -> list[str]:
        """Sentences on how they were read."""
        return self._table.notes

    @contextmanager
    def _column(self, column: Column) -> Iterator[int]:
        with named(self._path):
            yield self._table.find(column)

    def find(self, column: Column) -> int:
        """The column's index. Letter case, spaces and a unit in brackets need not match."""
        with self._column(column) as index:
            return index

    def numbers(self, column: Column) -> Floats:
        """NaN where a cell is missing or is not a number."""
        with self._column(column) as index:
            values = self._table.whole(index)
            if values.dtype.kind != "S":
                return values
            cells = [decode(cell) for cell in values]
            numbers = np.array([to_number(cell, ".") for cell in cells])
            words = [c for c, n in zip(cells, numbers, strict=True) if n != n and not is_missing(c)]
            if words:
                problem = f"{self._table.label(index)} holds text such as {words[0][:40]!r}"
                if np.isnan(numbers).all():
                    raise ValueError(f"{problem}, not numbers")
                self._table.warn(f"{problem}, which was taken as missing data.")
            return numbers

    def vouched(self, column: Column, key: str) -> Floats:
        """The numbers of the quantity `key`, with NaN too where a flag marks one as invalid."""
        values = self.numbers(column)
        with self._column(column) as index:
            reader = ReadingsColumn(self._table, index, key)
            flags = {at: self._table.whole(at) for at in reader.flags}
            disowned = reader.disowned(flags | {index: values}) & ~np.isnan(values)
            reader.tell_disowned(int(disowned.sum()))
        return np.where(disowned, np.nan, values)

    def flags_of(self, column: int, key: str) -> list[str]:
        """The names of the flags that `vouched` honours."""
        return [self.names[at] for at in ReadingsColumn(self._table, column, key).flags]

    def readings(self, column: Column, key: str) -> Floats:
        """Those, without their codes, for a device that is being judged."""
        values = self.vouched(column, key)
        return ReadingsColumn(self._table, self.find(column), key).cleaned(values, judged=True)

    def holds_dates(self, column: int) -> bool:
        """Whether its cells are dates or times of day, and not plain numbers."""
        return self._table.kinds[column] == "date"

    def time_unit(self, column: int) -> str | None:
        """The unit that a column of times states, if it does."""
        return Clock(self._table, column, None).unit

    def text(self, column: Column) -> list[str]:
        """The cells as they are written, trimmed; "" where one is empty."""
        with self._column(column) as index:
            cells = self._table.whole(index, as_text=True)
            return [unicodedata.normalize("NFC", decode(cell)) for cell in cells]

    def seconds(self, column: Column, *, unit: str | None = None) -> Floats:
        """A time column in seconds on the file's own clock; NaN where a cell is no time.

        Dates count from 1970, and times of day from the first midnight and on past the next.
        """
        with self._column(column) as index:
            clock = Clock(self._table, index, unit)
            settle_short_clock(clock, unit, otherwise="min")
            return clock.slow_seconds({index: self._table.whole(index)})


def read_table(
    path: StrPath, *, decimal: str | None = None, sheet: str | None = None
) -> WholeTable:
    """Opens a table in any format that `read` takes. "-" is standard input."""
    request = Request(decimal=decimal, sheet=sheet, _for_readings=True)
    with named(path), open_table(path, request, in_memory=True) as table:
        return WholeTable(path, table)


def table_of(columns: Mapping[str, Any], title: str) -> WholeTable:
    """Arrays by name. `title` is what messages call them."""
    arrays = {str(k): np.array(bounded(k, v, _MOST_ROWS), np.float64) for k, v in columns.items()}
    shapes = {array.shape for array in arrays.values()}
    if len(shapes) != 1 or len(min(shapes)) != 1:
        raise ValueError(f"{title}'s columns must be of one length, not the shapes {shapes}")
    return WholeTable(title, ArrayTable("arrays", list(arrays.items())))
