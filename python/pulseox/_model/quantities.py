"""What an oximeter reads, and which of the numbers that it logs are readings at all."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pulseox._util.arguments import Floats


class Quantity(NamedTuple):
    """A column of `Vitals`."""

    title: str
    unit: str
    highest: float  # that a person can have
    highest_computed: float  # that faulty arithmetic may give; codes such as 127 lie further out
    lowest: float = 0  # and any reading is above it


FRACTIONS = 0.3, 1.2  # the range of an SpO2 that is not in per cent
QUANTITIES = {
    "spo2": Quantity("SpO2", "%", 100.01, 119.99, lowest=FRACTIONS[0]),
    "pulse_rate": Quantity("Pulse rate", "bpm", 254.01, 500),
    "ratio": Quantity("R", "", 20, 20),
    "perfusion_index": Quantity("Perfusion index", "%", 100, 100),
    "respiration_rate": Quantity("Breathing rate", "/min", 120, 120),
}
_BYTE_OF_ONES = 255


def is_fraction(spo2: Floats) -> bool:
    """Whether SpO2 is given as a share of 1. A 1 alone may as well be a flag."""
    low, high = FRACTIONS
    fractions = (spo2 > low) & (spo2 < high) & (spo2 != 1)
    return bool(fractions.sum() > np.sum((spo2 >= high) & (spo2 <= QUANTITIES["spo2"].highest)))


def without_codes(key: str, values: Floats, *, judged: bool) -> Floats:
    """NaN in place of what stands for no reading, such as 0, 0.1 %, -999, 127 and 255.

    A device that is being `judged` keeps its impossible values, such as an unclamped curve's 104 %,
    since to drop them would flatter it.
    """
    quantity = QUANTITIES[key]
    highest = quantity.highest_computed if judged else quantity.highest
    real = (values > quantity.lowest) & (values <= highest) & (values != _BYTE_OF_ONES)
    return np.where(real, values, np.nan)
