"""A saved sketch whose lines make no table. The monitor's own decoder reads it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from pulseox._model.names import role_of
from pulseox._util.messages import say
from pulseox.devices import arduino
from pulseox.io._columns.time_column import rises
from pulseox.io._request import Request
from pulseox.io._table import Array, Block, Table
from pulseox.io._text.delimited import TextTable

_LEAST_SHARE = 0.3  # of the lines that must be samples; a plotter's opening is many lines long


class _SketchTable(Table):
    place = "sample"

    def __init__(self, text: TextTable, decoder: arduino.Decoder) -> None:
        names = ["red", "ir"] if decoder.channels == 2 else ["pleth"]
        super().__init__("text", names, ["number"] * len(names))
        self._text = text
        self.rates = dict.fromkeys(range(len(names)), text.rates[0]) if text.rates else {}
        self.notes.append("These are a sketch's lines, and were read as the monitor reads them.")
        if decoder.order_guessed:
            self.warn(guessed_order(**decoder._columns()))

    def _first_values(self, column: int) -> Array:
        return next(self.blocks([column])).columns[column]

    def blocks(self, columns: Sequence[int], *, as_text: bool = False) -> Iterator[Block]:
        decoder, done = arduino.Decoder(), 0
        for chunk, _ in self._text.lines():
            # A last line without its end may have been cut off, and is left as a port's would be.
            light = decoder.feed(chunk)
            values = [light.red, light.ir][-len(self.names) :]
            places = done + 1 + np.arange(len(light))
            done += len(light)
            if len(light):
                yield Block(places, {at: values[at] for at in columns}, self._text.share_read())


def guessed_order(red: int, ir: int) -> str:
    """The warning for two colours that nothing names."""
    return (
        f"There is no header, so column {red} was taken for red and column {ir} for IR. The other "
        + say("way round gives another SpO2; {red} and {ir} settle it.")
    )


def _has_own_columns(table: TextTable) -> bool:
    """Whether a header fits its rows, and is no banner; or a column is a clock."""
    if "date" in table.kinds or (len(table.names) <= 2 and rises(table, 0)):
        return True
    if len(table.names) == 1:
        lone = table.names[0]
        header = lone and not table.is_rewritten and not lone.endswith(".")
        return bool(header) or role_of(lone) not in (None, "time")
    return any(table.names) and (table.is_rewritten or table.header_fits)


def light_among(table: Table, signals: list[int]) -> list[int]:
    """Red and IR, or a pleth, as the monitor would choose them among a table's bare numbers."""
    decoder = arduino.Decoder()
    if isinstance(table, TextTable):
        decoder.feed(table.start())
    # A terminal's stamps are no part of the sketch's line.
    own = [i for i, kind in enumerate(table.kinds) if kind != "date"]
    light = [own[at] for at in decoder._columns().values() if at < len(own)]
    return light if light and set(light) <= set(signals) else signals


def as_sketch(table: Table, request: Request) -> Table:
    """The table itself, unless it is a sketch's samples among its messages."""
    given = request.red, request.ir, request.pleth, request.spo2, request.time or None
    if not isinstance(table, TextTable) or any(column is not None for column in given):
        return table
    if table.format != "text" or _has_own_columns(table):
        return table
    decoder, start = arduino.Decoder(), table.start()
    samples = np.isfinite(decoder.feed(start).ir).sum()
    speaks = decoder.message or table.is_rewritten
    return (
        _SketchTable(table, decoder)
        if speaks and samples > _LEAST_SHARE * start.count(b"\n")
        else table
    )
