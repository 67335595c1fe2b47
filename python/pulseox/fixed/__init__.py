"""Integer signal processing and oximetry, with the same bits here as on a microcontroller.

The targets mirror a chip's arithmetic, limits and formats, and are bit-exact with our own code
running on its core. The MAX32664's algorithm is closed, and the ATtiny10 has none of its own.
Input that is not whole, or does not fit, is an error: nothing is cast silently. The stateful
classes copy and pickle as those of `dsp` do.
"""

from typing import TYPE_CHECKING

from pulseox.fixed._design import Design, quantize_sos
from pulseox.fixed._formats import QFormat, Quantized
from pulseox.fixed._oximeter import Oximeter, analyze, analyze_float, trace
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

if TYPE_CHECKING:
    from pulseox._firmware.parity import assert_parity
else:
    # It was released here, but it stands on these kernels, so it is loaded after them.
    def __getattr__(name: str) -> object:
        if name != "assert_parity":
            raise AttributeError(f"module 'pulseox.fixed' has no attribute {name!r}")
        from pulseox._firmware.parity import assert_parity

        return assert_parity

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
