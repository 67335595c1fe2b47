"""Arduino sketches: their prompts, and what their lines leave unsaid."""

from __future__ import annotations

import re

import numpy as np

from pulseox._util.arguments import Floats
from pulseox._util.messages import Message, Option, say
from pulseox.live._sources.protocol import IR, Protocol
from pulseox.live._sources.source import PLETH, TWO_COLOURS
from pulseox.live._sources.wrapping import WrapWatch

_PROMPT = re.compile(rb"(?i)\bany key\b|\battach sensor\b")
_KEY = b"\n"
_KEPT_BYTES = 4096
# Words that show one channel to be light. The last is all that SparkFun's plotter sketch says.
_LIGHT = re.compile(rb"(?i)(?<![a-z])(?:ir|infrared|red|green|max30\d+)(?![a-z])|Initializing\.{3}")
_LARGEST_ANALOGUE = 4095  # of a pulse sensor on a 12-bit ADC; a finger gives more counts of light
_ONE_CHANNEL = "The sketch sends one channel, so there is a pulse rate but no SpO2."


def _guess_message(red: int, ir: int) -> Message:
    start = (
        f"Nothing names the columns, so column {red} was taken for red and column {ir} for IR. "
        "Some sketches print them the other way round, which gives another SpO2; for that, give "
    )
    # Python has these two inside one argument, and the command has a flag for each.
    message = Message(f'{start}protocol_options={{"red_column": {ir}, "ir_column": {red}}}.')
    message.parts = say("{}{} {}.", start, Option("red", ir), Option("ir", red)).parts
    return message


class Sketch(Protocol):
    """Presses a key when a sketch asks for one, and at no other time."""

    def _start(self) -> None:
        super()._start()
        self._text = b""  # the last that came
        self._line = b""  # the unfinished one
        self._answered = self._asked = False
        self._sign = 0  # that turns one channel's pulses upward, once it is known
        self._watch = WrapWatch(self)

    def restart(self) -> None:
        self._decoder.feed(b"\0\n")  # a new one would forget the header's order of columns
        self._line, self._answered = b"", False

    def reply(self, now: float) -> bytes:
        asked, self._asked = self._asked, False
        return _KEY if asked else b""

    def feed(self, data: bytes) -> Floats:
        self._listen(data)
        rows = super().feed(data)
        if np.isfinite(rows[IR]).any():
            if self._decoder.channels == 1:
                self.layout, self.no_spo2 = PLETH, _ONE_CHANNEL
                return self._pleth(rows, data)
            self.layout, self.no_spo2 = TWO_COLOURS, None
            self._watch(rows)
            if self._decoder.order_guessed:
                self.tell_once(_guess_message(**self._decoder._columns()))
        return rows

    def _listen(self, data: bytes) -> None:
        """A prompt gets one key, however its line is cut."""
        self._text = (self._text + data)[-_KEPT_BYTES:]
        first, *others = (self._line + data).split(b"\n")
        if not self._answered and _PROMPT.search(first):
            self._asked = self._answered = True
        if others:
            self._asked = self._asked or bool(_PROMPT.search(b"\n".join(others)))
            self._answered = bool(_PROMPT.search(others[-1]))
        self._line = (others[-1] if others else first)[-_KEPT_BYTES:]

    def _pleth(self, rows: Floats, data: bytes) -> Floats:
        if not self._sign:
            start = self._text + data[:_KEPT_BYTES]
            light = _LIGHT.search(start) or np.nanmax(rows[IR]) > _LARGEST_ANALOGUE
            self._sign = -1 if light else 1
        rows[IR] *= self._sign
        return rows
