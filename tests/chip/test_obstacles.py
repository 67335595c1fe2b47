"""A compiler or a board that cannot run the library gives one error, which says what to do."""

import json
import runpy
import subprocess
import sys
from types import SimpleNamespace

import pytest

from .budget import CORES
from .firmware import running


def errors(build, command):
    """From compiling every source file, as Arduino does."""
    sources = sorted((build.folder / "src").glob("*.cpp"))
    sources += "-x", "c++", build.folder / "extras/check.c"  # stands for the user's own file
    run = [*command.split(), "-fsyntax-only", "-Wall", f"-I{build.folder}/src", *sources]
    lines = subprocess.run(run, capture_output=True, text=True).stderr.splitlines()
    return [line for line in lines if "error" in line or "warning" in line]


@pytest.mark.parametrize(
    ("command", "advice"),
    [
        ("g++ -std=gnu++11", "-std=gnu++17"),
        ("g++ -std=c++14", "-std=gnu++17"),
        ("g++ -std=gnu++11 -Ofast", "-std=gnu++17 -fno-fast-math"),
        ("g++ -ffast-math", "-fno-fast-math"),
        ("g++ -Ofast", "-fno-fast-math"),
        ("g++ -ffinite-math-only", "-fno-fast-math"),
        ("g++ -std=gnu++11 -D__SAMD21G18A__", "--lean"),
        ("g++ -DCONFIG_SRAM_SIZE=32", "--lean"),
        ("g++ -DPULSEOX_BOARD_RAM=20480", "--target max32664"),
    ],
)
def test_one_error(firmware, command, advice):
    (error,) = errors(firmware, command)
    assert advice in error


def test_one_error_on_an_avr(firmware, avr):
    (error,) = errors(firmware, "avr-g++ -mmcu=atmega328p -std=gnu++11")
    assert "--target attiny10" in error


def test_a_lean_build_fits_a_samd21(lean):
    check = ["g++", "-D__SAMD21G18A__", "-fsyntax-only", lean.folder / "src/pulseox.cpp"]
    assert subprocess.run(check).returncode == 0


def test_platformios_flags_undo_a_boards_ofast(firmware, newlib):
    """The board's flags come first, and its -Ofast also links in code that flushes denormals."""
    own = json.loads((firmware.folder / "library.json").read_text())["build"]["flags"]
    board = " ".join([*CORES["cortex-m4f"], "-Ofast", "-std=gnu++11", "-fno-exceptions"])
    flags = f"LIBRARY_FLAGS={board} -Isrc {' '.join(own)}", "BUILD=build/fast", "OPTIMIZE=-Ofast"
    firmware.check("cortex-m4f", flags, **running(30))


@pytest.mark.parametrize(
    ("settings", "defined"),
    [
        ({"BOARD": "zero"}, [[("PULSEOX_BOARD_RAM", 32768)]]),
        ({"BOARD": "zero", "CPPDEFINES": [("PULSEOX_BOARD_RAM", 99999)]}, []),
        ({}, []),
    ],
)
def test_platformio_is_asked_for_the_boards_ram(firmware, monkeypatch, settings, defined):
    added = []
    env = SimpleNamespace(
        get=settings.get,
        BoardConfig=lambda: {"upload.maximum_ram_size": 32768},
        Append=lambda **flags: added.append(flags["CPPDEFINES"]),
    )
    monkeypatch.setitem(sys.modules, "SCons.Script", SimpleNamespace(Import=str))
    script = json.loads((firmware.folder / "library.json").read_text())["build"]["extraScript"]
    runpy.run_path(str(firmware.folder / script), {"env": env})
    assert added == defined
