"""Tables whose columns are already typed, and that need no parsing."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from pulseox.io import _limits
from pulseox.io._table import Array, Block, Table
from pulseox.io._text.cells import decode, kind_of, to_number

BLOCK_ROWS = 1 << 16
HEAD_ROWS = 4096
_SPARE_ROWS = 2  # that a logger may write to one channel before it stops


def as_bytes(values: Array) -> Array:
    """Cells of any type as text."""
    if values.dtype.kind == "S":
        return values

    def text(value: object) -> bytes:
        if isinstance(value, float):
            return b"" if value != value else repr(value).removesuffix(".0").encode()
        return (
            value
            if isinstance(value, bytes)
            else b""
            if value is None
            else str(value).encode(errors="replace")
        )

    return np.array([text(value)[:256] for value in values.tolist()], "S")


def _kind(values: Array) -> str:
    if values.dtype.kind in "fiubmM":
        return "number"
    kinds = [kind_of(decode(cell)) for cell in as_bytes(values[:100])]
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
            return as_bytes(values.astype(str) if values.dtype.kind in "mM" else values)
        if values.dtype.kind == "M":
            values = values - np.datetime64(int(self.origins[index]), "s")
        if values.dtype.kind == "m":
            values = values / np.timedelta64(1, "s")
        elif values.dtype.kind not in "fiub":
            values = np.array([to_number(decode(cell), ".") for cell in as_bytes(values)])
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
        self._lazy = {at for at, values in enumerate(self._columns) if callable(values)}
        heads = [None if callable(values) else values[:HEAD_ROWS] for values in self._columns]
        self._start(file_format, [name for name, _ in columns], heads)

    def _values(self, index: int) -> Array:
        values = self._columns[index]
        if callable(values):
            self._columns[index] = values = values()
        return values

    def length(self, column: int) -> int | None:
        """None for a column that is loaded only when it is wanted."""
        values = self._columns[column]
        return None if callable(values) or column in self._lazy else len(values)

    def _first_values(self, column: int) -> Array:
        return self._convert(column, self._values(column)[:HEAD_ROWS])

    def blocks(self, columns: Sequence[int], *, as_text: bool = False) -> Iterator[Block]:
        """All the rows, in order."""
        arrays = {index: self._values(index) for index in columns}
        count, *longer = sorted({len(values) for values in arrays.values()})
        if longer:
            each = ", ".join(f"{self.label(i)} {len(values)}" for i, values in arrays.items())
            if longer[-1] - count > min(_SPARE_ROWS, count // 10):
                raise ValueError(f"the columns differ in length ({each}); choose ones that agree")
            self.warn(f"The columns differ in length ({each}), so their ends were cut to fit.")
        for start in range(0, count, BLOCK_ROWS):
            end = min(count, start + BLOCK_ROWS)
            found = {
                i: self._convert(i, values[start:end], as_text) for i, values in arrays.items()
            }
            yield Block(np.arange(start, end) + 1, found, end / count)
