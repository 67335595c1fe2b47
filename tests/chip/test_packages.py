"""The exported folder, and the repository, as other build systems take them."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import pulseox

from .firmware import call, case
from .refresh import ROOT

HERE = Path(__file__).parent
CONSUMER = """
cmake_minimum_required(VERSION 3.18)
project(consumer {languages})
find_package(pulseox {version} REQUIRED)
foreach(source {sources})
  get_filename_component(name ${{source}} NAME_WE)
  add_executable(${{name}} ${{source}})
  target_link_libraries(${{name}} pulseox::pulseox m)
endforeach()
"""


@pytest.fixture
def cmake(tool):
    return shutil.which("cmake", path=Path(sys.executable).parent) or tool("cmake", "cmake")


def build_outside(cmake, folder, languages, *sources):
    """Builds programs against the package that is installed in `folder`."""
    listed = " ".join(f'"{source.as_posix()}"' for source in sources)
    text = CONSUMER.format(languages=languages, version=pulseox.__version__, sources=listed)
    (folder / "CMakeLists.txt").write_text(text)
    call(cmake, "-S", folder, "-B", folder / "out", f"-DCMAKE_PREFIX_PATH={folder / 'prefix'}")
    call(cmake, "--build", folder / "out")


def test_the_export_is_a_cmake_package_that_undoes_fast_math(firmware, cmake, tmp_path):
    flags = "-DCMAKE_BUILD_TYPE=None", "-DCMAKE_CXX_FLAGS=-ffast-math"
    call(cmake, "-S", firmware.folder, "-B", tmp_path / "library", *flags)
    call(cmake, "--build", tmp_path / "library")
    call(cmake, "--install", tmp_path / "library", "--prefix", tmp_path / "prefix")
    build_outside(cmake, tmp_path, "C", HERE / "interface.c")
    assert call(tmp_path / "out/interface").startswith(pulseox.__version__)


def test_the_repository_installs_both_interfaces(cmake, host_compiler, tmp_path):
    if not (ROOT / "build/dev/libpulseox.a").exists():
        pytest.skip("this installs what `make engine` has built")
    where = "--prefix", tmp_path / "prefix", "--component", "Unspecified"
    call(cmake, "--install", ROOT / "build/dev", *where)
    build_outside(cmake, tmp_path, "C CXX", HERE / "interface.c", ROOT / "examples/cpp/stream.cpp")
    assert call(tmp_path / "out/interface").startswith(pulseox.__version__)
    assert "SpO2" in call(tmp_path / "out/stream")


def test_the_manifests_have_the_version_and_name_files_that_exist(firmware):
    def text(name):
        return (firmware.folder / name).read_text()

    arduino = dict(line.split("=", 1) for line in text("library.properties").splitlines())
    platformio = json.loads(text("library.json"))
    assert arduino["version"] == platformio["version"] == pulseox.__version__
    assert f'version: "{pulseox.__version__}"' in text("idf_component.yml")
    for header in arduino["includes"], *platformio["headers"]:
        assert (firmware.folder / "src" / header).is_file()
    assert (firmware.folder / arduino["url"].removeprefix("file:")).is_file()
    assert text("LICENSE") == (ROOT / "LICENSE").read_text()


@pytest.fixture
def sketch(firmware, tmp_path):
    """Gives what the sketch prints for some light."""

    def run(light, *flags):
        firmware.export(100)
        firmware.make("all", "CHIP=host", "CXXFLAGS=-Werror")
        source = "-x", "c++", firmware.folder / "examples/Max30102/Max30102.ino", "-x", "none"
        includes = f"-I{HERE / 'arduino'}", f"-I{firmware.folder / 'src'}"
        library = firmware.folder / "build/host/libpulseox.a"
        call(
            "g++", "-Wall", "-Wextra", "-Werror", *flags, *includes, *source, library, cwd=tmp_path
        )
        pairs = np.column_stack([light["red"], light["ir"]])
        pairs.astype(np.int32).tofile(tmp_path / "light.bin")
        return call(tmp_path / "a.out", cwd=tmp_path)

    return run


def test_the_sketch_turns_up_the_leds_for_a_thick_finger(sketch):
    light = case(30)
    faint = {
        name: light[name] / 12 + np.random.default_rng(0).normal(0, 4, 3000)
        for name in ("red", "ir")
    }
    last = sketch(faint).splitlines()[-1]
    assert "SPO2=97" in last or "SPO2=96" in last
    assert "CLIPPING" not in sketch({name: 1.9 * light[name] for name in faint}).splitlines()[-1]


def test_the_sketch_tests_itself_only_with_an_fpu_or_when_told(sketch, tmp_path):
    for flags, tests in ((), False), (["-D__ARM_FP=4"], True), (["-DSELF_TEST=1"], True):
        sketch(case(1), "-Wl,--gc-sections", *flags)
        assert ("pulseox_self_test" in call("nm", tmp_path / "a.out")) == tests


def test_the_sketch_reads_a_simulated_max30102(sketch, tmp_path):
    light = case(50, spo2=[(0, 98), (40, 90)])
    log = sketch(light, "-DSELF_TEST=1")
    assert 40 < int((tmp_path / "blinks.txt").read_text()) < 60

    # The board stalls for 50 samples and then for 250, and its FIFO holds 32 of them. The second
    # loss is more than the chip can count.
    light["red"][2032:2050] = light["red"][3032:3250] = np.nan
    vitals = pulseox.analyze(**light)
    assert [line.rpartition(", R=")[0] for line in log.splitlines()] == [
        f"t={reading.time:.0f}, HR={reading.pulse_rate:.1f}, SPO2={reading.spo2:.1f}"
        for reading in vitals
    ]
    assert "MISSING_SAMPLES" in log.splitlines()[20]
    (tmp_path / "log.txt").write_text(log)
    recording, tolerance = pulseox.Recording(**light), {"spo2": 0.1}
    pulseox.compare_readings(recording, tmp_path / "log.txt", tolerance=tolerance).check()
