import csv
import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pulseox
from pulseox.cli import console, main
from pulseox.io import _signals
from pulseox.io._text import delimited as _text
from pulseox.live._recorder import Recorder
from pulseox.live._sources.source import TWO_COLOURS, Batch


@pytest.fixture(scope="module")
def truth():
    return pulseox.simulate(40, 100, spo2=93, pulse_rate=66)


def save(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.17g", ",", header=header, comments="")
    return path


@pytest.fixture
def file(truth, tmp_path):
    return save(tmp_path / "night.csv", "ms,red,ir", np.arange(4000) * 10, truth.red, truth.ir)


@pytest.fixture
def analyze(capsys):
    def run(*args, status=0):
        assert main(["analyze", *map(str, args)]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in args else out, err

    return run


def test_the_summary_says_what_was_used_and_that_the_curve_is_generic(file, analyze):
    out, err = analyze(file)
    assert out.startswith("Duration       40 s\nSpO2 ")
    assert 'red "red", ir "ir", time "ms" (ms); 100 Hz' in err
    assert "generic curve" in err
    assert "generic curve" not in analyze(file, "--curve=-25,110")[1]


def test_json(file, analyze):
    found, _ = analyze(file, "--json")
    assert found["spo2"] == pytest.approx(93, abs=1)
    assert found["ratio"] == pytest.approx(0.68, abs=0.04)
    assert found["pulse_rate"] == pytest.approx(66, abs=3)
    assert (found["fs"], found["warnings"], found["generic_curve"]) == (100, [], True)
    assert (found["rate_from"], found["skipped_rows"]) == ("timestamps", 0)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--interval 0.5 --hold 0", {"interval": 0.5, "hold": 0}),
        ("--method log_rms --zero-phase", {"method": "log_rms", "zero_phase": True}),
        (
            "--method peak_valley --window 4 --band 0.6 4 --order 4 --smoothing median",
            {
                "method": "peak_valley",
                "window": 4,
                "band": (0.6, 4),
                "order": 4,
                "smoothing": "median",
            },
        ),
        ("--curve max30101", {"curve": pulseox.curves.MAX30101}),
    ],
)
def test_streaming_a_file_equals_one_push(flags, options, file, truth, analyze, monkeypatch):
    monkeypatch.setattr(_text, "_CHUNK", 9000)
    monkeypatch.setattr(_signals, "_KEPT_BYTES", 9000)
    analyze(file, "--out", file.with_name("out.csv"), *flags.split())
    written = pd.read_csv(file.with_name("out.csv"), engine="pyarrow")
    expected = pulseox.analyze(truth.red, truth.ir, 100, **options).to_pandas()
    pd.testing.assert_frame_equal(
        written.drop(columns="flags"), expected, check_dtype=False, check_exact=True
    )


def test_json_and_parquet_hold_the_same_readings(file, truth, analyze):
    for name in "out.json", "out.parquet":
        analyze(file, "--out", file.with_name(name))
    document = json.loads(file.with_name("out.json").read_text())
    assert (document["format"], document["version"]) == ("pulseox readings", 1)
    assert document["readings"][0]["spo2"] is None
    assert document["readings"][0]["flags"] == "warming up"
    for table in pd.DataFrame(document["readings"]), pd.read_parquet(file.with_name("out.parquet")):
        np.testing.assert_array_equal(table.spo2, pulseox.analyze(truth.red, truth.ir, 100).spo2)


def test_readings_keep_every_field_of_version_1(file, analyze):
    analyze(file, "--out", file.with_name("out.json"))
    new = json.loads(file.with_name("out.json").read_text())
    old = json.loads(Path(__file__).with_name("readings-v1.json").read_text())
    for before, now in (old, new), (old["readings"][0], new["readings"][0]):
        assert all(type(now[key]) is type(value) for key, value in before.items())


def test_plot_and_report(file, analyze):
    analyze(file, "--plot", file.with_name("a.png"), "--report", file.with_name("a.html"))
    assert file.with_name("a.png").read_bytes().startswith(b"\x89PNG")
    assert "100 Hz, from the timestamps" in file.with_name("a.html").read_text("utf-8")
    assert sorted(os.listdir(file.parent)) == ["a.html", "a.png", "night.csv"]


def test_the_input_is_never_overwritten(file, analyze, cli):
    before = file.read_bytes()
    os.link(file, file.with_name("link.csv"))
    for target in file, file.with_name("link.csv"):
        assert "is an input" in analyze(file, "--out", target, status=1)[1]
    assert "is an input" in analyze(file.parent, "--out", file, status=1)[1]
    if sys.platform == "linux":
        with open(file) as piped:
            assert "is an input" in cli("analyze", "-", "--out", file, stdin=piped).stderr
    assert file.read_bytes() == before


def test_a_failed_write_leaves_the_old_file(file, analyze, monkeypatch):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(csv, "writer", full)
    old = file.with_name("old.csv")
    old.write_text("kept")
    out, err = analyze(file, "--out", old, status=1)
    assert "old.csv: No space left" in err
    assert "SpO2" in out
    assert (old.read_text(), len(os.listdir(file.parent))) == ("kept", 2)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--out x.txt", "must end in .csv"),
        ("--plot x.bmp", "must end in .png"),
        ("--out absent/x.csv", "make the folder"),
        ("--window 4", "not of robust"),
        ("--red blue", "no column 'blue'"),
        ("--time-unit s", "0.1 Hz, from the timestamps. But only 8 to 20000 Hz"),
        ("--fs -1", "not -1"),
    ],
)
def test_bad_options_name_the_cause(flags, cause, file, analyze, monkeypatch):
    monkeypatch.chdir(file.parent)
    out, err = analyze(file, *flags.split(), status=1)
    assert (out, cause in err) == ("", True)


def test_a_pipe(file, cli):
    done = cli("analyze", "-", "--json", input=file.read_text())
    assert json.loads(done.stdout)["duration"] == 40


def test_a_short_clip_is_read_whole(truth, tmp_path, analyze):
    red, ir = truth.red[:260], truth.ir[:260]
    path = save(tmp_path / "clip.csv", "red,ir", red, ir)
    found, _ = analyze(path, "--fs", 100, "--json")
    assert (found["spot_check"], found["duration"]) == (True, 2.6)
    assert found["ratio"] == pulseox.spot_check(red, ir, 100).ratio
    assert "median" not in analyze(path, "--fs", 100)[0]


@pytest.mark.parametrize(
    ("samples", "level", "reason"),
    [(1, 1, "too short"), (150, 1, "too short"), (500, 0, "No finger"), (4000, 0, "No finger")],
)
def test_no_reading_comes_with_the_reason(samples, level, reason, truth, tmp_path, analyze):
    path = save(
        tmp_path / "a.csv", "red,ir", level * truth.red[:samples], level * truth.ir[:samples]
    )
    found, _ = analyze(path, "--fs", 100, "--json")
    assert found["spo2"] is found["ratio"] is found["pulse_rate"] is None
    assert reason in found["warnings"][0]
    out, err = analyze(path, "--fs", 100, "--out", tmp_path / "out.json")
    assert "no reading" in out
    assert reason in err


def test_swapped_channels_are_one_warning(tmp_path, analyze):
    healthy = pulseox.simulate(40, 100, spo2=98)
    path = save(tmp_path / "a.csv", "red,ir", healthy.ir, healthy.red)
    found, err = analyze(path, "--fs", 100, "--json")
    assert err.count("may be swapped") == len(found["warnings"]) == 1


def test_a_lone_pleth(truth, tmp_path, analyze):
    found, err = analyze(save(tmp_path / "a.csv", "pleth", -truth.ir), "--fs", 100, "--json")
    assert (found["spo2"], found["curve"], found["warnings"]) == (None, None, [])
    assert found["pulse_rate"] == pytest.approx(66, abs=3)
    assert "generic" not in err


def test_a_trend(tmp_path, analyze):
    spo2 = np.r_[[96] * 200, [88] * 30, [96] * 70]
    found, _ = analyze(save(tmp_path / "a.csv", "time_s,spo2", np.arange(300), spo2), "--json")
    assert (found["spo2"], found["time_under_90"], len(found["desaturations"])) == (96, 30, 1)


def test_a_recording_brings_its_method_and_curve(truth, tmp_path, analyze):
    curve = pulseox.curves.polynomial([-20, 105], name='ward "B", left')
    live = pulseox.analyze(truth.red, truth.ir, 100, method="log_rms", curve=curve)
    recorder = Recorder(tmp_path / "a.csv", "log_rms", curve)
    recorder.start(100, TWO_COLOURS)
    recorder.write(Batch(truth.red, truth.ir), live)
    recorder.close()
    found, _ = analyze(tmp_path / "a.csv", "--json")
    assert (found["spo2"], found["curve"]) == (live.summary().spo2, curve.name)
    found, _ = analyze(tmp_path / "a.csv", "--json", "--method", "spectral")
    assert (found["method"], found["curve"]) == ("spectral", curve.name)


def test_progress_shows_on_a_terminal(file, analyze, monkeypatch):
    clock = iter(range(10**6))
    monkeypatch.setattr(console, "monotonic", lambda: next(clock))
    monkeypatch.setattr(_text, "_CHUNK", 15000)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shares = [int(bar[-4:-1]) for bar in analyze(file)[1].split("\r") if bar.endswith("%")]
    assert len(shares) > 4
    assert shares == sorted(shares)
    assert shares[-1] == 100
