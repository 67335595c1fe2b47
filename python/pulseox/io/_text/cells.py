"""One cell of text: what it is, and what number it spells."""

import math
import re
import unicodedata
from collections.abc import Iterable

from pulseox.io._time.dates import is_date

_MISSING = re.compile(r"(?i)|-+|\?|\.|[+-]?(nan|inf|infinity)|n/?a|null|none|nil|#[a-z/0]+[!?]?")
_UNIT = r"(?:%|[mμun]?s|sec|min|bpm|/min|[mμu]?V|[npμum]A|counts?|a\.?u\.?|Hz|g|LSB)"
_NUMBER = re.compile(rf"([+-]?(?:\d[\d.,' ]*|[.,]\d+)(?:[eE][+-]?\d+)?) ?({_UNIT})?", re.ASCII)
_HEX = re.compile(r"(?:0[xX])?([0-9A-Fa-f]{1,8})")
_OTHER = {".": ",", ",": "."}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in _OTHER.items()
}


def decode(cell: bytes) -> str:
    """A cell as text. What is not UTF-8 is taken for Windows-1252."""
    try:
        text = cell.decode()
    except UnicodeDecodeError:
        text = cell.decode("cp1252", errors="replace")
    return text.replace('""', '"').strip("\0\x1a\ufeff").strip()


def _spelled(cell: str) -> re.Match[str] | None:
    if len(cell) > 100:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")
    return _NUMBER.fullmatch(cell)


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or says that there is no value."""
    return bool(_MISSING.fullmatch(cell))


def kind_of(cell: str) -> str:
    """One of missing, number, date, hex and text."""
    if cell.isdecimal() or cell.lower() == "nan":
        return "number"
    if is_missing(cell):
        return "missing"
    if not math.isnan(to_number(cell, ".", unit_of(cell))):
        return "number"
    if is_date(cell):
        return "date"
    return "hex" if _HEX.fullmatch(cell) and len(cell) > 2 else "text"


def unit_of(cell: str) -> str:
    """The unit that is typed after a number, if any."""
    found = _spelled(cell)
    return (found and found[2]) or ""


def to_number(cell: str, mark: str, unit: str = "") -> float:
    """NaN if it is none. `mark` is the column's spelling, as in `Layout`."""
    if mark == "x":
        return int(cell, 16) if _HEX.fullmatch(cell) else math.nan
    if mark == "m":
        parts = re.fullmatch(r"(\d{1,18})(?:\.(\d{1,3}))?", cell, re.ASCII)
        return int(parts[1]) + int(parts[2] or 0) / 1000 if parts else math.nan
    found = _spelled(cell)
    if not found or found[2] not in (None, unit):
        return math.nan
    text = found[1].strip()
    # The other mark is the decimal one only where it cannot be separating thousands.
    for decimal in mark, _OTHER[mark]:
        digits = (
            re.sub(f"[{_OTHER[decimal]}' ]", "", text)
            if _GROUPED[decimal].fullmatch(text)
            else text
        )
        if _OTHER[decimal] not in digits:
            try:
                value = float(digits.replace(",", "."))
            except ValueError:
                continue
            return value if math.isfinite(value) else math.nan
    return math.nan


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that a column's cells prove. "1,234" alone proves nothing."""
    texts = [found[1].strip() for found in map(_spelled, cells) if found]
    votes = {".": 0, ",": 0}
    for mark, other in _OTHER.items():
        marked = [text for text in texts if mark in text]
        grouped = [text for text in marked if _GROUPED[other].fullmatch(text)]
        votes[mark] += len(marked) - len(grouped)
        votes[other] += sum(text.count(mark) > 1 for text in grouped)
        # A count that runs from 990 to 1.000 has a separator of thousands.
        if (
            len(marked) == len(grouped)
            and any(text.startswith(f"1{mark}") for text in grouped)
            and any(re.fullmatch(r"[1-9]\d\d", text) for text in texts)
        ):
            votes[other] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def hex_digits(cells: Iterable[str]) -> set[int]:
    """The lengths of the cells that could be hexadecimal."""
    return {len(found[1]) for found in map(_HEX.fullmatch, cells) if found}
