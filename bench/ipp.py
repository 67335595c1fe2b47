"""Intel's IPP as a peer, from its wheel, through ctypes."""

import ctypes
import functools
from importlib import metadata

import numpy as np

from pulseox import dsp

# IPP's own name for its build for each instruction set. Loading ours keeps the race even.
BUILDS = {"avx2": "l9", "avx512": "k0"}


@functools.cache
def library():
    """IPP's signal functions, or None where they are not installed or have no such build."""
    try:
        files = {file.name: str(file.locate()) for file in metadata.files("ipp")}
        core, signals = files["libippcore.so.12"], files[f"libipps{BUILDS[dsp.simd_path()]}.so.12"]
    except (metadata.PackageNotFoundError, KeyError):
        return None
    ctypes.CDLL(core, ctypes.RTLD_GLOBAL)
    return ctypes.CDLL(signals)


def call(name, *args):
    pointers = (ctypes.c_void_p(x.ctypes.data) if isinstance(x, np.ndarray) else x for x in args)
    status = getattr(library(), name)(*pointers)
    if status != 0:
        raise RuntimeError(f"{name} returned {status}")


def sosfilt(sos, x):
    """What `dsp.sosfilt` does: a new filter at rest, a new output, and one call."""
    size, state, y = ctypes.c_int(), ctypes.c_void_p(), np.empty_like(x)
    call("ippsIIRGetStateSize_BiQuad_64f", len(sos), ctypes.byref(size))
    memory = np.empty(size.value, np.uint8)
    call("ippsIIRInit_BiQuad_64f", ctypes.byref(state), sos, len(sos), None, memory)
    call("ippsIIR_64f", x, y, x.size, state)
    return y
