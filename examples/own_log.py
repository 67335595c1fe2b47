"""Lets each exercise take your own log: `python smoothing.py LOG [HZ]`.

LOG is any file that pulseox reads, with red and infrared. HZ is its rate, if it has no times.
"""

import sys

import numpy as np

import pulseox


def read(column=None):
    """The log that the command line names, or None. With a `column`, that one is its pleth."""
    if len(sys.argv) < 2:
        return None
    try:
        options = {"fs": float(sys.argv[2]) if sys.argv[2:] else None}
        log = pulseox.read(sys.argv[1], **options, pleth=column)
    except (OSError, ValueError) as error:
        sys.exit(f"{error}\n\n{__doc__}")
    for warning in log.warnings:
        print(warning, file=sys.stderr)
    if log.ir is None and column is None:
        sys.exit(f"{sys.argv[1]} has no red and infrared.\n\n{__doc__}")
    return log


def whole(samples):
    """The samples with their gaps bridged, for exercises that cannot skip one."""
    known = np.flatnonzero(np.isfinite(samples))
    return np.interp(np.arange(samples.size), known, samples[known])


def title(log):
    """What to call the signal in a picture."""
    return "Your log" if log else "Simulated"
