"""The Empatica E4's BVP.csv: the Unix time of its start, its rate, and then a sample to a line."""

from __future__ import annotations

import datetime as dt
from typing import IO

from pulseox.io._request import Request
from pulseox.io._table import Table
from pulseox.io._text.delimited import TextTable

_BVP_RATE = 64  # Hz; the wristband's other files are laid out alike, at 1 to 32 Hz


def read(file: IO[bytes], request: Request) -> Table:
    """The first two lines say when and how fast."""
    start, rate = file.read(200).decode("utf-8-sig", "replace").splitlines()[:2]
    if float(rate) < _BVP_RATE:
        raise ValueError(
            f"this is laid out as an Empatica export at {float(rate):g} Hz, which holds no pulse "
            "waveform; give the BVP.csv from the same folder"
        )
    table = TextTable(file, request, titles=2)
    table.format, table.names[0], table.rates = "Empatica", "BVP", {0: float(rate)}
    if "-" in start:
        table.started = dt.datetime.fromisoformat(start.strip()).replace(tzinfo=dt.timezone.utc)
    else:
        table.started = dt.datetime.fromtimestamp(float(start), dt.timezone.utc)
    return table
