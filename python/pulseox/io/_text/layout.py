"""Works out from its first lines how a text file is laid out: delimiter, header and columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from pulseox._core import text as _native
from pulseox._model.names import names_subjects, role_of, time_unit_in
from pulseox._util.messages import Option, say
from pulseox.io import _limits
from pulseox.io._text.cells import decimal_mark, decode, hex_digits, is_missing, kind_of, unit_of

T = TypeVar("T")

_DELIMITERS = "\t;|, "
_HEAD_ROWS = 2000
_TITLE_ROWS = 5  # among which a study's header is looked for
_VALUES = ("number", "date", "hex")
_UNIT_CELL = re.compile(
    r"(?i)[(\['].*[)\]']|-*|%|[mµμun]?[sva]|sec|min|counts?|a\.?u\.?|adu|lsb|nu|bpm|1?/min|hz|m?g"
    r"|\w{1,3}/[\w^()²]{1,6}|[°º]\w?|deg\w*|no_?units?|k?ohms?|[kh]?pa|mmhg|ticks|hh?:mm\S*|mm:ss\S*"
)
_MOST_HEADER_ROWS = 3  # under the names: units, and whatever else a logger says of each column


class Row(NamedTuple):
    """A line that is not blank."""

    offset: int
    line: int
    cells: list[str]


def split(text: bytes, delimiter: str, complete: bool = True, most: int = 1 << 30) -> list[Row]:
    """The rows of some text. Lines count from 0."""
    rows = _native.split(text, delimiter, complete, most)
    return [Row(offset, line, [decode(cell) for cell in cells]) for offset, line, cells in rows]


def is_comment(cells: list[str]) -> bool:
    """Whether a line starts with #, and not as a spreadsheet's #N/A does."""
    return cells[0].startswith("#") and not is_missing(cells[0])


@dataclass
class Layout:
    """How a table is written.

    Attributes:
        delimiter: A space stands for any run of spaces and tabs.
        fewest: The cells that a row must have; columns beyond are optional.
        kinds: For each column, "number", "date" or "text".
        spellings: For each column, its decimal mark, "x" for hexadecimal, "t" for text, or "m"
            for seconds whose milliseconds lack their zeros.
        suffixes: For each column, the unit that is typed after its numbers.
        doubts: A sentence for each column whose decimal mark is a guess.
        offset: Where the rows start, in bytes.
        line: The same in lines, from 0.
        above: The number of lines above the header that are not blank.
    """

    delimiter: str
    fewest: int
    kinds: list[str]
    spellings: list[str]
    suffixes: list[str]
    hex_bits: dict[int, int]
    doubts: dict[int, str]
    names: list[str]
    units: dict[int, str]
    offset: int = 0
    line: int = 0
    above: int = 0

    def has_shape(self, cells: list[str]) -> bool:
        """Whether a row has neither too few cells nor too many."""
        return len(cells) >= self.fewest and not any(cells[len(self.kinds) :])

    def census(self, cells: list[str]) -> tuple[int, int]:
        """How many cells hold a value, and how many hold words, in columns of numbers or dates."""
        values = words = 0
        for cell, kind, spelling in zip(cells, self.kinds, self.spellings, strict=False):
            if kind != "text" and (found := kind_of(cell)) != "missing":
                fits = found == kind or (found == "hex" and spelling == "x")
                values, words = values + fits, words + (not fits)
        return values, words

    def fits(self, cells: list[str]) -> bool:
        """Whether a row is beyond doubt a row of the table."""
        if not self.has_shape(cells) or is_comment(cells):
            return False
        values, words = self.census(cells)
        return values > 0 and not words

    def is_marked_row(self, comment: list[str]) -> bool:
        """Whether a comment may be a row, such as one whose subject is called #3."""
        return comment[0][1:2].strip() != "" and self.fits([comment[0][1:], *comment[1:]])


def _spread(items: Sequence[T], count: int) -> Sequence[T]:
    return items[:: max(1, len(items) // count) | 1]


def _commonest(items: Sequence[T]) -> T:
    return Counter(items).most_common(1)[0][0]


def _delimiter(head: bytes, decimal: str | None) -> str:
    """The one that cuts the lines into the greatest share of values."""
    lines = [line for line in head.splitlines()[:_HEAD_ROWS] if re.search(rb"(?i)\d|nan", line)]
    lines = [line for line in lines if not line.startswith(b"#")]
    sample = b"\n".join(line[:2000] for line in _spread(lines[len(lines) // 3 :], 30))
    if decimal == "," and all(re.fullmatch(rb"-?\d+(,\d+)?", s) for s in sample.splitlines()):
        return " "
    scores = {}
    for delimiter in _DELIMITERS:
        if delimiter.encode() in sample:
            rows = [row.cells for row in split(sample, delimiter)]
            kinds = [[kind_of(cell) for cell in cells if cell] for cells in rows if len(cells) > 1]
            shares = [sum(k in _VALUES for k in row) / len(row) for row in kinds if row]
            if 2 * len(shares) >= len(rows) and any(shares):
                # Spaces also occur inside dates and remarks, so they must win clearly.
                scores[delimiter] = sum(shares) / len(rows) * (0.7 if delimiter == " " else 1)
    return max(scores, key=scores.__getitem__, default=" ")


def _columns(body: list[list[str]], delimiter: str, decimal: str | None) -> Layout:
    """What typical rows, all of one length, say about each column."""
    columns = [[cell for cell in column if cell] for column in zip(*body, strict=True)]
    filled = [i for i, cells in enumerate(columns) if len(cells) >= 0.9 * len(body)]
    kinds, hexadecimal = [], set()
    for index, cells in enumerate(columns):
        count = Counter(map(kind_of, cells))
        prefixed = sum(cell[:2] in ("0x", "0X") for cell in cells)
        numeric = count["number"] + count["hex"]
        if count["hex"] > max(count["text"], len(cells) // 50, 1) or 2 * prefixed > len(cells):
            hexadecimal.add(index)
        tallies = {"number": numeric, "date": count["date"], "text": count["text"]}
        kinds.append(max(tallies, key=tallies.__getitem__))
    # Hexadecimal words can lack letters by chance, but then they are as wide as their neighbours.
    widths = [hex_digits(cells) for cells in columns]
    bare = [widths[i] for i in hexadecimal if len(widths[i]) == 1 and "x" not in columns[i][0]]
    for index, cells in enumerate(columns):
        if widths[index] in bare and cells != sorted(set(cells)):  # unlike a rising clock
            hexadecimal.add(index)

    marks = [decimal or decimal_mark(cells) for cells in columns]
    proven = [mark for mark, kind in zip(marks, kinds, strict=True) if mark and kind == "number"]
    spellings = []
    doubts: dict[int, str] = {}
    for index, cells in enumerate(columns):
        mark = marks[index] or (_commonest(proven) if proven else None)
        if not mark and kinds[index] == "number" and (odd := [c for c in cells if "," in c]):
            mark = "." if delimiter == "," else ","
            doubts[index] = (
                f'The comma in numbers such as "{odd[0]}" was taken to '
                f"{'mark decimals' if mark == ',' else 'separate thousands'}; "
                + say("{} says otherwise.", Option("decimal", "point" if mark == "," else "comma"))
            )
        spellings.append(
            "t" if kinds[index] != "number" else "x" if index in hexadecimal else mark or "."
        )
    suffixes = [_commonest([unit_of(cell) for cell in cells[:20]] or [""]) for cells in columns]
    return Layout(
        delimiter,
        fewest=filled[-1] + 1 if filled else 1,
        kinds=kinds,
        spellings=spellings,
        suffixes=suffixes,
        hex_bits={i: 4 * max(widths[i], default=0) for i in hexadecimal},
        doubts=doubts,
        names=[""] * len(kinds),
        units={i: unit for i, unit in enumerate(suffixes) if unit},
    )


def _as_names(cells: list[str], layout: Layout) -> list[str]:
    """A line's cells, as they would be if it were the header."""
    first = cells[0].lstrip("#%/ ") if re.match(r"#|% |//", cells[0]) else cells[0]
    cells = [first, *cells[1:]]
    if layout.delimiter == " " or len(cells) == 1 < layout.fewest:
        # A unit in brackets belongs to the name before it.
        quoted = layout.delimiter == " " and any(" " in cell for cell in cells)
        name = r"[^\s,;]+(?: [(\[][^)\]]*[)\]])?"
        return list(filter(None, cells)) if quoted else re.findall(name, " ".join(cells))
    return cells


def _is_units(cells: list[str]) -> bool:
    return sum(bool(_UNIT_CELL.fullmatch(cell)) for cell in cells) >= 0.75 * len(cells)


def _header(rows: list[Row], layout: Layout) -> tuple[int, list[str]] | None:
    """Of the lines above the data, the one that is most like a header."""
    best: tuple[tuple[int, bool], int, list[str]] | None = None
    for at in reversed(range(max(0, len(rows) - 50), len(rows))):
        names = _as_names(rows[at].cells, layout)
        known = sum(role_of(name) is not None for name in names[:100] if not name.isdecimal())
        values, words = layout.census(names)
        measured = sum(kind != "text" for kind in layout.kinds[: layout.fewest])
        # A sentence also splits into words, so spaces must give just the right number.
        loose = layout.delimiter == " " or len(rows[at].cells) == 1 or is_comment(rows[at].cells)
        if len(names) < layout.fewest or (loose and len(names) > len(layout.kinds)):
            continue
        prose = len(rows[at].cells) == 1 < len(names) or (loose and at < len(rows) - 2)
        if prose and not known:
            continue
        if (2 * words > measured and not values) or (known and (not values or len(names) > 2)):
            if values and any(n and kind_of(n) != "text" and not n.isdecimal() for n in names):
                continue
            # Among units, "ms" and "bpm" are no names.
            rank = (0, False) if _is_units(list(filter(None, names))) else (known, True)
            if best is None or rank > best[0] or names == best[2]:
                best = rank, at, names
    return best and best[1:]


def find_layout(head: bytes, complete: bool, decimal: str | None) -> Layout:
    """`head` is the start of a file, or all of it if `complete`."""
    delimiter = _delimiter(head[: 1 << 18], decimal)
    raw = _native.split(head, delimiter, complete, _HEAD_ROWS)
    for _, line, cells in raw:
        if len(cells) > _limits.COLUMNS and not cells[0].startswith(b"#"):
            raise ValueError(
                f"line {line + 1} has {len(cells)} columns, and the limit is {_limits.COLUMNS}. "
                "If the samples run across the rows, transpose them: each needs a line of its own"
            )

    def row(at: int) -> Row:
        return Row(raw[at][0], raw[at][1], [decode(cell) for cell in raw[at][2]])

    sample = [row(at).cells for at in _spread(range(len(raw)), 120)]
    body = [c for c in sample if not is_comment(c) and any(kind_of(x) in _VALUES for x in c)]
    if not body:
        raise ValueError("there are no rows of numbers in it" if raw else "the file is empty")
    width = _commonest([len(cells) for cells in body[len(body) // 3 :]])
    layout = _columns([cells for cells in body if len(cells) == width], delimiter, decimal)
    # Subjects 1 and 2 may be followed by P3, whose rows must not pass for a footer.
    for titles in (row(at).cells for at in range(min(len(raw), _TITLE_ROWS))):
        for column, cell in enumerate(titles if len(titles) == width > 2 else ()):
            if names_subjects(cell) and not layout.census(titles)[0]:
                layout.kinds[column], layout.spellings[column] = "text", "t"

    # The data start with the first long run of good rows, or else with the longest.
    run, longest = 0, (0, 0)
    for at in range(len(raw)):
        run = run + 1 if layout.fits(row(at).cells) else 0
        longest = max(longest, (run, -(at + 1 - run)))
        if run == 8:
            break
    first = -longest[1] if longest[0] else min(1, len(raw) - 1)
    above = [row(at) for at in range(first)]
    if header := _header(above, layout):
        layout.above, names = header
        first = layout.above + 1
        for _ in range(len(layout.kinds), len(names)):
            layout.kinds.append("number")
            layout.spellings.append("," if "," in layout.spellings else ".")
            layout.suffixes.append("")
        layout.names = names + [""] * (len(layout.kinds) - len(names))
        for under in above[first : first + _MOST_HEADER_ROWS]:
            units = _as_names(under.cells, layout)
            if not layout.has_shape(units) or layout.census(units)[0] or not any(units):
                break
            layout.units |= {
                i: unit for i, unit in enumerate(units) if time_unit_in(unit) or ":" in unit
            }
            first += 1
    else:
        near = range(max(0, first - 16), first)
        layout.above = first = next((at for at in near if layout.fits(above[at].cells)), first)
    layout.offset, layout.line, _ = raw[first]
    return layout
