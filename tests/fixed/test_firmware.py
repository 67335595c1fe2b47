"""The exported firmwares, built with the chips' compilers and run on their cores."""

import subprocess

import numpy as np
import pytest

from pulseox import fixed

from .avrrc import Attiny10, Trap


def host_trace(red, ir, fs, target, word):
    """The bytes after a trace's header."""
    stages = fixed.trace(red, ir, fs, target=target)
    assert np.count_nonzero(stages["pulse_rate"]) > 3
    return np.column_stack(list(stages.values())).astype(word).tobytes()


def static_bytes(elf):
    _, data, bss, *_ = subprocess.check_output(["avr-size", elf], text=True).split("\n")[1].split()
    return int(data) + int(bss)


def test_the_export_compiles_and_has_no_undefined_behaviour(target, export, host_compiler, builds):
    builds("g++ -fsanitize=undefined", "libubsan1")
    firmware = export(target, 100)
    strict = "-O1 -Werror -Wpedantic -Wconversion -fsanitize=undefined -fno-sanitize-recover=all"
    firmware.make("check", f"CXXFLAGS={strict}")
    firmware.plant("golden.hpp", "kGoldenInput[][2] = {\n    {", "kGoldenInput[][2] = {\n    {1 + ")
    assert firmware.make("check", check=False).returncode != 0


@pytest.mark.parametrize("fs", [25, 99.902, 1000])
def test_cortex_m4_is_identical(arm, export, hostile, fs):
    firmware, (red, ir) = export("max32664", fs), hostile("max32664", fs)
    firmware.feed(red, ir, "<i4")
    assert firmware.make("all").stderr == b""
    assert firmware.read("trace.bin")[6:] == host_trace(red, ir, fs, "max32664", "<i4")
    fixed.assert_parity(red, ir, fs, firmware.read("readings.csv"))


@pytest.mark.parametrize("fs", [25, 100])
def test_attiny10_and_attiny85_are_identical(avr, export, hostile, fs):
    firmware, (red, ir) = export("attiny10", fs), hostile("attiny10", fs)
    data = firmware.feed(red, ir, "<u2")
    built = firmware.make("oximeter.hex")
    chip = Attiny10(firmware.read("oximeter.flash"), static_bytes(firmware.folder / "oximeter.elf"))
    trace = chip.run(data)
    assert trace[6:] == host_trace(red, ir, fs, "attiny10", "<u2")
    assert trace == firmware.read("trace.bin")
    assert f"oximeter: {0x5F - chip.lowest_stack} bytes of stack".encode() in built.stdout
    assert built.stderr == b""


@pytest.mark.parametrize("fs", [20, 50, 200, 400, 800, 1600, 3200])
def test_the_attiny10_image_fits_at_every_smoothing(avr, export, counts, fs):
    firmware, (red, ir) = export("attiny10", fs), counts("attiny10", 400 / fs, fs)
    chip = Attiny10(firmware.read("oximeter.flash"), static_bytes(firmware.folder / "oximeter.elf"))
    fixed.assert_parity(red, ir, fs, chip.run(firmware.feed(red, ir, "<u2")), target="attiny10")


@pytest.mark.parametrize(
    ("extra", "message"),
    [("uint8_t more[4]", b"32 bytes of RAM"), ("const uint8_t more[90] = {1}", b"1024 bytes")],
)
def test_the_build_fails_if_an_image_does_not_fit(avr, export, extra, message):
    firmware = export("attiny10", 100)
    firmware.plant("oximeter.cpp", "}  // namespace", f"__attribute__((used)) {extra};\n}}")
    done = firmware.make("all", check=False)
    assert done.returncode != 0 and message in done.stderr
    assert not (firmware.folder / "oximeter.elf").exists()


def test_the_sequencer_changes_leds_12_times_a_second(avr, export):
    firmware = export("attiny10", 25)
    chip = Attiny10(firmware.read("sequencer.flash"))
    chip.run(wakes=24)
    firmware.make("simulate", "sequencer-attiny85.flash")
    command = ["./simulate", "sequencer-attiny85.flash", "2040000"]
    witness = np.loadtxt(subprocess.check_output(command, cwd=firmware.folder).splitlines())
    for cycles, pins in np.array(chip.port_writes).T, witness.T:
        assert pins.tolist() == [1, 2] * 12 + [1]
        assert 1e6 / np.diff(cycles) == pytest.approx(12, rel=0.015)


@pytest.mark.parametrize(
    ("words", "data_bytes", "message"),
    [
        ([0x9F01], 0, "unknown opcode 0x9f01"),  # mul r16, r17
        ([0x0189], 0, "unknown opcode 0x0189"),  # movw r16, r18
        ([0x2E00], 0, "no register r0"),  # mov r0, r16
        ([0xB07F], 0, "read from address 0xf"),  # in r7, 0x0f
        ([0xAF00], 0, "write to address 0x70"),  # sts 0x70, r16
        ([0x930F] * 8, 25, "stack has met the data"),  # push r16
        ([0x9588], 0, "nothing would wake"),  # sleep
        ([0xCFFF], 0, "stopped reading"),  # rjmp .-2
        ([0] * 513, 0, "1026 bytes of flash"),
    ],
)
def test_the_interpreter_traps(words, data_bytes, message):
    with pytest.raises(Trap, match=message):
        Attiny10(np.array(words, "<u2").tobytes(), data_bytes).run()
