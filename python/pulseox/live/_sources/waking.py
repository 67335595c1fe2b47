"""A clock that runs on while the computer sleeps, as a patient's time does."""

import sys
import time

SLEPT = 5.0
"""Seconds between two looks at a port that show that the computer was suspended."""


def seconds() -> float:
    """As `time.monotonic`, which on Linux and macOS stops during a suspension."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()
