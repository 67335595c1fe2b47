"""Clock times from files, and a folder of nights."""

import datetime as dt
import json

import edfio
import numpy as np
import pandas as pd
import pytest

import pulseox
from pulseox.cli import main

START = dt.datetime(2025, 3, 21, 23, 50)
SPO2 = np.where(np.arange(900) % 300 // 10 == 20, 88.0, 96)  # 2 s each; the first fall at 400 s


def write(path, stamp, start=START, name="time"):
    times = pd.date_range(start, periods=SPO2.size, freq="2s")
    pd.DataFrame({name: [stamp(time) for time in times], "SpO2": SPO2}).to_csv(path, index=False)
    return str(path)


def first_fall(path, capsys):
    assert main(["analyze", str(path), "--json"]) == 0
    return json.loads(capsys.readouterr().out)["desaturations"][0]["clock"]


@pytest.mark.parametrize(
    ("stamp", "clock"),
    [
        (str, "2025-03-21T23:56:40"),
        (lambda t: f"{t:%d/%m/%Y %I:%M:%S %p}", "2025-03-21T23:56:40"),
        (lambda t: f"{t.isoformat()}-05:00", "2025-03-21T23:56:40-05:00"),
        (lambda t: f"{t.isoformat()}Z", "2025-03-21T23:56:40+00:00"),
        (lambda t: t.value // 10**6, "2025-03-21T23:56:40+00:00"),
        (lambda t: f"{t:%H:%M:%S}", "23:56:40"),
        (lambda t: str((t - START).to_pytimedelta()), None),
        (lambda t: (t - START).total_seconds(), None),
    ],
)
def test_a_fall_has_the_files_clock_time(stamp, clock, tmp_path, capsys):
    assert first_fall(write(tmp_path / "night.csv", stamp), capsys) == clock


@pytest.mark.parametrize(("date", "clock"), [(START.date(), "2025-03-21T"), (None, "")])
def test_an_edf_header_is_a_clock(date, clock, tmp_path, capsys):
    signal = edfio.EdfSignal(SPO2, 0.5, label="SpO2", physical_range=(0, 100))
    edf = edfio.Edf([signal], recording=edfio.Recording(startdate=date), starttime=START.time())
    edf.write(tmp_path / "night.edf")
    assert first_fall(tmp_path / "night.edf", capsys) == f"{clock}23:56:40"


def test_a_folder_of_nights_has_a_dated_row_for_each(tmp_path, capsys):
    write(tmp_path / "a.csv", str)
    write(tmp_path / "b.csv", str, START + dt.timedelta(days=1))
    (tmp_path / "c.csv").write_text("nothing")
    out = tmp_path / "nights.csv"
    assert main(["analyze", str(tmp_path), "--threshold", "92", "--out", str(out)]) == 1
    head, first, second, _ = capsys.readouterr().out.splitlines()
    assert "ODI 3" in head and "2025-03-21 23:50" in first and "2025-03-22 23:50" in second
    table = pd.read_csv(out, parse_dates=["started"])
    assert table.started[0] == START
    assert table.odi3[:2].tolist() == [6, 6] and table.time_under_threshold[0] == 60
    (result,) = pulseox.analyze_files(tmp_path / "a.csv", desaturation_rule="median")
    assert (result.summary.desaturation_rule, result.warnings) == ("median", [])
    with pytest.raises(ValueError, match="threshold"):
        pulseox.analyze_files(tmp_path, threshold=0)
