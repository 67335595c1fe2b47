"""What bytes that give no samples look like."""

from __future__ import annotations

import re

import numpy as np

from pulseox import devices
from pulseox._util.messages import Option, say
from pulseox.live._sources.protocol import Protocol
from pulseox.live._sources.source import ADVICE, Link

# The protocols that noise does not pass for, and what speaks each.
_RECOGNISED = {
    "protocentral": "a Protocentral board's frames",
    "berrymed": "a BerryMed oximeter's packets",
    "cms50": "a CMS50 oximeter's packets",
    "arduino": "a sketch's lines of text",
}
_FEWEST_SAMPLES = 8
_MOST_SKIPPED = 0.6  # of the bytes: while the speed is being sought, half are at the wrong one
_LEAST_TEXT = 0.95  # of the bytes
_LONGEST_QUOTE = 100
_COMMON_BAUDS = (9600, 57600, 115200, 250000)
_COMPLAINT = re.compile(rb"(?i)not found|fail|error")


def is_text(data: bytes) -> bool:
    """Whether nearly all of it is printable."""
    return len(re.findall(rb"[ -~\t\r\n\x1b]", data)) > _LEAST_TEXT * len(data)


def complains(data: bytes) -> bool:
    """Whether it is text whose last line reports a fault."""
    return is_text(data) and bool(_COMPLAINT.search(data.strip().rpartition(b"\n")[2]))


def other_protocol(data: bytes, ours: str) -> str | None:
    """Advice, if the bytes are those of another protocol than this."""
    fitting = []
    for name in _RECOGNISED:
        decoder = getattr(devices, name).Decoder()
        good = len(decoder.feed(data)) - decoder.lost_samples
        if good >= _FEWEST_SAMPLES and decoder.skipped_bytes < _MOST_SKIPPED * len(data):
            fitting.append(name)
    if not fitting or ours in fitting:
        return None
    advice = say(
        "The bytes look like {}, not the {} protocol. Start again with {}",
        _RECOGNISED[fitting[0]],
        ours,
        Option("protocol", fitting[0]),
    )
    if fitting[:2] == ["berrymed", "cms50"]:
        advice += say(", or with {} for a Contec, which has the same", Option("protocol", "cms50"))
    return advice + "."


def diagnose(data: bytes, protocol: Protocol) -> str:
    """Why there are no samples in the last bytes that came, and what to do."""
    if not data:
        hints = {
            "arduino": say(
                " If a sketch is waiting for a key, reset its board, so that it asks again. A "
                "CMS50 oximeter needs {}.",
                Option("protocol", "cms50"),
            )
        }
        return ADVICE[Link.WAITING] + hints.get(protocol.name, "")
    if advice := other_protocol(data, protocol.name):
        return advice
    if is_text(data):
        lines = re.sub(rb"\x1b\[[\d;]*\w|[^ -~\t\n]", b"", data).decode().strip().split("\n")
        # The newest line may be unfinished.
        line = lines[-1] if len(lines) < 2 or data.endswith(b"\n") else lines[-2]
        quote = " ".join(line.split())[:_LONGEST_QUOTE]
        return f'The device sends text, but no samples. It last said: "{quote}"'
    if not protocol.settings:
        return say("Bytes are coming, but no samples. Check {protocol}.")
    tried = sorted(each.baud for each in protocol.settings)
    others = np.setdiff1d(_COMMON_BAUDS, tried)
    return say(
        "The bytes look like the wrong baud rate: they make no sense at {}. Give the device's own "
        "with {baud}, such as {}. If that is right, check {protocol}.",
        " or ".join(map(str, tried)),
        " or ".join(map(str, others)),
    )
