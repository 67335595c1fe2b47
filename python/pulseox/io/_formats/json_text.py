"""JSON and JSON Lines: records, or arrays by name, at the top or nested under keys.

Long arrays are decoded a batch at a time, since Python's objects take ten times the room of the
columns that they become.
"""

from __future__ import annotations

import io
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import IO, Any

import numpy as np

from pulseox._util.messages import counted
from pulseox.io._formats.guards import check_nesting, check_size, too_deep
from pulseox.io._formats.records import columns_of
from pulseox.io._formats.variables import from_variables
from pulseox.io._request import Request
from pulseox.io._table import Table, Tally
from pulseox.io._text.delimited import TextTable, wide_encoding

_SPACE = re.compile(r"\s*")
_AFTER = re.compile(r"\s*(,?)\s*")
_REMARKS = re.compile(r"(?:(?:```|//|#).*(?:\n\s*|\Z))*")
_FIRST_LINES = 40  # that tell JSON Lines from a document, and from a table under a line of JSON
_PEEKED = 1 << 16  # characters
_FEWEST_KEYED = 20  # entries of an object that is really a list
_decode = json.JSONDecoder().raw_decode


class _Document:
    """Turns one JSON value into nested dicts of arrays and numbers."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._at: int = _REMARKS.match(text).end()  # type: ignore[union-attr]
        self.cut = False  # whether the text ended early, as when a logger is stopped

    def _peek(self) -> str:
        self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
        return self._text[self._at : self._at + 1]

    def _plain(self) -> Any:
        value, self._at = _decode(self._text, self._at)
        return value

    def _goes_on(self, close: str) -> bool:
        """Passes a comma, or the bracket that ends a list."""
        after: Any = _AFTER.match(self._text, self._at)
        self._at = after.end()
        following = self._text[self._at : self._at + 1]
        if following == close:
            self._at += 1
        elif not following:
            self.cut = True
        elif not after[1]:
            raise json.JSONDecodeError(f"Expecting ',' or '{close}'", self._text, self._at)
        return following not in ("", close)

    def _items(self) -> Iterator[Any]:
        self._at += 1
        self._peek()
        while True:
            try:
                item, self._at = _decode(self._text, self._at)
            except json.JSONDecodeError:
                if len(self._text) - self._at > _PEEKED or self._text.rstrip()[-1] == "]":
                    raise
                self.cut, self._at = True, len(self._text)
                return
            yield item
            if not self._goes_on("]"):
                return

    def _entries(self, depth: int) -> Iterator[tuple[str, Any]]:
        self._at += 1
        more = self._peek() != "}"
        self._at += not more
        while more:
            key = self._plain()
            if not isinstance(key, str) or self._peek() != ":":
                raise json.JSONDecodeError("Expecting a name and ':'", self._text, self._at)
            self._at += 1
            yield key, self.value(depth + 1)
            more = self._goes_on("}")

    def value(self, depth: int = 0) -> Any:
        """The next one."""
        check_nesting(depth)
        first = self._peek()
        if first == "{":
            return _from_entries(self._entries(depth), depth)
        if first == "[" and re.match(r"\[\s*[\[{]", self._text[self._at : self._at + 4096]):
            return columns_of(self._items(), depth)
        value = self._plain()
        return columns_of(value, depth) if isinstance(value, list) else value

    def finish(self) -> None:
        """Refuses text after the value."""
        if self._peek() and not _REMARKS.fullmatch(self._text, self._at):
            raise json.JSONDecodeError("Extra data", self._text, self._at)


def _from_entries(entries: Iterator[tuple[str, Any]], depth: int) -> Any:
    """An object; or a list, if it is keyed by row, as pandas and Firebase write theirs."""
    first = list(islice(entries, _FEWEST_KEYED))
    shapes = {tuple(value) if isinstance(value, dict) else None for _, value in first}
    flat = not any(
        isinstance(cell, np.ndarray)
        for _, value in first
        for cell in (value.values() if isinstance(value, dict) else [value])
    )
    numbered = all(re.fullmatch(r"[-\d.:TZ +]+", key) for key, _ in first)
    if (
        len(first) == _FEWEST_KEYED
        and flat
        and len(shapes) == 1
        and (numbered or None not in shapes)
    ):
        return columns_of((value for _, value in chain(first, entries)), depth)
    found = dict(chain(first, entries))
    return _with_headings(found)


def _with_headings(found: dict[str, Any]) -> dict[str, Any]:
    """Names the columns of rows that are lists, from a list of names beside them."""
    names = next((found[key] for key in ("columns", "header", "fields") if key in found), None)
    if isinstance(names, np.ndarray) and names.dtype.kind == "S":
        for key, rows in found.items():
            if isinstance(rows, dict) and list(rows) == [f"[{i}]" for i in range(len(names))]:
                headings = (name.decode(errors="replace") for name in names)
                return {key: dict(zip(headings, rows.values(), strict=True))} | {
                    other: value
                    for other, value in found.items()
                    if other != key and value is not names
                }
    return found


def _line_value(line: str) -> Any:
    """None unless the line is one object or list, perhaps with a comma after it."""
    line = line.strip()
    try:
        value, end = _decode(line)
    except ValueError:
        return None
    return value if isinstance(value, (dict, list)) and line[end:] in ("", ",") else None


def _lines(lines: Iterable[str], skipped: Tally) -> Iterator[Any]:
    for number, line in enumerate(lines, 1):
        if (value := _line_value(line)) is not None:
            yield value
        elif line.strip():
            skipped.add([number])


def _has_long_lines(text: IO[str]) -> bool:
    """Whether a long first line is a whole record, and another follows it."""
    first, second = text.readline(), text.readline()
    return second.startswith(("{", "[")) and _line_value(first) is not None


def _table(text: io.TextIOWrapper, request: Request) -> Table | None:
    start = text.read(_PEEKED)
    text.seek(0)
    first = start.splitlines()[:_FIRST_LINES]
    first = [line for line in first if not _REMARKS.fullmatch(line.strip())]
    parsed = [_line_value(line) is not None for line in first]
    skipped, cut = Tally(), False
    if len(first) > 1 and parsed[0]:
        if 2 * sum(parsed) < len(parsed):
            return None
        value = columns_of(_lines(text, skipped), 0)
    elif len(first) == 1 and _has_long_lines(text):
        text.seek(0)
        value = columns_of(_lines(text, skipped), 0)
    else:
        text.seek(0)
        document = _Document(text.read())
        value = document.value()
        document.finish()
        cut = document.cut
    table = from_variables("JSON", value if isinstance(value, dict) else {"": value}, request.pick)
    if skipped.count:
        lines, where = counted(skipped.count, "line"), skipped.where("line")
        table.warn(f"Skipped {lines} with no whole JSON record ({where}).")
    if cut:
        table.warn("The JSON is cut off, so it was read as far as its last whole record.")
    table.skipped = skipped.count
    return table


def read(file: IO[bytes], request: Request) -> Table:
    """A file that only starts as JSON does is read as text."""
    check_size(file.seek(0, io.SEEK_END))
    file.seek(0)
    encoding = wide_encoding(file.read(400)) or "utf-8-sig"
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, errors="replace")
    try:
        table = _table(text, request)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"it is not valid JSON at line {error.lineno}, column {error.colno} ({error.msg})"
        ) from None
    except RecursionError:
        raise too_deep() from None
    finally:
        text.detach()
    return table or TextTable(file, request)
