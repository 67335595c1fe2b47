"""Spot checks from a device's storage. They are not live, so they get a file of their own."""

from __future__ import annotations

import math
from pathlib import Path

from pulseox._util.files import StrPath
from pulseox.live._sources.source import StoredCheck

_HEAD = "# pulseox spot checks, version 1\ntime,spo2,pulse_rate,perfusion_index\n"


def path_beside(recording: StrPath) -> Path:
    """Where those go that come during a recording."""
    return Path(recording).with_name(f"{Path(recording).stem}-spot-checks.csv")


def keep(check: StoredCheck, recording: StrPath | None) -> str:
    """Appends it to the file, if there is a recording. Returns a sentence that holds it all."""
    when = check.time.isoformat(" ") if check.time else ""
    values = check.spo2, check.pulse_rate, check.perfusion_index
    cells = ["" if math.isnan(value) else f"{value:g}" for value in values]
    told = (
        f"The device sent a stored spot check, from {when or 'an unknown time'}: "
        f"SpO2 {cells[0] or '--'} %, pulse {cells[1] or '--'}."
    )
    if recording is None:
        return told
    with open(path_beside(recording), "a", encoding="ascii", newline="\n") as file:
        file.write(_HEAD * (file.tell() == 0) + ",".join([when, *cells]) + "\n")
    return f"{told} It is in {path_beside(recording)}."
