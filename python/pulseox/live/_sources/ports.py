"""Where a stream's bytes come from: a serial port, or a pipe."""

from __future__ import annotations

import contextlib
import os
import queue
import threading
import time
from typing import Any, NamedTuple, Protocol

from pulseox._util.extras import needs
from pulseox.live._sources.source import TICK

_RETRY_SECONDS = 0.25


class Settings(NamedTuple):
    """A serial port's speed and parity ("N" or "O"), with 8 data bits and 1 stop bit."""

    baud: int
    parity: str = "N"


class Port(Protocol):
    """A stream of bytes. When it is lost, its ConnectionError may carry advice."""

    def read(self) -> bytes:
        """What comes within a `TICK`. Raises ConnectionError while lost, EOFError at the end."""

    def write(self, data: bytes) -> None:
        """Answers the device, where that is possible."""

    def close(self) -> None:
        """Lets go."""


def port_names() -> list[str]:
    """This computer's serial ports, if pyserial is there to list them."""
    try:
        from serial.tools.list_ports import comports
    except ModuleNotFoundError:
        return []
    return sorted(port.device for port in comports())


def described_ports() -> list[tuple[str, str]]:
    """The name of each serial port, and what the system knows about it."""
    with needs("serial", "Listing serial ports"):
        from serial.tools.list_ports import comports
    return sorted((port.device, port.description.replace("n/a", "")) for port in comports())


class SerialPort:
    """A serial port, which is opened again when it returns."""

    def __init__(self, name: str, settings: Settings) -> None:
        self._name, self._settings = name, settings
        self._retry_at = 0.0
        try:
            self._port: Any = self._open()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else str(error)
            raise OSError(
                f"cannot open {name} as a serial port ({cause}). Close other programs that use "
                "it, and check its name and your permission (on Linux, the dialout group)"
            ) from error

    def _open(self) -> Any:
        with needs("serial", "Reading a serial port"):
            import serial
        port = serial.Serial(timeout=TICK, write_timeout=TICK, exclusive=True)
        port.port = self._name
        port.baudrate, port.parity = self._settings
        port.dtr = True  # a HealthyPi 5, like other boards with their own USB, is silent without it
        try:
            port.open()
        except (OSError, ValueError):
            raise
        except Exception as error:  # termios has its own, for a device that goes as it is set up
            raise OSError(str(error)) from error
        return port

    def tune(self, settings: Settings) -> None:
        """Changes the settings without closing the port, which would restart an Arduino."""
        self._settings = settings
        for name, value in ("parity", settings.parity), ("baudrate", settings.baud):
            # A driver may refuse one. If the port has gone, the next read finds out.
            with contextlib.suppress(Exception):
                setattr(self._port, name, value)

    def read(self) -> bytes:
        if self._port is None:
            self._reconnect()
        try:
            first: bytes = self._port.read(1)
            return first + bytes(self._port.read(self._port.in_waiting))
        except OSError as error:
            self.close()
            raise ConnectionError from error

    def _reconnect(self) -> None:
        time.sleep(TICK)
        if time.monotonic() >= self._retry_at:
            self._retry_at = time.monotonic() + _RETRY_SECONDS
            with contextlib.suppress(OSError, ValueError):
                self._port = self._open()
        if self._port is None:
            raise ConnectionError

    def write(self, data: bytes) -> None:
        if data and self._port is not None:
            with contextlib.suppress(OSError):  # the next read finds out if the port has gone
                self._port.write(data)

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with contextlib.suppress(OSError):
                port.close()


class Pipe:
    """Reads a file descriptor, which it owns, in a thread: Windows cannot poll a pipe."""

    def __init__(self, descriptor: int) -> None:
        self._chunks: queue.Queue[bytes | OSError] = queue.Queue(64)
        self._closed = False
        threading.Thread(
            target=self._pump, args=(descriptor,), name="pulseox-pipe", daemon=True
        ).start()

    def _pump(self, descriptor: int) -> None:
        try:
            while not self._closed:
                chunk = os.read(descriptor, 1 << 16)
                self._chunks.put(chunk)
                if not chunk:
                    break
        except OSError as error:
            self._chunks.put(error)
        finally:
            os.close(descriptor)

    def read(self) -> bytes:
        try:
            chunk = self._chunks.get(timeout=TICK)
        except queue.Empty:
            return b""
        if isinstance(chunk, OSError):
            raise chunk
        if not chunk:
            raise EOFError
        return chunk

    def write(self, data: bytes) -> None:
        pass

    def close(self) -> None:
        self._closed = True
        with contextlib.suppress(queue.Empty):
            self._chunks.get_nowait()  # frees the thread, if it is waiting for room
