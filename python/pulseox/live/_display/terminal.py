"""The live line of readings."""

from __future__ import annotations

import math
import shutil
import sys
import time
from collections.abc import Mapping
from typing import Any

from pulseox._engine.alerts import Alert
from pulseox._model.vitals import Reading
from pulseox.live._display.screen import alert_words, decimals, decimals_of, flag_words

_BELL_SECONDS = 5.0


def _clock_text(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def alert_sentence(alert: Alert) -> str:
    """That an alert has begun, or has ended."""
    title, limit = alert_words(alert)
    if alert.end is None:
        return f"ALERT at {_clock_text(alert.start)}: {title}{f', {limit}' if limit else ''}."
    # Below the end of a curve there is no value, and the worst stays at the limit.
    worst = ""
    if alert.worst is not None and alert.worst != alert.limit:
        worst = f"; the worst was {alert.worst:.{decimals(alert.worst, alert.limit)}f}"
    lasted = alert.end - alert.start
    return f"Cleared at {_clock_text(alert.end)}: {title}, after {lasted:.0f} s{worst}."


def _banner(titles: list[str]) -> str:
    return f"!! {', '.join(titles).upper().replace('SPO2', 'SpO2')} !!" if titles else ""


def _cells(shown: dict[str, Any], own_spo2: bool, limits: Mapping[str, float | None]) -> list[str]:
    needed = decimals_of(shown, limits)

    def cell(name: str, width: int, digits: int = 0, scale: float = 1) -> str:
        value = shown[name]
        known = value is not None and math.isfinite(value)
        return f"{f'{scale * value:.{digits}f}' if known else '--':>{width}}"

    return [
        _clock_text(shown["time"]),
        f"SpO2 {cell('spo2', 3, needed['spo2'])} %{' (device)' if own_spo2 else ''}",
        f"pulse {cell('pulse_rate', 3, needed['pulse_rate'])}",
        f"PI {cell('perfusion_index', 4, 1)} %",
        f"quality {cell('quality', 3, 0, 100)}",
    ]


class Terminal:
    """On a terminal, one line that is kept current. Elsewhere, a line for each reading.

    Attributes:
        live: Whether it is a terminal.
    """

    def __init__(
        self, *, muted: bool = False, limits: Mapping[str, float | None] | None = None
    ) -> None:
        self.live = sys.stdout.isatty()
        self._muted, self._limits = muted, limits or {}
        self._drawn = ""
        self._alerts: dict[str, str] = {}  # as of the reading that is logged next
        self._rang = -math.inf

    def alert(self, alert: Alert) -> None:
        """Takes an alert that has begun or ended."""
        if alert.end is None:
            self._alerts[alert.kind] = alert_words(alert)[0]
            self._rang = -math.inf
        else:
            del self._alerts[alert.kind]

    def reading(self, reading: Reading, own_spo2: bool) -> None:
        """Logs a reading."""
        if not self.live:
            ending = flag_words(reading.status, reading.age), _banner([*self._alerts.values()])
            cells = _cells(vars(reading), own_spo2, self._limits)
            print("  ".join(filter(None, [*cells, *ending])), flush=True)

    def refresh(self, shown: dict[str, Any]) -> None:
        """Draws `Screen.now()`, and rings the bell every few seconds during an alert."""
        if not self.live:
            return
        banner = _banner([alert["title"] for alert in shown["alerts"]])
        clock, spo2, pulse, perfusion, quality = _cells(shown, shown["own_spo2"], self._limits)
        width = shutil.get_terminal_size().columns - 1
        # What matters least makes way, so that a narrow window keeps the alert and its cause.
        for minor in [perfusion, quality], [quality], []:
            line = "  ".join(filter(None, [clock, banner, spo2, pulse, *minor, shown["title"]]))
            if len(line) <= width:
                break
        self._draw(line[:width])
        if banner and not self._muted and time.monotonic() - self._rang >= _BELL_SECONDS:
            self._rang = time.monotonic()
            print("\a", end="", flush=True)

    def clear(self) -> None:
        """Wipes the line, to make way for a warning, or so that no value is left standing."""
        self._draw("")

    def _draw(self, text: str) -> None:
        if text != self._drawn:
            # Spaces, because older Windows consoles print escape codes as they are.
            end = "" if text else "\r"
            print(f"\r{text:<{len(self._drawn)}}", end=end, flush=True)
            self._drawn = text
