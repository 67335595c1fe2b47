"""The lines above the table in the monitor's recordings. docs/monitor.md gives the format."""

import dataclasses
import json
import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from pulseox._engine.options import METHODS
from pulseox._util.arguments import choice
from pulseox._util.messages import Option, say
from pulseox.curves import Curve

NAME = "pulseox recording"
VERSION = 1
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


def preamble(fs: float, method: str, curve: Curve) -> list[str]:
    """The lines for a recording that starts now."""
    return [
        f"{_FIRST_LINE}{VERSION}",
        f"# fs: {float(fs)!r}",
        f"# method: {method}",
        f"# curve: {_curve_text(curve)}",
        f"# started: {datetime.now().astimezone().isoformat(timespec='seconds')}",
    ]


def is_recording(start: str) -> bool:
    """Whether a file that starts so is a recording. Refuses a version that is too new."""
    found = re.match(rf"\ufeff? *{_FIRST_LINE}([^\s,;]+)", start)
    if found and found[1] != str(VERSION):
        raise ValueError(
            f"this is a {NAME} of version {found[1][:20]}, and this release reads version "
            f"{VERSION}. Upgrade pulseox to open it"
        )
    return bool(found)


def engine_options(lines: Iterable[str]) -> dict[str, Any]:
    """The `Oximeter` options that a file's first lines state: none unless it is a recording."""
    rest = iter(lines)
    if not is_recording(next(rest, "")):
        return {}
    options: dict[str, Any] = {}
    for line in rest:
        if not line.startswith("#"):
            break
        key, _, value = (part.strip() for part in line[1:].partition(":"))
        try:
            if key == "method":
                options[key] = METHODS[choice(key, value.rstrip(",;"), METHODS)]
            elif key == "curve":
                options[key] = Curve(**json.loads(value.rstrip(",;")))
        except (ValueError, TypeError, RecursionError) as error:
            advice = say("delete the line, and give {} instead", Option(key))
            raise ValueError(
                say("the recording's '# {}:' line is damaged ({}); {}", key, error, advice)
            ) from None
    return options
