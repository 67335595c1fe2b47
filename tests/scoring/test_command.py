"""`pulseox score`, as someone who compares algorithms meets it."""

import json
import sys

import numpy as np
import pytest

import pulseox

FEW = "--sets", "clean", "leap", "--cases", 2
ESTIMATORS = """
import numpy as np
import pulseox

def same(red, ir, fs):
    vitals = pulseox.analyze(red, ir, fs)
    return {name: getattr(vitals, name) for name in ("time", "spo2", "pulse_rate", "quality")}

def seventy(red, ir, fs):
    red[:] = ir[:] = 0
    return {"time": range(1, 500), "pulse_rate": [70] * 499}

def watch(red, ir, fs, accel, green=None):
    assert red.shape == ir.shape == accel[:, 0].shape and (ir > 0).all()
    return pulseox.analyze_pleth(-ir, fs, accel=accel).to_pandas().reset_index()

def raises(red, ir, fs): return 1 / 0
def leaves(red, ir, fs): raise SystemExit(0)
def pair(red, ir, fs): return [1], [97]
def no_time(red, ir, fs): return {"spo2": [97]}
def short(red, ir, fs): return {"time": [1, 2], "spo2": [97]}
def scalar(red, ir, fs): return {"time": 1, "spo2": 97}
def words(red, ir, fs): return {"time": [1], "spo2": ["high"]}
def backward(red, ir, fs): return {"time": [2, 1], "spo2": [97, 97]}
"""


@pytest.fixture
def score(command, tmp_path, monkeypatch):
    """Runs the command in a folder that holds mine.py."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.delitem(sys.modules, "mine", raising=False)
    (tmp_path / "mine.py").write_text(ESTIMATORS)
    return lambda *args: command("score", *args)


def test_an_estimator_is_scored_beside_ours_on_the_same_cases(score):
    scores = json.loads(score(*FEW, "--json", "--estimator", "mine:same")[1])
    for row in scores.values():
        assert row["cases"] == 2 and row["spo2"]["right"] > 50
        assert (row["spo2"], row["pulse_rate"]) == tuple(
            map(row["estimator"].get, ["spo2", "pulse_rate"])
        )
    status, table, _ = score(*FEW, "--estimator", "mine.py:seventy")
    ours, yours = (line.split() for line in table.splitlines()[2:4])
    assert status == 0 and ours[:5] == ["clean", "2", "100.0", "100.0", "0.0"]
    assert yours[:6] == ["yours", "2", "-", "-", "-", "100.0"] and float(yours[6]) < 100


def test_an_estimator_gets_the_channels_that_it_names(score):
    args = "--sets", "vehicle+monitor", "--cases", 1, "--json", "--estimator", "mine:watch"
    (row,) = json.loads(score(*args)[1]).values()
    assert row["spo2"] is None and row["estimator"]["pulse_rate"]["right"] > 90


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("mine:raises", "failed on clean:0: ZeroDivisionError: division by zero ("),
        ("mine:leaves", "failed on clean:0: SystemExit"),
        ("mine:pair", "wrong shape on clean:0: it must return a mapping"),
        ("mine:no_time", "its keys are ['spo2']"),
        ("mine:short", "spo2 has 1 values, and time has 2"),
        ("mine:scalar", "time must have one dimension"),
        ("mine:words", "spo2 must be numbers"),
        ("mine:backward", "rising order"),
        ("mine:absent", "has no function absent"),
        ("theirs:estimate", "there is no theirs.py here"),
        ("mine", "MODULE:FUNCTION"),
    ],
)
def test_a_faulty_estimator_is_explained(score, name, cause):
    status, printed, said = score(*FEW, "--estimator", name)
    assert (status, printed) == (1, "") and cause in said


def test_a_case_is_written_and_drawn_and_scores_the_same_from_its_file(score, tmp_path):
    (tmp_path / "set").mkdir()
    args = "--case", "cuff+vehicle:3", "--out", "set/a.csv", "--plot", "a.png", "--json"
    status, printed, said = score(*args, "--estimator", "mine:seventy")
    assert status == 0 and "Stop: start" in said and (tmp_path / "a.png").stat().st_size > 10_000
    (tmp_path / "set/read.json").write_text('{"accel": ["accel_x", "accel_y", "accel_z"]}')
    simulated, recorded = json.loads(printed)["cuff+vehicle"], json.loads(score(".", "--json")[1])
    for name in "spo2", "pulse_rate", "false_readings":
        assert recorded["set"][name] == pytest.approx(simulated[name], abs=0.01)


def test_references_as_a_spreadsheet_saves_them(score, tmp_path):
    light = pulseox.simulate(40, 50, spo2=90)
    table = np.column_stack([light.time, light.red, light.ir])
    np.savetxt("a.csv", table, "%g", ",", header="time,red,ir", comments="")
    rows = "".join(f"{time},0;90,5;{0 if time > 30 else 72}\r\n" for time in range(41))
    (tmp_path / "a.reference.csv").write_text(f"\ufeffTime;SpO2;Pulse rate\r\n{rows}", "utf-8")
    (row,) = json.loads(score(tmp_path, "--json")[1]).values()
    assert row["false_readings"] == 100 and row["pulse_rate"]["right"] == pytest.approx(1900 / 29)
    for text, cause in [("time,hr\n1,2", "needs rows of time"), ("time,spo2\n2,90\n1,90", "rise")]:
        (tmp_path / "a.reference.csv").write_text(text)
        assert cause in score(tmp_path)[2]


def test_the_public_recordings_are_found_by_the_environment(score, tmp_path, monkeypatch):
    light = pulseox.simulate(30, 25)
    (tmp_path / "cases/ward").mkdir(parents=True)
    np.savez("cases/ward/a", fs=25, pleth=-light.ir, ecg_beats=light.beats - 0.2)
    monkeypatch.delenv("PULSEOX_DATA", raising=False)
    assert "needs PULSEOX_DATA" in score("--public")[2]
    monkeypatch.setenv("PULSEOX_DATA", str(tmp_path))
    for args in ["--public"], ["--sets", "ward"], ["cases"]:
        (row,) = json.loads(score(*args, "--json")[1]).values()
        assert row["pulse_rate"]["right"] == row["beats"]["f1"] == 100


def test_it_writes_a_pages_tables_and_leaves_the_rest(score, tmp_path):
    head = "Text\r\n<!-- score: spo2.right false_readings -->\r\n| Set | Right | False | Peer |\r\n"
    rest = "| `weak` | 1 | 2 | 3 |\r\n\r\n| `clean` | in another table |\r\n"
    page = tmp_path / "page.md"
    page.write_bytes(f"{head}| At rest, `clean` | 7 | 8 | 9 |\r\n{rest}".encode())
    assert score(*FEW, "--tables", page)[0] == 0
    assert page.read_bytes().decode() == f"{head}| At rest, `clean` | 100.0 | | 9 |\r\n{rest}"
    assert "has no row" in score("--sets", "leap", "--cases", 1, "--tables", page)[2]


@pytest.mark.parametrize(
    "args",
    [
        "--sets hiccups",
        "--cases 0",
        "--delay nan",
        "--plot a.png",
        "--case leap",
        "--case leap:-1",
        "--case leap:1 --save a.json",
        "--force",
        ". --public",
    ],
)
def test_wrong_usage(score, args):
    with pytest.raises(SystemExit, match="2"):
        score(*args.split())


def test_every_kind_is_listed(score):
    lines = score("--list")[1].splitlines()
    assert len(lines) > 60 and all(line.endswith(".") for line in lines)
