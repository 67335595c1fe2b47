"""What the lines above a table say about it."""

import contextlib
import json
import re

from pulseox.io import _recording_format
from pulseox.io._table import Table

_RATE = re.compile(
    r"(?i)(?<![a-z])(?:fs|srate|sampl(?:e|ing)[ _-]?(?:rate|freq(?:uency)?))(?:[ _]hz)?"
    r"\s*(?:[(\[](?P<before>\w+)[)\]])?[\s\"':=,;]*(?P<value>\d+(?:\.\d+|,\d{1,2}(?= ?k?hz))?"
    r"(?:e[+-]?\d+)?)[ ,;\t]*(?P<after>k?hz|m?s\b)?"
)
# Elsewhere PI is the perfusion index, and PR the pulse rate.
EMOTIBIT_NAMES = {"PI": "PI (infrared)", "PR": "PR (red)", "PG": "PG (green PPG)"}


def _name_opensignals_columns(table: Table) -> None:
    with contextlib.suppress(ValueError, KeyError, TypeError, IndexError, AttributeError):
        devices = json.loads(table.preamble.splitlines()[1].lstrip("# ")).values()
        names = [str(name) for device in devices for name in device["column"]]
        if table.kinds[len(names) - 1]:
            table.names = names + [""] * (len(table.kinds) - len(names))


def apply_preamble(table: Table, recording: bool) -> None:
    """Fills in the stated rate, and what else the table's preamble gives."""
    text = table.preamble
    if recording:
        table.format = _recording_format.NAME
        text = "".join(re.findall(r"(?m)^# fs:.*", text))
    elif text.startswith("# OpenSignals"):
        _name_opensignals_columns(table)
    elif "EmotiBitTimestamp" in table.names:
        table.names = [EMOTIBIT_NAMES.get(name, name) for name in table.names]
    rates = set()
    for found in _RATE.finditer(text):
        scale = {"hz": 1, "sps": 1, "khz": 1000}.get(
            (found["before"] or found["after"] or "hz").lower(), 0
        )
        rates.add(float(found["value"].replace(",", ".")) * scale)
    rates = {rate for rate in rates if 0 < rate < 1e7}
    if len(rates) == 1:
        table.rates = dict.fromkeys(range(len(table.names)), rates.pop())
    elif rates:
        stated = ", ".join(f"{rate:g}" for rate in sorted(rates)[:8])
        table.warn(f"The header states several rates ({stated} Hz), so none of them was used.")
