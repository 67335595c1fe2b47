"""Round times for an axis, and their labels: by the clock if there is one, else from the start."""

from __future__ import annotations

import datetime
import math

from pulseox._model.clock import DAY, ClockTime, later, since_midnight

_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200)


def round_step(span: float, most: int) -> float:
    """The shortest round number of seconds that fits into the span at most that often."""
    least = span / most
    return next((step for step in _STEPS if step >= least), DAY * math.ceil(least / DAY))


def ticks(start: float, end: float, step: float, clock: ClockTime | None) -> list[float]:
    """The times from start to end at which the clock, or else the seconds, are a whole step."""
    offset = 0.0 if clock is None else since_midnight(clock)
    first, last = (
        math.ceil((start + offset) / step - 1e-9),
        math.floor((end + offset) / step + 1e-9),
    )
    return [step * count - offset for count in range(first, last + 1)]


def tick_label(seconds: float, step: float, clock: ClockTime | None) -> str:
    """Such as "23:30", or with no clock "1 h 30 min"."""
    if clock is None:
        minutes, rest = divmod(round(abs(seconds)), 60)
        parts = zip((*divmod(minutes, 60), rest), ("h", "min", "s"), strict=True)
        return "−" * int(seconds < 0) + (" ".join(f"{n} {unit}" for n, unit in parts if n) or "0")
    shown = later(clock, seconds + 1e-3)  # or rounding could show the second before
    if step >= DAY:
        dated = isinstance(shown, datetime.datetime)
        return f"{shown:%m-%d}" if dated else f"day {math.ceil(seconds / DAY) + 1}"
    return f"{shown:%H:%M:%S}" if step < 60 else f"{shown:%H:%M}"


def moment_label(seconds: float, clock: ClockTime | None) -> str:
    """Such as "23:30:05", or with no clock "1:30:05" from the start."""
    if clock is not None:
        return tick_label(seconds, 1, clock)
    minutes, rest = divmod(round(abs(seconds)), 60)
    return f"{'−' * int(seconds < 0)}{minutes // 60}:{minutes % 60:02}:{rest:02}"
