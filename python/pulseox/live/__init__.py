"""Readings as they happen: the loop of `pulseox monitor`, without its display."""

from __future__ import annotations

import warnings
from collections.abc import Generator, Mapping
from typing import TYPE_CHECKING, Any

from pulseox._model.vitals import Reading
from pulseox._util.files import StrPath
from pulseox.curves import Curve
from pulseox.live._acquisition import Acquisition
from pulseox.live._sources.opening import open_source

if TYPE_CHECKING:
    from pulseox._model.recording import Recording

__all__ = ["readings"]


def readings(
    source: StrPath | Recording,
    *,
    fs: float | None = None,
    protocol: str | None = None,
    protocol_options: Mapping[str, Any] | None = None,
    baud: int | None = None,
    speed: float | None = None,
    duration: float | None = None,
    method: str | None = None,
    curve: Curve | StrPath | None = None,
    record: StrPath | None = None,
) -> Generator[Reading, None, None]:
    """Yields a `Reading` a second, until the source ends or the iterator is closed.

    The source opens at the first `next`. Samples are read and recorded in a thread, so a slow
    caller loses none. While a port is lost or silent the readings go on, with
    `Status.MISSING_SAMPLES`. That, and a wrong sample rate, also give a `UserWarning`.

    Args:
        source: A serial port, "-" for standard input, "simulate", or a file or a `Recording` to
            replay.
        fs: The sample rate, Hz. A stream needs it, unless its protocol has a rate of its own.
        protocol: The name of a module of `pulseox.devices`: "arduino" by default. With a file,
            it says that the file holds that protocol's bytes.
        protocol_options: The options of that module's `Decoder`.
        baud: The port's speed: 115200 by default, or 57600 for "protocentral".
        speed: For a file or the simulator, a multiple of the true speed; `math.inf` is allowed.
        duration: Seconds of signal after which to stop.
        method: As for `Oximeter`. By default a replayed recording's own, "log_rms" for "nfc",
            and otherwise "robust".
        curve: As for `Oximeter`. By default a replayed recording's own, or the generic one.
        record: A new file in which to store the samples and readings.

    Yields:
        Each reading, as its samples arrive.

    Raises:
        ValueError: If there is no such source, or an option does not suit it.
        OSError: If the recording cannot be written.
    """
    opened = open_source(
        source, fs=fs, protocol=protocol, protocol_options=protocol_options, baud=baud, speed=speed
    )
    with Acquisition(opened, method=method, curve=curve, record=record, duration=duration) as run:
        for event in run.events():
            if isinstance(event, Reading):
                yield event
            elif event is not None:
                warnings.warn(str(event), stacklevel=2)
