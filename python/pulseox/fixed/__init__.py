"""Integer signal processing and oximetry, with the same bits here as on a microcontroller.

The targets mirror a chip's arithmetic, limits and formats, and are bit-exact with our own code
running on its core. The MAX32664's algorithm is closed, and the ATtiny10 has none of its own.
Input that is not whole, or does not fit, is an error: nothing is cast silently. The stateful
classes copy and pickle as those of `dsp` do.
"""

from pulseox.fixed._design import Design, quantize_sos
from pulseox.fixed._formats import QFormat, Quantized
from pulseox.fixed._oximeter import Oximeter, analyze, analyze_float, trace
from pulseox.fixed._parity import assert_parity
from pulseox.fixed._primitives import Cascade, Goertzel, SlidingRms, isqrt

__all__ = [
    "Cascade",
    "Design",
    "Goertzel",
    "Oximeter",
    "QFormat",
    "Quantized",
    "SlidingRms",
    "analyze",
    "analyze_float",
    "assert_parity",
    "isqrt",
    "quantize_sos",
    "trace",
]
