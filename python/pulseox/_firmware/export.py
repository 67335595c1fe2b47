"""A folder that compiles as it is: a target's source, its settings, a self-test and a firmware."""

from __future__ import annotations

import json
import sys
import zlib
from pathlib import Path

import numpy as np

import pulseox
from pulseox._firmware import traces
from pulseox._firmware.golden_light import golden_light
from pulseox._firmware.library import Robust
from pulseox._util.files import replacing
from pulseox._util.messages import say
from pulseox.fixed._integers import Integers
from pulseox.fixed._max32664 import curve_bytes
from pulseox.fixed._target import Target

_GENERATED = f"// Written by `pulseox export`, release {pulseox.__version__}.\n#pragma once\n"


def _sources() -> Path:
    """The C++ folder: beside the package in a source tree, or else inside the installed package."""
    package = Path(pulseox.__file__).resolve().parent
    for folder in package.parents[1] / "cpp", package / "_cpp":
        if (folder / "core" / "pulseox.h").is_file():
            return folder
    raise FileNotFoundError(f"the C++ sources are missing from {package}; install pulseox again")


def golden_input(target: Target) -> tuple[Integers, Integers]:
    """26 simulated seconds that reach every rule: no pulse, a pulse, overload, dark, full scale."""
    quiet = golden_light(9, target.fs, target.bits, bpm=72, perfusion=0, noise=0.02)
    pulse = golden_light(12, target.fs, target.bits, bpm=84, perfusion=2, noise=0.005)
    second = np.arange(round(target.fs)) / target.fs
    swing, full = np.tile(1 + 0.27 * np.sin(2 * np.pi * second), 3), 2**target.bits - 1
    red, ir = (
        np.concatenate([before, beats, np.rint(beats[-1] * swing), 0 * second, 0 * second + full])
        for before, beats in zip(quiet, pulse, strict=True)
    )
    return target.samples(red, ir)


def _braces(value: object) -> str:
    return json.dumps(value).replace("[", "{").replace("]", "}")


def _config(target: Target) -> str:
    members = "".join(f"    {_braces(v)},  // {name}\n" for name, v in target.config.items())
    curve = ""
    if coefficients := curve_bytes(target.curve):
        listed = ", ".join(f"0x{byte:02X}" for byte in coefficients)
        curve = (
            "\n// a, b and c of SpO2 = a R^2 + b R + c, as a MAX32664 takes them over I2C.\n"
            f"constexpr uint8_t kCurveBytes[12] = {{\n    {listed}}};\n"
        )
    return f"""{_GENERATED}
#include "pulseox/fixed/{target.name}.hpp"

namespace pulseox_export {{

using Kernel = pulseox::fixed::{type(target).__name__};

// For {target.fs:.10g} Hz and the curve {json.dumps(target.curve.name)}.
constexpr Kernel::Config kConfig = {{
{members}}};

// A trace repeats this, so that `pulseox parity` can tell if it assumes other settings.
constexpr uint16_t kSettingsId = 0x{target.settings_id:04X};
{curve}
}}  // namespace pulseox_export
"""


def _golden(target: Target, frames: Integers) -> str:
    pairs = [f"{_braces(pair)}," for pair in frames[:, :2].tolist()]
    lines = "".join(f"    {' '.join(pairs[at : at + 5])}\n" for at in range(0, len(pairs), 5))
    return f"""{_GENERATED}
#include "config.hpp"

namespace pulseox_export {{

constexpr uint8_t kGoldenVersion = {traces.VERSION};

// Of the whole trace for this input. golden.csv has the values themselves.
constexpr uint32_t kGoldenCrc32 = 0x{zlib.crc32(traces.encode(target, frames)):08X};

// Simulated red and infrared samples.
constexpr Kernel::Word kGoldenInput[][2] = {{
{lines}}};

}}  // namespace pulseox_export
"""


def _kernel_files(target: Target) -> dict[str, bytes]:
    sources, frames = _sources(), target.frames(*golden_input(target))
    files = {
        "config.hpp": _config(target).encode(),
        "golden.hpp": _golden(target, frames).encode(),
        "golden.csv": traces.golden_text(target, frames).encode(),
    }
    for prefix, folder in [
        ("pulseox/fixed/", "include/pulseox/fixed"),
        ("", "firmware/common"),
        ("", f"firmware/{target.firmware}"),
    ]:
        for path in sorted((sources / folder).glob("[!.]*")):
            files[prefix + path.name] = path.read_bytes()
    return files


def _settings_header(target: Robust) -> str:
    curve = target.curve
    parameters = "".join(f"      {value!r},\n" for value in curve.coefficients)
    times = "".join(f"  config.{name} = {time!s}F;\n" for name, time in target.seconds.items())
    return f"""{_GENERATED}
#include "pulseox.h"

#define PULSEOX_SAMPLE_RATE {float(target.fs)!r}

// A trace repeats this, so that `pulseox parity` can tell if it assumes other settings.
#define PULSEOX_SETTINGS_ID 0x{target.settings_id:04X}

// The exported settings, with the curve {json.dumps(curve.name)}.
static inline pulseox_config pulseox_exported_config(void) {{
  static const double parameters[] = {{
{parameters}  }};
  pulseox_config config = pulseox_default_config(PULSEOX_SAMPLE_RATE);
{times}  config.curve.kind = PULSEOX_{curve.kind.upper()};
  config.curve.count = {len(curve.coefficients)};
  config.curve.parameters = parameters;
  config.curve.lowest_ratio = {_double(curve.ratio_range[0])};
  config.curve.highest_ratio = {_double(curve.ratio_range[1])};
  return config;
}}
"""


def _double(value: float) -> str:
    """C has no literal for infinity, and the largest double bounds R just as well."""
    return repr(max(-sys.float_info.max, min(value, sys.float_info.max)))


def _core_file(path: Path, lean: bool) -> bytes:
    """Where the library cannot be built, one source file says why, and the others are empty."""
    text = path.read_bytes()
    if path.name == "pulseox.h" and lean:
        return text.replace(b"#define PULSEOX_LEAN 0", b"#define PULSEOX_LEAN 1")
    if path.suffix != ".cpp":
        return text
    start = b'#include "requirements.hpp"\n#ifndef PULSEOX_OBSTACLE\n'
    error = b"#else\nstatic_assert(false, PULSEOX_OBSTACLE);\n" * (path.name == "pulseox.cpp")
    return start + text + error + b"#endif\n"


def _library_files(target: Robust) -> dict[str, bytes]:
    sources = _sources()
    files = {"src/pulseox_settings.h": _settings_header(target).encode()}
    for path in sorted((sources / "core").glob("[!.]*")):
        files[f"src/{path.name}"] = _core_file(path, target.lean)
    folder = sources / "firmware" / "robust"
    for path in sorted(filter(Path.is_file, folder.rglob("[!.]*"))):
        if path.suffix == ".pyc":  # pip compiles every Python file that it installs
            continue
        text = path.read_bytes().replace(b"@VERSION@", pulseox.__version__.encode())
        files[path.relative_to(folder).as_posix()] = text
    licence = sources / "LICENSE"
    files["LICENSE"] = (licence if licence.is_file() else sources.parent / "LICENSE").read_bytes()
    return files


def export(target: Target | Robust, folder: Path, *, overwrite: bool) -> list[str]:
    """Writes the folder, and returns the files' names. Unless told to, it changes no file there."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; give the name of a folder to write")
    files = _library_files(target) if isinstance(target, Robust) else _kernel_files(target)
    stale = {
        name: data
        for name, data in files.items()
        if not ((folder / name).is_file() and (folder / name).read_bytes() == data)
    }
    taken = [name for name in stale if (folder / name).exists()]
    if taken and not overwrite:
        raise ValueError(
            say("{} already has a different {}; ", folder, ", ".join(taken))
            + say("choose another folder, or add {force} to replace them")
        )
    for name, data in stale.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with replacing(folder / name) as draft:
            draft.write_bytes(data)
    return list(files)
