"""The MAX32664 sensor hub's wire formats: coefficients, I2C commands and reports.

The formats come from Maxim's user guides, and no physical hub was tested. The hub's algorithm is
closed, so nothing here computes what it would report. A command is the bytes that follow the I2C
address. The variants are "A" (finger), "C" (wearable), "C-early" (its first SpO2 firmware) and
"D" (finger, with blood pressure).
"""

from __future__ import annotations

import struct
from decimal import Decimal

import numpy as np

from pulseox._util.arguments import choice, number, whole
from pulseox.devices._max32664_reports import Decoder, Reports, encode_reports

__all__ = [
    "ADDRESS",
    "FIFO_COUNT_COMMAND",
    "FIFO_READ_COMMAND",
    "STATUS_COMMAND",
    "Decoder",
    "Reports",
    "decode_coefficients",
    "enable_command",
    "encode_coefficients",
    "encode_reports",
    "output_mode_command",
    "read_coefficients_command",
    "reply_payload",
    "write_coefficients_command",
]

ADDRESS = 0x55
"""The hub's 7-bit I2C address."""
STATUS_COMMAND = b"\x00\x00"
"""Asks for the hub's status byte, whose bit 3 means that data is ready."""
FIFO_COUNT_COMMAND = b"\x12\x00"
"""Asks how many reports are waiting."""
FIFO_READ_COMMAND = b"\x12\x01"
"""Asks for the reports."""

_SCALE = 100_000
# The algorithm's number, and the index of its coefficients.
_PLACES = {"A": (0x02, 0x0B), "C": (0x07, 0x00), "C-early": (0x05, 0x00), "D": (0x04, 0x06)}
_ENABLE_MODES = {"A": (1, 2), "C": (1, 2), "D": (2, 1)}
_REFUSALS = {
    0x01: "it does not know the command's family or index; check the variant",
    0x02: "its firmware does not implement the command",
    0x03: "the command has the wrong length",
    0x04: "a value in the command is not allowed",
    0x05: "it is busy; send the command again",
    **dict.fromkeys(range(0x80, 0x84), "its bootloader failed; check the firmware image"),
    0xFE: "it is busy; wait longer before reading the reply",
}


def _scaled(name: str, value: float) -> int:
    real = number(name, value)
    # In decimal, because in binary about one value in thirteen would come out a step too small.
    exact = Decimal(str(value) if isinstance(value, (Decimal, np.floating)) else repr(real))
    if exact.is_finite() and abs(real) < 1e6:
        numerator, denominator = exact.as_integer_ratio()
        steps = abs(numerator) * _SCALE // denominator * (-1 if numerator < 0 else 1)
        if -(2**31) <= steps < 2**31:
            return steps
    raise ValueError(
        f"{name} must be -21474.83648 to 21474.83647 to fit the MAX32664's 32 bits, not {value}"
    )


def encode_coefficients(a: float, b: float, c: float) -> bytes:
    """The 12 bytes of SpO2 = a·R² + b·R + c: each ×100000, as a signed big-endian integer.

    Further digits are cut off, not rounded, as that reproduces every value that Maxim publishes.

    Args:
        a: The coefficient of R², in per cent.
        b: That of R.
        c: The constant.

    Returns:
        The bytes of a, b and c in turn.

    Raises:
        ValueError: A coefficient does not fit 32 bits once scaled.

    Example:
        >>> from pulseox.devices import max32664
        >>> max32664.encode_coefficients(0, -25, 110).hex(" ", 4)
        '00000000 ffd9da60 00a7d8c0'
    """
    return struct.pack(">3i", _scaled("a", a), _scaled("b", b), _scaled("c", c))


def decode_coefficients(data: bytes) -> tuple[float, float, float]:
    """The inverse of `encode_coefficients`.

    Args:
        data: The 12 bytes, without a status byte.

    Returns:
        (a, b, c) of SpO2 = a·R² + b·R + c, in per cent.

    Raises:
        ValueError: There are not 12 bytes.
    """
    raw = bytes(memoryview(data))
    if len(raw) != 12:
        raise ValueError(
            f"the coefficients are 12 bytes, not {len(raw)}; reply_payload strips a status byte"
        )
    a, b, c = struct.unpack(">3i", raw)
    return a / _SCALE, b / _SCALE, c / _SCALE


def _place(variant: str, index: int | None) -> bytes:
    choice("variant", variant, tuple(_PLACES))
    algorithm, usual = _PLACES[variant]
    return bytes([algorithm, usual if index is None else whole("index", index, 0, 255)])


def write_coefficients_command(
    a: float, b: float, c: float, *, variant: str, index: int | None = None
) -> bytes:
    """The command that sets the curve, SpO2 = a·R² + b·R + c. Variant C forgets it at each reset.

    Args:
        a: The coefficient of R², in per cent.
        b: That of R.
        c: The constant.
        variant: "A", "C", "C-early" or "D".
        index: Replaces the third byte. Maxim's guides disagree on it for variant D: the default is
            UG6921's 0x06, where UG6806 has 0x0B.

    Returns:
        The bytes to write after the I2C address.

    Raises:
        ValueError: The variant is unknown, or a coefficient does not fit 32 bits once scaled.
    """
    return b"\x50" + _place(variant, index) + encode_coefficients(a, b, c)


def read_coefficients_command(*, variant: str, index: int | None = None) -> bytes:
    """The command that asks for the curve. For variant D it is inferred from the write command.

    Args:
        variant: "A", "C", "C-early" or "D".
        index: Replaces the third byte, as in `write_coefficients_command`.

    Returns:
        The bytes to write after the I2C address.

    Raises:
        ValueError: The variant is unknown, or `index` is not 0 to 255.
    """
    return b"\x51" + _place(variant, index)


def enable_command(*, variant: str, mode: int | None = None) -> bytes:
    """The command that starts the algorithm.

    Args:
        variant: "A", "C" or "D".
        mode: For A and C, 1 (the default) for the normal report or 2 for the extended one, which
            `Decoder` reads with report="extended". For D, 2 to estimate (the default) or 1 to
            calibrate. Configure C first, and wait 465 ms before reading this command's status.

    Returns:
        The bytes to write after the I2C address.

    Raises:
        ValueError: The variant is unknown, or has no such mode.
    """
    choice("variant", variant, tuple(_ENABLE_MODES))
    modes = _ENABLE_MODES[variant]
    chosen = modes[0] if mode is None else whole("mode", mode, min(modes), max(modes))
    return bytes([0x52, _PLACES[variant][0], chosen])


def output_mode_command(
    *, sensor: bool = True, algorithm: bool = True, counter: bool = False
) -> bytes:
    """The command that chooses what a report holds. Give `Decoder` the same options.

    Args:
        sensor: Whether reports hold the sensor block, which is the raw light.
        algorithm: Whether they hold the algorithm block, which is the hub's readings.
        counter: Whether they start with a counter byte.

    Returns:
        The bytes to write after the I2C address.

    Raises:
        ValueError: Neither block is asked for.
    """
    if not (sensor or algorithm):
        raise ValueError("a report needs the sensor block, the algorithm block or both")
    return bytes([0x10, 0x00, bool(sensor) | bool(algorithm) << 1 | bool(counter) << 2])


def reply_payload(reply: bytes) -> bytes:
    """Checks a reply's status byte, and strips it.

    Args:
        reply: The bytes read from the hub.

    Returns:
        What follows the status byte.

    Raises:
        ValueError: The reply is empty, or its status is not 0. The message gives the cause.
    """
    raw = bytes(memoryview(reply))
    if not raw:
        raise ValueError("the reply is empty; it must start with the hub's status byte")
    if raw[0]:
        cause = _REFUSALS.get(raw[0], "the cause is unknown")
        raise ValueError(f"the MAX32664 replied with status 0x{raw[0]:02X}: {cause}")
    return raw[1:]
