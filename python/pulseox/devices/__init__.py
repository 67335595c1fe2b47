"""Decoders for the byte streams of oximeter front ends, one module for each.

Each has a `Decoder`, whose `feed` takes bytes cut anywhere and returns arrays with `.red` and
`.ir`, and an `encode...` function that makes such a stream. The formats come from papers, data
sheets and drivers; no physical device was tested.
"""

from pulseox.devices import (
    afe4490,
    arduino,
    max3010x,
    max32664,
    max86140,
    nfc,
    protocentral,
    teaching,
)
from pulseox.devices._decoding import Samples

__all__ = [
    "Samples",
    "afe4490",
    "arduino",
    "max3010x",
    "max32664",
    "max86140",
    "nfc",
    "protocentral",
    "teaching",
]
