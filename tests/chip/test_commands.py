"""`export` and `parity` for the robust target, and what they say when something is wrong."""

import json
from pathlib import Path

import numpy as np
import pytest

import pulseox
from pulseox import fixed
from pulseox._firmware import library_parity

from .firmware import call, case, running, with_gaps

TESTS = Path(__file__).parents[1]


def save(path, fs, accel=None, **light):
    columns = {"time_s": np.arange(len(next(iter(light.values())))) / fs, **light}
    if accel is not None:
        columns.update(zip(("ax", "ay", "az"), accel.T, strict=True))
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, "%.17g", ",", header=",".join(columns), comments="")
    return path


@pytest.fixture
def traced(firmware, command, tmp_path):
    """Goes from a recording to a trace as the manual does, and returns the arguments of parity."""

    def trace(light, *settings, reading=()):
        recording, folder = save(tmp_path / "light.csv", **light), firmware.folder
        export = "export", folder, "--target", "robust", "--fs", light["fs"], "--force"
        assert command(*export, *settings)[0] == 0
        write = "--target", "robust", "--write-input", folder / "input.bin"
        assert command("parity", recording, *write, *reading)[0] == 0
        firmware.make("trace.bin", "CHIP=host", "CXXFLAGS=-Werror")
        return "parity", recording, folder / "trace.bin"

    return trace


def test_a_calibration_file_gaps_and_an_accelerometer(traced, command):
    curve = TESTS / "calibration/calibration-v1.json"
    settings, reading = ("--curve", curve, "--averaging", 8), ("--accel", "ax,ay,az")
    parity = traced(with_gaps(running(30)), *settings, reading=reading)
    status, out, _ = command(*parity, *settings, *reading)
    assert (status, out) == (0, "identical: 30 readings, 9 of 9 fields, and every beat\n")
    status, out, _ = command(*parity, *settings)
    assert status == 1 and out.startswith("first difference at")
    status, out, _ = command(*parity, *reading, "--curve", curve, "--json")
    assert status == 1 and "exported with" in json.loads(out)["difference"]["cause"]


def test_one_channel_and_a_shift(traced, command):
    parity = traced({"fs": 50, "pleth": -case(20, 50)["ir"]}, reading=("--shift", 2))
    assert command(*parity, "--shift", 2)[0] == 0
    assert command(*parity)[0] == 1


def test_a_curves_name_stays_text(firmware):
    name = 'x */ "\n#error ??/\n\\'
    firmware.export(
        100, pulseox.curves.polynomial([-1e-7, 1e2], name=name, ratio_range=(0, np.inf))
    )
    flags = "-std=c99", "-Wall", "-Werror", "-fsyntax-only", "-Isrc"
    call("gcc", *flags, "extras/trace.c", cwd=firmware.folder)


def test_each_changed_bit_of_a_trace_is_found(firmware):
    light = case(12)
    trace, _ = firmware.run("host", **light)

    def message(data):
        with pytest.raises((AssertionError, ValueError)) as caught:
            fixed.assert_parity(output=data, target="robust", **light)
        return str(caught.value)

    def flipped(data, at):
        return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]

    last = trace.index(b"R" + np.float64(12).tobytes())
    assert "at 12 s, in spo2" in message(flipped(trace, last + 9))
    assert "rounding" in message(flipped(trace, last + 13))
    assert "(WARMING_UP)" in message(flipped(trace, last + 37))
    assert "in beat_match" in message(flipped(trace, len(trace) - 4))
    assert "11 readings, and the recording gives 12" in message(trace[: last + 20])
    assert "13 readings" in message(trace + trace[last:])
    assert "beats, and the recording gives" in message(trace[:-1])
    assert "damaged at byte" in message(flipped(trace, last))
    assert "self-test" in message(flipped(trace, 6))
    assert "export it again" in message(flipped(flipped(trace, 7), last + 9))
    assert "within its header" in message(trace[:9])


def test_a_firmware_may_print_text_or_bits():
    light = case(12)
    vitals = pulseox.analyze(**light)

    def check(*rows):
        fixed.assert_parity(output="\r\n".join(rows).encode(), target="robust", **light)

    spo2 = vitals.spo2.astype(np.float32)
    check("spo2", *(f"{value:.9g}" for value in spo2))
    check("SpO2 status", *map("0x{:08x} 0x{:x}".format, spo2.view(np.uint32), vitals.status))
    fixed.assert_parity(output={"ratio": vitals.ratio}, target="robust", **light)
    with pytest.raises(AssertionError, match=r"print with %\.9g"):
        check("spo2", *(f"{value:.3f}" for value in spo2))
    for rows, cause in [
        (["hr", "1"], "not a field"),
        (["time", "1"], "no value"),
        (["spo2", "0x100000000"], "line 2"),
        ([], "empty"),
    ]:
        with pytest.raises(ValueError, match=cause):
            check(*rows)


def test_a_version_1_trace_opens():
    """Its digits are those of the method when it was written, so they are not compared."""
    output = library_parity._decode((TESTS / "chip/trace-robust-v1.bin").read_bytes())
    assert (output.release, output.self_test_failed, output.settings_id) == ("0.1.0", False, 0xFB73)
    assert output.readings["time"].tolist() == list(range(1, 13))
    assert output.readings["spo2"][-1] == pytest.approx(97, abs=0.3)
    assert output.beats["beat_intervals"][-1] == pytest.approx(60 / 72, abs=0.05)


def test_a_trace_from_an_earlier_release_says_so_where_it_differs():
    trace = (TESTS / "chip/trace-robust-v1.bin").read_bytes()
    with pytest.raises(AssertionError, match=r"release 0\.1\.0 of the method.*export it again"):
        fixed.assert_parity(output=trace, target="robust", **case(12))


def test_bad_requests(command, tmp_path):
    light = case(3)
    recording = save(tmp_path / "light.csv", **light)
    for status, cause, *args in [
        (1, "8 to 20", "export", tmp_path / "a", "--target", "robust", "--fs", 5),
        (1, "averaging", "export", tmp_path / "a", "--target=robust", "--fs=50", "--averaging=1"),
        (
            1,
            "max32664",
            "parity",
            recording,
            "--target=robust",
            TESTS / "fixed/trace-max32664-v1.bin",
        ),
    ]:
        found, _, errors = command(*args)
        assert found == status and cause in errors
    for args in (
        ["export", tmp_path / "a", "--fs=50", "--hold=1"],
        ["parity", recording, "--target=robust"],
    ):
        with pytest.raises(SystemExit, match="2"):
            command(*args)
    assert not (tmp_path / "a").exists()
    for change, cause in [
        ({"red": light["red"] + 0.5}, "not an integer"),
        ({"ir": light["ir"] * 2**20}, "32-bit"),
        ({"ir": light["ir"][1:]}, "pairs"),
        ({"accel": np.zeros((3, 300))}, "shape"),
        ({"target": "attiny10", "hold": 2}, "for the robust target"),
    ]:
        with pytest.raises(ValueError, match=cause):
            fixed.assert_parity(**{**light, "output": b"", "target": "robust", **change})
