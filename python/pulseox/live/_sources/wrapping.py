"""Light whose top bits were cut off, so that it jumps from one end of its range to the other."""

from __future__ import annotations

import numpy as np

from pulseox._util.arguments import Floats
from pulseox.live._sources.protocol import IR, RED, Protocol

_16_BITS = 1 << 16
_EDGE = _16_BITS // 32  # a wrap goes from this near one end to this near the other
_TITLE = "light wraps"


class Unwrapper:
    """Joins a channel up again. Its level stays unknown."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._last = np.empty(0)

    def __call__(self, values: Floats) -> Floats:
        known = ~np.isnan(values)
        joined = np.unwrap(np.r_[self._last, values[known]], period=self._period)
        result = values.copy()
        result[known] = joined[self._last.size :]
        self._last = joined[-1:]
        return result


class WrapWatch:
    """Cautions a protocol whose two colours turn out to be the low 16 bits of wider ones."""

    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol
        self._last = np.empty((2, 0))
        self._wider = False  # whether a value has shown that more bits are sent

    def __call__(self, rows: Floats) -> None:
        light = np.hstack([self._last, rows[[RED, IR]]])
        self._last = light[:, -1:]
        self._wider = self._wider or bool((light >= _16_BITS).any())
        light[light <= 0] = np.nan  # a sketch prints 0 for a sample that it missed
        if self._wider:
            self._protocol.cautions.pop(_TITLE, None)
        elif (np.abs(np.diff(light)) > _16_BITS - _EDGE).any():
            warning = (
                f"The light wraps at {_16_BITS}, since only its low 16 bits are sent. Its level, "
                "and so SpO2, cannot be trusted. Lower the LED current, and start again."
            )
            self._protocol.cautions[_TITLE] = warning
            self._protocol.tell_once(warning)
