"""A row for each stretch of a recording."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._model.clock import ClockTime
from pulseox._model.columns import columns_of, data_frame
from pulseox._model.hrv import Hrv
from pulseox._model.summary import Summary
from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    import pandas as pd

# What the figures of an `Hrv` are called beside a summary's, where their own names would not do.
_RENAMED = {"count": "hrv_count", "share_used": "hrv_share_used", "coverage": "hrv_coverage"}
HRV_COLUMNS = tuple(_RENAMED.get(each.name, each.name) for each in fields(Hrv))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Epochs:
    """What `Vitals.epochs` returns: columns, with a row for each stretch.

    A row has the figures of `vitals.between(start, end)`, from its `Summary` and its `Hrv`.

    Attributes:
        start: Seconds, as in `Vitals.time`.
        end: The same. The last stretch may reach beyond the recording.
        duration: The seconds that its readings span.
        coverage: The share of those with an SpO2, from 0 to 1.
        pulse_coverage: The share with a pulse rate.
        pulse_rate: The median, in beats a minute.
        spo2: The median, %.
        lowest_spo2: The lowest reading, %.
        respiration_rate: The median, in breaths a minute.
        perfusion_index: The median, %.
        hrv_count: The number of intervals behind the figures that follow.
        mean_interval: As in `Hrv`, ms.
        sdnn: Likewise, ms.
        rmssd: Likewise, ms.
        pnn50: Likewise, %.
        lf: Likewise, ms².
        hf: Likewise, ms².
        hrv_share_used: `Hrv.share_used`.
        lf_hf: As in `Hrv`.
        lf_nu: Likewise, %.
        hf_nu: Likewise, %.
        sd1: Likewise, ms.
        sd2: Likewise, ms.
        hrv_coverage: `Hrv.coverage`.
        clock: What the clock read at time 0, if known. It is no column.
    """

    start: Floats
    end: Floats
    duration: Floats
    coverage: Floats
    pulse_coverage: Floats
    pulse_rate: Floats
    spo2: Floats
    lowest_spo2: Floats
    respiration_rate: Floats
    perfusion_index: Floats
    hrv_count: Floats
    mean_interval: Floats
    sdnn: Floats
    rmssd: Floats
    pnn50: Floats
    lf: Floats
    hf: Floats
    hrv_share_used: Floats
    lf_hf: Floats
    lf_nu: Floats
    hf_nu: Floats
    sd1: Floats
    sd2: Floats
    hrv_coverage: Floats
    clock: ClockTime | None = None

    def __len__(self) -> int:
        return self.start.size

    def __repr__(self) -> str:
        return f"<Epochs: {len(self)} rows>"

    def to_pandas(self) -> pd.DataFrame:
        """Converts the epochs to a table.

        Returns:
            A column for each array; and `clock`, for each start, if the clock is known.

        Raises:
            ModuleNotFoundError: If pandas is not installed.
        """
        return data_frame(columns_of(self), self.start, self.clock)


def hrv_row(hrv: Hrv | None) -> dict[str, float]:
    """Its figures, by the names that they have in a table."""
    values = [math.nan] * len(HRV_COLUMNS) if hrv is None else asdict(hrv).values()
    return dict(zip(HRV_COLUMNS, values, strict=True))


def epochs_of(
    edges: Floats, parts: Iterable[tuple[Summary, Hrv]], clock: ClockTime | None
) -> Epochs:
    """From the figures of the stretch between each two edges."""
    rows = [vars(summary) | hrv_row(hrv) for summary, hrv in parts]
    names = [each.name for each in fields(Epochs) if each.name not in ("start", "end", "clock")]
    columns: dict[str, Any] = {name: np.array([row[name] for row in rows], float) for name in names}
    return Epochs(start=edges[:-1], end=edges[1:], clock=clock, **columns)
