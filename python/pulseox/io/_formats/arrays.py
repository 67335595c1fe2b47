"""Tables whose columns are already typed, and that need no parsing."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pulseox._model.names import plain
from pulseox.io import _limits
from pulseox.io._table import Array, Block, Table
from pulseox.io._text.cells import decode, kind_of, to_number

BLOCK_ROWS = 1 << 16
HEAD_ROWS = 4096
_RATE_NAMES = ("fs", "srate", "sfreq", "samplerate", "samplingrate", "samplingfrequency")


def _as_bytes(values: Array) -> Array:
    def text(value: object) -> bytes:
        if isinstance(value, float):
            return b"" if value != value else repr(value).removesuffix(".0").encode()
        return value if isinstance(value, bytes) else b"" if value is None else str(value).encode()

    return np.array([text(value)[:256] for value in values.tolist()], "S")


def _kind(values: Array) -> str:
    if values.dtype.kind in "fiubmM":
        return "number"
    kinds = [kind_of(decode(cell)) for cell in _as_bytes(values[:100])]
    return max(("text", "number", "date"), key=kinds.count)


class TypedTable(Table):
    """Turns columns of any NumPy type into those of a `Block`."""

    def _start(self, file_format: str, names: list[str], heads: Sequence[Array | None]) -> None:
        if len(names) > _limits.COLUMNS:
            raise ValueError(f"it has {len(names)} columns, and the limit is {_limits.COLUMNS}")
        if not names:
            raise ValueError("there are no columns of samples in it")
        kinds = ["number" if head is None else _kind(head) for head in heads]
        Table.__init__(self, file_format, [name.strip() for name in names], kinds)
        for index, head in enumerate(heads):
            if head is not None and head.dtype.kind in "mM":
                self.units[index] = "s"
                if head.dtype.kind == "M":
                    whole = head[~np.isnat(head)][:1].astype("datetime64[s]").astype(np.int64)
                    self.origins[index] = float(whole.sum())

    def _convert(self, index: int, values: Array, as_text: bool = False) -> Array:
        if as_text or self.kinds[index] != "number":
            return _as_bytes(values.astype(str) if values.dtype.kind in "mM" else values)
        if values.dtype.kind == "M":
            values = values - np.datetime64(int(self.origins[index]), "s")
        if values.dtype.kind == "m":
            values = values / np.timedelta64(1, "s")
        elif values.dtype.kind not in "fiub":
            values = np.array([to_number(decode(cell), ".") for cell in _as_bytes(values)])
        with np.errstate(invalid="ignore", over="ignore"):
            numbers = values.astype(np.float64)
        numbers[np.isinf(numbers)] = np.nan
        return numbers


class ArrayTable(TypedTable):
    """Columns in memory. One may be a function that gives its numbers when they are wanted."""

    def __init__(
        self, file_format: str, columns: Sequence[tuple[str, Array | Callable[[], Array]]]
    ) -> None:
        self._columns = [values for _, values in columns]
        heads = [None if callable(values) else values[:HEAD_ROWS] for values in self._columns]
        self._start(file_format, [name for name, _ in columns], heads)

    def _values(self, index: int) -> Array:
        values = self._columns[index]
        if callable(values):
            self._columns[index] = values = values()
        return values

    def _first_values(self, column: int) -> Array:
        return self._convert(column, self._values(column)[:HEAD_ROWS])

    def blocks(self, columns: Sequence[int], *, as_text: bool = False) -> Iterator[Block]:
        """All the rows, in order."""
        arrays = {index: self._values(index) for index in columns}
        count, *others = {len(values) for values in arrays.values()}
        if others:
            each = ", ".join(f"{self.label(i)} {len(values)}" for i, values in arrays.items())
            raise ValueError(f"the columns differ in length ({each}); choose ones that agree")
        for start in range(0, count, BLOCK_ROWS):
            end = min(count, start + BLOCK_ROWS)
            found = {
                i: self._convert(i, values[start:end], as_text) for i, values in arrays.items()
            }
            yield Block(np.arange(start, end) + 1, found, end / count)


def from_variables(file_format: str, variables: Mapping[str, Any]) -> Table:
    """Vectors become columns, as do a matrix's short side and a structure's fields."""
    columns: list[tuple[str, Array]] = []
    rates = set()

    def add(name: str, value: Any) -> None:
        fields = (
            value
            if isinstance(value, dict)
            else getattr(getattr(value, "dtype", None), "names", None)
        )
        for field in fields or ():
            add(f"{name}.{field}" if name and len(variables) > 1 else field, value[field])
        if fields or not isinstance(value, (np.ndarray, np.generic, int, float)):
            return
        array = np.squeeze(value)
        if array.dtype.kind in "cV" or not array.size:
            return
        if array.ndim == 0 and array.dtype.kind in "fiu":
            if plain(name.rpartition(".")[2]).removesuffix("hz") in _RATE_NAMES and 0 < array < 1e7:
                rates.add(float(array))
        elif array.ndim == 1:
            columns.append((name, array))
        elif array.ndim == 2:
            rows = array if array.shape[0] < array.shape[1] else array.T
            columns.extend(
                (f"{name}[{i}]", row) for i, row in enumerate(rows[: _limits.COLUMNS + 1])
            )

    for name, value in variables.items():
        add(name, value)
    # The name of a lone matrix says nothing about its columns.
    if len({re.sub(r"\d+]$", "", name) for name, _ in columns}) == 1 < len(columns):
        columns = [("", values) for _, values in columns]
    table = ArrayTable(file_format, columns)
    if len(rates) == 1:
        table.rates = dict.fromkeys(range(len(columns)), rates.pop())
    return table
