"""Protocentral's boards, which share a frame but differ in what it can be used for."""

from __future__ import annotations

from typing import Any

from pulseox._util.arguments import Floats
from pulseox.live._sources.ports import Settings
from pulseox.live._sources.protocol import Protocol, rows_of
from pulseox.live._sources.source import PLETH, PLETH_AND_SPO2, TWO_COLOURS
from pulseox.live._sources.wrapping import Unwrapper, WrapWatch

_PULSE_EXPRESS_RANGE = 2**16 / 10  # its driver takes a count's low 16 bits, and divides by 10
_NO_DC = (
    "The Pulse Express sends its light without the DC level, which R needs. So there is a pulse "
    "rate, but no SpO2."
)


class Protocentral(Protocol):
    """A HealthyPi runs at the second speed, and the other boards at the first."""

    settings: tuple[Settings, ...] = (Settings(57600), Settings(115200))

    def _start(self) -> None:
        super()._start()
        self._unwrap = Unwrapper(_PULSE_EXPRESS_RANGE)
        self._watch = WrapWatch(self)

    def _rows(self, samples: Any) -> Floats:
        # More blood lets less light through, so light is turned over to make a pleth.
        board = self._decoder.board
        if board == "pulse-express":
            self.layout, self.no_spo2 = PLETH, _NO_DC
            return rows_of(-self._unwrap(samples.ir))
        if board == "healthypi5-red":
            self.layout, self.no_spo2 = PLETH_AND_SPO2, None
            return rows_of(-samples.red, spo2=samples.spo2)
        self.layout, self.no_spo2 = TWO_COLOURS, None
        rows = super()._rows(samples)
        if board == "max86150":
            self._watch(rows)
            if "swap" not in self._options:
                self.tell_once(
                    "The maker's sources disagree on which of the MAX86150's values is red. If "
                    "SpO2 reads far too low, give the protocol option swap=True."
                )
        return rows
