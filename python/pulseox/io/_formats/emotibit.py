"""EmotiBit's raw log, in which every sensor's packets share one file.

A line is: milliseconds, packet number, count, type, version, reliability, and then the samples.
"""

from __future__ import annotations

import math
import re
from array import array
from typing import IO

import numpy as np

from pulseox._util.messages import counted
from pulseox.io._formats.arrays import ArrayTable
from pulseox.io._formats.guards import check_size
from pulseox.io._request import Request
from pulseox.io._table import Table
from pulseox.io._text.preamble import EMOTIBIT_NAMES

_CHUNK = 1 << 22
_PACKET = re.compile(rb"(?m)^(\d{1,15}),\d+,(\d{1,3}),(P[IRG]),\d+,\d+,([^\r\n]*)")
_NAMES = {tag.encode(): name for tag, name in EMOTIBIT_NAMES.items()}


def _samples(payload: bytes, count: int) -> list[float]:
    """NaN for each, if the packet is damaged."""
    try:
        values = [*map(float, payload.rstrip(b", ").split(b","))]
    except ValueError:
        values = []
    return values if len(values) == count else [math.nan] * count


class _Colours:
    """The three colours, kept in step. Each sends one packet in a round."""

    def __init__(self) -> None:
        self.light = {colour: array("d") for colour in _NAMES}
        self.times = array("d")
        self.lost = 0  # packets
        self._seen: set[bytes] = set()  # in this round
        self._known: set[bytes] = set()

    def add(self, time: float, colour: bytes, values: list[float]) -> None:
        order = list(_NAMES).index
        if any(order(seen) >= order(colour) for seen in self._seen):
            self.end_round()
        self._seen.add(colour)
        self.light[colour].extend(values)
        self.times.extend([time] * (len(self.light[colour]) - len(self.times)))

    def end_round(self) -> None:
        self.lost += len(self._known - self._seen)
        for colour in set(_NAMES) - self._seen:
            self.pad(colour)
        self._known |= self._seen
        self._seen = set()

    def pad(self, colour: bytes) -> None:
        self.light[colour].extend([math.nan] * (len(self.times) - len(self.light[colour])))


def read(file: IO[bytes], request: Request) -> Table:
    """The samples of a packet share its time."""
    colours = _Colours()
    while text := file.read(_CHUNK) + file.readline(_CHUNK):
        for time, count, colour, payload in _PACKET.findall(text.removeprefix(b"\xef\xbb\xbf")):
            colours.add(float(time), colour, _samples(payload, int(count)))
        check_size(8 * (1 + len(_NAMES)) * len(colours.times))
    if not colours.times:
        raise ValueError("this is an EmotiBit log with no packets of light (PI, PR or PG)")
    for colour in _NAMES:
        colours.pad(colour)
    columns = [(name, np.frombuffer(colours.light[colour])) for colour, name in _NAMES.items()]
    columns = [(name, values) for name, values in columns if not np.isnan(values).all()]
    table = ArrayTable("EmotiBit", [("time (ms)", np.frombuffer(colours.times)), *columns])
    table.place = "sample"
    if colours.lost:
        table.warn(f"{counted(colours.lost, 'packet')} of one colour had no partner in another.")
    return table
