"""What the command reports of spot checks, a folder, and a file with no reading. Simulated."""

import numpy as np
import pandas as pd
import pytest

import pulseox


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_spot_checks_are_given_by_day(command, tmp_path):
    time = pd.date_range("2025-03-01 12:00", periods=36, freq="60min")
    pd.DataFrame({"time": time, "spo2": [97, 88, 96] * 12}).to_csv(tmp_path / "a.csv", index=False)
    shown = command("analyze", "a.csv", "--report", "a.html", "--plot", "a.png")[1]
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert ["2025-03-02", "24", "88.0", "96.0", "97.0"] in map(str.split, shown.splitlines())
    for text in shown, page:
        assert "36, on 2 days" in text and "ODI 3" not in text and "Under 90" not in text


def test_a_folder_of_nights_gets_one_page(command, tmp_path):
    (tmp_path / "nights").mkdir()
    for name, day, low in ("a", 3, 88), ("b&c", 1, 92):
        time = pd.date_range(f"2025-03-0{day} 23:00", periods=900, freq="4s")
        night = pd.DataFrame({"time": time, "spo2": np.resize([96] * 80 + [low] * 10, 900)})
        night.to_csv(tmp_path / "nights" / f"{name}.csv", index=False)
    (tmp_path / "nights" / "bad.csv").write_text("x,y,z\n1,2,3\n")
    assert command("analyze", "nights", "--report", "all.html")[0] == 1
    page = (tmp_path / "all.html").read_text(encoding="utf-8")
    assert page.index("b&amp;c.csv") < page.index(">a.csv") and "<img" in page
    assert "bad.csv" in page and "Give --red and --ir" in page
    assert page.count(">10.0<") >= 4 and ">6.7<" in page  # the ODIs; and the minutes under 90 %


def test_a_dead_red_channel_is_named(command, tmp_path):
    ir = pulseox.simulate(30, 50).ir
    pd.DataFrame({"spare": ir / 4, "ir": ir, "red": 4}).to_csv(tmp_path / "a.csv", index=False)
    said = command("analyze", "a.csv", "--fs", 50)[2]
    assert 'no pulse in "red"' in said and '"spare", which was not read' in said


def test_a_rate_from_unix_times_is_not_doubted(command, tmp_path):
    ppg = pulseox.simulate(200, 100).ir
    for start, doubted in (0, True), (1738625400000, False):
        time = start + 0.5 * np.arange(ppg.size)
        pd.DataFrame({"time_ms": time, "ppg": ppg}).to_csv(tmp_path / "a.csv", index=False)
        assert ("rate may be wrong" in command("analyze", "a.csv")[2]) == doubted
