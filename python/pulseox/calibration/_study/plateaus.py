"""Finding the stretches where a reference holds still."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pulseox._util.arguments import Floats
from pulseox.calibration._values import Mask

SHORTEST = 30  # seconds, as AN6845 has it

_BAND = 1.0  # points either side of a plateau's level: a whole-number display flickers that much
_DRIFT = 1.0  # points, from one end of a window to the other
_MOST_MISSING = 0.2


def smooth(values: Floats, width: int) -> Floats:
    """A centred running median, which bridges missing values. Some value must be known."""
    known = np.flatnonzero(~np.isnan(values))
    # Bridged afterwards, or a spike beside a gap would fill it and outvote its neighbours.
    windows = sliding_window_view(np.pad(values[known], width // 2, "reflect"), width)
    return np.asarray(np.interp(np.arange(values.size), known, np.median(windows, axis=1)))


def plateaus(spo2: Floats, seconds: int) -> Mask:
    """Which readings, at 1 Hz, lie in a steady window of `seconds`. With 0, all of them do."""
    known = ~np.isnan(spo2)
    if seconds < 2:
        return known
    found = np.zeros(spo2.size, bool)
    if spo2.size < seconds or not known.any():
        return found
    level = smooth(spo2, 5)
    windows = sliding_window_view(level, seconds)
    along = np.linspace(-0.5, 0.5, seconds)
    steady = np.ptp(windows, axis=1) <= 2 * _BAND + 1e-9
    steady &= np.abs(np.correlate(level, along / (along @ along))) <= _DRIFT + 1e-9
    steady &= np.correlate(~known, np.ones(seconds)) <= _MOST_MISSING * seconds
    means = windows.mean(axis=1)
    # A window's ends may reach into the ramps on either side; those seconds are left out.
    for at in range(seconds):
        found[at : at + steady.size] |= steady & (np.abs(windows[:, at] - means) <= _BAND)
    return np.asarray(found & known)
