"""A row for each beat."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from pulseox._model.columns import columns_of, data_frame
from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

Booleans: TypeAlias = "NDArray[np.bool_]"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BeatTable:
    """What `beat_table` returns: columns, with NaN where a beat has no such point.

    Times are seconds from the first sample, and sizes are in the pleth's unit. All are measured
    after a smoothing without delay, by a Gaussian with an SD of 20 ms.

    Attributes:
        time: The engine's time of the beat, as in `Vitals.beats`.
        onset: The foot of the rise, where its slope has sunk to 2 % of the steepest.
        upstroke: The steepest point of the rise.
        peak: The highest point after it.
        notch: The dip before the diastolic wave; or without one, the bend in the fall, where
            it sags furthest below the line from the peak to the beat's end.
        diastolic_peak: The top of the wave after a dip.
        height: Of the peak, above the onset.
        interval: Seconds since the beat before, as in `Vitals.beat_intervals`.
        rise_time: Seconds from the onset to the peak.
        width: Seconds for which the wave is above half its height.
        area: Above the line from the onset to the next beat's, in the pleth's unit times seconds.
        match: Its correlation with the average of the beats before it, from -1 to 1.
        normal: Whether `Vitals.hrv` uses its interval.
    """

    time: Floats
    onset: Floats
    upstroke: Floats
    peak: Floats
    notch: Floats
    diastolic_peak: Floats
    height: Floats
    interval: Floats
    rise_time: Floats
    width: Floats
    area: Floats
    match: Floats
    normal: Booleans
    _pleth: Floats
    _fs: float

    def __len__(self) -> int:
        return self.time.size

    def __repr__(self) -> str:
        return f"<BeatTable: {len(self)} beats, {np.count_nonzero(self.normal)} normal>"

    def to_pandas(self) -> pd.DataFrame:
        """Converts the beats to a table.

        Returns:
            A column for each attribute.

        Raises:
            ModuleNotFoundError: If pandas is not installed.
        """
        return data_frame(columns_of(self), self.time, None)

    def plot(self, *, start: float | None = None, end: float | None = None) -> Figure:
        """Draws the waveform, with its beats' points. Needs the `report` extra.

        Args:
            start: Seconds. By default, just before the first beat.
            end: Seconds. By default, 10 s after `start`.

        Returns:
            A matplotlib figure, to show or to save.

        Raises:
            ValueError: If there are no samples between the two.
        """
        from pulseox._report.beat_plot import plot_beats

        return plot_beats(self, start, end)
