import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from pulseox import _core, dsp

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parents[1]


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
    folder = Path(os.environ.get("PULSEOX_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public recordings are absent; set PULSEOX_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def cli():
    """Runs the pulseox command in a process of its own."""

    def run(*args, **options):
        command = [sys.executable, "-m", "pulseox", *map(str, args)]
        defaults = {"capture_output": True, "text": True, "timeout": 300}
        return subprocess.run(command, **{**defaults, **options})

    return run


@pytest.fixture(scope="session")
def tool():
    """Finds a program that a test needs. Without it the test skips, or in CI, fails."""

    def find(program, package):
        path = shutil.which(program)
        if path is None:
            stop = pytest.fail if os.environ.get("PULSEOX_REQUIRE_TOOLS") else pytest.skip
            stop(f"{program} is not installed (Debian package: {package})")
        return path

    return find


@pytest.fixture(scope="session")
def fuzz_scale():
    """What a fuzz test multiplies its number of rounds by."""
    return int(os.environ.get("PULSEOX_FUZZ_SCALE", "1"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name in ("dsp", "oximetry") and "data" not in item.fixturenames:
            item.add_marker("engine")
