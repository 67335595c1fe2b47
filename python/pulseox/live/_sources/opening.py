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
from pulseox._engine.options import FASTEST, SLOWEST
from pulseox._model.recording import Recording
from pulseox._model.status import Status
from pulseox._util.arguments import whole, within
from pulseox._util.files import StrPath
from pulseox._util.messages import say
from pulseox.io import engine_options, held
from pulseox.live._sources.diagnosis import other_protocol
from pulseox.live._sources.playback import Playback, Simulator
from pulseox.live._sources.ports import Pipe, SerialPort, port_names
from pulseox.live._sources.protocol import IR, Protocol, batch_of
from pulseox.live._sources.protocols import open_protocol
from pulseox.live._sources.source import READINGS_ONLY, Link, Source
from pulseox.live._sources.stream import Stream, rate_needed

BLUETOOTH = "ble:"
_PIECE_BYTES = 4096  # of a stored stream, to decode or to diagnose at once
_STORED = "that of stored bytes cannot be measured"
# The options that each kind of source has no use for.
_UNUSED = {
    "the simulator": ("protocol", "protocol_options", "baud"),
    "a file of samples": ("protocol", "protocol_options", "baud"),
    "a file of bytes": ("baud",),
    "a pipe": ("baud", "speed"),
    "a serial port": ("speed",),
    "a Bluetooth device": ("baud", "speed"),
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
    if isinstance(source, str) and name.lower().startswith(BLUETOOTH) and not os.path.exists(name):
        return "a Bluetooth device"
    if sys.platform == "win32" and re.fullmatch(r"(\\\\\.\\)?COM\d+", name, re.IGNORECASE):
        return "a serial port"
    try:
        mode = os.stat(name).st_mode
    except FileNotFoundError:
        raise ValueError(
            f"there is no port or file {name}. The source is a serial port (here: "
            f"{', '.join(port_names()) or 'none found'}), ble:NAME, a file, - for standard input, "
            "or simulate"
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
    fs = None if fs is None else within("fs", fs, SLOWEST, FASTEST, "Hz")
    speed = 1.0 if speed is None else within("speed", speed, 0.5, math.inf)
    if not isinstance(source, (str, os.PathLike)):
        if fs is not None:
            raise ValueError("a Recording has its own rate; give fs to pulseox.read instead")
        return _replay("Replay", source, speed)
    if kind == "the simulator":
        return Simulator(fs or 100.0, speed)
    name = f"Replay of {Path(source).name}"
    if kind == "a file of samples":
        return _replay(name, read(source) if read else io.read(source, fs=fs), speed)
    if kind == "a Bluetooth device":
        return _open_bluetooth(os.fspath(source)[len(BLUETOOTH) :], protocol, protocol_options, fs)
    decoder = open_protocol("arduino" if protocol is None else protocol, protocol_options, fs)
    if kind == "a serial port":
        if baud is not None:
            decoder.use_baud(whole("baud", baud, 50, 100_000_000))
        port = SerialPort(os.fspath(source), decoder.settings[0])
        return Stream(os.fspath(source), port, decoder, tune=port.tune)
    decoder.settings = ()
    if kind == "a file of bytes":
        return _replay_bytes(name, Path(source), decoder, speed)
    if source == "-" and sys.stdin is None:
        raise ValueError("standard input is closed; pipe samples into it")
    mode = os.O_RDONLY | getattr(os, "O_BINARY", 0)  # Windows would alter line ends
    descriptor = os.dup(sys.stdin.fileno()) if source == "-" else os.open(source, mode)
    timed = not stat.S_ISREG(os.fstat(descriptor).st_mode)
    if decoder.fs is None and not timed:
        os.close(descriptor)
        raise rate_needed(decoder, _STORED)
    name = "Standard input" if source == "-" else os.fspath(source)
    return Stream(name, Pipe(descriptor), decoder, timed=timed)


def _open_bluetooth(
    wanted: str, protocol: str | None, options: Mapping[str, Any] | None, fs: float | None
) -> Source:
    # These bring in asyncio, which is slow to import.
    from pulseox.live._sources.bluetooth import SPOT_CHECK, BluetoothPort
    from pulseox.live._sources.oximeter_service import OximeterService

    if not wanted:
        raise ValueError("give a name or an address after ble:; `pulseox monitor ble:` lists them")
    decoder = None if protocol is None else open_protocol(protocol, options, fs)
    port = BluetoothPort(wanted, as_bytes=decoder is not None)
    name = f"{wanted} ({port.service.title})"
    try:
        if port.service.protocol is None:
            if options or fs:
                raise ValueError(f"{name} sends readings, so it takes no rate and no options")
            return OximeterService(
                name, port, is_spot_check=lambda: port.characteristic == SPOT_CHECK
            )
        decoder = decoder or open_protocol(port.service.protocol, options, fs)
    except BaseException:
        port.close()
        raise
    decoder.settings = ()
    return Stream(name, port, decoder)


def _replay(name: str, recording: Recording, speed: float) -> Playback:
    ir, trend = recording.pleth if recording.ir is None else recording.ir, recording.trend
    if recording.accel is not None or recording.green is not None:
        raise ValueError("the monitor does not use an accelerometer or green; leave them out")
    defaults = engine_options(recording._preamble)
    given: dict[str, Any] = {"speed": speed, "defaults": defaults, "warnings": recording.warnings}
    if ir is None and trend:
        seconds = np.arange(trend.time[0], trend.time[-1] + 1)
        own = {
            key: held(trend.time, getattr(trend, key), seconds) for key in ("spo2", "pulse_rate")
        }
        own["status"] = np.isnan(own["spo2"]) * float(Status.MISSING_SAMPLES)
        blank = np.full(own["spo2"].size, np.nan)
        return Playback(name, None, blank, 1.0, own=own, layout=READINGS_ONLY, **given)
    if ir is None or not ir.size:
        raise ValueError(f"{name}: there are no samples to replay")
    if recording.red is None and trend:
        ends = np.arange(1.0, ir.size + 1) / recording.fs
        given["own"] = {"spo2": held(trend.time, trend.spo2, ends)}
    return Playback(name, recording.red, ir, recording.fs, **given)


def _replay_bytes(name: str, path: Path, decoder: Protocol, speed: float) -> Playback:
    if decoder.fs is None:
        raise rate_needed(decoder, _STORED)
    data = path.read_bytes()
    pieces = [
        decoder.feed(data[at : at + _PIECE_BYTES]) for at in range(0, len(data), _PIECE_BYTES)
    ]
    rows = np.hstack([*pieces, decoder.finish()])
    missing = int(np.isnan(rows[IR]).sum())
    if missing == rows.shape[1]:
        advice = other_protocol(data[:_PIECE_BYTES], decoder.name)
        raise ValueError(
            f"{path} holds no sample of the {decoder.name} protocol"
            + (". " + advice if advice else say("; check {protocol}"))
        )
    warnings = [*decoder.warnings, *filter(None, [decoder.no_spo2])]
    if missing:
        warnings.append(f"{missing} samples are damaged, and are marked as missing.")
    batch = batch_of(rows, decoder.layout, Link.LIVE)
    source = Playback(
        name,
        batch.red,
        batch.ir,
        decoder.fs,
        speed=speed,
        defaults=decoder.defaults,
        warnings=warnings,
        own=batch.own,
        layout=decoder.layout,
    )
    source.cautions, source.no_spo2 = decoder.cautions, decoder.no_spo2
    return source
