"""From a source's batches to readings: the engine's, the device's own, or both."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulseox._engine.oximeter import Oximeter
from pulseox._model.vitals import COLUMNS, Vitals
from pulseox._util.arguments import Floats
from pulseox.curves import Curve
from pulseox.live._sources.source import Batch, Source


def completing_rows(vitals: Vitals, fs: float) -> NDArray[np.intp]:
    """The sample that completes each reading, counted from the start of the stream."""
    return np.ceil(vitals.time * fs - 1e-6).astype(np.intp) - 1


class Measurer:
    """For a source that has settled."""

    def __init__(self, source: Source, method: str, curve: Curve, averaging: float | None) -> None:
        self._fs, self._samples = source.fs, 0
        self._oximeter = None
        if source.layout.channels:
            self._oximeter = Oximeter(
                source.fs, method=method, averaging=averaging, curve=curve, waveform=True
            )
        self._last = np.array([[-np.inf], [np.nan]])  # the newest packet's row, and its SpO2

    def push(self, batch: Batch) -> Vitals:
        """The readings that a batch completes."""
        first, self._samples = self._samples, self._samples + batch.ir.size
        if self._oximeter is None:
            return self._own_readings(batch, first)
        if batch.red is not None:
            return self._oximeter.push(batch.red, batch.ir)
        vitals = self._oximeter.push_pleth(batch.ir)
        return replace(vitals, spo2=self._own_spo2(batch, first, vitals)) if batch.own else vitals

    def _own_spo2(self, batch: Batch, first: int, vitals: Vitals) -> Floats:
        """That of the newest packet at each reading, unless that is over a second old."""
        came = np.flatnonzero(~np.isnan(batch.ir))
        packets = np.hstack([self._last, [first + came, batch.own["spo2"][came]]])
        self._last = packets[:, -1:]
        wanted = completing_rows(vitals, self._fs)
        rows, spo2 = packets[:, np.searchsorted(packets[0], wanted, "right") - 1]
        return np.where(wanted - rows < self._fs, spo2, np.nan)

    def _own_readings(self, batch: Batch, first: int) -> Vitals:
        count = batch.ir.size
        columns: dict[str, Any] = {name: np.full(count, np.nan) for name in COLUMNS}
        columns |= batch.own
        columns["time"] = (first + 1 + np.arange(count)) / self._fs
        columns["age"] = np.zeros(count)
        columns["status"] = columns["status"].astype(np.uint32)
        return Vitals(**columns)
