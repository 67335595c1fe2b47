"""No reading because of how a file was read, and Ctrl-C in a batch. The signals are simulated."""

import _thread
import re
import signal
import time

import numpy as np
import pandas as pd
import pytest

import pulseox
from pulseox._analysis import many_files
from pulseox.cli import main

LIGHT = pulseox.simulate(30, 100)
RED, IR = np.rint(LIGHT.red), np.rint(LIGHT.ir)
NOISE = np.random.default_rng(0).normal(5000, 100, (2, 3000)).round()
BLAME = "(?i)sensor sits|keep still|check the cable|no finger|record for longer"


def around_zero(level, bits):
    return (level - level.mean().round()) % 2**bits


def said(tmp_path, capsys, columns, *flags):
    pd.DataFrame(columns).to_csv(tmp_path / "a.csv", index=False)
    assert main(["analyze", str(tmp_path / "a.csv"), *flags]) == 0
    return capsys.readouterr().err


@pytest.mark.parametrize(
    ("columns", "fs", "cause"),
    [
        ({"red": NOISE[0], "ir": NOISE[1], "ch3": RED, "ch4": IR}, 100, 'in "ch3" and "ch4"'),
        ({"red": RED, "ir": IR}, 2000, "sample rate may be wrong. Check --fs"),
        ({"red": around_zero(RED, 16), "ir": around_zero(IR, 16)}, 100, "wrap at 16 bits"),
        ({"ppg": around_zero(IR, 24)}, 100, "--signed-bits 24"),
        ({"red": 2**32 - RED, "ir": 2**32 - IR}, 100, "--signed-bits 32"),
        ({"ppg": np.c_[RED, IR].ravel()}, 100, "alternate between 2"),
        (
            {"ppg": np.where(np.arange(3000) % 60 < 30, IR, np.nan), "x": 1},
            100,
            "50% of the rows have no sample",
        ),
    ],
)
def test_the_file_is_suspected_before_the_sensor(columns, fs, cause, tmp_path, capsys):
    text = said(tmp_path, capsys, columns, "--fs", str(fs))
    assert cause in text
    assert not re.search(BLAME, text)


def test_noise_is_still_put_down_to_the_signal(tmp_path, capsys):
    text = said(tmp_path, capsys, {"red": NOISE[0], "ir": NOISE[1]}, "--fs", "100")
    assert "No reading" in text
    assert "--" not in text


def test_ctrl_c_keeps_the_finished_rows_and_stops_the_rest(tmp_path, capsys, monkeypatch, request):
    # A job that a shell starts in the background inherits a Ctrl-C that is ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    for name in "abcd":
        pd.DataFrame({"red": RED, "ir": IR}).to_csv(tmp_path / f"{name}.csv", index=False)
    real, started = many_files.analyze_file, []

    def analyze_file(path, request, options, progress, **more):
        started.append(path)
        if len(started) == 3:
            _thread.interrupt_main()
            for _ in range(3000):
                time.sleep(0.01)
                progress(0.5)
            started.append("to the end")
        return real(path, request, options, progress, **more)

    monkeypatch.setattr(many_files, "analyze_file", analyze_file)
    out = tmp_path / "summary.csv"
    assert main(["analyze", str(tmp_path), "--fs", "100", "--jobs", "1", "--out", str(out)]) == 130
    assert len(started) == 3
    assert [name[-5:] for name in pd.read_csv(out).file] == ["a.csv", "b.csv"]
    assert "Stopped, with 2 of 4 files done" in capsys.readouterr().err
