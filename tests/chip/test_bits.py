"""The C library gives the bits of `pulseox.analyze`, on each processor."""

import subprocess

import pytest

from pulseox import _core, dsp, fixed

from . import refresh
from .firmware import call, signals


@pytest.mark.parametrize("build", ["firmware", "lean"])
def test_the_self_tests_checksum_is_current(build, request):
    firmware = request.getfixturevalue(build)
    value = refresh.checksum(firmware)
    assert refresh.stored(firmware).search(refresh.SELF_TEST.read_text())[0] == value, (
        f"the method now gives {value}; `python -m tests.chip.refresh self-test` stores that"
    )


@pytest.mark.parametrize(
    ("chip", "needs"),
    [("host", "host_compiler"), ("aarch64", "aarch64"), ("cortex-m4f", "newlib")],
)
def test_every_signal_on_every_instruction_set(firmware, chip, needs, request):
    request.getfixturevalue(needs)
    before, failures = dsp.simd_path(), []
    request.addfinalizer(lambda: _core.dsp.simd_select(before))
    for name, case in signals().items():
        trace, _ = firmware.run(chip, **case)
        for path in dsp.simd_paths():
            _core.dsp.simd_select(path)
            try:
                fixed.assert_parity(output=trace, target="robust", **case)
            except AssertionError as error:
                failures.append(f"{name}, against {path}: {error}")
    assert not failures, "\n".join(failures)


def whole_library(firmware, tmp_path):
    """One file that is quicker to compile than the many."""
    sources = sorted((firmware.folder / "src").glob("*.cpp"))
    (tmp_path / "all.cpp").write_text("".join(f'#include "{path.name}"\n' for path in sources))
    return f"-I{firmware.folder / 'src'}", tmp_path / "all.cpp"


@pytest.mark.parametrize(
    ("flags", "passes"),
    [
        ("", True),  # GCC fuses by default, and the source forbids it
        ("-DPULSEOX_CONTRACT_IS_OFF", False),  # a false promise
        ("-ffp-contract=off -freciprocal-math", False),
    ],
)
def test_the_self_test_catches_what_changes_the_bits(firmware, aarch64, tmp_path, flags, passes):
    sources = *whole_library(firmware, tmp_path), firmware.folder / "extras/check.c"
    options = "-Os", "-static", *flags.split(), "-lm"
    call("aarch64-linux-gnu-gcc", *sources, *options, "-o", tmp_path / "check")
    done = subprocess.run(["qemu-aarch64", tmp_path / "check"], capture_output=True, text=True)
    assert done.returncode == (0 if passes else 1)
    assert ("passed" if passes else "-ffp-contract=off") in done.stdout


def test_it_compiles_for_risc_v_without_an_fpu_or_a_c_library(firmware, tool, tmp_path):
    target = "--target=riscv32", "-march=rv32imc", "-ffreestanding", "-std=c++17", "-fno-exceptions"
    sources = whole_library(firmware, tmp_path)
    call(tool("clang++", "clang"), *target, "-Wall", "-Werror", "-c", *sources, cwd=tmp_path)
    assert (tmp_path / "all.o").read_bytes()[18] == 243  # ELF's number for RISC-V
