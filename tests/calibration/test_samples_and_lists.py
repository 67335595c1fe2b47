"""Sparse references, lists of sessions as people write them, and the verdict. All simulated."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pulseox import calibration

TIME = np.arange(880)
DRAWS = np.arange(40, 880, 60)  # late in each plateau
START = np.datetime64("2026-03-04T09:30:00")


@pytest.fixture
def blood(csv, stairs):
    """Three subjects' logs at 1 Hz, and 14 blood samples of each."""

    def write(ahead=0, elapsed=False, draws=DRAWS, **columns):
        rng, errors = np.random.default_rng(0), []
        for name in "ABC":
            read = np.round(stairs(TIME) - 1 + rng.normal(0, 1, TIME.size), 1)
            clock = TIME if elapsed else START + TIME
            csv(f"{name}.csv", time_s=[*map(str, clock)], SpO2=read, R=(110 - read) / 25)
            csv(f"{name}-blood.csv", time=[*map(str, START + draws + ahead)], SaO2=stairs(draws))
            errors += [read[at - 9 : at + 1].mean() - stairs(at) for at in draws if at < TIME.size]
        files = {
            "recording": [f"{n}.csv" for n in "ABC"],
            "reference": [f"{n}-blood.csv" for n in "ABC"],
        }
        return csv("list.csv", subject=[*"ABC"], **files, **columns), np.array(errors)

    return write


def test_each_blood_sample_is_one_pair(blood, run):
    study, errors = blood()
    found = run("accuracy", study, "--json", "--report", "a.html").json
    assert (found["pairs"], found["warnings"][1:]) == (42, [])
    assert (found["arms"], found["bias"]) == pytest.approx(
        (np.sqrt(np.mean(errors**2)), errors.mean())
    )
    assert {"limit": "200 pairs or more", "found": "42", "met": False} in found["limits"][
        "fda-2013"
    ]
    assert "each reference sample" in found["pairing"]
    assert found["pairing"] in Path("a.html").read_text(encoding="utf-8")
    fitted = run("calibrate", study, "--json", "--model", "linear", "--report", "c.html").json
    assert (fitted["pairs"], fitted["pairing"]) == (42, found["pairing"])
    assert fitted["curve"]["coefficients"] == pytest.approx([-25, 111], abs=0.3)


@pytest.mark.parametrize("clocks", [{"ahead": 90}, {"elapsed": True}])
def test_a_wrong_clock_is_mended_and_told(clocks, blood, run):
    found = run("accuracy", blood(**clocks)[0], "--json")
    assert found.json["pairs"] >= 39 and found.json["arms"] < 1.6
    assert "best at a lag of" in found.err


def test_a_given_lag_stands(blood, run):
    study, errors = blood(ahead=90, lag=90)
    found = run("accuracy", study, "--json")
    assert found.json["bias"] == pytest.approx(errors.mean()) and "lag" not in found.err


def test_samples_outside_the_log_are_told(blood, run):
    found = run("accuracy", blood(draws=np.r_[DRAWS, 2000])[0], "--json")
    assert found.json["pairs"] == 42 and "left out 1 sample outside" in found.err
    assert "do not overlap" in run("accuracy", blood(ahead=7200)[0]).err


def test_samples_in_a_column_of_the_devices_log(csv, run, stairs):
    blood = np.where(np.isin(TIME, DRAWS), stairs(TIME).astype(str), "")
    csv("a.csv", time_s=TIME, SpO2=stairs(TIME) - 2, SaO2=blood)
    found = run("accuracy", csv("list.csv", subject="A", recording="a.csv"), "--json").json
    assert (found["pairs"], found["arms"]) == (14, pytest.approx(2))


def test_align_makes_no_pairs_between_samples(stairs):
    found = calibration.align(TIME, (110 - stairs(TIME)) / 25, DRAWS, stairs(DRAWS))
    assert (found.lag, found.time.tolist()) == (0, DRAWS.tolist())
    assert 110 - 25 * found.ratio[found.plateau] == pytest.approx(stairs(DRAWS))


ROWS = ["A,A.csv,A-blood.csv", "B,B.csv,B-blood.csv", "C,C.csv,C-blood.csv"]
HEAD = "subject,recording,reference"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "lines",
    [
        [HEAD, *ROWS],
        [f"{HEAD},skin", f"{ROWS[0]},", f"{ROWS[1]},9", ROWS[2]],
        ["# Each recording, by subject", "", HEAD, ROWS[0], "", ",,", *ROWS[1:]],
        [f"{HEAD};lag".replace(",", ";"), *(row.replace(",", ";") + ";0,0" for row in ROWS)],
        [line.replace(",", "  ") for line in (HEAD, *ROWS)],
        [HEAD, '"Doe, J",A.csv,A-blood.csv', "2,B.csv,B-blood.csv", "mean,C.csv,C-blood.csv"],
    ],
)
def test_a_list_loses_no_subject(lines, encoding, blood, run):
    Path(blood()[0]).write_bytes("\r\n".join(lines).encode(encoding))
    assert run("accuracy", "list.csv", "--json").json["subjects"] == 3


def test_a_list_in_a_workbook_needs_no_numbers(blood, run):
    pd.read_csv(blood()[0]).assign(skin=[None, 9, None]).to_excel("list.xlsx", index=False)
    assert run("accuracy", "list.xlsx", "--json").json["subjects"] == 3
    pd.read_csv("list.csv").to_excel("list.xlsx", index=False)
    assert run("accuracy", "list.xlsx", "--json").json["subjects"] == 3


def test_a_row_that_is_left_out_of_a_list_is_told(blood, run):
    path = Path(blood()[0])
    path.write_text("\n".join([HEAD, *ROWS[:2], f"#{ROWS[2]}"]))
    assert "Skipped line 4" in run("accuracy", path).err
    path.write_text("\n".join([HEAD, f"Doe,{ROWS[0]}"]))
    assert "line 2 has 4 cells" in run("accuracy", path).err


@pytest.mark.parametrize(
    ("other", "subjects", "words"),
    [
        ("S\u00a001", 1, "odd spacing"),
        ("S 01\u200b", 1, "odd spacing"),
        ("S  01", 1, "odd spacing"),
        ("s1", 2, "look alike"),
    ],
)
def test_no_subject_is_split_without_a_word(other, subjects, words, csv, run):
    names = ["S 01", "S 01", other, other]
    found = run("accuracy", csv("p.csv", subject=names, measured=91, reference=90), "--json")
    assert found.json["subjects"] == subjects and words in found.err
    assert calibration.accuracy([91] * 4, [90] * 4, names).subjects == subjects


@pytest.mark.parametrize("blank", range(3))
def test_a_blank_skin_cell_in_a_table_keeps_its_subject(blank, csv, run):
    skin = np.where(np.arange(30) // 10 == blank, "", "9")
    table = csv("p.csv", subject=np.repeat([1, 2, "P3"], 10), measured=91, reference=90, skin=skin)
    assert run("accuracy", table, "--json").json["pairs"] == 30


def test_a_curve_is_flattered_by_its_own_study_alone(study, run):
    assert run("calibrate", study, "--out", "curve.json").status == 0
    found = run("accuracy", study, "--curve", "curve.json", "--json")
    assert "fitted to 3 of these 3 recordings, so the figures are flattered" in found.err
    assert "fitted to" in found.json["verdict"]["headline"]
    run("simulate", "--study", "study", "--subjects", "3", "--fs", "25", "--seed", "7")
    assert "flattered" not in run("accuracy", "study", "--curve", "curve.json").err
    as_released = json.loads(Path("curve.json").read_text())
    del as_released["study"]["recordings"]
    Path("curve.json").write_text(json.dumps(as_released))
    assert "flattered" in run("accuracy", study, "--curve", "curve.json").err


@pytest.mark.parametrize(
    ("error", "subjects", "met"), [(1, 10, True), (1, 5, None), (4, 10, False)]
)
def test_the_verdict_comes_first(error, subjects, met, csv, run):
    level, subject = np.linspace(70, 100, 300), np.arange(300) % subjects
    table = csv("p.csv", subject=subject, measured=level - error, reference=level, skin=9)
    verdict = run("accuracy", table, "--json").json["verdict"]
    assert verdict["met"] is met
    assert run("accuracy", table, "--report", "a.html").out.startswith(verdict["headline"])
    page = Path("a.html").read_text(encoding="utf-8")
    assert (
        page.index(verdict["headline"])
        < page.index('class="tiles"')
        < page.index("Reading against")
    )


def test_a_first_subject_with_a_letter_keeps_the_header(csv, run):
    table = csv("p.csv", subject=np.repeat(["P1", 2, 3, 4], 200), measured=91, reference=90)
    assert run("accuracy", table, "--json").json["pairs"] == 800
