"""The files that Viatom's and Wellue's rings store, in version 3."""

from __future__ import annotations

import contextlib
import datetime
import os
import struct
from typing import IO

import numpy as np

from pulseox.io._formats.arrays import ArrayTable
from pulseox.io._formats.guards import check_size
from pulseox.io._request import Request
from pulseox.io._table import Table

# The version; the start, from its year to its second; the file's bytes; and the seconds recorded.
_HEADER = struct.Struct("<HH5BII23x")
_FIELDS = ("SpO2", "Pulse rate", "invalid", "Motion", "Vibration")  # a byte each
_STEPS = (2, 4)  # seconds between records


def read(file: IO[bytes], request: Request) -> Table:
    """The header's own figures give the step, so a file that is cut off keeps it."""
    check_size(file.seek(0, os.SEEK_END))
    file.seek(0)
    data = file.read()
    held = (len(data) - _HEADER.size) // len(_FIELDS)
    if held < 1:
        raise ValueError("this ring's file ends before its first reading; copy it again")
    _, *start, size, seconds = _HEADER.unpack_from(data)
    stated = (size - _HEADER.size) // len(_FIELDS)
    step = round(seconds / stated) if stated > 0 else 0
    if step not in _STEPS:
        raise ValueError(
            f"this ring's header is damaged: it states {seconds} s in {size} bytes, which is not a "
            "reading each 2 or 4 s. Copy it again, or export it as CSV from the ring's app"
        )
    records = np.frombuffer(data, np.uint8, min(held, stated) * len(_FIELDS), _HEADER.size)
    table = ArrayTable("Viatom", [*zip(_FIELDS, records.reshape(-1, len(_FIELDS)).T, strict=True)])
    table.rates = dict.fromkeys(range(len(_FIELDS)), 1 / step)
    with contextlib.suppress(ValueError):  # a day that the month lacks
        table.started = datetime.datetime(*start)
    if held != stated:
        table.warn(
            f"The header states {stated:,} readings, and the file has room for {held:,}; "
            f"{min(held, stated):,} were read."
        )
    return table
