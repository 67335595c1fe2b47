"""Logs saved from a serial monitor, such as `red=123, ir=456` or `12:00:01.250 -> 123,456`.

C++ cuts up each line, as it does for live input. This decides from the first lines whether a file
is such a log, and which columns it has.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from pulseox._core import text as _native
from pulseox._model.names import meaning_of, role_of
from pulseox._model.quantities import QUANTITIES
from pulseox.io import _limits
from pulseox.io._text.cells import decode, kind_of
from pulseox.io._text.layout import split
from pulseox.io._time.stamps import median

Chunks: TypeAlias = Iterator[tuple[bytes, bool]]  # whole lines, and whether they are the last

_HEAD_LINES = 1200
_SAMPLED_LINES = 120
_FEWEST_READINGS = 3  # lines; a table's preamble may have a labelled value or two
_MOST_LABELS = 64
_LONGEST_LINE = 2000  # bytes that are looked at
_USUAL = 0.2  # the share of the lines that a label must be on, to be a column
_ASSIGNED = re.compile(rb"\s*(?:[A-Za-z]\w* ?[=:\[] *(?:[-+.\d]+|nan)\]?(?:[,; \t]+|$))+")
_DATE = rb"\d+[-/.]\d+[-/.]\d+"
_CLOCK = re.compile(rb"\[?(?:%s[ T_])?\d+:\d+(?::\d+)?(?:[.:]\d+)?(?: %s)?\]?" % (_DATE, _DATE))


class _Line(NamedTuple):
    text: bytes
    stamp: bytes
    body: bytes
    fields: list[tuple[bytes, float, bytes]]  # label, value and unit
    words: int

    @property
    def is_bare(self) -> bool:
        return bool(self.fields) and not any(label for label, _, _ in self.fields)

    @property
    def keys(self) -> list[tuple[bytes, int]]:
        """Each field's label, and how often that label came before it."""
        labels = [label for label, _, _ in self.fields]
        return [(label, labels[:at].count(label)) for at, label in enumerate(labels)]


@dataclass
class Log:
    """The columns of a log. With no `labels`, only the terminal's arrows are to be replaced."""

    stamped: bool
    labels: list[bytes]
    names: list[str] = field(default_factory=list)
    units: dict[int, str] = field(default_factory=dict)
    preamble: str = ""
    delimiter: bytes = b","
    mixed: bool = False  # whether lines of other kinds are usual, and so no fault
    is_also_table: bool = False  # whether its cells, labels included, can be told by their places

    def rows(self, chunks: Chunks) -> Chunks:
        """The same lines as rows of a table."""
        rest = b""
        for chunk, last in chunks:
            if not self.labels:
                yield chunk.replace(b" -> ", self.delimiter), last
                continue
            text = rest + chunk
            rows, used = _native.rows_of_log(text, last, self.stamped, self.labels)
            rest, rows = text[used:], rows.replace(b"message", b"") if self.mixed else rows
            # A line without an end goes on as it is, for the table to refuse.
            yield (rest if len(rest) > 2 * _limits.LINE_BYTES else rows), last


def _parsed(text: bytes) -> _Line:
    return _Line(text, *_native.parse_line(text[:_LONGEST_LINE]))


def _cells(line: _Line) -> list[str]:
    text = decode(line.body).lstrip("# ")
    return [cell.strip(' "') for cell in re.split(r"[,;\t|]", text)] if text else []


def _is_header(line: _Line) -> bool:
    cells = _cells(line)
    cells = cells if len(cells) > 1 else " ".join(cells).split()
    unlabelled = any(not label and value == value for label, value, _ in line.fields)
    return (
        len(cells) > 1
        and not unlabelled
        and not re.search(rb"[=:] *[-+.\d]|\[-?\d+\]|^\w+ -?\d+$", line.body)
        and not any(re.fullmatch(r"[-+.\d]+", cell) for cell in _cells(line))
        and any(map(role_of, cells[:64]))
    )


def _labelled(sample: list[_Line], has_header: bool) -> list[bytes]:
    """The labels of the columns, in their order; none if the lines are not labelled."""
    counts = Counter(key for line in sample for key in line.keys)
    usual = {key for key, count in counts.items() if count >= _USUAL * len(sample)}
    labels = {label for label, _ in usual if label}
    lines = [line for line in sample if any(label in labels for label, _, _ in line.fields)]
    if 2 * len(lines) <= len(sample):
        return []
    roles = {role_of(decode(label)) for label in labels} - {None, "time"}
    # A table's column of words also stands before a number, so a label must show what it is.
    assigned = any(
        re.search(re.escape(label) + rb"[\"']? *[=:\[]", line.body)
        for label in labels
        for line in lines[:10]
    )
    alone = all(len(_cells(line)) == 1 for line in lines) and (b"", 0) not in usual
    if len(roles) < 2 and (has_header or not (roles or assigned or alone)):
        return []
    # Damaged lines and the tail of a row are poor guides to the order, so full lines go first.
    fullest = max(len(usual.intersection(line.keys)) for line in lines)
    lines.sort(key=lambda line: len(usual.intersection(line.keys)) < fullest)
    ordered = dict.fromkeys(key for line in lines for key in line.keys if key in usual)
    return [label for label, _ in ordered]


def _commas_part_signals(lines: list[_Line]) -> bool:
    """Whether what follows each comma is a signal of its own, since decimals would be noise."""
    found = [re.findall(rb"(\d{1,15}),(\d{1,15})", line.body) for line in lines]
    if len({len(pairs) for pairs in found}) > 1 or not found[0] or len(found) < 8:
        return False
    if any(len(b) < 4 or b.startswith(b"0") for pairs in found for _, b in pairs):
        return False
    before, after = np.array([[*map(int, pairs[0])] for pairs in found], float).T
    return len(set(before)) > 4 and bool(np.ptp(after) < 0.3 * median(after))


def _is_untidy(lines: list[_Line]) -> bool:
    """Whether lines of bare numbers have more around them than one delimiter."""
    line = lines[len(lines) // 2]
    body = _CLOCK.sub(b"0", line.body).strip()
    if line.stamp and body[:1] in b",;\t":
        return False
    marked = line.stamp and line.text.strip() != b"%s %s" % (line.stamp, line.body.strip())
    if (marked and re.search(rb"[\[(<>|]|\xe2\x86\x92| - |: ", line.text)) or b"b'" in line.text:
        return True
    if re.search(rb"[\[(]|\d: |->", body) or (line.stamp and re.search(rb"[;\t]", body)):
        return True
    others = bool(line.stamp or re.search(rb"[;\t]|\d +\d", body))
    parting = re.search(rb"\d, |\d,\d+,\d", body) and not re.search(rb"\d,\d{3},\d{3}\b", body)
    return b"," in body and others and bool(parting or _commas_part_signals(lines))


def _is_table(headers: list[_Line], row: _Line) -> bool:
    """Whether one delimiter cuts a header and a row alike, with values under the known names."""
    for header in headers:
        marks = [mark for mark in ",;\t" if mark.encode() in header.text]
        if header.stamp or len(marks) != 1:
            continue
        names, cells = (split(line.text, marks[0])[0].cells for line in (header, row))
        kinds = [kind_of(cell) for name, cell in zip(names, cells, strict=False) if role_of(name)]
        measured = any(role_of(name) not in (None, "time") for name in names)
        if len(names) == len(cells) and measured and "text" not in kinds:
            return True
    return False


def _header_names(above: list[_Line], row: _Line, stamped: bool) -> list[str]:
    """The names that a line above the data gives to the stamp, and to a row's bare values."""
    count, tag = len(row.fields), decode(row.fields[0][0])
    for line in reversed(above[-8:]):
        cells = list(filter(None, _cells(line)))
        cells[:1] = [cell.removeprefix(tag).lstrip(": ") for cell in cells[:1]]
        for names in cells, " ".join(cells).split():
            timed = stamped and len(names) > count and role_of(names[0]) == "time"
            # Words after the numbers have names too.
            fits = len(names) - timed in (count, count + row.words)
            if fits and (
                len(cells) > 1 or (any(map(role_of, names)) and len(names) <= count + timed)
            ):
                return ["time"] * (stamped and not timed) + names[: count + timed]
    return [""] * (count + stamped)


def _is_tag(labels: list[bytes]) -> bool:
    """Whether one label stands for a line of bare values, as in "Data: 123,456"."""
    named = [label for label in labels if label]
    if len(named) != 1 or len(labels) < 2:
        return False
    role = role_of(decode(named[0]))
    if labels[-1]:
        return role is None and len(labels) > 2
    return role in (None, "pleth")


def _has_any(line: _Line, labels: list[bytes]) -> bool:
    return any(label and label in labels for label, _, _ in line.fields)


def _from_opener(labels: list[bytes], first: _Line, sample: list[_Line]) -> list[bytes]:
    """Where a row takes several lines, the file's first shows which label opens it."""
    named = [label for label in labels if label]
    spread = all(sum(label in named for label, _, _ in line.fields) < len(named) for line in sample)
    if not (spread and _has_any(first, labels)):
        return labels
    turn = next(named.index(label) for label, _, _ in first.fields if label in named)
    turned = iter(named[turn:] + named[:turn])
    return [next(turned) if label else label for label in labels]


def _log_of_readings(head: bytes) -> Log | None:
    """A firmware's labelled readings, however few they are among its samples and messages."""
    texts = [text for text in head[: 1 << 18].splitlines() if not text.startswith(b"#")]
    lines = [_parsed(text) for text in texts if re.search(rb"[A-Za-z)\]\"]2? *[=:\[]", text)]
    meanings = [{meaning_of(decode(label)) for label, _, _ in line.fields} for line in lines]
    readings = [line for line, found in zip(lines, meanings, strict=True) if found & {*QUANTITIES}]
    fewest = min(_FEWEST_READINGS, len(texts))
    if not readings or len(readings) < fewest:
        return None
    # A label that comes once or twice is a banner's, or a damaged line's.
    counts = Counter(label for line in lines for label in {f[0]: 0 for f in line.fields} if label)
    labels = [label for label, n in counts.items() if n >= fewest][:_MOST_LABELS]
    stamped = 2 * sum(bool(line.stamp) for line in readings) > len(readings)
    names = ["time"] * stamped + [decode(label) for label in labels]
    return (
        Log(stamped, labels, names, _units(lines, labels, stamped), mixed=True) if labels else None
    )


def _units(lines: list[_Line], labels: list[bytes], stamped: bool) -> dict[int, str]:
    units = {label: decode(unit) for line in lines for label, _, unit in line.fields if unit}
    return {at + stamped: units[name] for at, name in enumerate(labels) if name in units}


def find_log(head: bytes, for_readings: bool) -> Log | None:
    """None if the file that starts so is an ordinary table."""
    if for_readings and (log := _log_of_readings(head)):
        return log
    texts = [text for text in head[: 1 << 17].splitlines()[:_HEAD_LINES] if text.strip()]
    # Consecutive lines, so that a row that takes several is seen whole.
    sample = [_parsed(text) for text in texts[-_SAMPLED_LINES - 1 :] if not text.startswith(b"#")]
    sample = [line for line in sample if 0 < len(line.fields) <= 64]
    if not sample:
        return None
    stamped = 2 * sum(bool(line.stamp) for line in sample) > len(sample)
    bare = [line for line in sample if line.is_bare]
    count = Counter(len(line.fields) for line in bare).most_common(1)[0][0] if bare else 0
    bare = [line for line in bare if len(line.fields) == count]
    if len(bare) > 0.7 * len(sample) and not _is_untidy(bare):
        return None
    top = [_parsed(text) for text in texts[:200]]
    headers = [*filter(_is_header, top)]
    if any(_is_table(headers[:8], row) for row in sample[-3:]):
        return None
    labels = _labelled(
        sample,
        has_header=any(not (line.stamp or re.match(rb"\w+: ", line.body)) for line in headers),
    )
    row = next((line for line in sample if [key[0] for key in line.keys] == labels), None)
    if row and _is_tag(labels):
        # Unless a colon sets it off, it is just one more column of a table.
        if not re.match(rb"[^,;\t]*%s *[:=]" % re.escape(row.fields[0][0] or b"\0"), row.body):
            return None
        first = next((at for at, line in enumerate(top) if _has_any(line, labels)), 0)
        names = _header_names(top[:first], row, stamped)
    elif labels:
        first = next((at for at, line in enumerate(top) if _has_any(line, labels)), 0)
        labels = _from_opener(labels, top[first], sample)
        names = ["time"] * stamped + [decode(label) for label in labels]
    elif len(bare) > 0.7 * len(sample):
        labels = [b""] * count
        first = next((at for at, s in enumerate(top) if s.is_bare and len(s.fields) == count), 0)
        names = _header_names(top[:first], bare[0], stamped)
    elif stamped and b" -> " in sample[-1].text:
        body = sample[len(sample) // 2].body
        return Log(True, [], delimiter=next((d for d in (b",", b";", b"\t") if d in body), b" "))
    else:
        return None
    return Log(
        stamped,
        labels,
        names,
        units=_units(sample, labels, stamped),
        preamble="\n".join(decode(line.body) for line in top[:first]),
        is_also_table=not (
            b" -> " in sample[-1].text or _ASSIGNED.fullmatch(sample[len(sample) // 2].body)
        ),
    )
