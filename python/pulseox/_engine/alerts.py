"""Alerts: readings that stay beyond a limit, or stay away."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

from pulseox._engine.stateful import Stateful
from pulseox._model.status import Status
from pulseox._model.vitals import Reading, Vitals
from pulseox._util.arguments import within
from pulseox._util.strict_json import plain

_LONGEST = 86400.0  # seconds, of a delay
_FASTEST = 500.0  # bpm, of a limit
_BACK_SECONDS = 3.0  # of readings without a break, which end a "no_reading" alert
_MIDDLE_RATIO = 0.7  # an R that lies within the range of any calibration
_WATCHED = ("time", "spo2", "pulse_rate", "ratio", "status")
_SLACK = 1e-6  # seconds: a sum of intervals such as 0.1 falls just short


@dataclass(frozen=True)
class Alert:
    """One alert. Its `kind` and `start` stay the same from when it begins until it ends.

    Attributes:
        kind: "low_spo2", "low_pulse_rate", "high_pulse_rate" or "no_reading".
        start: The time of the reading that raised it, after the delay, in seconds.
        end: The time of the reading that cleared it, or None while it lasts.
        limit: The limit that was passed, in % or bpm. None for "no_reading".
        worst: The value that was furthest beyond the limit so far, or the limit itself if SpO2 has
            only been below the end of its curve. None for "no_reading".
    """

    kind: str
    start: float
    end: float | None = None
    limit: float | None = None
    worst: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Converts the alert for `json.dumps`, or for a web framework's response.

        Returns:
            Each field by name, as strict JSON.
        """
        return {name: plain(value) for name, value in asdict(self).items()}


class _Limit:
    """Watches one value. `sign` is 1 if high values are bad, and -1 if low ones are."""

    def __init__(
        self, kind: str, field: str, sign: int, limit: float, delay: float, hysteresis: float
    ) -> None:
        self.kind, self.field, self.limit = kind, field, limit
        self._sign, self._delay, self._hysteresis = sign, delay, hysteresis
        self.reset()

    def reset(self) -> None:
        """Forgets all values."""
        self._beyond_for: float | None = None  # seconds
        self._worst = self.limit
        self.alert: Alert | None = None

    def excess(self, value: float) -> float:
        """How far a value is beyond the limit."""
        return self._sign * (value - self.limit)

    def step(self, time: float, elapsed: float, value: float, off_scale: bool) -> Alert | None:
        """The alert, if it begins or ends here. A value that is `off_scale` is NaN, but beyond."""
        if math.isnan(value) and not off_scale:
            return None
        excess = math.inf if off_scale else self.excess(value)
        if self.alert is None and excess <= 0:
            self._beyond_for, self._worst = None, self.limit
            return None
        if self.excess(value) > self.excess(self._worst):
            self._worst = value
            self.alert = self.alert and replace(self.alert, worst=value)
        if self.alert is None:
            self._beyond_for = 0.0 if self._beyond_for is None else self._beyond_for + elapsed
            if self._beyond_for + _SLACK >= self._delay:
                self.alert = Alert(self.kind, time, None, self.limit, self._worst)
            return self.alert
        if excess > -self._hysteresis:
            return None
        ended = replace(self.alert, end=time)
        self.reset()
        return ended


class _Absence:
    """Watches for readings that stay away."""

    def __init__(self, delay: float) -> None:
        self._delay = delay
        self.reset()

    def reset(self) -> None:
        """Forgets all readings."""
        self._since: float | None = None  # when the state began that would change the alert
        self.alert: Alert | None = None

    def step(self, time: float, absent: bool) -> Alert | None:
        """The alert, if it begins or ends here."""
        if absent == (self.alert is not None):
            self._since = None
            return None
        self._since = time if self._since is None else self._since
        if time - self._since + _SLACK < (self._delay if absent else _BACK_SECONDS):
            return None
        changed = Alert("no_reading", time) if self.alert is None else replace(self.alert, end=time)
        self.alert, self._since = changed if absent else None, None
        return changed


class Alerts(Stateful):
    """Watches a stream's readings. This is not a medical alarm system, and must not guard a life.

    An alert begins once a value has been beyond its limit for `delay` seconds, and ends when the
    value is back inside by the hysteresis. A missing value pauses the delay, and never ends an
    alert. But an SpO2 that is missing because it is below the end of its curve counts as below any
    limit. Time is that of the readings, so call `Oximeter.advance` while no samples come.

    Args:
        spo2_below: The lowest SpO2 that raises no alert, %. None turns a limit off.
        pulse_below: The lowest pulse rate, bpm.
        pulse_above: The highest pulse rate, bpm.
        no_reading_for: Seconds without a reading that raise an alert, which ends after 3 s with
            one. A value with a limit also counts as no reading when it alone has gone.
        delay: Seconds for which a value must be beyond its limit.
        spo2_hysteresis: Points by which SpO2 must be back above its limit.
        pulse_hysteresis: The same for the pulse rate, bpm.

    Raises:
        ValueError: If a number is out of range, or the limits leave no value that ends an alert.
    """

    _holds_engine = False
    _ratio_in_range = _MIDDLE_RATIO  # the last R that had an SpO2

    def __init__(
        self,
        *,
        spo2_below: float | None = 90.0,
        pulse_below: float | None = None,
        pulse_above: float | None = None,
        no_reading_for: float | None = None,
        delay: float = 10.0,
        spo2_hysteresis: float = 2.0,
        pulse_hysteresis: float = 5.0,
    ) -> None:
        delay = within("delay", delay, 0, _LONGEST, "s")
        points = within("spo2_hysteresis", spo2_hysteresis, 0, 50, "points")
        beats = within("pulse_hysteresis", pulse_hysteresis, 0, 100, "bpm")
        self._limits: list[_Limit] = []
        if spo2_below is not None:
            low = within("spo2_below", spo2_below, 1, 100, "%")
            # SpO2 stops at 100, which must always end the alert.
            self._limits.append(_Limit("low_spo2", "spo2", -1, low, delay, min(points, 100 - low)))
        if pulse_below is not None:
            pulse_below = within("pulse_below", pulse_below, 1, _FASTEST, "bpm")
            self._limits.append(
                _Limit("low_pulse_rate", "pulse_rate", -1, pulse_below, delay, beats)
            )
        if pulse_above is not None:
            pulse_above = within("pulse_above", pulse_above, 1, _FASTEST, "bpm")
            self._limits.append(
                _Limit("high_pulse_rate", "pulse_rate", 1, pulse_above, delay, beats)
            )
        if pulse_below and pulse_above and pulse_above - pulse_below <= beats:
            raise ValueError(
                f"the high limit of the pulse rate ({pulse_above:g}) must be more than the "
                f"hysteresis ({beats:g}) above the low one ({pulse_below:g})"
            )
        self._absence: _Absence | None = None
        if no_reading_for is not None:
            self._absence = _Absence(within("no_reading_for", no_reading_for, 0, _LONGEST, "s"))
        self.reset()

    def reset(self) -> None:
        """Starts on a new person, with the same limits. Alerts go, and time may start again."""
        for watch in filter(None, (*self._limits, self._absence)):
            watch.reset()
        self._expected: set[str] = set()  # the values with a limit that the stream has given
        self._ratio_in_range = _MIDDLE_RATIO
        self._time = -math.inf

    @property
    def active(self) -> list[Alert]:
        """The alerts that have begun and not ended, low SpO2 first."""
        return [each.alert for each in (*self._limits, self._absence) if each and each.alert]

    def push(self, vitals: Vitals | Reading) -> list[Alert]:
        """Takes the next readings. How they are cut into pushes changes no alert.

        Args:
            vitals: What `Oximeter.push` or `analyze` returned, or one `Reading`.

        Returns:
            The alerts that began or ended in these readings, by their start. One that did both
            comes once, with its end.

        Raises:
            TypeError: If `vitals` is neither of those.
            ValueError: If time goes back, as it does in a new stream. Nothing is then taken.
        """
        if not isinstance(vitals, (Vitals, Reading)):
            raise TypeError(f"vitals must be Vitals or a Reading, not {type(vitals).__name__}")
        columns = [getattr(vitals, name) for name in _WATCHED]
        if isinstance(vitals, Reading):
            rows = [tuple(columns)]
        else:
            rows = list(zip(*(column.tolist() for column in columns), strict=True))
        if rows and not rows[0][0] > self._time:
            raise ValueError(
                f"these readings start at {rows[0][0]:g} s, but one at {self._time:g} s has been "
                "pushed already; push each once, and reset() or make a new Alerts for a new stream"
            )
        changed = {}
        for time, spo2, pulse_rate, ratio, status in rows:
            below_curve = self._below_curve(ratio, status)
            for alert in self._step(time, {"spo2": spo2, "pulse_rate": pulse_rate}, below_curve):
                changed[alert.start, alert.kind] = alert
        for alert in self.active:
            if (alert.start, alert.kind) in changed:
                changed[alert.start, alert.kind] = alert  # with the worst value since
        return [changed[key] for key in sorted(changed)]

    def _below_curve(self, ratio: float, status: int) -> bool:
        """A `Reading` does not know its curve, but R rises as SpO2 falls."""
        if status & Status.OUT_OF_RANGE:
            return ratio > self._ratio_in_range
        if not math.isnan(ratio):
            self._ratio_in_range = ratio
        return False

    def _step(self, time: float, values: dict[str, float], below_curve: bool) -> list[Alert]:
        elapsed, self._time = time - self._time, time
        changes = [
            each.step(time, elapsed, values[each.field], below_curve and each.field == "spo2")
            for each in self._limits
        ]
        if self._absence is not None:
            present = {name for name, value in values.items() if not math.isnan(value)}
            self._expected |= present & {each.field for each in self._limits}
            changes.append(self._absence.step(time, not present or not present >= self._expected))
        return [alert for alert in changes if alert]
