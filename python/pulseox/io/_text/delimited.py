"""Delimited text. C++ takes the plain rows; the rules for all the others are here."""

from __future__ import annotations

import codecs
import io
import math
import os
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import IO

import numpy as np

from pulseox._core import text as _native
from pulseox._util.messages import counted
from pulseox.io import _limits
from pulseox.io._recording_format import is_recording
from pulseox.io._request import Request
from pulseox.io._table import Array, Block, Table, Tally
from pulseox.io._text.across import turned
from pulseox.io._text.cells import is_missing, kind_of, to_number
from pulseox.io._text.labelled import Chunks, Log, find_log
from pulseox.io._text.layout import Row, find_layout, is_comment, split
from pulseox.io._text.preamble import apply_preamble
from pulseox.io._time.dates import UNPADDED

_CHUNK = 1 << 20
_START_BYTES = 1 << 15
_LONGEST_CELL = 256  # of text that is kept
_EMPTY_RUN = 5  # this many rows of bare separators are missing samples, not spacing
_FAULTS = ("text", "marked", "shape", "cell", "empty", "footer")
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if it is one. In any other encoding, digits and separators are ASCII."""
    for bom, name in _BOMS:
        if start.startswith(bom):
            return name
    even, odd = start[0:400:2], start[1:400:2]
    for zeros, letters, name in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if zeros.count(0) > 0.8 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return name
    return None


def decode_file(raw: bytes) -> str:
    """A whole file as text. What is no form of Unicode is taken for Windows-1252."""
    try:
        return raw.decode(wide_encoding(raw) or "utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def _too_long(line: int) -> ValueError:
    return ValueError(
        f"line {line} is longer than the limit of {_limits.LINE_BYTES} bytes. "
        "Is this a text file, with a line for each sample? If its samples run across the row, "
        "transpose it"
    )


def _cells_at(text: bytes, spans: Array) -> Array:
    lengths = np.minimum(spans[:, 1] - spans[:, 0], _LONGEST_CELL)
    width = int(lengths.max(initial=1))
    padded = np.frombuffer(text + bytes(width), np.uint8)
    codes = np.lib.stride_tricks.sliding_window_view(padded, width)[spans[:, 0]]
    if lengths.min(initial=width) < width:
        codes[np.arange(width) >= lengths[:, None]] = 0
    cells: Array = codes.view(f"S{width}")[:, 0]
    return cells


def _by_place(head: bytes, complete: bool, request: Request) -> bool:
    """Whether the columns that were asked for by index are numbers, with each label a cell."""
    given = request.red, request.ir, request.pleth, request.spo2
    places = [int(column) for column in given if column is not None and str(column).isdecimal()]
    try:
        kinds = find_layout(head, complete, request.mark).kinds if places else []
    except ValueError:
        return False
    return bool(places) and all(kinds[at : at + 1] == ["number"] for at in places)


class TextTable(Table):
    """A table in delimited text.

    `packed` is the file under `file`, if that unpacks it. The first `titles` lines are no part of
    the table, though they may look like it.
    """

    place = "line"

    def __init__(
        self, file: IO[bytes], request: Request, packed: IO[bytes] | None = None, titles: int = 0
    ) -> None:
        decimal = request.mark
        self._file, self._packed, self._titles = file, packed or file, titles
        self._size = max(1, self._packed.seek(0, os.SEEK_END))
        self._packed.seek(0)
        self._log: Log | None = None
        head, complete = next(self._chunks())
        self._recording = is_recording(head[:100].decode("latin-1"))
        if not complete and not re.search(rb"[\r\n]", head[: _limits.LINE_BYTES + 1]):
            raise _too_long(1)
        if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head[:2000].rstrip(b"\0"))) > 100:
            raise ValueError(
                "this is neither text nor a format that pulseox reads "
                "(JSON, xlsx, EDF, WFDB, Parquet, NumPy, MATLAB); export it as CSV"
            )
        if across := turned(head) if complete else None:
            self._file = self._packed = io.BytesIO(head := across)
            self._size, self._titles, self.place = len(across), 0, "cell"
        elif self._recording:
            head = head[: head.rfind(b"\n") + 1]
        elif (log := find_log(head, request._for_readings)) and not (
            log.is_also_table and _by_place(head, complete, request)
        ):
            self._log = log
            head, complete = next(self._chunks())
        self._layout = layout = find_layout(head, complete, "." if self.is_rewritten else decimal)
        super().__init__("text", layout.names, layout.kinds)
        self.units, self.hex_bits = layout.units, layout.hex_bits
        self.preamble = head[: layout.offset].decode(errors="replace")
        if self._log and self.is_rewritten:
            self.names = (self._log.names + [""] * len(self.kinds))[: len(self.kinds)]
            self.units, self.preamble = self._log.units, self._log.preamble
        if across:
            self.notes.append("The samples run across the rows, so each row was read as a column.")
        apply_preamble(self, self._recording)
        if layout.above and not self._recording:
            self.notes.append(f"Skipped {counted(layout.above, 'line')} above the table.")
        self._head = head[layout.offset : layout.offset + (1 << 17)]
        self._head_is_all = complete and len(head) <= layout.offset + len(self._head)
        self._heads: dict[tuple[int, str], Array] = {}  # by column and spelling
        self._rows: Array | None = None  # their lines, once a column has been read whole

    def start(self) -> bytes:
        """The first lines."""
        return next(self.lines())[0][:_START_BYTES]

    def share_read(self) -> float:
        """Of the file, so far."""
        return min(1.0, self._packed.tell() / self._size)

    @property
    def header_fits(self) -> bool:
        """Whether the rows are nearly as wide as the header."""
        return 2 * self._layout.fewest >= len(self.names)

    @property
    def is_rewritten(self) -> bool:
        """Whether the lines are a log's, which are turned into rows."""
        return bool(self._log and self._log.labels)

    def _chunks(self) -> Chunks:
        return self._log.rows(self.lines()) if self._log else self.lines()

    def lines(self) -> Chunks:
        """Whole lines in an ASCII-compatible encoding, and whether they are the last.

        The last chunk is never a short one, so that it holds all of any footer.
        """
        self._file.seek(0)
        chunk = self._file.read(_CHUNK)
        encoding = wide_encoding(chunk)
        decoder = encoding and codecs.getincrementaldecoder(encoding)(errors="replace")
        chunk, rest = chunk.removeprefix(codecs.BOM_UTF8), b""
        if self._titles:
            chunk = b"\n" * self._titles + b"".join(chunk.splitlines(True)[self._titles :])
        while True:
            following = self._file.read(_CHUNK)
            last = len(following) < _CHUNK
            chunk = chunk + following if last else chunk
            chunk = rest + (decoder.decode(chunk, last).encode() if decoder else chunk)
            end = len(chunk) if last else chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r") + 1
            yield chunk[: end or None], last
            if last:
                return
            chunk, rest = following, chunk[end:] if end else b""

    def _first_values(self, column: int) -> Array:
        key = column, self._layout.spellings[column]
        if key not in self._heads:
            self._heads[key] = self._scan_head(column)
        return self._heads[key]

    def _scan_head(self, column: int) -> Array:
        faults = {name: Tally() for name in _FAULTS}
        text = self._head[: self._footer(self._head)[0]] if self._head_is_all else self._head
        return self._scan(text, self._head_is_all, [column], False, 0, faults)[0].columns[column]

    def pad_milliseconds(self, column: int) -> None:
        """Reads 1.5 as 1.005 in a column of times, if that alone keeps them from going back."""
        spellings = self._layout.spellings
        if spellings[column] != "." or not (falls := self._falls(column)):
            return
        spellings[column] = "m"
        if 10 * self._falls(column) < falls > 2 and not np.isnan(self.head(column)).mean() > 0.05:
            self.notes.append(UNPADDED.format(self.label(column)))
        else:
            spellings[column] = "."

    def _falls(self, column: int) -> int:
        return int(np.count_nonzero(np.diff(self.head(column)) < 0))

    def blocks(self, columns: Sequence[int], *, as_text: bool = False) -> Iterator[Block]:
        """All the rows, in order."""
        faults = {name: Tally() for name in _FAULTS}
        skip, line, rest, cut = self._layout.offset, self._layout.line + 1, b"", False
        for chunk, last in self._chunks():
            text, skip = rest + chunk[skip:], 0
            end, footer, cut = self._footer(text) if last else (len(text), [], False)
            block, used, lines = self._scan(text[:end], last, columns, as_text, line, faults)
            line, rest = line + lines, text[used:end]
            if len(rest) > _limits.LINE_BYTES:
                raise _too_long(line)
            faults["footer"].add([line + after for after in footer])
            if len(block.lines):
                yield block._replace(share=self.share_read())
        self._report(faults, cut, columns)

    def whole(self, column: int, *, as_text: bool = False) -> Array:
        """All of one column, on the same rows as any other.

        A damaged line can pass for a row in one column and not in the next.
        """
        blocks = list(self.blocks([column], as_text=as_text))
        lines = np.concatenate([block.lines for block in blocks] or [np.empty(0, int)])
        values = np.concatenate([block.columns[column] for block in blocks] or [np.empty(0)])
        if self._rows is None:
            self._rows = lines
        aligned = np.full(
            len(self._rows), b"" if values.dtype.kind == "S" else math.nan, values.dtype
        )
        aligned[np.isin(self._rows, lines)] = values[np.isin(lines, self._rows)]
        return aligned

    def _report(self, faults: dict[str, Tally], cut: bool, columns: Sequence[int]) -> None:
        ending = "at the end, cut off or not part of the table" if cut else "below the table"
        sentences = {
            "text": "Skipped {lines} with no data ({where}).",
            "marked": "Skipped {lines} with data but a # in front, as for a comment ({where}).",
            "shape": "Took {lines} with too few or too many cells as missing data ({where}).",
            "cell": "Took what is not a number as missing data, on {lines} ({where}).",
            "empty": "Took {lines} of bare separators in a run as missing data ({where}).",
            "footer": f"Skipped {{lines}} {ending} ({{where}}).",
        }
        for name, tally in faults.items():
            if tally.count:
                lines, where = counted(tally.count, "line"), tally.where("line")
                self.warn(sentences[name].format(lines=lines, where=where))
        self.skipped = sum(faults[name].count for name in ("text", "marked", "shape", "footer"))
        for column in columns:
            if column in self._layout.doubts:
                self.warn(self._layout.doubts[column])
                break

    def _scan(
        self,
        text: bytes,
        last: bool,
        columns: Sequence[int],
        as_text: bool,
        first_line: int,
        faults: dict[str, Tally],
    ) -> tuple[Block, int, int]:
        """The rows in some text, and the bytes and lines that they take."""
        layout = self._layout
        wanted = [(i, "t" if as_text else layout.spellings[i]) for i in sorted(set(columns))]
        shape = layout.fewest, len(layout.kinds), _limits.LINE_BYTES
        rows, used, line_count, lines, arrays, odd = _native.scan(
            text, layout.delimiter, last, shape, wanted
        )
        lines = lines[:rows]
        lines += first_line
        found = {
            index: _cells_at(text, array[:rows]) if spelling == "t" else array[:rows]
            for (index, spelling), array in zip(wanted, arrays, strict=True)
        }
        dropped: list[int] = []
        empty: list[int] = []
        for row, start, end in odd:
            cells = split(text[start:end], layout.delimiter)[0].cells
            # As in C++, a # in quotes is text.
            if is_comment(cells) and text[start:end].lstrip(b" \t").startswith(b"#"):
                fault: str | None = "marked" if layout.is_marked_row(cells) else "comment"
            else:
                fault = self._mend(cells, found, row) if any(cells) else "empty"
            if fault in ("empty", "comment", "marked", "text"):
                (empty if fault == "empty" else dropped).append(row)
            if fault in ("text", "marked", "shape", "cell"):
                faults[fault].add(lines[row : row + 1])
        if empty:
            for run in np.split(np.array(empty), np.flatnonzero(np.diff(empty) > 1) + 1):
                if len(run) < _EMPTY_RUN:
                    dropped += run.tolist()
                else:
                    faults["empty"].add(lines[run])
                    self._blank(found, run)
        if dropped:
            lines = np.delete(lines, dropped)
            found = {index: np.delete(values, dropped) for index, values in found.items()}
        return Block(lines, found, 0.0), used, line_count

    @staticmethod
    def _blank(found: dict[int, Array], rows: int | Array) -> None:
        for values in found.values():
            values[rows] = b"" if values.dtype.kind == "S" else math.nan

    def _mend(self, cells: list[str], found: dict[int, Array], row: int) -> str | None:
        """Fills in a row that is not plain. Returns what is wrong with it, if anything."""
        layout = self._layout
        if not layout.has_shape(cells):
            self._blank(found, row)
            first = kind_of(cells[0])
            numbered = first == "number" and layout.kinds[0] == "text"  # as a subject may be
            return "shape" if numbered or (first != "text" and layout.census(cells)[0]) else "text"
        fault, any_number = None, False
        for index, values in found.items():
            if values.dtype.kind != "S" and index < len(cells):
                cell = cells[index]
                values[row] = value = to_number(
                    cell, layout.spellings[index], layout.suffixes[index]
                )
                any_number |= not math.isnan(value)
                fault = "cell" if math.isnan(value) and not is_missing(cell) else fault
        if not any_number:
            numbers, words = layout.census(cells)
            return "text" if words and not numbers else fault
        return fault

    def _footer(self, text: bytes) -> tuple[int, list[int], bool]:
        """Where the rows end; the lines after, counted from there; and whether one is cut off."""
        layout = self._layout
        for reach in 1 << 11, 1 << 17:
            start = max(text.rfind(b"\n", 0, -reach), text.rfind(b"\r", 0, -reach)) + 1
            rows = split(text[start:], layout.delimiter)
            open_ended = bool(rows) and not text.rstrip(b" \t").endswith((b"\n", b"\r"))
            keep = len(rows) - (open_ended and (self._recording or self._is_cut(rows)))
            while keep and not self._ends_table(rows[keep - 1].cells):
                keep -= 1
            if keep > 8 or not start:
                break
        if keep == len(rows) or (start and not keep):
            return len(text), [], False
        after = [r.line - rows[keep].line for r in rows[keep:] if any(r.cells)]
        if all(is_comment(r.cells) and not layout.is_marked_row(r.cells) for r in rows[keep:]):
            after = []
        return start + rows[keep].offset, after, open_ended

    def _ends_table(self, cells: list[str]) -> bool:
        layout = self._layout
        if not layout.has_shape(cells) or is_comment(cells) or not any(cells):
            return False
        first = next(index for index, cell in enumerate(cells) if cell)
        if re.fullmatch(r"(?i)(totals?|sum|mean|average|median):?", cells[first]):
            return False
        labelled = layout.census(cells[: first + 1])[1]
        return not labelled and layout.census(cells)[0] > 0

    def _is_cut(self, rows: list[Row]) -> bool:
        """Whether the last cell of a last line that has no line end has lost its end."""
        column = len(rows[-1].cells) - 1
        *before, cell = [row.cells[column] for row in rows[-21:] if len(row.cells) > column]
        if not before or len(cell) >= len(before[-1]) or column >= len(self.kinds):
            return False
        spelling = self._layout.spellings[column]
        if spelling == "t":
            return self.kinds[column] == "date" and len({len(c) for c in before}) == 1
        *values, value = (to_number(c, spelling) for c in [*before, cell])
        if len(before) > 8 and len({len(c) for c in before}) == 1 and not before[-1].isdecimal():
            return True
        usual = max((abs(b - a) for a, b in pairwise(values)), default=math.inf)
        shrunk = 5 * abs(value) < abs(values[-1]) and abs(value - values[-1]) > 3 * usual
        return bool(shrunk or (math.isnan(value) and not math.isnan(values[-1])))
