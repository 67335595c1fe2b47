"""The table of a pleth's beats."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pulseox._core import oximetry as _native
from pulseox._engine.oximeter import analyze_pleth
from pulseox._model.beat_table import BeatTable
from pulseox._model.hrv import normal_intervals
from pulseox._model.vitals import Vitals
from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def table_of_beats(pleth: Floats, fs: float, vitals: Vitals) -> BeatTable:
    """For the beats that the engine has found in this pleth, or in its recording."""
    points = _native.beat_points(pleth, fs, vitals.beats, vitals.beat_intervals)
    return BeatTable(
        time=vitals.beats,
        interval=vitals.beat_intervals,
        match=vitals.beat_match,
        normal=normal_intervals(vitals.beat_intervals),
        rise_time=points["peak"] - points["onset"],
        _pleth=pleth,
        _fs=fs,
        **points,
    )


def beat_table(pleth: ArrayLike, fs: float, *, accel: ArrayLike | None = None) -> BeatTable:
    """Finds the beats in one channel, and the points and sizes of each.

    The beats are those of `analyze_pleth`.

    Args:
        pleth: The waveform, in any unit, with its pulses upward: negate raw light. NaN marks a
            missing sample.
        fs: The sample rate, from 8 to 20,000 Hz. The notch needs about 50 Hz.
        accel: An accelerometer's samples: an (n, 3) array, in g.

    Returns:
        A row for each beat.

    Raises:
        ValueError: If an array has the wrong shape, or `fs` is out of range.

    Example:
        >>> import pulseox
        >>> table = pulseox.beat_table(-pulseox.simulate(20, 100).ir, 100)
        >>> bool((table.onset < table.upstroke).all() and (table.upstroke < table.peak).all())
        True
    """
    vitals = analyze_pleth(pleth, fs, accel=accel)
    samples = np.ma.filled(np.ma.array(pleth, np.float64, copy=True, ndmin=1), np.nan)
    return table_of_beats(samples, float(fs), vitals)
