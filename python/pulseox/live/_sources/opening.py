"""From what the user names to a source."""

from __future__ import annotations

import math
import os
import re
import stat
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pulseox import io
from pulseox._model.recording import Recording
from pulseox._util.arguments import whole, within
from pulseox._util.files import StrPath
from pulseox._util.messages import say
from pulseox.io._recording_format import engine_options
from pulseox.live._sources.playback import Playback, Simulator
from pulseox.live._sources.ports import Pipe, SerialPort, port_names
from pulseox.live._sources.protocols import Protocol, joined, open_protocol
from pulseox.live._sources.source import Source
from pulseox.live._sources.stream import Stream

_HEAD_CHARACTERS = 1 << 20
# The options that each kind of source has no use for.
_UNUSED = {
    "the simulator": ("protocol", "protocol_options", "baud"),
    "a file of samples": ("protocol", "protocol_options", "baud"),
    "a file of bytes": ("baud",),
    "a pipe": ("baud", "speed"),
    "a serial port": ("speed",),
}


def kind_of(source: StrPath | Recording, protocol: str | None) -> str:
    """What a source is, in words."""
    if not isinstance(source, (str, os.PathLike)):
        if not isinstance(source, Recording):
            raise TypeError(f"source must be a port's name, a path or a Recording, not {source!r}")
        return "a file of samples"
    if source in ("simulate", "-"):
        return "a pipe" if source == "-" else "the simulator"
    name = os.fspath(source)
    if sys.platform == "win32" and re.fullmatch(r"(\\\\\.\\)?COM\d+", name, re.IGNORECASE):
        return "a serial port"
    try:
        mode = os.stat(name).st_mode
    except FileNotFoundError:
        raise ValueError(
            f"there is no port or file {name}. The source is a serial port (here: "
            f"{', '.join(port_names()) or 'none found'}), a file, - for standard input, or simulate"
        ) from None
    if stat.S_ISCHR(mode) or stat.S_ISFIFO(mode):
        return "a pipe" if stat.S_ISFIFO(mode) else "a serial port"
    return "a file of samples" if protocol is None else "a file of bytes"


def open_source(
    source: StrPath | Recording,
    *,
    fs: float | None = None,
    protocol: str | None = None,
    protocol_options: Mapping[str, Any] | None = None,
    baud: int | None = None,
    speed: float | None = None,
    read: Callable[[StrPath], Recording] | None = None,
) -> Source:
    """Opens a source. The options are those of `readings`; `read` loads a file of samples."""
    kind = kind_of(source, protocol)
    given = {"protocol": protocol, "protocol_options": protocol_options, "baud": baud}
    for option, value in {**given, "speed": speed}.items():
        if value is not None and option in _UNUSED[kind]:
            raise ValueError(f"{kind} takes no {option.replace('_', ' ')}, so leave that out")
    fs = None if fs is None else within("fs", fs, 12, 4000, "Hz")
    speed = 1.0 if speed is None else within("speed", speed, 0.5, math.inf)
    if not isinstance(source, (str, os.PathLike)):
        if fs is not None:
            raise ValueError("a Recording has its own rate; give fs to pulseox.read instead")
        return _replay("Replay", source, speed, {})
    if kind == "the simulator":
        return Simulator(fs or 100.0, speed)
    name = f"Replay of {Path(source).name}"
    if kind == "a file of samples":
        recording = read(source) if read else io.read(source, fs=fs)
        with open(source, encoding="utf-8", errors="replace") as file:
            defaults = engine_options(file.read(_HEAD_CHARACTERS).splitlines())
        return _replay(name, recording, speed, defaults)
    decoder = open_protocol("arduino" if protocol is None else protocol, protocol_options, fs)
    if kind == "a file of bytes":
        return _replay_bytes(name, Path(source), decoder, speed)
    if kind == "a serial port":
        baud = decoder.baud if baud is None else whole("baud", baud, 50, 100_000_000)
        return Stream(os.fspath(source), SerialPort(os.fspath(source), baud), decoder)
    if source == "-" and sys.stdin is None:
        raise ValueError("standard input is closed; pipe samples into it")
    descriptor = os.dup(sys.stdin.fileno()) if source == "-" else os.open(source, os.O_RDONLY)
    timed = not stat.S_ISREG(os.fstat(descriptor).st_mode)
    name = "Standard input" if source == "-" else os.fspath(source)
    return Stream(name, Pipe(descriptor), decoder, timed=timed)


def _replay(name: str, recording: Recording, speed: float, defaults: dict[str, Any]) -> Playback:
    ir = recording.pleth if recording.ir is None else recording.ir
    if ir is None or not ir.size:
        raise ValueError(f"{name}: there are no samples to replay; `pulseox analyze` reads a trend")
    if recording.accel is not None:
        raise ValueError("the monitor does not use an accelerometer; leave accel out")
    return Playback(
        name,
        recording.red,
        ir,
        recording.fs,
        speed=speed,
        defaults=defaults,
        warnings=recording.warnings,
    )


def _replay_bytes(name: str, path: Path, decoder: Protocol, speed: float) -> Playback:
    samples = joined(decoder.feed(path.read_bytes()), decoder.finish())
    missing = int(np.isnan(samples.ir).sum())
    if missing == len(samples):
        raise ValueError(
            say("{} holds no sample of the {} protocol; check {protocol}", path, decoder.name)
        )
    return Playback(
        name,
        samples.red,
        samples.ir,
        decoder.fs,
        speed=speed,
        defaults=decoder.defaults,
        warnings=[f"{missing} samples are damaged, and are marked as missing."] if missing else [],
    )
