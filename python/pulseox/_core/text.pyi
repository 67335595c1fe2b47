from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Each row's offset, line and cells.
def split(
    text: bytes, delimiter: str, complete: bool, most_rows: int, /
) -> list[tuple[int, int, list[bytes]]]: ...

# The rows, bytes and lines read; each row's line; the columns; each odd row's index and span.
def scan(
    text: bytes,
    delimiter: str,
    complete: bool,
    shape: tuple[int, int, int],
    columns: Sequence[tuple[int, str]],
    /,
) -> tuple[int, int, int, NDArray[np.int64], list[NDArray[Any]], list[tuple[int, int, int]]]: ...

# A serial line's stamp; the rest; each field's label, value and unit; how many words it has.
def parse_line(text: bytes, /) -> tuple[bytes, bytes, list[tuple[bytes, float, bytes]], int]: ...

# A serial log as comma-separated rows, and the bytes of it that they stand for.
def rows_of_log(
    log: bytes, complete: bool, stamped: bool, labels: Sequence[bytes], /
) -> tuple[bytes, int]: ...

# What a column's name says: which of "red" and "ir"; whether it is a setting or a processed copy.
def colours_in(name: str, /) -> list[str]: ...
def is_derived(name: str, /) -> bool: ...
def is_waveform(name: str, /) -> bool: ...
