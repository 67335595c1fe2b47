"""The integer kernels: beside CMSIS-DSP on this computer, and their cost on each chip."""

import shutil
import subprocess
import sys

import cmsisdsp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pulseox
from pulseox import dsp, fixed


def cmsis(design, x):
    cascade, count = cmsisdsp.arm_biquad_casd_df1_inst_q31(), len(design.coefficients)
    state = np.zeros(4 * count, np.int32)
    cmsisdsp.arm_biquad_cascade_df1_init_q31(
        cascade, count, design.coefficients.ravel(), state, design.post_shift
    )
    return cmsisdsp.arm_biquad_cascade_df1_q31(cascade, x)


def test_q31_cascade(race):
    design = fixed.quantize_sos(dsp.butter(5, [0.5, 3], "band", fs=100), kind="q31")
    x = np.random.default_rng(0).integers(-(2**27), 2**27, 200_000, np.int32)
    y = race(
        "Q31 cascade, 5 sections",
        lambda: fixed.Cascade(design).process(x),
        "cmsisdsp",
        lambda: cmsis(design, x),
        target=2,
        samples=x.size,
        reads=[x],
    )
    assert_array_equal(y, cmsis(design, x))


def test_analyze(race):
    """The target is three times the ratio of release 0.1.0."""
    light = pulseox.simulate(1800, 100)
    vitals = race(
        "`fixed.analyze`, max32664",
        lambda: fixed.analyze(light.red, light.ir, 100),
        "The method in NumPy",
        lambda: fixed.analyze_float(light.red, light.ir, 100),
        target=38,
        samples=light.ir.size,
        reads=[light.red, light.ir],
    )
    assert_allclose(vitals.spo2, fixed.analyze_float(light.red, light.ir, 100).spo2, atol=0.1)


@pytest.mark.skipif(
    not all(map(shutil.which, ["make", "arm-none-eabi-g++", "qemu-system-arm"])),
    reason="needs make, gcc-arm-none-eabi and qemu-system-arm",
)
def test_cortex_m4(note, tmp_path):
    """QEMU logs each instruction with its function's name. The board's file access is left out."""

    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)

    run(sys.executable, "-m", "pulseox", "export", "--fs", "100", ".")
    light = pulseox.simulate(60, 100)
    np.column_stack([light.red, light.ir]).astype("<i4").tofile(tmp_path / "input.bin")
    run("make", "readings.csv", "QEMU_FLAGS=-singlestep -d exec,nochain -D executed.log")
    with open(tmp_path / "executed.log") as log:
        count = sum(line.startswith("Trace") and "Board" not in line for line in log)
    (tmp_path / "executed.log").unlink()
    text, data, bss = map(int, run("arm-none-eabi-size", "readings.elf").stdout.split()[6:9])
    note(
        f"max32664 on a Cortex-M4 at 100 Hz: {text + data} bytes of flash, {data + bss} of static "
        f"RAM, {count / light.ir.size:.0f} instructions a sample pair"
    )
    fixed.assert_parity(light.red, light.ir, 100, tmp_path / "readings.csv")
