"""From blood to counts: the R that a saturation gives, and the converter."""

from __future__ import annotations

import numpy as np

from pulseox._util.arguments import Floats
from pulseox.curves import Curve


def ratio_for(spo2: Floats, curve: Curve) -> Floats:
    """The R that `curve` turns into each of these saturations."""
    if not isinstance(curve, Curve):
        raise TypeError(f"curve must be a pulseox.Curve, not {curve!r}")
    ratios = np.linspace(min(curve.ratio_range[1], 10), max(curve.ratio_range[0], 0), 8193)
    values = curve(ratios)
    if (np.diff(values) < 0).any() or spo2.min() < values[0] or spo2.max() > values[-1]:
        raise ValueError(
            f"the curve must fall through SpO2 {spo2.max():g} to {spo2.min():g} % as R rises over "
            f"its range, but {curve.name} goes from {values[-1]:.4g} to {values[0]:.4g} %"
        )
    return np.asarray(np.interp(spo2, values, ratios))


def digitised(light: Floats, full_scale: int) -> Floats:
    """Whole counts, from 0 to the converter's full scale."""
    return np.asarray(np.clip(np.rint(light), 0, full_scale))
