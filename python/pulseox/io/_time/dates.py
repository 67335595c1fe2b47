"""Dates and times of day, as seconds.

Cells that differ only in their digits share a layout. Each layout is worked out once, and its
cells are then converted together.
"""

from __future__ import annotations

import datetime
import functools
import math
import re
import unicodedata
from typing import TYPE_CHECKING

import numpy as np

from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    from pulseox.io._table import Array

DAY = 86400
_LONGEST = 48
_TENS = 10.0 ** np.arange(19)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?"
_CLOCKS = (
    r"(?<![\d:])(?P<minute>\d{1,3}):(?P<second>\d\d)[.,](?P<fraction>\d+)",
    r"(?<![\d:])(?P<minute>\d{1,3}):(?P<second>\d\d):(?P<fraction>\d{3})(?![\d.:])",
    r"(?<!\d)(?P<hour>\d{1,3}):(?P<minute>\d\d?)"
    r"(?::(?P<second>\d\d?)(?:[.,:](?P<fraction>\d+)(?:,\d{3})?)?)?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<zh>\d\d):?(?P<zm>\d\d)?)?",
)
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<other>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)",
    rf"{_NAME} +(?P<day>\d\d?),? +(?P<year>\d{{4}})",
    rf"(?P<day>\d\d?)[- /.]+{_NAME}[- /]+(?P<year>\d{{4}}|\d\d)",
    r"(?P<days>\d{1,4}) days?",
    "",
)
_AROUND = r"[\s,t_'\[\]]*"
_BEFORE_CLOCK = r"(?:-(?= ))?"  # as in 2026-03-02-09:30:07
UNPADDED = "The milliseconds in {} lack their leading zeros, so .5 was read as 5 ms."
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


@functools.lru_cache(maxsize=256)
def _fields(layout: bytes) -> dict[str, slice] | None:
    """Where each part of a date or time lies."""
    text, found = layout.decode("latin-1").lower(), []
    if clock := next(filter(None, (re.search(pattern, text) for pattern in _CLOCKS)), None):
        found.append(clock)
        text = text[: clock.start()] + " " * len(clock[0]) + text[clock.end() :]
    weekday = rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*{_AROUND})?"
    for pattern in _DATES:
        if date := re.fullmatch(f"{_AROUND}{weekday}{pattern}{_BEFORE_CLOCK}{_AROUND}", text):
            return {
                name: slice(*match.span(name))
                for match in [*found, date]
                for name, part in match.groupdict().items()
                if part
            } or None
    return None


def is_short_clock(cell: bytes) -> bool:
    """Whether a cell is such as 12:34, which may be hours and minutes, or minutes and seconds."""
    fields = _fields(cell[:_LONGEST].translate(_ZEROS))
    return fields is not None and set(fields) == {"hour", "minute"}


def _tidy(cell: str) -> bytes:
    return unicodedata.normalize("NFKC", cell).strip().encode("ascii", "replace")


def is_date(cell: str) -> bool:
    """Whether a cell is a date, a time of day, or both."""
    return 4 <= len(cell) <= _LONGEST and _fields(_tidy(cell).translate(_ZEROS)) is not None


def _days(year: Array, month: Array, day: Array) -> Floats:
    """Since 1970. NaN if there is no such date."""
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    starts = months, months + np.timedelta64(1, "M")
    first, following = (start.astype("datetime64[D]").astype(np.int64) for start in starts)
    real = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.asarray(np.where(real, first + day - 1, np.nan))


class DateReader:
    """Converts one column, a block at a time.

    Attributes:
        origin: Whole seconds to add to the results, which are kept small to keep their precision.
            With a date they count from 1970, and otherwise from midnight.
        has_date: Whether any cell had a date.
        has_clock: Whether any had a time of day.
        has_hours: Whether any had an hour, and not minutes and seconds alone.
        zone: The first offset from UTC that a cell stated. The results are in UTC if so.
        no_hours: Whether to read 12:34 as minutes and seconds.
        unpadded: Whether .5 means 5 ms, as where a program prints its milliseconds as a number.
        doubt: A sentence, if nothing settled whether the day or the month comes first.
    """

    def __init__(self) -> None:
        self.origin = 0.0
        self.has_date = self.has_clock = self.has_hours = False
        self.zone: datetime.timezone | None = None
        self.no_hours = False
        self.unpadded: bool | None = None  # until the fractions differ in length
        self._digits = 3  # of a fraction that has its zeros
        self.doubt: str | None = None
        self._day_first: bool | None = None
        self._first: Floats | None = None  # the first date, read month first and day first

    def __call__(self, cells: Array) -> Floats:
        """Seconds from `origin`; NaN where a cell is no date."""
        width = cells.itemsize
        cells = np.array(cells, f"S{min(width, _LONGEST + 1)}")
        codes = cells.view(np.uint8).reshape(len(cells), cells.itemsize)
        if codes.size and codes.max() > 127:
            for row in np.flatnonzero(codes.max(axis=1) > 127):
                cells[row] = _tidy(cells[row].decode(errors="replace"))
        layouts = np.frombuffer(cells.tobytes().translate(_ZEROS), cells.dtype)
        # The days are read both ways, and the seconds of the day once.
        days, seconds = np.zeros((2, len(cells))), np.full(len(cells), np.nan)
        changes = np.flatnonzero(np.r_[len(cells) > 0, layouts[1:] != layouts[:-1]])
        known = {layout: _fields(layout) for layout in set(layouts[changes].tolist())}
        dated = any("year" in fields for fields in known.values() if fields)
        fractions, digits = np.zeros(len(cells)), np.zeros(len(cells), np.int8)
        for layout, fields in known.items():
            if fields and ("year" in fields) == (dated or self.has_date):
                rows = np.flatnonzero(layouts == layout) if len(known) > 1 else slice(None)
                if self.no_hours and set(fields) == {"hour", "minute"}:
                    fields = {"minute": fields["hour"], "second": fields["minute"]}
                found = self._convert(codes[rows], layout.lower(), fields)
                days[:, rows], seconds[rows], fractions[rows], digits[rows] = found
        seconds = self._with_fractions(seconds, fractions, digits)
        if not dated:
            return seconds
        self.has_date = True
        days[:, np.isnan(seconds)] = np.nan
        return np.asarray(self._settle(days) * DAY + seconds)

    def _with_fractions(self, seconds: Floats, fractions: Floats, digits: Array) -> Floats:
        """Short fractions have lost either their last zeros or their first; the order tells."""
        decimal: Floats = seconds + fractions / _TENS[digits]
        given = digits[digits > 0]
        if self.unpadded is None and given.size and given.min() < given.max():
            self._digits = 3 * math.ceil(int(given.max()) / 3)
            both = decimal, seconds + fractions / 10.0**self._digits
            falls = [np.count_nonzero(np.diff(times) < 0) for times in both]
            if falls[0] != falls[1]:
                self.unpadded = bool(2 * falls[1] < falls[0])
        return seconds + fractions / 10.0**self._digits if self.unpadded else decimal

    def _convert(
        self, codes: Array, layout: bytes, fields: dict[str, slice]
    ) -> tuple[Floats | float, Floats, Array, int]:
        """The days, the whole seconds, the fraction's digits as a number, and how many they are."""

        def part(name: str, rows: Array | slice = slice(None)) -> Array:
            digits = codes[rows, fields.get(name, slice(0))]
            value = np.zeros(len(digits), np.int64)
            for digit in digits.T[:18]:
                value = 10 * value + (digit - 48)
            return value

        def word(name: str) -> str:
            return layout[fields.get(name, slice(0))].decode()

        hour, minute, second = part("hour"), part("minute"), part("second")
        real = (second <= 60) & ((minute < 60) | ("hour" not in fields))
        if word("half"):
            hour = hour % 12 + 12 * (word("half") == "pm")
        whole = DAY * part("days") + 3600 * hour + 60 * minute + second
        if word("sign"):
            offsets = int(f"{word('sign')}60") * (60 * part("zh") + part("zm"))
            whole -= offsets
            if self.zone is None and abs(offsets[0]) < DAY:
                self.zone = datetime.timezone(datetime.timedelta(seconds=int(offsets[0])))
        elif layout.endswith((b"z", b"utc", b"gmt")):
            self.zone = self.zone or datetime.timezone.utc
        fraction = part("fraction"), min(18, len(word("fraction")))
        seconds = np.where(real, whole, np.nan)
        self.has_clock |= "minute" in fields
        self.has_hours |= "hour" in fields
        if "year" not in fields:
            return 0.0, seconds, *fraction
        # A date lasts for many rows, so each is converted once.
        spans = [fields[n] for n in ("year", "month", "day", "first", "other") if n in fields]
        date = codes[:, min(s.start for s in spans) : max(s.stop for s in spans)]
        date = np.ascontiguousarray(date).view(f"S{date.shape[1]}")[:, 0]
        new = np.flatnonzero(np.r_[True, date[1:] != date[:-1]])
        year = part("year", new) + 2000 * (len(word("year")) == 2)
        if "first" in fields:
            a, b = part("first", new), part("other", new)
            both = [_days(year, *((b, a) if word("mark") == "." else (a, b))), _days(year, b, a)]
        else:
            month = part("month", new) + (_MONTHS.index(word("name")) + 1 if word("name") else 0)
            both = 2 * [_days(year, month, part("day", new))]
        return np.repeat(both, np.diff(new, append=len(codes)), axis=1), seconds, *fraction

    def _settle(self, days: Floats) -> Floats:
        """Days from the first date, in the order of day and month that fits."""
        unread = np.isnan(days)
        dated = np.flatnonzero(~unread.all(axis=0))
        if not dated.size:
            return np.full(days.shape[1], np.nan)
        if self._first is None:
            self._first = days[:, dated[0]].copy()
        since = days - self._first[:, None]
        if self._day_first is None:
            # Best is the order that reads every date; next, the one that keeps them together.
            fit = [(np.isnan(d).sum(), np.nansum(np.abs(d))) for d in since]
            if fit[0] != fit[1]:
                self._day_first = bool(fit[1] < fit[0])
        order = int(bool(self._day_first))
        self.origin = float(self._first[order]) * DAY
        self.doubt = None
        if self._day_first is None and self._first[0] != self._first[1]:
            self.doubt = (
                "The dates do not show whether the day or the month comes first. They were read "
                "month first, which affects only the starting date; year-month-day settles it."
            )
        return np.asarray(since[order])
