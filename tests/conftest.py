import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from pulseox import _core, dsp
from pulseox.cli import main

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")
# Hypothesis also draws the numbers that it finds in whichever local modules are loaded. Then its
# examples would differ between a checkout and a wheel, and with the order of the tests.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(params=dsp.simd_paths())
def simd(request):
    """Runs a test once on each instruction set that this CPU has."""
    before = dsp.simd_path()
    _core.dsp.simd_select(request.param)
    yield request.param
    _core.dsp.simd_select(before)


@pytest.fixture
def cuts():
    """Slices that cut n samples into chunks of random sizes, empty and single ones included."""

    def cut(n, seed=0):
        rng, start, slices = np.random.default_rng(seed), 0, []
        while start < n:
            end = start + int(rng.integers(0, rng.choice([3, 40, 700])))
            slices.append(slice(start, end))
            start = end
        return slices

    return cut


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings, which may not be redistributed with the project."""
    if not os.environ.get("PULSEOX_DATA"):
        pytest.skip("the public recordings are absent; set PULSEOX_DATA to their folder")
    folder = Path(os.environ["PULSEOX_DATA"]).resolve()
    if not folder.is_dir():
        pytest.fail(f"PULSEOX_DATA is {folder}, which is not a folder")
    return folder


@pytest.fixture(scope="session")
def cli():
    """Runs the pulseox command in a process of its own."""

    def run(*args, **options):
        command = [sys.executable, "-m", "pulseox", *map(str, args)]
        defaults = {"capture_output": True, "text": True, "timeout": 300}
        return subprocess.run(command, **{**defaults, **options})

    return run


@pytest.fixture
def command(capsys):
    """Runs the command in this process, and returns its exit status, stdout and stderr."""

    def run(*args):
        return main([str(arg) for arg in args]), *capsys.readouterr()

    return run


def lacking(what, package):
    """Skips the test, or in CI, fails it."""
    stop = pytest.fail if os.environ.get("PULSEOX_REQUIRE_TOOLS") else pytest.skip
    stop(f"{what} (Debian package: {package})")


@pytest.fixture(scope="session")
def tool():
    """Finds a program that a test needs."""

    def find(program, package):
        path = shutil.which(program)
        if path is None:
            lacking(f"{program} is not installed", package)
        return path

    return find


@pytest.fixture(scope="session")
def builds(tool, tmp_path_factory):
    """Needs a compiler to build a small program. Its libraries are often packaged apart from it."""

    def build(command, package, source=""):
        compiler, *flags = command.split()
        folder = tmp_path_factory.mktemp("probe")
        name = "probe.cpp" if compiler.endswith("++") else "probe.c"
        (folder / name).write_text(f"{source}\nint main(void) {{ return 0; }}\n")
        run = [tool(compiler, package), name, *flags]
        if subprocess.run(run, cwd=folder, capture_output=True).returncode:
            lacking(f"`{command}` cannot build a program", package)

    return build


@pytest.fixture(scope="session")
def host_compiler(tool, builds):
    """What `make check` needs in an exported folder."""
    tool("make", "make")
    builds("g++", "g++")


@pytest.fixture(scope="session")
def avr(tool, builds):
    """What builds the AVR firmware, and the program that runs it in simavr's library."""
    tool("make", "make")
    tool("awk", "mawk")
    tool("avr-objcopy", "binutils-avr")
    builds("avr-g++ -mmcu=attiny10", "gcc-avr avr-libc", "#include <avr/io.h>")
    builds("cc -lsimavr", "gcc libsimavr-dev libelf-dev", "#include <simavr/sim_avr.h>")


@pytest.fixture(scope="session")
def arm(tool):
    """What builds and runs the Cortex-M firmware, which uses no C library."""
    tool("make", "make")
    tool("arm-none-eabi-g++", "gcc-arm-none-eabi")
    tool("qemu-system-arm", "qemu-system-arm")


@pytest.fixture(scope="session")
def newlib(arm, builds):
    """The C library of the robust target's Cortex-M firmware."""
    builds("arm-none-eabi-gcc --specs=rdimon.specs", "libnewlib-arm-none-eabi")


@pytest.fixture(scope="module")
def browser(tool):
    from playwright.sync_api import sync_playwright

    path = tool("chromium", "chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def cmsis_source():
    folder = Path(__file__).parents[1] / "build/cmsis-dsp"
    if not folder.is_dir():
        lacking("CMSIS-DSP's source is missing", "none; run `make build/cmsis-dsp`")
    return folder


@pytest.fixture(scope="session")
def fuzz_scale():
    """What a fuzz test multiplies its number of rounds by."""
    return int(os.environ.get("PULSEOX_FUZZ_SCALE", "1"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        # These take hours of signal through code that the others reach too.
        long = "data" in item.fixturenames or item.path.name == "test_robust_tracker.py"
        if item.path.parent.name in ("dsp", "oximetry") and not long:
            item.add_marker("engine")
