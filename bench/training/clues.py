"""The network's inputs, from the very sources that are shipped."""

import ctypes
import os
import shutil
import subprocess
import tempfile
import zlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pulseox._simulation import Scenario

from .header import BLANK, CPP, HEADER, constant

BINS, BIN_CLUES, OVERALL_CLUES = map(constant, ("kRateBins", "kBinClues", "kOverallClues"))

# A walk, with every channel; tapping on two colours; and a fast pleth that stops.
_PERSON = {"part": "Person", "rate_wander": 0.03, "breath_depth": 0.1, "murmur": 0.02}
_STEPS = {"part": "Repeating", "start": 15, "size": 1.0, "rate": 55, "harmonics": [1, 1, 0.5]}
_GAP = {"part": "Dropouts", "every": 35, "length": 0.3, "regular": True}
_WITNESSES = [
    (
        {"fs": 50, "green": True, "accel": True},
        [_PERSON, _STEPS | {"felt": [0.7, 1], "acceleration": 0.3, "explained": 0.6}],
    ),
    ({"fs": 32}, [_PERSON, _STEPS | {"ratio": 1.2}, {"part": "Clipping", "start": 45}, _GAP]),
    (
        {"fs": 125, "pleth": True, "upside_down": True},
        [
            _PERSON | {"rate": 140, "rhythm": {"kind": "fibrillation"}},
            {"part": "Stop", "start": 40},
        ],
    ),
]


class Clues(NamedTuple):
    """A row for each second."""

    awake: np.ndarray
    fresh: np.ndarray  # the network has just woken, and remembers nothing
    counted: np.ndarray  # the beats' rate, or NaN
    overall: np.ndarray
    bins: np.ndarray


@cache
def _library():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        core = shutil.copytree(CPP / "core", Path(folder, "core"))
        (core / HEADER.name).write_text(BLANK)
        shutil.copy(Path(__file__).with_name("plain_choice.cpp"), core / "rate_choice.cpp")
        sources = [*sorted(core.glob("*.cpp")), Path(__file__).with_name("dump.cpp")]
        whole, built = Path(folder, "whole.cpp"), Path(folder, "dump.so")
        whole.write_text("".join(f'#include "{source}"\n' for source in sources))
        flags = "-std=c++17 -O3 -ffp-contract=off -fno-math-errno -DPULSEOX_CONTRACT_IS_OFF"
        compiler = [os.environ.get("CXX", "g++"), *flags.split(), "-shared", "-fPIC"]
        subprocess.run([*compiler, f"-I{core}", f"-I{CPP}/src", whole, "-o", built], check=True)
        return ctypes.CDLL(str(built))


def clues_of(channels, fs, weights=None, believing=True):
    """`channels` are as a scenario gives them. Without packed `weights`, the tracker is blank."""
    if weights is None:
        _library().use_blank(ctypes.c_bool(believing))
    elif not _library().use_weights(weights, len(weights)) & 1:
        raise ValueError("the trainer's layers differ from those in cpp/core/network.hpp")
    lead = channels.get("ir", channels.get("pleth"))
    axes = channels["accel"].T if "accel" in channels else [None] * 3
    given = [channels.get("red"), lead, channels.get("green"), *axes]
    rows = [row if row is None else np.ascontiguousarray(row, float) for row in given]
    pointers = (ctypes.c_void_p * len(rows))(*(r if r is None else r.ctypes.data for r in rows))
    seconds = int(lead.size / fs) + 1
    clues = Clues(
        np.zeros(seconds, bool),
        np.zeros(seconds, bool),
        np.zeros(seconds, np.float32),
        np.zeros((seconds, OVERALL_CLUES), np.int8),
        np.zeros((seconds, BINS, BIN_CLUES), np.int8),
    )
    outputs = (ctypes.c_void_p(array.ctypes.data) for array in clues)
    _library().dump(pointers, lead.size, ctypes.c_double(fs), *outputs)
    return Clues(*(array[:-1] for array in clues))


def witnesses():
    """The clues of a few fixed scenarios, which between them move every clue."""
    for sensor, parts in _WITNESSES:
        stated = {"kinds": [], "seed": 0, "seconds": 60, "sensor": sensor, "parts": parts}
        made = Scenario.from_dict(stated).render()
        yield clues_of(made.channels, made.fs)


def checksum():
    """Changes when the clues do."""
    return zlib.crc32(b"".join(c.overall.tobytes() + c.bins.tobytes() for c in witnesses()))
