"""Readings as they happen: the loop of `pulseox monitor`, without its display."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pulseox._util.files import StrPath
from pulseox.curves import Curve
from pulseox.live._acquisition import Acquisition
from pulseox.live._following import Readings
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
    averaging: float | None = None,
    curve: Curve | StrPath | None = None,
    record: StrPath | None = None,
) -> Readings:
    """Follows a source, with `for` or with `async for`, until it ends or the loop is left.

    The source opens when the first reading is asked for. Samples are read and recorded in a thread,
    so a slow caller loses none, and an event loop is not held up. While a port is lost or silent
    the readings go on, with `Status.MISSING_SAMPLES`. That, a wrong sample rate, and any reason why
    no samples come also give a `UserWarning`. A finger oximeter's `spo2` is the device's own.

    Args:
        source: A serial port, "ble:NAME" or "ble:ADDRESS" for Bluetooth LE, "-" for standard
            input, "simulate", or a file or a `Recording` to replay.
        fs: The sample rate, Hz. By default the protocol's own; without one, the rate is measured,
            which takes 5 s or more.
        protocol: The name of a module of `pulseox.devices`: by default "arduino", or the one that
            goes with a Bluetooth service. With a file, it says that the file holds those bytes.
        protocol_options: The options of that module's `Decoder`.
        baud: The port's speed: by default 115200, or the speeds of the protocol's devices in turn.
        speed: For a file or the simulator, a multiple of the true speed; `math.inf` is allowed.
        duration: Seconds of signal after which to stop.
        method: As for `Oximeter`. By default a replayed recording's own, "log_rms" for "nfc",
            and otherwise "robust".
        averaging: As for `Oximeter`. By default a replayed recording's own, or adaptive.
        curve: As for `Oximeter`. By default a replayed recording's own, or the generic one.
        record: A new file in which to store the samples and readings.

    Returns:
        A generator of a `Reading` a second, which is also an asynchronous iterable.

    Raises:
        ValueError: If there is no such source, or an option does not suit it.
        OSError: If the port cannot be opened, or the recording cannot be written.
    """

    def start() -> Acquisition:
        opened = open_source(
            source,
            fs=fs,
            protocol=protocol,
            protocol_options=protocol_options,
            baud=baud,
            speed=speed,
        )
        return Acquisition(
            opened,
            method=method,
            averaging=averaging,
            curve=curve,
            record=record,
            duration=duration,
        )

    return Readings(start)
