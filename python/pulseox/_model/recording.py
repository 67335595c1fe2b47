"""Samples on an even clock: what a file is read into."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from pulseox._model.clock import ClockTime
from pulseox._model.vitals import Vitals
from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Recording:
    """Samples on an even clock, with NaN for those that are missing. What is absent is None.

    Attributes:
        fs: The sample rate, Hz. For a trend, the usual number of readings in a second.
        red: The red light level, in the file's unit.
        ir: The infrared light level.
        pleth: One pulse waveform, if it was asked for or the file has no red and IR.
        green: The green light level, if it was asked for.
        accel: An (n, 3) array in g, if it was asked for.
        trend: Another oximeter's readings, if they were asked for, or the file has no red and IR.
        start: The first timestamp, in seconds on the file's own clock. Dates count from 1970.
        clock: What the clock read at the first sample, if the file says; as in `Vitals`.
        notes: Sentences that say which columns and rate were used.
        warnings: Sentences on whatever was skipped, missing, guessed or in disagreement.
    """

    fs: float
    red: Floats | None = None
    ir: Floats | None = None
    pleth: Floats | None = None
    green: Floats | None = None
    accel: Floats | None = None
    trend: Vitals | None = None
    start: float | None = None
    clock: ClockTime | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _preamble: str = ""  # of a recording that the monitor made, which states its method and curve
    _columns: tuple[str, ...] = ()  # the names of all of its file's

    def analyze(self, **options: Any) -> Vitals:
        """Gives the readings that `pulseox analyze` would, whatever the recording holds.

        Red and IR give everything. A pleth gives the pulse rate, beats and breathing, with the
        device's own SpO2 if there is a `trend` beside it. A trend alone is returned as it is.

        Args:
            **options: Those of `pulseox.analyze`, such as `method`, `curve` and `interval`. Green
                and the accelerometer are the recording's own. A trend alone warns of any option.

        Returns:
            All the readings and beats, with the recording's `clock`.

        Raises:
            TypeError: If an option is unknown.
            ValueError: If an option or the sample rate is out of range, or there is no signal.
        """
        from pulseox._analysis.in_memory import analyze_recording

        return analyze_recording(self, options)

    def plot(self) -> Figure:
        """Draws the samples, a channel to a row; or a trend's readings. Needs the `report` extra.

        Returns:
            A matplotlib figure, to show or to save.

        Raises:
            ValueError: If the recording holds nothing.
        """
        from pulseox._report.samples_plot import plot_samples

        channels = {name: getattr(self, name) for name in ("red", "ir", "green", "pleth", "accel")}
        if self.trend is not None and all(values is None for values in channels.values()):
            return self.trend.plot()
        return plot_samples(channels, self.fs, self.clock)

    def __repr__(self) -> str:
        parts = {
            name: getattr(self, name) for name in ("red", "ir", "green", "pleth", "accel", "trend")
        }
        held = {name: len(part) for name, part in parts.items() if part is not None}
        return (
            f"<Recording: {', '.join(held)}; {max(held.values(), default=0)} samples at "
            f"{self.fs:g} Hz; {len(self.warnings)} warnings>"
        )
