"""`export --lean`: the same bits in all that it measures, and no mixing with a full build."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

import pulseox
from pulseox import fixed
from pulseox._firmware import library_parity

from .firmware import call, case, signals


@pytest.mark.parametrize(("chip", "needs"), [("host", "host_compiler"), ("cortex-m4f", "newlib")])
def test_every_signal(lean, chip, needs, request):
    request.getfixturevalue(needs)
    for signal in signals().values():
        lean.check(chip, **signal)


def test_its_trace_is_marked_and_has_no_breathing(lean):
    light = case(60)
    trace, _ = lean.run("host", **light)
    output = library_parity._decode(trace)
    assert output.lean and not output.self_test_failed
    assert np.isnan(output.readings["respiration_rate"]).all()
    assert np.isfinite(pulseox.analyze(**light).respiration_rate[-1])
    with pytest.raises(AssertionError, match="respiration_rate"):
        fixed.assert_parity(output=trace[:3] + b"\x03" + trace[4:], target="robust", **light)


def test_a_stored_lean_trace_opens():
    output = library_parity._decode(Path(__file__).with_name("trace-lean-v1.bin").read_bytes())
    assert output.lean and output.readings["time"].tolist() == list(range(1, 13))


def test_lean_and_full_objects_do_not_link(lean, firmware, tmp_path):
    def fails(*objects):
        done = subprocess.run(["gcc", *objects, "-lm"], cwd=tmp_path, capture_output=True)
        return b"undefined reference" in done.stderr

    for build in lean, firmware:
        build.make("all", "CHIP=host", "CXXFLAGS=-Werror")
    for one, other in (lean, firmware), (firmware, lean):
        program = one.folder / "build/host/check.o"
        assert not fails(program, one.folder / "build/host/libpulseox.a")
        assert fails(program, other.folder / "build/host/libpulseox.a")

        # Nor does one object that is left over from the other kind of build.
        call("gcc", "-c", one.folder / "src/method.cpp", cwd=tmp_path)
        assert fails(
            other.folder / "build/host/check.o", "method.o", other.folder / "build/host/pulseox.o"
        )


def test_the_command(command, tmp_path):
    assert command("export", tmp_path, "--target=robust", "--fs=50", "--lean")[0] == 0
    assert "#define PULSEOX_LEAN 1" in (tmp_path / "src/pulseox.h").read_text()
    (tmp_path / "src/judge.cpp").touch()
    status, _, errors = command("export", tmp_path, "--target=robust", "--fs=50", "--force")
    assert status == 0 and "src/judge.cpp" in errors
    with pytest.raises(SystemExit, match="2"):
        command("export", tmp_path, "--fs=50", "--lean")
