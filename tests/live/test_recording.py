import csv
import json
import math
import signal
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pulseox
from pulseox.cli import main
from pulseox.io._recording_format import engine_options
from pulseox.live._recorder import Recorder
from pulseox.live._sources.source import TWO_COLOURS, Batch

SAMPLE = Path(__file__).with_name("recording-v1.csv")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")


def test_a_recording_of_version_1_opens():
    with SAMPLE.open() as lines:
        assert engine_options(lines.read()) == {
            "method": "log_rms",
            "curve": pulseox.curves.MAX30101,
        }
    with pytest.warns(UserWarning, match="missing"):
        last = list(pulseox.live.readings(SAMPLE, speed=math.inf))[-1]
    stored = SAMPLE.read_text().splitlines()[-1].split(",")
    assert_allclose([last.spo2, last.ratio, last.pulse_rate], np.array(stored[2:5], float))


def test_a_newer_version_is_refused_and_another_file_has_no_options():
    with pytest.raises(ValueError, match=r"version 3.*Upgrade"):
        engine_options("# pulseox recording, version 3")
    assert engine_options("# method: spectral\nred,ir") == engine_options("") == {}


@pytest.mark.parametrize("fs", [25, 99.902, 100 / 3])
def test_any_samples_in_any_batches_read_back_exactly(tmp_path, cuts, reanalysed, fs):
    light = pulseox.simulate(20, fs, bits=None)
    light.red[50:60] = light.ir[50:60] = np.nan
    curve = pulseox.curves.polynomial([-24.1, 109.7])
    recorder = Recorder(tmp_path / "a.csv", "robust", curve)
    recorder.start(fs, TWO_COLOURS)
    oximeter = pulseox.Oximeter(fs, curve=curve)
    for cut in cuts(light.ir.size):
        batch = Batch(light.red[cut], light.ir[cut])
        if batch.ir.size:
            recorder.write(batch, oximeter.push(batch.red, batch.ir))
    recorder.close()
    recording, _ = reanalysed(tmp_path / "a.csv")
    assert recording.fs == fs
    assert_array_equal([recording.red, recording.ir], [light.red, light.ir])


def test_a_curves_name_stays_text(tmp_path):
    curve = replace(pulseox.curves.GENERIC, name='é\n1,2",=1+1;=2\t=3\\', method="robust")
    path = tmp_path / "a.csv"
    list(pulseox.live.readings("simulate", speed=math.inf, duration=1, curve=curve, record=path))
    lines = path.read_text().splitlines()
    assert engine_options("\n".join(lines))["curve"] == curve
    for delimiter in ",;\t":
        assert not any(
            c.startswith("=") for row in csv.reader(lines, delimiter=delimiter) for c in row
        )


@pytest.mark.fuzz
def test_a_damaged_head_is_refused_in_words(fuzz_scale):
    rng, head, refused = np.random.default_rng(0), SAMPLE.read_text()[:330], 0
    for _ in range(400 * fuzz_scale):
        at = rng.integers(len(head))
        junk = rng.choice(["", "[", "null", '"', "1e999", "{}", "-", "9" * 400, "\n"])
        try:
            pulseox.Oximeter(25, **engine_options(head[:at] + junk + head[at + rng.integers(9) :]))
        except ValueError:
            refused += 1
    assert refused > 100


def test_a_file_is_never_overwritten(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("precious")
    assert main(["monitor", "simulate", "--record", str(tmp_path / "a.csv")]) == 1
    assert "never overwrites" in capsys.readouterr().err
    with pytest.raises(ValueError, match="never overwrites"):
        next(pulseox.live.readings("simulate", record=tmp_path / "a.csv"))
    assert (tmp_path / "a.csv").read_text() == "precious"


def test_no_samples_leave_no_file(tmp_path):
    Recorder(tmp_path / "a.csv", "robust", pulseox.curves.GENERIC).close()
    assert not list(tmp_path.iterdir())


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 0), ("SIGKILL", -9)])
def test_all_that_was_shown_survives_a_signal(monitor, tmp_path, reanalysed, name, status):
    running = monitor(
        *("simulate", "--speed", 40, "--record", tmp_path / "a.csv"),
        # A test run in the background inherits an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    running.expect("0:00:12")
    running.process.send_signal(getattr(signal, name))
    assert running.wait() == status
    _, vitals = reanalysed(tmp_path / "a.csv")
    assert len(vitals) >= sum("  SpO2" in line for line in running.lines) >= 12


@posix
def test_a_full_disk_stops_it_with_a_file_that_reads(monitor, tmp_path, reanalysed):
    import resource

    running = monitor(
        *("simulate", "--speed", 40, "--record", tmp_path / "a.csv"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000)),
    )
    assert running.wait() == 1
    assert "the recording has stopped" in running.lines[-1]
    assert 29_800 < (tmp_path / "a.csv").stat().st_size <= 30_000
    _, vitals = reanalysed(tmp_path / "a.csv")
    assert len(vitals) >= sum("  SpO2" in line for line in running.lines)


def test_the_analyze_command_gives_the_same_readings(tmp_path, capsys):
    options = {"method": "spectral", "curve": pulseox.curves.TEACHING, "record": tmp_path / "a.csv"}
    live = list(pulseox.live.readings("simulate", speed=math.inf, duration=60, **options))
    with (tmp_path / "a.csv").open("a") as file:
        file.write("118141,15")
    assert main(["analyze", str(tmp_path / "a.csv"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    for name in "spo2", "ratio", "pulse_rate":
        assert result[name] == pytest.approx(np.nanmedian([getattr(r, name) for r in live]), 1e-9)


def test_a_recording_of_version_2_opens_with_the_devices_spo2():
    path = SAMPLE.with_name("recording-v2.csv")
    stored = np.genfromtxt(path, delimiter=",", skip_header=5)
    recording = pulseox.read(path)
    assert recording.fs == 60
    assert_array_equal(recording.pleth, stored[:, 0])
    replayed = [reading.spo2 for reading in pulseox.live.readings(path, speed=math.inf)]
    assert_array_equal(replayed, stored[59::60, 1])
    assert_array_equal(replayed, [np.nan, 97, 97, 96, 95, np.nan, 89, 88])
    assert_array_equal(recording.trend.spo2[1:], replayed)


def test_a_recording_of_version_2_opens_without_a_waveform():
    trend = pulseox.read(SAMPLE.with_name("recording-v2-readings.csv")).trend
    assert_array_equal(trend.spo2, [97.5, 97, np.nan, 95, 89, 88])
    assert_array_equal(trend.pulse_rate, [72, 73, np.nan, 75, 76, 77])
