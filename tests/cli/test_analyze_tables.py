"""`pulseox analyze --beats` and `--epochs`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pulseox

HERE = Path(__file__).parent
FILES = {"study/a.csv": 60, "study/b.csv": 90}


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study").mkdir()
    for path, rate in FILES.items():
        light = pulseox.simulate(240, 50, pulse_rate=rate)
        table = {"time": np.arange(light.ir.size) / 50, "red": light.red, "ir": light.ir}
        pd.DataFrame(table).to_csv(path, index=False)


def test_a_folder_gives_tidy_tables_with_pythons_figures(command):
    for _ in range(2):  # the second time, the tables lie among the recordings
        flags = "--beats", "study/beats.csv", "--epochs", 120, "--out", "study/epochs.csv"
        status, out, _ = command("analyze", "study", *flags)
        assert (status, len(out.splitlines())) == (0, 5)
    beats, epochs = pd.read_csv("study/beats.csv"), pd.read_csv("study/epochs.csv")
    for path, rate in FILES.items():
        vitals = pulseox.read(path).analyze()
        own = beats[beats.file.map(Path) == Path(path)]
        np.testing.assert_allclose(own.time, vitals.beats, rtol=1e-12)
        assert own.upstroke.sub(own.time).abs().median() < 0.02
        assert own.height.median() > 0
        expected = vitals.epochs(120).to_pandas()
        rows = epochs[epochs.file.map(Path) == Path(path)]
        np.testing.assert_allclose(rows[list(expected)], expected, rtol=1e-12)
        assert rows.pulse_rate.tolist() == pytest.approx([rate] * 2, abs=1)


def test_a_folders_summary_carries_hrv(command):
    command("analyze", "study", "--out", "all.csv")
    hrv = [pulseox.read(path).analyze().hrv() for path in FILES]
    written = pd.read_csv("all.csv")[["rmssd", "lf_hf"]]
    np.testing.assert_allclose(written, [[each.rmssd, each.lf_hf] for each in hrv], rtol=1e-12)
    assert [result.hrv for result in pulseox.analyze_files(list(FILES))] == hrv


@pytest.mark.parametrize("source", ["study", "study/a.csv"])
def test_epochs_as_json(command, source):
    _, out, _ = command("analyze", source, "--epochs", 100, "--json")
    assert [row["start"] for row in json.loads(out)["epochs"]][:3] == [0, 100, 200]


@pytest.mark.parametrize("kind", ["beats", "epochs"])
def test_the_tables_keep_every_field_of_version_1(command, kind):
    flags = "--beats", "beats.json", "--epochs", 120, "--out", "epochs.json"
    command("analyze", "study/a.csv", *flags)
    new = json.loads(Path(f"{kind}.json").read_text())
    old = json.loads((HERE / f"{kind}-v1.json").read_text())
    for before, now in (old, new), (old[kind][1], new[kind][1]):
        assert all(type(now[key]) is type(value) for key, value in before.items())


def test_a_short_clip_of_one_channel_is_read_whole(command):
    pd.DataFrame({"pleth": -pulseox.simulate(2.6, 100, pulse_rate=80).ir}).to_csv("clip.csv")
    status, out, _ = command("analyze", "clip.csv", "--fs", 100, "--json")
    assert status == 0
    assert json.loads(out)["pulse_rate"] == pytest.approx(80, rel=0.06)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--beats", "study/a.csv"], "input"),
        (["--beats", "x.csv", "--method", "log_rms"], "--beats needs a waveform, and the robust"),
        (["--epochs", 0], "--epochs must be"),
    ],
)
def test_what_cannot_be_done_is_a_clear_error(command, flags, words):
    status, _, err = command("analyze", "study/a.csv", *flags)
    assert status != 0
    assert words in err


def test_a_reader_that_has_left_does_not_cost_the_files():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-um", "pulseox", "analyze", "study/a.csv", "--beats", "beats.csv"]
    subprocess.run(command, stdout=writing, stderr=subprocess.DEVNULL)
    os.close(writing)
    assert len(pd.read_csv("beats.csv")) > 200
