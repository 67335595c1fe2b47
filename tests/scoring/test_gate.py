"""`pulseox score --against` holds the method to a saved run; and the search finds new faults."""

import hashlib
import json
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pulseox
from pulseox._scoring import load_run
from pulseox._simulation import KINDS, kinds

ROOT = Path(__file__).resolve().parents[2]
BASELINE = ROOT / "bench/baseline.json"
FEW = "--sets", "clean", "stopped", "leap", "--cases", 3

# The baseline's first so many kinds, with so many cases of each, and their digest. A line is added
# here when cases are added there, and no line changes.
FROZEN = [
    (65, 32, "56c73c6b8cdc815e"),
    (66, 32, "d1e0461886eb1eb4"),
    (75, 32, "a8eca9a55191fa64"),
    (77, 32, "1264abd77b12385f"),
]


@pytest.fixture
def saved(command, tmp_path):
    assert command("score", *FEW, "--save", tmp_path / "run.json")[0] == 0
    return tmp_path / "run.json"


@pytest.fixture
def plant(monkeypatch):
    """Puts a fault in the method, as a function from its readings to the columns that change."""

    def planted(fault):
        push = pulseox.Oximeter.push

        def faulty(*args, **options):
            vitals = push(*args, **options)
            return replace(vitals, **fault(vitals))

        monkeypatch.setattr(pulseox.Oximeter, "push", faulty)

    return planted


def halved_above_130(vitals):
    return {"pulse_rate": np.where(vitals.pulse_rate > 130, 0.5, 1) * vitals.pulse_rate}


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        (
            lambda v: {"pulse_rate": v.pulse_rate * np.where(v.time == 40, 2, 1)},
            "pulse_rate.sure_gross",
        ),
        (lambda v: {"spo2": v.spo2 - 8 * (v.time == 40)}, "clean: spo2.gross"),
        (lambda v: {"spo2": np.where(v.time % 30 == 0, np.nan, v.spo2)}, "clean: spo2.right"),
        (lambda v: {"ratio": np.where(v.time == 140, 1, v.ratio)}, "stopped: false_readings"),
        (lambda v: {"beats": np.delete(v.beats, np.s_[::10])}, "clean: beats.f1"),
    ],
)
def test_a_planted_fault_fails_and_is_named(command, saved, plant, fault, named):
    assert command("score", "--against", saved)[0] == 0
    plant(fault)
    status, _, said = command("score", "--against", saved)
    assert status == 1 and named in said and "most of all in " in said and "--case " in said


def test_a_change_within_the_tolerance_passes(command, saved, plant):
    plant(lambda v: {"spo2": np.where(v.time == 40, np.nan, v.spo2)})
    assert command("score", "--against", saved, "--sets", "clean")[0] == 0


def test_saved_cases_stay_when_a_range_is_widened(command, saved, monkeypatch):
    before = command("score", *FEW, "--json")[1]
    monkeypatch.setitem(kinds._SINGLE, "clean", kinds._SINGLE["heart block"])
    assert command("score", "--against", saved, "--json")[1] == before
    assert command("score", *FEW, "--json")[1] != before


def test_cases_are_added_and_none_is_lost_and_what_is_worse_is_not_saved(command, saved):
    before, again = load_run(saved), ("score", "--against", saved, "--save", saved)
    assert command(*again, "--sets", "clean", "weak", "--cases", 4)[0] == 0
    assert command(*again, "--sets", "leap", "--cases", 1)[0] == 0
    after = load_run(saved)
    assert [len(score.cases) for score in after.scores["ours"].values()] == [4, 3, 3, 4]
    assert all(after.scenarios[kind][:3] == many for kind, many in before.scenarios.items())

    text = saved.read_text()
    assert command(*again, "--curve", "teaching")[0] == 1 and saved.read_text() == text
    assert command(*again, "--curve", "teaching", "--force")[0] == 1
    # The options are saved too.
    assert command("score", "--against", saved)[0] == 0 and load_run(saved).options


def test_a_run_of_version_1_opens_whole():
    run = load_run(Path(__file__).with_name("run-v1.json"))
    assert len(run.scenarios) == len(run.scores["ours"]) == 65
    assert run.scores["ours"]["clean"].cases["clean:0"]["spo2.right"] == 100
    assert run.scores["ours"]["clean"].figures["pulse_rate.shown"] == 100


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version":1', '"version":2', "upgrade pulseox"),
        ("pulseox scores", "other", "is not a saved run"),
        ('"scenarios":{', '"scenarios":', "is damaged"),
        ('"Person"', '"Martian"', "from a later pulseox"),
        ("[100.0,", "[NaN,", "not a number"),
        ('"seconds":150.0', '"seconds":1e12', "length must be"),
        ('"perfusion":', '"perfusion":"high","end":', "cannot have 'high'"),
    ],
)
def test_a_damaged_run_is_explained(command, saved, old, new, cause):
    saved.write_text(saved.read_text().replace(old, new))
    status, _, said = command("score", "--against", saved)
    assert status == 1 and cause in said


def test_the_baseline_has_every_kind_and_is_only_added_to():
    scenarios = json.loads(BASELINE.read_text())["scenarios"]
    assert scenarios.keys() == KINDS.keys()
    for kind_count, case_count, digest in FROZEN:
        first = [many[:case_count] for many in scenarios.values()][:kind_count]
        assert hashlib.sha256(json.dumps(first).encode()).hexdigest()[:16] == digest
    assert len(scenarios) == FROZEN[-1][0]


def test_the_search_finds_a_planted_fault_and_draws_none_of_the_gates_cases(plant):
    search = runpy.run_path(str(ROOT / "bench/search.py"))
    args = ["clean", "tachycardia", "stiff arteries"], 9, search["FIRST_SEED"]
    assert search["search"](*args) == []
    plant(halved_above_130)
    (row,) = search["search"](*args)
    assert (row["kind"], row["of"]) == ("tachycardia", "pulse_rate") and row["gross"] > 50
    seeds = [one.seed for many in load_run(BASELINE).scenarios.values() for one in many]
    assert max(seeds) < search["FIRST_SEED"]
