"""A whole run's readings and beats, for its summary."""

from __future__ import annotations

import contextlib
import tempfile
from dataclasses import replace
from typing import Any

import numpy as np

from pulseox._model.vitals import COLUMNS, Vitals

_TABLES = (COLUMNS, ("beats", "beat_intervals", "beat_match"))
_IN_MEMORY = 1 << 16  # bytes of each table; the rest goes to a temporary file


class History:
    """Keeps them on disk, so that memory does not grow however long the run."""

    def __init__(self) -> None:
        self._files = [tempfile.SpooledTemporaryFile(_IN_MEMORY) for _ in _TABLES]  # noqa: SIM115
        self._newest = Vitals()
        self._failed = False

    def add(self, vitals: Vitals) -> None:
        """Takes a push's results. A full disk costs the summary, but must not stop the monitor."""
        if self._failed or not (len(vitals) or vitals.beats.size):
            return
        self._newest = vitals
        try:
            for file, names in zip(self._files, _TABLES, strict=True):
                file.write(np.array([getattr(vitals, name) for name in names], float).T.tobytes())
        except OSError:
            self._failed = True

    def vitals(self) -> Vitals | None:
        """All of them, or None if they could not be kept."""
        columns: dict[str, Any] = {}
        try:
            for file, names in zip(self._files, _TABLES, strict=True):
                file.seek(0)
                if not self._failed:
                    table = np.frombuffer(file.read()).reshape(-1, len(names))
                    columns |= zip(names, table.T.copy(), strict=True)
        except OSError:
            self._failed = True
        if self._failed:
            return None
        columns["status"] = columns["status"].astype(np.uint32)
        return replace(self._newest, **columns, waveform=None)

    def close(self) -> None:
        """Removes the files."""
        for file in self._files:
            with contextlib.suppress(OSError):
                file.close()
