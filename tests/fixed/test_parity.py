"""`pulseox export` and `pulseox parity`, with bugs planted in real firmware builds."""

import json
from pathlib import Path

import numpy as np
import pytest

from pulseox import calibration, fixed

HERE = Path(__file__).parent
MAX, TINY = "pulseox/fixed/max32664.hpp", "pulseox/fixed/attiny10.hpp"
MAIN, SWAP = "oximeter.cpp", "__builtin_bswap32"
BUGS = {
    "max32664": [
        (MAX, "round_off(level - c.dc, 6)", "(level - c.dc) >> 6", "_dc", "rounding"),
        (MAX, "kAcBits, Overflow::kSaturate", "kAcBits, Overflow::kWrap", "_ac", "wrap against"),
        ("board.cpp", "red = pair[0]", f"red = {SWAP}(pair[0])", "red", "byte order"),
        ("trace.cpp", "  for (", "  int32_t a, b;\n  Board::read(a, b);\n  for (", "red", "offset"),
        ("trace.cpp", "kConfig, red, ir", "kConfig, ir, red", "red", "wrong order"),
    ],
    "attiny10": [
        (TINY, "(sum + 4U) >> 3", "sum >> 3", "_falls", "rounding"),
        (TINY, "if (size > 0x7F00) size = 0x7F00;", "", "_level", "wrap against"),
        (MAIN, "low | uint16_t{Port::read()} << 8", "low << 8 | Port::read()", "red", "byte order"),
        (MAIN, "for (;;) {", "for (read_sample(), read_sample();;) {", "red", "offset"),
    ],
}


@pytest.fixture
def recording(tmp_path, counts):
    red, ir = counts("max32664", 20, 50)
    table = np.column_stack([20 * np.arange(red.size), red, ir])
    np.savetxt(tmp_path / "a.csv", table, "%d", ",", header="time_ms,red,ir", comments="")
    return tmp_path / "a.csv"


@pytest.mark.parametrize(
    ("target", "file", "right", "wrong", "stage", "cause"),
    [pytest.param(t, *bug, id=f"{t}-{bug[-1]}") for t, bugs in BUGS.items() for bug in bugs],
)
def test_planted_bugs_are_named(request, export, command, target, file, right, wrong, stage, cause):
    request.getfixturevalue("arm" if target == "max32664" else "avr")
    firmware = export(target, 50)
    golden = firmware.folder / "golden.csv"
    command("parity", golden, "--write-input", firmware.folder / "input.bin")
    firmware.plant(file, right, wrong)
    firmware.make("trace.bin")
    status, out, _ = command("parity", golden, firmware.folder / "trace.bin", "--json")
    found = json.loads(out)["difference"]
    assert status == 1 and found["stage"].endswith(stage) and cause in found["cause"]
    assert found["expected"] != found["found"]


def test_from_a_recording_to_identical(request, target, export, command, recording):
    request.getfixturevalue("arm" if target == "max32664" else "avr")
    firmware, options = export(target, 50), ["--target", target]
    if target == "attiny10":
        status, _, err = command("parity", recording, *options)
        assert status == 1 and "--shift 3" in err
        options += ["--shift", 3]
    command("parity", recording, *options, "--write-input", firmware.folder / "input.bin")
    firmware.make("trace.bin")
    status, out, _ = command("parity", recording, firmware.folder / "trace.bin", *options)
    assert status == 0 and out.startswith("identical: 1000 of 1000 samples")
    status, out, _ = command(
        "parity", recording, firmware.folder / "trace.bin", *options, "--curve", "max30101"
    )
    assert (status, "its rate or curve is not" in out) == (target == "max32664",) * 2


def test_the_assertion_names_the_sample_the_stage_and_both_values(counts):
    red, ir = counts("max32664", 12, 25)
    stages = {name: x.copy() for name, x in fixed.trace(red, ir, 25).items()}
    fixed.assert_parity(red, ir, 25, stages)
    with pytest.raises(AssertionError, match="nothing for samples 299 to 299"):
        fixed.assert_parity(red, ir, 25, {name: x[:-1] for name, x in stages.items()})
    with pytest.raises(AssertionError, match="goes on after the recording's 299"):
        fixed.assert_parity(red[:-1], ir[:-1], 25, stages)
    right = stages["ir_ac"][200]
    stages["ir_ac"][200] += 7
    stages["ratio"][200:] = 1
    with pytest.raises(AssertionError) as error:
        fixed.assert_parity(red, ir, 25, stages)
    assert str(error.value) == (
        f"first difference at sample 200 (8.00 s), stage ir_ac: expected {right}, "
        f"firmware gave {right + 7}"
    )


@pytest.mark.parametrize(
    ("output", "message"),
    [
        (b"", "the output is empty"),
        (b"red,ir\n1,2\n", "no stage that the kernel computes"),
        (b"ratio,hr\n1,2\n", "'hr' is not a stage"),
        (b"ratio\n1\n0.5\n", "line 3"),
        (b"\x89P\x02\x01\0\0", "version 2.*upgrade"),
        (b"\x89P\x01\x02\0\0", "from the attiny10 target"),
    ],
)
def test_an_output_that_proves_nothing_does_not_pass(output, message):
    with pytest.raises(ValueError, match=message):
        fixed.assert_parity([1], [2], 25, output)


def test_without_an_output_it_reports_and_plots_the_cost(command, recording, tmp_path):
    status, out, _ = command("parity", recording, "--json", "--plot", tmp_path / "a.svg")
    stages = json.loads(out)["stages"]
    assert status == 0 and 0 < stages["spo2"]["max_error"] <= 0.1
    assert 0 < stages["ir_ac"]["max_error"] < 0.01
    assert stages["ir_ac"]["bits"] < stages["ir_dc"]["bits"] <= 19 + 10 + 1
    assert all(name in (tmp_path / "a.svg").read_text() for name in stages)
    assert "Readings in 20 s: 13 fixed, 13 float, 13 both" in command("parity", recording)[1]


def test_stored_vectors_and_traces_of_version_1(target, command):
    golden, trace = HERE / f"golden-{target}-v1.csv", HERE / f"trace-{target}-v1.bin"
    assert command("parity", golden, trace)[0] == 0
    table = np.genfromtxt(golden, np.int64, delimiter=",", skip_header=1, names=True)
    fixed.assert_parity(table["red"], table["ir"], 20, trace, target=target)


def test_export_keeps_the_users_changes(export, command):
    firmware = export("max32664", 100)
    again = "export", firmware.folder, "--fs", 100
    firmware.plant("board.cpp", "QEMU's", "my own")
    status, _, err = command(*again)
    assert status == 1 and "board.cpp" in err and "--force" in err
    assert "my own" in (firmware.folder / "board.cpp").read_text()
    assert command(*again, "--force")[0] == 0


def test_a_curves_name_stays_text_in_the_header(export, tmp_path, host_compiler):
    curve = calibration.fit(np.linspace(0.4, 1.6, 300), np.linspace(100, 70, 300), model="linear")
    object.__setattr__(curve, "name", "*/ é\n#error planted\\")
    calibration.save(curve, tmp_path / "curve.json")
    firmware = export("max32664", 25, "--curve", tmp_path / "curve.json")
    assert "#error planted" in (firmware.folder / "config.hpp").read_text()
    firmware.make("check")


@pytest.mark.fuzz
def test_damaged_outputs_and_vectors(target, command, fuzz_scale, tmp_path):
    rng, golden = np.random.default_rng(0), HERE / f"golden-{target}-v1.csv"
    originals = golden.read_bytes(), (HERE / f"trace-{target}-v1.bin").read_bytes()
    for round_ in range(60 * fuzz_scale):
        data = np.frombuffer(originals[round_ % 2], np.uint8).copy()
        places = rng.integers(0, rng.choice([8, 300, data.size]), rng.integers(1, 4))
        data[places] = rng.choice(list(b"\0\xff\x80\n,-9e{"), places.size)
        (tmp_path / "damaged").write_bytes(data[: -rng.integers(150, 1000)])
        assert command("parity", golden, tmp_path / "damaged")[0] == 1
        assert command("parity", tmp_path / "damaged", golden)[0] == 1
