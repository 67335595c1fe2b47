"""The generated header, and the sizes that cpp/core/network.hpp sets."""

import re
import textwrap
from pathlib import Path

import numpy as np

CPP = Path(__file__).resolve().parents[2] / "cpp"
HEADER = CPP / "core/network_weights.hpp"
GATE_STEPS = 256
BLANK = (
    '#pragma once\n#include "network.hpp"\nnamespace pulseox::core { inline Weights kWeights; }\n'
)

_TEMPLATE = """\
// The tracker's weights. `make train` writes this file from simulated scenarios; do not edit it.
#pragma once

#include "network.hpp"

namespace pulseox::core {{

// Of the clues that it was trained on. A test fails if the core now gives others.
inline constexpr uint32_t kCluesChecksum = 0x{clues:08X};

// Of the trainer's own answers to made-up clues. A test fails unless the core gives the same.
inline constexpr uint32_t kAnswersChecksum = 0x{answers:08X};

// clang-format off
inline constexpr Weights kWeights = {{
{parts}
}};
// clang-format on

}}  // namespace pulseox::core
"""


def constant(name):
    """A number in cpp/core, so that the trainer cannot drift from it."""
    files = "network.hpp", "constants.hpp", "network_weights.hpp"
    for file in files:
        if found := re.search(rf" {name} = (0x\w+|[\d.]+)F?;", (CPP / "core" / file).read_text()):
            return float(found[1]) if "." in found[1] else int(found[1], 0)
    raise LookupError(f"{name} is in none of {files}")


def gate_table():
    """The logistic curve, in 256ths, for each 8-bit sum."""
    odds = np.arange(-128, 128) / constant("kOddsUnit")
    return np.minimum(np.rint(GATE_STEPS / (1 + np.exp(-odds))), GATE_STEPS - 1).astype(int)


def packed(layers):
    """The bytes of the struct `Weights`."""
    parts = [
        np.array(weights, np.int8).tobytes() + np.array(biases, np.int16).tobytes()
        for weights, biases in layers.values()
    ]
    return b"".join(parts) + gate_table().astype(np.uint8).tobytes()


def _braced(values):
    text = "{" + ", ".join(map(str, values)) + "},"
    return textwrap.fill(text, 100, initial_indent="   ", subsequent_indent="    ")


def write(layers, clues_checksum, answers_checksum, path=HEADER):
    """`layers` has each one's integer weights and biases, in the order of the struct `Weights`."""
    parts = []
    for name, (weights, biases) in layers.items():
        parts += [f"  // {name}", "  {{", *map(_braced, weights), "  },", _braced(biases), "  },"]
    parts += ["  // gate", _braced(gate_table())]
    text = _TEMPLATE.format(clues=clues_checksum, answers=answers_checksum, parts="\n".join(parts))
    path.write_text(text, encoding="ascii", newline="\n")
