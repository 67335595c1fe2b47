"""A file of the MAX32664's binary reports, as a log of its R, SpO2 and flags."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pulseox._util.messages import collect_warnings, say
from pulseox.devices import max32664
from pulseox.io import WholeTable, table_of

# The states that disown a reading: A's faults and its "not ready", and D's weak, moved or failed.
_UNSOUND = {"A": [*range(-6, 0), 1], "D": [0, 3, 4, 5]}


def read_reports(path: Path, options: Mapping[str, Any]) -> tuple[WholeTable, float]:
    """The reports' fields by name, and the variant's usual number of reports in a second."""
    variant = options.get("variant", "A")
    try:
        decoder = max32664.Decoder(**options)
    except TypeError as error:
        raise ValueError(f"an option of the max32664 protocol is wrong: {error}") from None
    with collect_warnings() as doubts:
        fields = decoder.feed(path.read_bytes()).fields
    if doubts or "spo2" not in fields:
        problem = doubts[0] if doubts else "These reports have no SpO2 and no R."
        raise ValueError(say("{} Give the hub's settings with {protocol_option}", problem))
    if "status" in fields:
        fields["invalid"] = np.isin(fields.pop("status"), _UNSOUND[variant]).astype(np.float64)
    fields.pop("spo2_valid", None)  # it marks each new value, and not each sound one
    table = table_of(fields, str(path))
    if decoder.pending_bytes:
        table.warnings.append(f"The last {decoder.pending_bytes} bytes are no whole report.")
    return table, 25.0 if variant.startswith("C") else 100.0
