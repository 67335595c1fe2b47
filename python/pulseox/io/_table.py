"""What every file format is turned into: named columns that can be read in blocks, repeatedly."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from pulseox._model.names import plain
from pulseox._util.messages import counted, listed

if TYPE_CHECKING:
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[Any]"
Column: TypeAlias = str | int

_MOST_LISTED = 300  # names; more than a sleep study or an EEG cap has channels


class Block(NamedTuple):
    """Some rows. A column is float64, or bytes if it holds dates or was asked for as text."""

    lines: Array
    columns: dict[int, Array]
    share: float  # of the file, read so far


class Tally:
    """Counts the places with one kind of fault, and remembers the first few."""

    def __init__(self) -> None:
        self.count = 0
        self.first: list[int] = []

    def add(self, lines: Sequence[int] | Array) -> None:
        """Counts these lines."""
        self.count += len(lines)
        self.first += map(int, lines[: 5 - len(self.first)])

    def where(self, place: str) -> str:
        """Such as "lines 4, 9 and 30"."""
        shown = [str(line) for line in self.first]
        if self.count > len(shown):
            shown.append(f"{self.count - len(shown)} more")
        return f"{place}{'s' * (self.count > 1)} {listed(shown)}"


def bounded(values: Array) -> Array:
    """A damaged number stays absurd, but sums and products of them cannot overflow."""
    return np.asarray(np.clip(values, -1e30, 1e30))


class Table:
    """A table in a file.

    Attributes:
        names: Each column's name; "" if it has none.
        kinds: For each column, "number", "date" or "text".
        units: The units that are given apart from the names, by column.
        hex_bits: The width of each hexadecimal column.
        rates: The sample rates that the file states, by column.
        steps: What one count of the file's integers is worth, by column, if it scales them.
        origins: Seconds that were taken off a column of times, to keep its precision.
        started: When the recording began, if a header says so.
        other_rates: A sentence on stated rates that belong to other columns.
        zones: The time zone of each column of dates that has one, and whose times are in UTC.
        aliases: Other names by which columns can be asked for.
        records: The names of the recordings, if the file holds several.
        left_out: A sentence on columns that could not be offered.
        preamble: The text above the table.
        suspects: Sentences on what about the layout would explain a lack of readings.
        skipped: How many lines that are not blank the last reading left out.
    """

    place = "row"

    def __init__(self, file_format: str, names: list[str], kinds: list[str]) -> None:
        self.format = file_format
        self.names = names
        self.kinds = kinds
        self.units: dict[int, str] = {}
        self.hex_bits: dict[int, int] = {}
        self.rates: dict[int, float] = {}
        self.steps: dict[int, float] = {}
        self.origins: dict[int, float] = {}
        self.started: datetime.datetime | datetime.time | None = None
        self.other_rates = ""
        self.zones: dict[int, datetime.tzinfo] = {}
        self.aliases: dict[str, int] = {}
        self.records: list[str] = []
        self.left_out = ""
        self.preamble = ""
        self.skipped = 0
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.suspects: list[str] = []

    def blocks(self, columns: Sequence[int], *, as_text: bool = False) -> Iterator[Block]:
        """All the rows, in order."""
        raise NotImplementedError

    def _first_values(self, column: int) -> Array:
        raise NotImplementedError

    def head(self, column: int) -> Array:
        """A column's first values, to tell what it holds."""
        values = self._first_values(column)
        return values if values.dtype.kind == "S" else bounded(values)

    def length(self, column: int) -> int | None:
        """How many values a column has, in a format where that can differ between columns."""
        return None

    def pad_milliseconds(self, column: int) -> None:
        """Mends times whose milliseconds lack their zeros, in a format where they can."""

    def warn(self, sentence: str) -> None:
        """Adds a warning once, however often the file is read."""
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def suspect(self, sentence: str) -> None:
        """Warns of something that would also explain a lack of readings."""
        self.warn(sentence)
        self.suspects.append(sentence)

    def whole(self, column: int, *, as_text: bool = False) -> Array:
        """All of one column."""
        parts = [block.columns[column] for block in self.blocks([column], as_text=as_text)]
        return np.concatenate(parts) if parts else np.empty(0)

    def label(self, column: int) -> str:
        """What messages call a column."""
        name = self.names[column]
        return f'"{name[:60]}"' if name else f"column {column}"

    def describe(self) -> str:
        """The columns, for a message that asks the user to choose."""
        count = len(self.names)
        if any(self.names):
            shown = [f"{i} {self.label(i)}" for i in range(count) if self.names[i]]
            more = ", ..." * (len(shown) > _MOST_LISTED)
            more += f". {self.left_out}" * bool(self.left_out)
            return f"The columns are {', '.join(shown[:_MOST_LISTED])}{more}"
        first = ", ".join(
            f"{v.decode(errors='replace')[:30]}" if isinstance(v, bytes) else f"{v:.10g}"
            for i in range(min(count, 12))
            for v in self.head(i)[:1]
        )
        return (
            f"There is no header that fits its {counted(count, 'column')}, which count from 0; "
            f"the first row is {first}"
        )

    def find(self, column: Column) -> int:
        """The index of a column, given as its name in any letter case or as an index from 0."""
        if isinstance(column, bool) or not isinstance(column, (str, int, np.integer)):
            raise TypeError(f"a column is a name or an index from 0, not {column!r}")
        if isinstance(column, str):
            for spell in str, str.casefold, plain, lambda name: plain(name, keep_unit=False):
                wanted = spell(column.strip())
                found = [i for i, name in enumerate(self.names) if wanted and spell(name) == wanted]
                if len(found) == 1:
                    return found[0]
                if found:
                    raise ValueError(
                        f"columns {listed([str(i) for i in found])} are all named {column!r}; "
                        "give the index of one"
                    )
            if (alias := self.aliases.get(column.strip().casefold())) is not None:
                return alias
        if str(column).strip().isdecimal() and int(column) < len(self.names):
            return int(column)
        raise ValueError(f"there is no column {column!r}. {self.describe()}")
