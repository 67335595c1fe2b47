"""The lines above the table in the monitor's recordings. docs/monitor.md gives the format."""

import dataclasses
import json
import re
from collections.abc import Container
from datetime import datetime
from typing import Any

from pulseox._engine.options import METHODS
from pulseox._util.arguments import choice
from pulseox._util.messages import Option, say
from pulseox.curves import Curve

NAME = "pulseox recording"
VERSION = 2
SAMPLE_COLUMNS = ((), ("pleth",), ("red", "ir"))
"""By the number of channels."""
_OWN_SPO2 = "# spo2: device"
_FIRST_LINE = f"# {NAME}, version "


def _curve_text(curve: Curve) -> str:
    """JSON whose strings hold no separator or quote, so no name can start a spreadsheet cell."""

    def escape(string: re.Match[str]) -> str:
        inside = re.sub(
            r'\\.|[,;"]',
            lambda found: f"\\u{ord(found[0][-1]):04x}" if found[0][-1] in ',;"' else found[0],
            string[1],
        )
        return f'"{inside}"'

    return re.sub(r'"((?:\\.|[^"\\])*)"', escape, json.dumps(dataclasses.asdict(curve)))


def preamble(
    fs: float,
    method: str,
    curve: Curve,
    averaging: float | None,
    started: datetime,
    channels: int,
    own_spo2: bool,
) -> list[str]:
    """The first lines. Red and IR need only version 1, which every release reads."""
    two = channels == 2
    return [
        f"{_FIRST_LINE}{1 if two else VERSION}",
        f"# fs: {float(fs)!r}",
        *([f"# method: {method}", f"# curve: {_curve_text(curve)}"] if two else []),
        *([f"# averaging: {float(averaging)!r}"] if averaging and channels else []),
        *([_OWN_SPO2] if own_spo2 else []),
        f"# started: {started.isoformat(timespec='seconds')}",
    ]


def has_own_spo2(text: str) -> bool:
    """Whether the lines above a table are a recording's, and say that its SpO2 is the device's."""
    return is_recording(text) and bool(re.search(f"(?m)^{_OWN_SPO2}", text))


def is_recording(start: str) -> bool:
    """Whether a file that starts so is a recording. Refuses a version that is too new."""
    found = re.match(rf"\ufeff? *{_FIRST_LINE}([^\s,;]+)", start)
    if found and found[1] not in map(str, range(1, VERSION + 1)):
        raise ValueError(
            f"this is a {NAME} of version {found[1][:20]}, and this release reads up to "
            f"version {VERSION}. Upgrade pulseox to open it"
        )
    return bool(found)


def engine_options(text: str, given: Container[str] = ()) -> dict[str, Any]:
    """The `Oximeter` options that a recording's first lines state, but for those `given`."""
    rest = iter(text.splitlines())
    if not is_recording(next(rest, "")):
        return {}
    options: dict[str, Any] = {}
    for line in rest:
        if not line.startswith("#"):
            break
        key, _, value = (part.strip() for part in line[1:].partition(":"))
        if key in given:  # so that a damaged line can be overruled
            continue
        try:
            if key == "method":
                options[key] = METHODS[choice(key, value.rstrip(",;"), METHODS)]
            elif key == "averaging":
                options[key] = float(value.rstrip(",;"))
            elif key == "curve":
                options[key] = Curve(**json.loads(value.rstrip(",;")))
        except (ValueError, TypeError, RecursionError) as error:
            advice = say("delete the line, and give {} instead", Option(key))
            raise ValueError(
                say("the recording's '# {}:' line is damaged ({}); {}", key, error, advice)
            ) from None
    return options
