"""The live line of readings."""

from __future__ import annotations

import math
import shutil
import sys
from typing import Any

from pulseox._model.vitals import Reading
from pulseox.live._display.screen import flag_words


def _line(shown: dict[str, Any], words: str) -> str:
    def cell(name: str, width: int, digits: int = 0, scale: float = 1) -> str:
        value = shown[name]
        known = value is not None and math.isfinite(value)
        return f"{f'{scale * value:.{digits}f}' if known else '--':>{width}}"

    minutes, seconds = divmod(int(shown["time"]), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{seconds:02}  SpO2 {cell('spo2', 3)} %  "
        f"pulse {cell('pulse_rate', 3)}  PI {cell('perfusion_index', 4, 1)} %  "
        f"quality {cell('quality', 3, 0, 100)}  {words}"
    ).rstrip()


class Terminal:
    """On a terminal, one line that is kept current. Elsewhere, a line for each reading."""

    def __init__(self) -> None:
        self._live = sys.stdout.isatty()
        self._drawn = ""

    def reading(self, reading: Reading) -> None:
        """Logs a reading."""
        if not self._live:
            print(_line(vars(reading), flag_words(reading.status, reading.age)), flush=True)

    def refresh(self, shown: dict[str, Any]) -> None:
        """Draws `Screen.now()`."""
        if self._live:
            self._draw(_line(shown, shown["title"])[: shutil.get_terminal_size().columns - 1])

    def clear(self) -> None:
        """Wipes the line, to make way for a warning, or so that no value is left standing."""
        self._draw("")

    def _draw(self, text: str) -> None:
        if text != self._drawn:
            # Spaces, because older Windows consoles print escape codes as they are.
            end = "" if text else "\r"
            print(f"\r{text:<{len(self._drawn)}}", end=end, flush=True)
            self._drawn = text
