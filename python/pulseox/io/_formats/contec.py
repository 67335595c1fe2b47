"""The .SpO2 files of Contec's SpO2 Assistant, which hold a reading each second."""

from __future__ import annotations

import datetime
import os
import struct
from typing import IO

import numpy as np

from pulseox.io._formats import START_BYTES
from pulseox.io._formats.arrays import ArrayTable
from pulseox.io._formats.guards import check_size
from pulseox.io._request import Request
from pulseox.io._table import Table
from pulseox.io._text.delimited import TextTable

# At the offset that the file begins with: the start, from its year to its second, and the count.
_HEADER = struct.Struct("<200x7I")
_NO_SPO2 = 127
_LEAST_SOUND = 0.9  # share of the readings, if the records are of the size that was worked out
_MEND = "Save it again from SpO2 Assistant, or export it as CSV"


def read(file: IO[bytes], request: Request) -> Table:
    """Text that only begins as these files do is read as text."""
    check_size(file.seek(0, os.SEEK_END))
    file.seek(0)
    data = file.read()
    offset = int.from_bytes(data[:2], "little")
    try:
        *start, count = _HEADER.unpack_from(data, offset)
        started = datetime.datetime(*start)
    except (struct.error, ValueError, OverflowError):
        if bytes(4) in data[:START_BYTES]:
            raise ValueError(
                f"it begins as a Contec .SpO2 file does, but has no whole header. {_MEND}"
            ) from None
        file.seek(0)
        return TextTable(file, request)
    body = np.frombuffer(data, np.uint8, offset=offset + _HEADER.size)
    # The file does not state a record's size, so its end cannot be found once it is cut off.
    if count and body.size % count == 0 and body.size >= 2 * count:
        spo2, rate = body.reshape(count, -1).T[-2:]
        if np.mean((spo2 == _NO_SPO2) | ((spo2 > 0) & (spo2 <= 100))) >= _LEAST_SOUND:
            table = ArrayTable("Contec", [("SpO2", spo2), ("Pulse rate", rate)])
            table.rates, table.started = {0: 1.0, 1: 1.0}, started
            return table
    raise ValueError(
        f"this Contec file is cut off or damaged: its {body.size:,} bytes of readings are not the "
        f"{count:,} readings that it states. {_MEND}"
    )
