"""Filters and kernels as a C program meets them, and the bits that a filter's stages use."""

import re
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import signal

from pulseox import fixed

WORDS = {"q15": np.int16, "q31": np.int32, "32x64": np.int32}
BAND = signal.butter(3, (2, 10), "band", fs=100, output="sos")
STRICT_C = "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"

FILTER = """
#include <stdio.h>
#include "band.h"
enum {{ count = {count} }};
static {word} in[count], out[count];
int main(void) {{
  if (fread(in, sizeof in, 1, stdin) != 1) return 1;
  {calls}
  return fwrite(out, sizeof out, 1, stdout) != 1;
}}
"""
KERNEL = """
#include <stdio.h>
#include "pulseox_{target}.h"
static pulseox_{target} kernel;
int main(void) {{
  pulseox_{target}_reading reading;
  for (int32_t pair[2]; fread(pair, sizeof pair, 1, stdin) == 1;) {{
    if (pulseox_{target}_push(&kernel, pair[0], pair[1], &reading) != {ready}) continue;
    printf("%ld %ld\\n", (long)reading.ratio, (long)reading.pulse_rate);
  }}
  return 0;
}}
"""


@pytest.mark.parametrize("kind", WORDS)
def test_cmsis_dsp_gives_our_bits_from_the_header(kind, cmsis_source, host_compiler, tmp_path):
    design, word = fixed.quantize_sos(BAND, kind=kind), np.iinfo(WORDS[kind])
    x = np.random.default_rng(0).integers(word.min, word.max, 2000, WORDS[kind])
    x[:1000] >>= 5
    header = design.to_header("band")
    (tmp_path / "band.h").write_text(header)
    calls = "\n".join(re.findall(r"^//     (.*)", header, re.M))
    program = FILTER.format(count=x.size, word=f"q{word.bits - 1}_t", calls=calls)
    (tmp_path / "main.c").write_text(program)
    folder = cmsis_source / "Source/FilteringFunctions"
    files = [name.replace("cas_", "cascade_") for name in re.findall(r"(arm_\w+)\(", calls)]
    # With this macro its headers need no Arm processor.
    flags = "-D__GNUC_PYTHON__", "-isystem", cmsis_source / "Include", "-Wall", "-Werror"
    flags += "-isystem", cmsis_source / "PrivateInclude"
    sources = [folder / f"{name}.c" for name in files]
    subprocess.run(["gcc", *flags, "main.c", *sources], cwd=tmp_path, check=True)
    output = subprocess.check_output(tmp_path / "a.out", input=x.tobytes())
    assert_array_equal(np.frombuffer(output, x.dtype), fixed.Cascade(design).process(x))


@pytest.mark.parametrize("name", ["", "2nd", "a b", "x */\n#error", "é", None])
def test_a_headers_name_must_be_an_identifier(name):
    with pytest.raises(ValueError, match="C identifier"):
        fixed.quantize_sos(BAND).to_header(name)


@pytest.mark.parametrize("kind", WORDS)
def test_bits_used_are_those_of_scipys_stages(kind):
    design, width = (
        fixed.quantize_sos(BAND * [1.5, 1.5, 1.5, 1, 1, 1], kind=kind),
        np.iinfo(WORDS[kind]).bits,
    )
    tone = np.sin(2 * np.pi * 5 * np.arange(500) / 100)
    for bits in width - 4, width:
        x = np.rint(0.7 * 2 ** (bits - 1) * tone)
        peaks = [np.abs(signal.sosfilt(design.sos[:end], x)).max() for end in (1, 2, 3)]
        assert design.bits_used(x) == [bits, *(np.ceil(np.log2(peaks)) + 1)]
        cascade = fixed.Cascade(design)
        cascade.process(x)
        assert (max(design.bits_used(x)) > width) == (cascade.overflows > 0) == (bits == width)
    assert design.bits_used([]) == [1] * 4


def test_a_c_program_runs_a_kernel(target, export, counts, host_compiler):
    folder, (red, ir) = export(target, 100).folder, counts(target, 30, 100)
    ready = {"max32664": "true", "attiny10": "PULSEOX_ATTINY10_READING"}[target]
    (folder / "main.c").write_text(KERNEL.format(target=target, ready=ready))
    subprocess.run(["gcc", "-std=c++14", "-c", f"pulseox_{target}.cpp"], cwd=folder, check=True)
    subprocess.run(["gcc", *STRICT_C, "main.c", f"pulseox_{target}.o"], cwd=folder, check=True)
    samples = np.column_stack([red, ir]).astype(np.int32).tobytes()
    printed = subprocess.check_output(folder / "a.out", input=samples).split()

    stages = fixed.trace(red, ir, 100, target=target)
    due = stages["event"] == 2 if target == "attiny10" else slice(99, None, 100)
    expected = np.column_stack([stages["ratio"], stages["pulse_rate"]])[due]
    assert expected[-1].all() and list(map(int, printed)) == expected.ravel().tolist()


def test_the_chips_compilers_take_the_kernels_c_interface(export, arm, avr):
    for target, compiler in [
        ("max32664", "arm-none-eabi-g++ -mcpu=cortex-m4 -mthumb"),
        ("attiny10", "avr-g++ -mmcu=attiny85"),
    ]:
        flags = "-std=c++14", "-ffreestanding", "-Os", "-Wall", "-Wextra", "-Werror", "-c"
        command = [*compiler.split(), *flags, f"pulseox_{target}.cpp"]
        assert subprocess.run(command, cwd=export(target, 100).folder).returncode == 0
