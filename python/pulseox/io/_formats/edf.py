"""EDF, EDF+ with or without breaks, and their 24-bit form, BDF."""

from __future__ import annotations

import contextlib
import datetime
import os
import re
from typing import IO, Any

import numpy as np

from pulseox._util.extras import needs
from pulseox._util.messages import counted, listed
from pulseox.io import _limits
from pulseox.io._formats.arrays import ArrayTable
from pulseox.io._formats.guards import LimitError, check_size, library
from pulseox.io._request import Request
from pulseox.io._table import Array, Table

_BLOCK = 256  # bytes of header for the file, and as many again for each signal
_RECORD_COUNT = slice(236, 244)
_SIGNAL_COUNT = slice(252, 256)
_BEFORE_SIZES = 216  # bytes for each signal, before the fields that give its samples in a record
_FIELD = 8  # bytes
_LABEL = 16  # bytes
_KIND = slice(192, 197)  # EDF+C if the records follow one another, and EDF+D if there are breaks
_ONSET = re.compile(rb"[+-]\d{1,12}(?:\.\d+)?")
_SLACK = 0.01  # of a record, by which its stated start may be off
_NO_DATE = datetime.date(1985, 1, 1)  # what EDF+ writes in place of one


def _sample_counts(data: bytes) -> list[int]:
    """Each signal's samples in one record."""
    signals = int(data[_SIGNAL_COUNT])
    first = _BLOCK + _BEFORE_SIZES * signals
    return [int(data[at : at + _FIELD]) for at in range(first, first + _FIELD * signals, _FIELD)]


def _onsets(data: bytes, sample_bytes: int) -> Array:
    """When each record of an EDF+D file starts, in seconds from the first."""
    counts = _sample_counts(data)
    labels = [data[at : at + _LABEL] for at in range(_BLOCK, _BLOCK + _LABEL * len(counts), _LABEL)]
    notes = next(at for at, label in enumerate(labels) if b"DF Annotations" in label)
    first = _BLOCK * (1 + len(counts)) + sample_bytes * sum(counts[:notes])
    starts = range(first, len(data), sample_bytes * sum(counts))
    onsets = np.array([float(_ONSET.match(data, at)[0]) for at in starts])  # type: ignore[index]
    return np.asarray(onsets - onsets[:1])


def _breaks(onsets: Array, duration: float) -> list[str]:
    """A warning, if there are any. Refuses records that cannot be placed."""
    waits = np.diff(onsets) - duration
    if (waits < -_SLACK * duration).any():
        raise ValueError(f"its record {waits.argmin() + 2} starts before the one before it ends")
    waits = waits[waits > _SLACK * duration]
    if waits.max(initial=0) > _limits.GAP_SECONDS:
        raise ValueError(
            f"it has a break of {waits.max() / 3600:.0f} h, and the limit is "
            f"{_limits.GAP_SECONDS // 3600} h; split the file there"
        )
    breaks = counted(len(waits), "break")
    sentence = f"The recording has {breaks}, {waits.sum():,.0f} s in all, kept as missing data."
    return [sentence] if waits.size else []


def _placed(values: Array, onsets: Array, rate: float) -> Array:
    """The records at their times, with NaN between them."""
    records = values.reshape(len(onsets), -1)
    starts = np.rint(onsets * rate).astype(np.int64)
    if starts[-1] + records.shape[1] - len(values) > _limits.MISSING_SAMPLES:
        raise LimitError(
            f"its breaks are over the limit of {_limits.MISSING_SAMPLES:,} missing samples; split "
            "the file at the longest"
        )
    placed = np.full(starts[-1] + records.shape[1], np.nan)
    placed[starts[:, None] + np.arange(records.shape[1])] = records
    return placed


def _whole_records(data: bytes, sample_bytes: int) -> tuple[bytes, list[str]]:
    """The file with a true count of records, and a warning if it had none.

    edfio would mend this too, but with a Python warning, which cannot be tied to one file.
    """
    sizes, stated = _sample_counts(data), int(data[_RECORD_COUNT])
    header = _BLOCK * (1 + len(sizes))
    count, left = divmod(max(0, len(data) - header), sample_bytes * sum(sizes))
    if count == stated and not left:
        return data, []
    doubt = f"The header states {stated} data records, and the file holds {count}, which were read."
    doubt += " It ends in part of another, which was left out." * (left > 0)
    start, rest = data[: _RECORD_COUNT.start], data[_RECORD_COUNT.stop : len(data) - left]
    return start + b"%-8d" % count + rest, [doubt]


def _step(signal: Any) -> float | None:
    """What one count is worth; None if the signal's header is damaged."""
    try:
        counts = signal.digital_max - signal.digital_min
        return abs((signal.physical_max - signal.physical_min) / counts) if counts else 0.0
    except ValueError:
        return None


def read(file: IO[bytes], request: Request) -> Table:
    """Each signal is a column with a rate of its own, and is decoded when it is wanted."""
    with needs("files", "Reading EDF"):
        import edfio
    check_size(file.seek(0, os.SEEK_END))
    file.seek(0)
    with library("EDF"):
        data = file.read()
        wide = data.startswith(b"\xff")
        data, doubts = _whole_records(data, 3 if wide else 2)
        edf: Any = (edfio.read_bdf if wide else edfio.read_edf)(data)
        scaled = [(signal, _step(signal)) for signal in edf.signals]
        signals = [signal for signal, step in scaled if step is not None]
        steps = [step for _, step in scaled if step is not None]
        damaged = [f'"{signal.label}"' for signal, step in scaled if step is None]
        duration = edf.data_record_duration
        onsets = _onsets(data, 3 if wide else 2) if data[_KIND][3:] == b"+D" else np.zeros(1)
    if damaged and not signals:
        raise ValueError("the header gives no signal a scale that can be read; it is damaged")
    doubts += (breaks := _breaks(onsets, duration))

    def loader(signal: Any) -> Any:
        def load() -> Any:
            with library("EDF"):
                values = signal.data
                return _placed(values, onsets, signal.sampling_frequency) if breaks else values

        return load

    table = ArrayTable("EDF", [(signal.label, loader(signal)) for signal in signals])
    table.rates = {i: float(signal.sampling_frequency) for i, signal in enumerate(signals)}
    table.steps = {i: step for i, step in enumerate(steps) if step}
    if damaged:
        table.left_out = f"Left out {listed(damaged[:8])}, whose scale in the header is damaged"
        table.notes.append(f"{table.left_out}.")
    with contextlib.suppress(ValueError):  # an anonymised file keeps its time, but not its date
        table.started = None if edf.starttime == datetime.time() else edf.starttime
        if edf.startdate != _NO_DATE:
            table.started = datetime.datetime.combine(edf.startdate, edf.starttime)
    table.warnings += doubts
    return table
