"""PhysioNet's WFDB records, which are a header and signal files beside it."""

from __future__ import annotations

import datetime
from pathlib import Path

from pulseox._util.extras import needs
from pulseox.io._formats.arrays import ArrayTable
from pulseox.io._formats.guards import check_size, library
from pulseox.io._table import Table


def read(header: Path) -> Table:
    """The record that a .hea file describes."""
    with needs("files", "Reading WFDB"):
        import wfdb
    header.stat()
    # An absolute path is never taken for the address of a remote record.
    name = str(header.absolute().with_suffix(""))
    with library("WFDB"):
        about = wfdb.rdheader(name)
    check_size(8 * (about.sig_len or 0) * about.n_sig)
    with library("WFDB"):
        record = wfdb.rdrecord(name, smooth_frames=False)
        names = [label or "" for label in record.sig_name]
        table = ArrayTable("WFDB", list(zip(names, record.e_p_signal, strict=True)))
        table.rates = {i: float(record.fs * n) for i, n in enumerate(record.samps_per_frame)}
        table.steps = {i: 1 / abs(gain) for i, gain in enumerate(record.adc_gain or ()) if gain}
        table.started = record.base_time
        if record.base_date and record.base_time is not None:
            table.started = datetime.datetime.combine(record.base_date, record.base_time)
    return table
