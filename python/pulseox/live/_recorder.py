"""The file that `pulseox monitor --record` appends to. docs/monitor.md gives the format."""

from __future__ import annotations

import contextlib
import os
import threading
from collections.abc import Iterable
from datetime import datetime

from pulseox._model.vitals import COLUMNS, Vitals
from pulseox._util.arguments import Floats
from pulseox._util.files import StrPath, check_target
from pulseox.curves import Curve
from pulseox.io import SAMPLE_COLUMNS, preamble
from pulseox.live._measuring import completing_rows
from pulseox.live._sources.source import TWO_COLOURS, Batch, Layout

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

    def __init__(
        self, path: StrPath, method: str, curve: Curve, averaging: float | None = None
    ) -> None:
        check_new(path)
        self._path, self._method, self._curve = os.path.abspath(path), method, curve
        self._averaging = averaging
        self._fs, self._layout = 1.0, TWO_COLOURS
        self._started: datetime | None = None
        self._rows = self._size = 0
        self._failure: OSError | None = None
        self._file = open(path, "xb", buffering=0)  # noqa: SIM115
        # A sync can take longer than a sample may wait, so it has a thread of its own.
        self._closing = threading.Event()
        self._syncer = threading.Thread(target=self._sync, name="pulseox-sync", daemon=True)
        self._syncer.start()

    def start(self, fs: float, layout: Layout) -> None:
        """Makes the next `write` the first. It takes the place of a draft in one step."""
        self._fs, self._layout, self._rows = fs, layout, 0
        self._started = self._started or datetime.now().astimezone()

    def write(self, batch: Batch, vitals: Vitals) -> None:
        """Appends the samples of one push, and the readings that it returned."""
        if self._failure:
            raise self._stopped(self._failure)
        count, channels = batch.ir.size, self._layout.channels
        tails = ["," * (len(_READINGS) - 1)] * count
        cells = zip(*(_texts(getattr(vitals, name)) for name in _READINGS), strict=True)
        for row, reading in zip(completing_rows(vitals, self._fs) - self._rows, cells, strict=True):
            tails[min(max(row, 0), count - 1)] = ",".join(reading)
        signals = [_texts(each) for each in (batch.red, batch.ir) if channels and each is not None]
        lines = map(",".join, zip(*signals, tails, strict=True))
        if self._rows:
            self._append(lines)
        else:
            self._file.seek(0)
            self._size = 0
            self._append([*self._head(), *lines])
            self._file.truncate()
        self._rows += count

    def _head(self) -> list[str]:
        started = self._started or datetime.now().astimezone()
        lines = preamble(
            self._fs, self._method, self._curve, self._averaging, started, *self._layout
        )
        return [*lines, ",".join((*SAMPLE_COLUMNS[self._layout.channels], *_READINGS))]

    def close(self) -> None:
        """Waits until all of it is on the disk. A file without a sample is removed."""
        self._closing.set()
        self._syncer.join()
        # A first write that failed may have left some whole rows.
        size = os.fstat(self._file.fileno()).st_size
        empty = size <= sum(len(line) + 1 for line in self._head())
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
