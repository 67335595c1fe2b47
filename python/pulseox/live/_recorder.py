"""The file that `pulseox monitor --record` appends to. docs/monitor.md gives the format."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import math
import os
import re
import threading
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from pulseox._engine.options import METHODS
from pulseox._model.vitals import COLUMNS, Vitals
from pulseox._util.arguments import Floats, choice
from pulseox._util.files import StrPath, check_target
from pulseox.curves import Curve

VERSION = 1
_FIRST_LINE = "# pulseox recording, version "
# A column of times that is mostly empty would pass for the samples' timestamps.
_READINGS = tuple(name for name in COLUMNS if name != "time")
_SYNC_SECONDS = 0.5


def _curve_text(curve: Curve) -> str:
    """JSON whose strings hold no separator or quote, so no name can start a spreadsheet cell."""

    def escape(string: re.Match[str]) -> str:
        inside = re.sub(
            r'\\.|[,;"]',
            lambda found: f"\\u{ord(found[0][-1]):04x}" if found[0][-1] in ',;"' else found[0],
            string[1],
        )
        return f'"{inside}"'

    return re.sub(r'"((?:\\.|[^"\\])*)"', escape, json.dumps(dataclasses.asdict(curve)))


def engine_options(lines: Iterable[str]) -> dict[str, Any]:
    """The `Oximeter` options that a file's first lines state: none unless it is a recording."""
    rest = iter(lines)
    first = next(rest, "").lstrip("\ufeff").strip()
    if not first.startswith(_FIRST_LINE):
        return {}
    version = first.removeprefix(_FIRST_LINE).rstrip(",;")
    if version != str(VERSION):
        raise ValueError(
            f"this is a pulseox recording of version {version[:20]}, and this release reads "
            f"version {VERSION}; upgrade pulseox"
        )
    options: dict[str, Any] = {}
    for line in rest:
        if not line.startswith("#"):
            break
        key, _, value = (part.strip() for part in line[1:].partition(":"))
        try:
            if key == "method":
                options[key] = METHODS[choice(key, value.rstrip(",;"), METHODS)]
            elif key == "curve":
                options[key] = Curve(**json.loads(value.rstrip(",;")))
        except (ValueError, TypeError, RecursionError) as error:
            raise ValueError(
                f"the recording's '# {key}:' line is damaged ({error}); delete the line, and give "
                f"--{key} instead"
            ) from None
    return options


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
        head = [
            f"{_FIRST_LINE}{VERSION}",
            f"# fs: {float(fs)!r}",
            f"# method: {method}",
            f"# curve: {_curve_text(curve)}",
            f"# started: {datetime.now().astimezone().isoformat(timespec='seconds')}",
            ",".join(("red", "ir", *_READINGS)),
        ]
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
