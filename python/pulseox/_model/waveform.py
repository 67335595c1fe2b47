"""The pulse, filtered for drawing."""

from __future__ import annotations

from dataclasses import dataclass

from pulseox._util.arguments import Floats


@dataclass(frozen=True, eq=False)
class Waveform:
    """What `Vitals.waveform` holds: one value for each sample pushed, with the pulses upward.

    The values swing about 0, in the samples' own unit, and are NaN where a sample was missing. The
    pass band is 0.4 to 8 Hz.

    Attributes:
        red: The red pulse. All NaN for a stream of one channel.
        ir: The infrared pulse, or the one channel's.
        delay: Seconds by which smoothing delays the values: under 0.05 at every sample rate.
    """

    red: Floats
    ir: Floats
    delay: float
