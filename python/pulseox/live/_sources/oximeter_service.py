"""Bluetooth's standard Pulse Oximeter Service, which sends readings and no waveform."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple

import numpy as np

from pulseox._model.status import Status
from pulseox.live._sources import waking
from pulseox.live._sources.ports import Port
from pulseox.live._sources.source import ADVICE, READINGS_ONLY, Batch, Link, Source, StoredCheck

_FRESH_SECONDS = 4.0  # for which a measurement stands; devices send one every 1 to 4 s
_MOST_ROWS = 60  # in one batch
# A spot check that does not say so is from storage too, if it comes so soon after a connection
# with a time this far from the computer's.
_GREETING_SECONDS, _OLD_SECONDS = 5.0, 120.0
_CLOCK_NOT_SET = 1 << 4  # in a spot check's flags
# After the flags, SpO2 and pulse rate: the optional fields in the order of the flags' bits.
_CONTINUOUS_FIELDS = {"fast": 4, "slow": 4, "measurement": 2, "sensor": 3, "amplitude": 2}
_SPOT_CHECK_FIELDS = {"timestamp": 7, "measurement": 2, "sensor": 3, "amplitude": 2}
# Bits of the measurement status.
_EARLY = 1 << 6 | 1 << 12  # an early estimate; calibrating
_STORED = 1 << 9
_NOT_REAL = 1 << 10 | 1 << 11  # a demonstration; a test
_UNUSABLE = 1 << 13 | 1 << 14 | 1 << 15  # unavailable; questionable; invalid
# Bits of the sensor status.
_SENSOR_FLAGS = {
    Status.NO_FINGER: 1 << 11 | 1 << 13 | 1 << 15,  # not on the user; displaced; disconnected
    Status.NO_PULSE: 1 << 3 | 1 << 7,  # inadequate; not pulsatile
    Status.LOW_PERFUSION: 1 << 5,
    Status.MOVEMENT: 1 << 4 | 1 << 6 | 1 << 8 | 1 << 10,  # poor; erratic; doubtful; interference
}
_FAULTY = 1 << 1 | 1 << 2 | 1 << 12 | 1 << 14  # the device, its processing, or its sensor
_LARGEST_MANTISSA = 2045  # the five beyond it, of either sign, are codes such as NaN


class Measurement(NamedTuple):
    """One notification, by the names of a `Reading`'s fields."""

    spo2: float = math.nan
    pulse_rate: float = math.nan
    perfusion_index: float = math.nan
    status: int = Status.MISSING_SAMPLES


def sfloat(word: int) -> float:
    """IEEE 11073's 16-bit float: a signed decimal exponent in 4 bits, and a mantissa in 12."""
    exponent = (word >> 12 ^ 0x8) - 0x8
    mantissa = (word & 0xFFF ^ 0x800) - 0x800
    if exponent == 0 and abs(mantissa) > _LARGEST_MANTISSA:
        return math.nan
    return float(f"{mantissa}e{exponent}")


def _fields(data: bytes, spot_check: bool) -> dict[str, int] | None:
    """The optional ones that it has; None if it is cut short."""
    fields, at = {}, 5
    for bit, (name, size) in enumerate(
        (_SPOT_CHECK_FIELDS if spot_check else _CONTINUOUS_FIELDS).items()
    ):
        if data and data[0] >> bit & 1:
            fields[name] = int.from_bytes(data[at : at + size], "little")
            at += size
    return fields if len(data) >= at else None


def _time_of(data: bytes, fields: dict[str, int]) -> datetime | None:
    """By the device's clock. A year, month or day of 0 stands for an unknown one."""
    if "timestamp" not in fields or data[0] & _CLOCK_NOT_SET:
        return None
    try:
        return datetime(*struct.unpack("<H5B", fields["timestamp"].to_bytes(7, "little")))
    except ValueError:
        return None


def parse(data: bytes, *, spot_check: bool = False) -> Measurement | None:
    """None if it is cut short. A value that the device itself disowns is NaN."""
    if (fields := _fields(data, spot_check)) is None:
        return None
    spo2, rate = (sfloat(int.from_bytes(data[i : i + 2], "little")) for i in (1, 3))
    measurement, sensor = fields.get("measurement", 0), fields.get("sensor", 0)
    status: int = sum(flag for flag, bits in _SENSOR_FLAGS.items() if sensor & bits)
    status |= Status.WARMING_UP if measurement & _EARLY else 0
    blind = status & (Status.NO_FINGER | Status.NO_PULSE | Status.WARMING_UP)
    if blind or measurement & (_NOT_REAL | _UNUSABLE) or sensor & _FAULTY:
        spo2 = rate = math.nan
    spo2 = spo2 if 1 < spo2 <= 100 else math.nan
    rate = rate if 0 < rate < 500 else math.nan
    if math.isnan(spo2) and math.isnan(rate):
        return Measurement(status=status or Status.NO_PULSE)
    amplitude = sfloat(fields["amplitude"]) if "amplitude" in fields else math.nan
    return Measurement(spo2, rate, amplitude, status)


class OximeterService(Source):
    """A row for each second since the first measurement, which holds the newest one.

    `is_spot_check` tells which of the two characteristics the port's last read was from.
    """

    def __init__(
        self,
        name: str,
        port: Port,
        *,
        is_spot_check: Callable[[], bool] = bool,
        clock: Callable[[], float] = waking.seconds,
    ) -> None:
        super().__init__(name, 1.0, READINGS_ONLY, {})
        self._port, self._is_spot_check, self._clock = port, is_spot_check, clock
        self._connected = clock()
        self._link = Link.WAITING
        self._newest = Measurement()
        self._heard = 0.0
        self._due: float | None = None  # when the next row is

    def close(self) -> None:
        self._port.close()

    def read(self) -> Batch:
        before = self._link
        stored: tuple[StoredCheck, ...] = ()
        try:
            data = self._port.read()
        except ConnectionError as error:
            self._link, self.advice = Link.LOST, str(error) or ADVICE[Link.LOST]
            self._connected = self._clock()
        else:
            measurement = parse(data, spot_check=self._is_spot_check())
            stored = () if measurement is None else self._stored_in(data, measurement)
            self._take(None if stored else measurement, self._clock())
        warnings = (self.advice,) if self.advice and self._link is not before else ()
        count = 0
        if self._due is not None:
            count = min(math.floor(self._clock() - self._due) + 1, _MOST_ROWS)
            self._due += count
        # Rows that fell due while this computer slept have no measurement of their own.
        rows = np.tile(np.array(Measurement(), float), (count, 1))
        if self._link is Link.LIVE and count < _MOST_ROWS:
            rows[-int(_FRESH_SECONDS) :] = self._newest
        own = dict(zip(Measurement._fields, rows.T, strict=True))
        return Batch(None, np.full(count, np.nan), self._link, warnings, own, stored)

    def _stored_in(self, data: bytes, measurement: Measurement) -> tuple[StoredCheck, ...]:
        """The notification, if it is from the device's storage."""
        fields = _fields(data, self._is_spot_check()) or {}
        time = _time_of(data, fields)
        is_old = time is not None and abs((datetime.now() - time).total_seconds()) > _OLD_SECONDS
        greeting = self._clock() - self._connected < _GREETING_SECONDS
        if fields.get("measurement", 0) & _STORED or (is_old and greeting):
            return (StoredCheck(time, *measurement[:3]),)
        return ()

    def _take(self, measurement: Measurement | None, now: float) -> None:
        if measurement is not None:
            self._newest, self._heard = measurement, now
            self._link, self.advice = Link.LIVE, None
            self._due = now if self._due is None else self._due
        elif self._link is Link.LOST:
            self._link, self.advice = Link.WAITING, None
        elif self._link is Link.LIVE and now - self._heard > _FRESH_SECONDS:
            self._link, self.advice = Link.SILENT, ADVICE[Link.SILENT]
