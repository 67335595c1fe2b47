"""Decoders for the byte streams of oximeter front ends, one module for each.

Each has a `Decoder`, whose `feed` takes bytes cut anywhere, and an `encode...` function that makes
such a stream. `feed` returns arrays: `.red` and `.ir`, or a finger oximeter's `.pleth` and `.spo2`.
The formats come from papers, data sheets and drivers; no physical device was tested.
"""

from pulseox.devices import (
    afe4490,
    arduino,
    berrymed,
    cms50,
    max3010x,
    max32664,
    max86140,
    nfc,
    protocentral,
    teaching,
)
from pulseox.devices._decoding import Samples
from pulseox.devices._finger import FingerSamples

__all__ = [
    "FingerSamples",
    "Samples",
    "afe4490",
    "arduino",
    "berrymed",
    "cms50",
    "max3010x",
    "max32664",
    "max86140",
    "nfc",
    "protocentral",
    "teaching",
]
