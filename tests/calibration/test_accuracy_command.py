import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

LEVELS = np.arange(70, 100)


def verdicts(found, profile):
    return [check["met"] for check in found["limits"][profile]]


@pytest.fixture
def trial(csv):
    """A pair at each level for each subject, whose error and skin tone are given."""

    def write(errors, skin=None):
        reference = np.tile(LEVELS, len(errors))
        columns = {"subject": np.repeat(np.arange(len(errors)), 30), "reference": reference}
        columns |= {} if skin is None else {"skin tone": np.repeat(skin, 30)}
        return csv("trial.csv", **columns, measured=reference + np.repeat(errors, 30))

    return write


def test_decades_and_missing_readings_by_hand(run, csv):
    reference = [65, 70, 79, 80, 90, 100, 95, 95, 95, "--"]
    measured = [75, 73, 75, 81, 92, 98, 0, 127, "--", 90]
    found = run("accuracy", csv("a.csv", SpO2=measured, SaO2=reference), "--json").json
    expected = {"under 70": 10, "70-80": 12.5**0.5, "80-90": 1, "90-100": 2, "70-100": 6.8**0.5}
    assert {name: part["arms"] for name, part in found["by_level"].items()} == pytest.approx(
        expected
    )
    assert found["no_reading"] == pytest.approx(3 / 9)
    assert found["by_level"]["90-100"]["no_reading"] == pytest.approx(3 / 5)
    assert found["arms_interval"] == [None, None]
    assert "one subject only (a, in a.csv)" in found["warnings"][0]
    assert verdicts(found, "fda-2025-draft")[0] is None


def test_each_subject_may_have_their_own_scale(run, csv):
    columns = {"measured": [0.91, 0.82, 91, 82], "reference": [90, 80, 0.9, 0.8]}
    result = run("accuracy", csv("a.csv", subject=list("aabb"), **columns), "--json")
    assert result.json["arms"] == pytest.approx(2.5**0.5)
    assert "subject b, a.csv: the reference is never over 0.9" in result.err


def test_limits_depend_on_the_sensor_and_never_say_compliant(run, trial):
    table = trial([3.2, -3.2] * 10, ["dark"] * 6 + ["light"] * 14)
    for sensor, an6845, fda in ("transmissive", 1, 1), ("ear", 1, 0), ("reflective", 0, 0):
        for profile, status in ("an6845", an6845), ("fda-2013", fda):
            result = run("accuracy", table, "--sensor", sensor, "--require", profile)
            assert result.status == status
            assert "second-hand" in result.out
            assert "complian" not in (result.out + result.err).lower()


@pytest.mark.parametrize(
    ("errors", "skin", "expected"),
    [
        ([1] * 10, [9, 8] + [2] * 8, [True, True, True, True, True]),
        ([3] * 10, [9] + [7] * 9, [False, True, True, True, False]),
        ([1] * 6, None, [True, False, False, True, None]),
        ([1] * 14, [9, 8] + [2] * 12, [True, True, True, True, False]),
    ],
)
def test_the_2013_profile_at_its_edges(run, trial, errors, skin, expected):
    assert verdicts(run("accuracy", trial(errors, skin), "--json").json, "fda-2013") == expected


@pytest.mark.parametrize(("dark_bias", "met"), [(1.25, True), (2, False)])
def test_the_2025_draft_and_bias_between_skin_tones(run, trial, dark_bias, met):
    found = run("accuracy", trial([0, 0.5, dark_bias] * 50, [4, 5, 8] * 50), "--json").json
    assert list(found["skin_bias"]["over 85"].values()) == pytest.approx([0, 0.5, dark_bias])
    assert verdicts(found, "fda-2025-draft") == [True] * 5 + [None, None, True, met, True]


def test_a_limit_that_cannot_be_judged_fails_a_requirement(run, trial):
    result = run("accuracy", trial([1] * 10), "--require", "fda-2013")
    assert (result.status, "Dark skin" in result.err) == (1, True)


def test_hands_are_compared_by_subject(run, csv):
    left, right = np.random.default_rng(0).uniform(0.5, 3, (2, 9)).round(3)
    columns = {"subject": [*range(9), *range(8, -1, -1), 9], "hand": ["L"] * 9 + ["R"] * 10}
    table = csv("a.csv", **columns, measured=90 + np.r_[left, -right[::-1], 1], reference=90)
    (test,) = run("accuracy", table, "--json").json["wilcoxon"]
    expected = stats.wilcoxon(left, right)
    assert (test["first"], test["second"], test["subjects"]) == ("L", "R", 9)
    assert (test["statistic"], test["p"]) == pytest.approx((expected.statistic, expected.pvalue))
    wide = csv("b.csv", subject=range(9), L=90 + left, R=90 - right, reference=90)
    (same,) = run("accuracy", wide, "--measured=L", "--measured=R", "--json").json["wilcoxon"]
    assert same["p"] == test["p"]


def test_a_lag_is_pointed_out_in_a_table_and_removed_in_a_list(run, csv, stairs):
    time = np.arange(880)
    log = csv("log.csv", time_s=time, SpO2=stairs(time) - 1, reference=stairs(time - 20))
    assert "about 20 s behind" in run("accuracy", log).err
    found = run("accuracy", csv("study.csv", subject=1, recording=log), "--json").json
    assert (found["arms"], found["bias"]) == pytest.approx((1, -1))


def test_a_subject_without_readings_counts_as_time_without_one(run, csv):
    table = csv("a.csv", subject=list("aabb"), measured=[91, 81, 0, 0], reference=[90, 80] * 2)
    result = run("accuracy", table, "--json", "--report", "r.html")
    assert (result.json["no_reading"], result.json["subjects"]) == (0.5, 1)
    assert "subject b, a.csv: no reading" in result.err


@pytest.mark.parametrize(
    ("columns", "flags", "message"),
    [
        ({"a": [90, 91], "b": 90}, [], "name it with --measured"),
        ({"measured": [90, 91], "ref": 90, "SaO2": 90}, [], "'ref' or 'SaO2'"),
        ({"a": [90, 91], "b": 90}, ["--measured=a", "--reference=a"], "named twice"),
        ({"measured": [0, 127], "reference": 90}, [], "no reading stands beside"),
        ({"measured": [90, 91], "reference": 90, "skin": 11}, [], "not on the Monk scale"),
        ({"measured": 90, "reference": 90, "subject": ["a", "", "a"]}, [], "row 2"),
    ],
)
def test_a_table_that_cannot_be_used_says_why(run, csv, columns, flags, message):
    result = run("accuracy", csv("a.csv", **columns), *flags)
    assert (result.status, result.out) == (1, "")
    assert "a.csv" in result.err
    assert message in result.err


def test_two_clinical_oximeters_agree_with_pandas(run, data):
    files = sorted((data / "files").glob("hypoxia-oximeters-*.csv"))
    found = run("accuracy", *files, "--measured=SpO2 2", "--reference=SpO2 5", "--json").json
    rows = pd.concat([pd.read_csv(file, usecols=["SpO2 2", "SpO2 5"]) for file in files]).dropna()
    errors = rows["SpO2 2"] - rows["SpO2 5"]
    assert (found["subjects"], found["pairs"]) == (3, len(errors))
    assert (found["arms"], found["bias"]) == pytest.approx(
        ((errors**2).mean() ** 0.5, errors.mean())
    )


@pytest.mark.parametrize(("names", "rates"), [(("Pulse A", "HR"), (80, 90)), ("ab", (80, 115))])
def test_pulse_rates_get_no_verdict_on_spo2(run, csv, names, rates):
    columns = dict.fromkeys(names, np.linspace(*rates, 60))
    result = run("accuracy", csv("a.csv", **columns), "--measured", 0, "--reference", 1)
    assert result.status == 1 and "pulse rate" in result.err and not result.out


def test_two_biases_have_two_names(run, csv, tmp_path):
    level = np.linspace(50, 99, 200)
    path = csv("a.csv", measured=level + 1 + 8 * (level < 70), reference=level)
    out = run("accuracy", path, "--report", "a.html").out
    assert re.search(r"Bias, 70-100 % +\+1\.00", out) and re.search(
        r"Bias, all levels +\+4\.2", out
    )
    assert (tmp_path / "a.html").read_text(encoding="utf-8").count("Bias, 70") == 2
