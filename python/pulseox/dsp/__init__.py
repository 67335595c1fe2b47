"""Signal processing in C++, with SciPy's conventions. Results are float64.

Each stateful class gives the same bits however its input is cut into chunks. It can be copied or
pickled in mid-stream; a pickle is for the same build of pulseox, not for storage.
"""

from pulseox.dsp._filters import Cascade, butter, response, sosfilt, sosfiltfilt
from pulseox.dsp._resampling import Resampler, decimate, resample
from pulseox.dsp._simd import simd_path, simd_paths
from pulseox.dsp._sliding import (
    Sliding,
    sliding_max,
    sliding_mean,
    sliding_median,
    sliding_min,
    sliding_rms,
)
from pulseox.dsp._spectra import Goertzel, goertzel, irfft, peak_frequency, rfft

__all__ = [
    "Cascade",
    "Goertzel",
    "Resampler",
    "Sliding",
    "butter",
    "decimate",
    "goertzel",
    "irfft",
    "peak_frequency",
    "resample",
    "response",
    "rfft",
    "simd_path",
    "simd_paths",
    "sliding_max",
    "sliding_mean",
    "sliding_median",
    "sliding_min",
    "sliding_rms",
    "sosfilt",
    "sosfiltfilt",
]
