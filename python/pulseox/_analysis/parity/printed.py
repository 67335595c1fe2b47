"""The labelled values in a serial console's text, such as `t=5, HR=73, SPO2=95`.

Unlike a recording's lines, these need not be alike: a firmware mixes readings with samples and
messages, and may print one reading over several lines. So the recordings' `parse_line` does not
serve: it drops a flag such as `valid=false`, and takes "limit for HR 40" for a value.
"""

from __future__ import annotations

import codecs
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from pulseox._analysis.parity.quantities import QUANTITIES, meaning_of
from pulseox._util.arguments import Floats

STAMP = "console time (s)"
WORDS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}

_HEAD_BYTES = 1 << 18  # in which the first readings must come
_FEWEST_LINES = 3  # a table's preamble may have a labelled value or two
_LONGEST_LINE = 1000
_DAY = 86400
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
# As the Arduino IDE, PlatformIO and Zephyr put it before a line.
_CLOCK = re.compile(r"\s*\[?(\d\d):(\d\d):(\d\d(?:\.\d+)?)(?:,\d+)?\]?(?: -?>)?")
_VALUE = re.compile(
    r"""(?P<label>\b[A-Za-z]\w{0,30}(?:[ ][A-Za-z]\w{0,30})?(?:[ ]?[(\[][%A-Za-z]{1,4}[)\]])?)
    "?[ ]*[=:\[][ \t]*"?
    (?:(?P<number>[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?:[ ]?(?P<unit>bpm|ms|us|s)\b(?![ ]*[=:]))?
      |(?P<word>true|false|yes|no|nan|null|none|n/a|invalid)\b|-{2,})""",
    re.VERBOSE | re.IGNORECASE,
)


def _name(label: str) -> str:
    """Of two words, the first may belong, as in "Avg BPM", or not, as in "INFO t"."""
    last = label.rpartition(" ")[2]
    return (
        last if not meaning_of(label) and meaning_of(last) == "time" and "(" not in last else label
    )


def _values(line: str) -> dict[str, float]:
    values = {}
    for found in _VALUE.finditer(line):
        unit, word = (found["unit"] or "").lower(), (found["word"] or "").lower()
        label = _name(found["label"]) + (f" ({unit})" if unit.endswith("s") else "")
        values[label] = float(found["number"]) if found["number"] else WORDS.get(word, math.nan)
    return values


def _rows(lines: Iterable[str]) -> Iterator[dict[str, float]]:
    """A row goes on from line to line, until one of its labels comes again."""
    row: dict[str, float] = {}
    for whole in lines:
        line = _COLOUR_CODE.sub("", whole[:_LONGEST_LINE])
        clock = _CLOCK.match(line)
        values = {} if line.startswith("#") else _values(line[clock.end() if clock else 0 :])
        if values.keys() & row.keys():
            yield row
            row = {}
        row |= values
        if clock and values:
            row[STAMP] = 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    yield row


def _has_readings(lines: list[str]) -> bool:
    found = (any(meaning_of(label) in QUANTITIES for label in row) for row in _rows(lines))
    count = sum(found)
    return count >= _FEWEST_LINES or 0 < count == len(lines)


def read_printed(path: Path) -> dict[str, Floats] | None:
    """A column for each label, NaN in the rows that lack it; or None for any other file."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding = "utf-16" if wide else "utf-8-sig"
    if not _has_readings(head.decode(encoding, "replace").splitlines()):
        return None
    places: dict[str, list[int]] = defaultdict(list)
    values: dict[str, list[float]] = defaultdict(list)
    with path.open(encoding=encoding, errors="replace") as text:
        for place, row in enumerate(_rows(text)):
            for label, value in row.items():
                places[label].append(place)
                values[label].append(value)
    count = 1 + max(rows[-1] for rows in places.values())
    columns = {}
    for label, rows in places.items():
        # A label that comes once or twice in a long log is a banner's, or a damaged line's.
        if len(rows) >= min(_FEWEST_LINES, count):
            columns[label] = np.full(count, np.nan)
            columns[label][rows] = values[label]
    if STAMP in columns:
        stamped = places[STAMP]
        columns[STAMP][stamped] = np.unwrap(columns[STAMP][stamped], period=_DAY)
    return columns
