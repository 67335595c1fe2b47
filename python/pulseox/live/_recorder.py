"""The file that `pulseox monitor --record` appends to. docs/monitor.md gives the format."""

from __future__ import annotations

import contextlib
import math
import os
import threading
from collections.abc import Iterable

from pulseox._model.vitals import COLUMNS, Vitals
from pulseox._util.arguments import Floats
from pulseox._util.files import StrPath, check_target
from pulseox.curves import Curve
from pulseox.io._recording_format import preamble

# A column of times that is mostly empty would pass for the samples' timestamps.
_READINGS = tuple(name for name in COLUMNS if name != "time")
_SYNC_SECONDS = 0.5


def _texts(values: Floats) -> list[str]:
    """The shortest text that reads back as the same float."""
    return [repr(value).removesuffix(".0") for value in values.tolist()]


def check_new(path: StrPath) -> None:
    """Refuses a path at which a recording cannot start."""
    check_target(path)
    if os.path.lexists(path):
        raise ValueError(f"{path} exists, and a recording never overwrites; choose another name")


class Recorder:
    """Hands each batch to the operating system at once, so that a killed process loses nothing."""

    def __init__(self, path: StrPath, fs: float, method: str, curve: Curve) -> None:
        check_new(path)
        self._path, self._fs = os.path.abspath(path), fs
        self._rows = self._size = 0
        self._failure: OSError | None = None
        self._file = open(path, "xb", buffering=0)  # noqa: SIM115
        head = [*preamble(fs, method, curve), ",".join(("red", "ir", *_READINGS))]
        try:
            self._append(head)
        except OSError:
            self._file.close()
            os.unlink(path)
            raise
        self._head_size = self._size
        # A sync can take longer than a sample may wait, so it has a thread of its own.
        self._closing = threading.Event()
        self._syncer = threading.Thread(target=self._sync, name="pulseox-sync", daemon=True)
        self._syncer.start()

    def write(self, red: Floats, ir: Floats, vitals: Vitals) -> None:
        """Appends the samples of one push, and the readings that it returned."""
        if self._failure:
            raise self._stopped(self._failure)
        tails = ["," * (len(_READINGS) - 1)] * red.size
        cells = zip(*(_texts(getattr(vitals, name)) for name in _READINGS), strict=True)
        for time, reading in zip(vitals.time, cells, strict=True):
            row = math.ceil(time * self._fs - 1e-6) - 1 - self._rows
            tails[min(max(row, 0), red.size - 1)] = ",".join(reading)
        self._append(map(",".join, zip(_texts(red), _texts(ir), tails, strict=True)))
        self._rows += red.size

    def close(self) -> None:
        """Waits until all of it is on the disk. A file without a sample is removed."""
        self._closing.set()
        self._syncer.join()
        empty = os.fstat(self._file.fileno()).st_size == self._head_size
        self._file.close()
        if empty:
            with contextlib.suppress(OSError):
                os.unlink(self._path)
        if self._failure:
            raise self._stopped(self._failure)

    def _append(self, lines: Iterable[str]) -> None:
        data, done = "".join(f"{line}\n" for line in lines).encode("ascii"), 0
        try:
            while done < len(data):
                done += self._file.write(data[done:])
        except OSError as error:
            with contextlib.suppress(OSError):
                self._file.truncate(self._size + data.rfind(b"\n", 0, done) + 1)
            raise self._stopped(error) from error
        self._size += done

    def _sync(self) -> None:
        last = False
        while not (last or self._failure):
            last = self._closing.wait(_SYNC_SECONDS)
            try:
                os.fsync(self._file.fileno())
            except OSError as error:
                self._failure = error

    def _stopped(self, error: OSError) -> OSError:
        kept = f"; its first {self._rows / self._fs:.0f} s are kept" if self._rows else ""
        cause = f"{error.strerror}, so the recording has stopped{kept}. Record to a disk with room"
        return OSError(error.errno, cause, self._path)
