"""EDF, EDF+ and their 24-bit form, BDF."""

from __future__ import annotations

import contextlib
import datetime
from typing import IO, Any

from pulseox._util.extras import needs
from pulseox.io._formats.arrays import ArrayTable
from pulseox.io._formats.guards import library
from pulseox.io._request import Request
from pulseox.io._table import Table

_BLOCK = 256  # bytes of header for the file, and as many again for each signal
_RECORD_COUNT = slice(236, 244)
_SIGNAL_COUNT = slice(252, 256)
_BEFORE_SIZES = 216  # bytes for each signal, before the fields that give its samples in a record
_FIELD = 8  # bytes
_NO_DATE = datetime.date(1985, 1, 1)  # what EDF+ writes in place of one


def _whole_records(data: bytes, sample_bytes: int) -> tuple[bytes, list[str]]:
    """The file with a true count of records, and a warning if it had none.

    edfio would mend this too, but with a Python warning, which cannot be tied to one file.
    """
    signals, stated = int(data[_SIGNAL_COUNT]), int(data[_RECORD_COUNT])
    first, header = _BLOCK + _BEFORE_SIZES * signals, _BLOCK * (1 + signals)
    sizes = (int(data[at : at + _FIELD]) for at in range(first, first + _FIELD * signals, _FIELD))
    count, left = divmod(max(0, len(data) - header), sample_bytes * sum(sizes))
    if count == stated and not left:
        return data, []
    doubt = f"The header states {stated} data records, and the file holds {count}, which were read."
    doubt += " It ends in part of another, which was left out." * (left > 0)
    start, rest = data[: _RECORD_COUNT.start], data[_RECORD_COUNT.stop : len(data) - left]
    return start + b"%-8d" % count + rest, [doubt]


def read(file: IO[bytes], request: Request) -> Table:
    """Each signal is a column with a rate of its own, and is decoded when it is wanted."""
    with needs("files", "Reading EDF"):
        import edfio
    with library("EDF"):
        data = file.read()
        wide = data.startswith(b"\xff")
        data, doubts = _whole_records(data, 3 if wide else 2)
        edf: Any = (edfio.read_bdf if wide else edfio.read_edf)(data)
        signals, continuous = edf.signals, edf.is_continuous
    if not continuous:
        raise ValueError("this EDF+D file has breaks, which cannot be placed; convert it to EDF+C")

    def loader(signal: Any) -> Any:
        def load() -> Any:
            with library("EDF"):
                return signal.data

        return load

    table = ArrayTable("EDF", [(signal.label, loader(signal)) for signal in signals])
    table.rates = {i: float(signal.sampling_frequency) for i, signal in enumerate(signals)}
    with library("EDF"):
        for i, signal in enumerate(signals):
            if counts := signal.digital_max - signal.digital_min:
                table.steps[i] = abs((signal.physical_max - signal.physical_min) / counts)
    with contextlib.suppress(ValueError):  # an anonymised file keeps its time, but not its date
        table.started = None if edf.starttime == datetime.time() else edf.starttime
        if edf.startdate != _NO_DATE:
            table.started = datetime.datetime.combine(edf.startdate, edf.starttime)
    table.warnings += doubts
    return table
