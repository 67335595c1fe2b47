"""Between seconds and the clock on the wall."""

from __future__ import annotations

import contextlib
import datetime as dt
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from pulseox._util.arguments import Floats, number

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

ClockTime: TypeAlias = dt.datetime | dt.time  # a time of day, where there is no date
Moment: TypeAlias = "float | ClockTime | dt.timedelta | np.datetime64 | np.timedelta64"

DAY = 86400
_SECOND = np.timedelta64(1, "s")
_EPOCH = dt.datetime(1970, 1, 1)


def later(clock: ClockTime, seconds: float) -> ClockTime:
    """What the clock reads after that many seconds, a change to or from summer time included."""
    span = dt.timedelta(seconds=round(seconds, 6))
    if isinstance(clock, dt.time):
        return (dt.datetime.combine(_EPOCH, clock) + span).timetz()
    if clock.tzinfo is None:
        return clock + span
    return (clock.astimezone(dt.timezone.utc) + span).astimezone(clock.tzinfo)


def since_midnight(clock: ClockTime) -> float:
    """Seconds, as the clock's face shows them."""
    return 3600 * clock.hour + 60 * clock.minute + clock.second + clock.microsecond / 1e6


def _as_datetime(value: Any) -> dt.datetime:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    if not isinstance(value, dt.datetime):
        return dt.datetime.combine(value, dt.time())
    # pandas's Timestamp is a datetime, but a result must unpickle without pandas.
    plain = dt.datetime.combine(value.date(), value.timetz())
    # Before version 3, pandas has the zones of pytz, whose offset does not follow summer time.
    if zone := getattr(plain.tzinfo, "zone", None):
        from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

        with contextlib.suppress(ZoneInfoNotFoundError):
            return plain.astimezone(ZoneInfo(zone))
    return plain


def _since_epoch(value: dt.datetime) -> dt.timedelta:
    return value.replace(tzinfo=None) - _EPOCH - (value.utcoffset() or dt.timedelta())


def as_seconds(name: str, times: ArrayLike | Any) -> tuple[Floats, ClockTime | None]:
    """Numbers, durations, dates or times of day, in seconds; and what the clock read at 0 s.

    Dates and times of day count from the first. What is missing becomes NaN.
    """
    values = np.asarray(times)
    if values.dtype.kind == "m":
        return np.asarray(values / _SECOND, np.float64), None
    if values.dtype.kind == "M":
        known = values[~np.isnat(values)]
        if not known.size:
            return np.full(values.shape, np.nan), None
        return np.asarray((values - known[0]) / _SECOND, np.float64), _as_datetime(known[0])
    try:
        if values.dtype == object and values.ndim == 1:
            # NaN and NaT differ from themselves.
            rows = [row for row, value in enumerate(values) if value is not None and value == value]
            if rows and (found := _from_objects(values[rows].tolist())):
                seconds = np.full(values.size, np.nan)
                seconds[rows] = found[0]
                return seconds, found[1]
        return np.array(times, dtype=np.float64), None
    except (TypeError, ValueError, AttributeError) as error:
        raise ValueError(
            f"{name} must hold seconds, durations or dates, all of one kind ({error}); "
            "pandas.to_datetime turns text into dates"
        ) from None


def _from_objects(values: list[Any]) -> tuple[list[float] | Floats, ClockTime | None] | None:
    """None if they are plain numbers."""
    first = values[0]
    if isinstance(first, (dt.timedelta, np.timedelta64)):
        return [np.timedelta64(value) / _SECOND for value in values], None
    if isinstance(first, dt.time):
        seconds = np.array([since_midnight(value) for value in values])
        midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -DAY / 2)
        return seconds - seconds[0] + DAY * midnights, first
    if isinstance(first, (dt.date, np.datetime64)):
        dates = [_as_datetime(value) for value in values]
        if len({date.tzinfo is None for date in dates}) > 1:
            raise ValueError("only some have a time zone")
        origin = _since_epoch(dates[0])
        return [(_since_epoch(date) - origin).total_seconds() for date in dates], dates[0]
    return None


def seconds_at(name: str, moment: Moment, clock: ClockTime | None, span: float) -> float:
    """The seconds from 0 to a moment. `clock` is that of 0 s, and `span` the last reading's time.

    A time of day comes round daily, so it is taken on the day that puts it nearest the readings.
    """
    if isinstance(moment, (dt.timedelta, np.timedelta64)):
        return float(np.timedelta64(moment) / _SECOND)
    if not isinstance(moment, (dt.date, dt.time, np.datetime64)):
        return number(name, moment)
    if clock is None:
        raise ValueError(f"these readings have no clock, so give {name} in seconds, not {moment}")
    if isinstance(moment, dt.time) or isinstance(clock, dt.time):
        face = moment if isinstance(moment, dt.time) else _as_datetime(moment)
        seconds = (since_midnight(face) - since_midnight(clock)) % DAY
        if seconds - span > DAY - seconds:
            seconds -= DAY
        if isinstance(clock, dt.time):
            return seconds
        moment = clock + dt.timedelta(seconds=seconds)
    date = _as_datetime(moment)
    if date.tzinfo is None or clock.tzinfo is None:
        date = date.replace(tzinfo=clock.tzinfo)
    return (_since_epoch(date) - _since_epoch(clock)).total_seconds()
