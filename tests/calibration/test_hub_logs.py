"""A MAX32664's logs as they are saved, and the limits that a study of them is held to."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pulseox
from pulseox import calibration
from pulseox.devices import max32664

LINE = pytest.approx([-25, 110], abs=0.3)
LINEAR = "--model", "linear", "--json"
TIME = np.arange(420.0)


def ratio_of(spo2):
    return (110 - spo2) / 25


@pytest.fixture
def session(csv, stairs):
    """A list of one session, whose device's log has been written."""

    def write(log="log.csv", time=TIME, **groups):
        csv("reference.csv", time=time, spo2=stairs(TIME))
        return csv("list.csv", subject="a", recording=log, reference="reference.csv", **groups)

    return write


@pytest.fixture
def pairs(csv):
    def write(subjects=4, scale=1, **more):
        level = np.tile(np.linspace(70, 99.9, 21), subjects)
        columns = {"subject": np.repeat(range(subjects), 21), "R": scale * ratio_of(level)}
        more = {name: np.repeat(np.resize(cells, subjects), 21) for name, cells in more.items()}
        return csv("pairs.csv", **columns, reference=level, measured=level + 1, **more)

    return write


@pytest.mark.parametrize("scale", [10, 1000])
def test_a_scaled_r_gives_no_bytes_until_its_scale_is_given(run, pairs, scale):
    path = pairs(scale=scale)
    result = run("calibrate", path, *LINEAR)
    assert result.json["max32664"] is None and f"--ratio-scale {scale}" in result.err
    mended = run("calibrate", path, *LINEAR, "--ratio-scale", scale).json
    assert max32664.decode_coefficients(bytes.fromhex(mended["max32664"]))[1:] == LINE
    scored = "accuracy", path, "--ratio", "R", "--curve=-25,111", "--json"
    assert f"--ratio-scale {scale}" in run(*scored).err and run(*scored).status == 1
    assert run(*scored, "--ratio-scale", scale).json["bias"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("flag", "bad"),
    [
        ("spo2_motion", 1),
        ("Low SNR", 1),
        ("spo2_unreliable_r", 1),
        ("r_reliable", 0),
        ("no_motion", 0),
    ],
)
def test_flagged_rows_are_left_out_and_counted(run, csv, session, stairs, flag, bad):
    moved = TIME % 60 < 12
    csv("log.csv", time=TIME, r=ratio_of(stairs(TIME)) + 0.3 * moved, **{flag: 1 * (moved == bad)})
    result = run("calibrate", session(), *LINEAR)
    assert result.json["curve"]["coefficients"] == LINE and "Left out 84 rows of R" in result.err


def test_a_rings_motion_is_no_flag(csv, tmp_path):
    night = csv("night.csv", time_s=TIME, spo2=95, Motion=1 * (TIME % 9 == 0))
    assert not np.isnan(pulseox.read(tmp_path / night).trend.spo2).any()


@pytest.fixture
def app_log(csv, session, stairs):
    light = pulseox.simulate(420, 25, spo2=np.c_[TIME, stairs(TIME)])
    start = pd.Timestamp("2026-03-02 09:30:07")
    stamps = (start + pd.to_timedelta(light.time, "s")).strftime("%Y-%m-%d-%H:%M:%S")
    own = (0.9 * light.ratio).round(3)
    csv("log.csv", sample_time=stamps, ir=light.ir, red=light.red, r=own, timestamp=stamps)
    return session(time=(start + pd.to_timedelta(TIME, "s")).astype(str))


def test_the_apps_log_says_which_r_was_used_and_only_the_hubs_gives_bytes(run, app_log):
    light = run("calibrate", app_log, *LINEAR, "--out", "light.json")
    assert light.json["max32664"] is None and "--ratio r" in light.err
    assert light.json["curve"]["coefficients"] == pytest.approx([-25, 110], abs=0.6)
    for more in [], ["--time", "none", "--fs", 25]:
        own = run("calibrate", app_log, *LINEAR, "--ratio", "r", *more).json
        assert own["max32664"] and "light beside it was not used" in own["pairing"]
        assert own["curve"]["coefficients"] == pytest.approx([-25 / 0.9, 110], abs=0.1)
        assert own["sessions"][0]["lag"] == 0


def test_the_report_holds_every_warning(run, app_log, tmp_path):
    run("calibrate", app_log, *LINEAR, "--out", "light.json")
    run("calibrate", app_log, *LINEAR, "--out", "hub.json", "--ratio", "r")
    for flags in ["--curve", "light.json", "--ratio", "r"], ["--curve", "hub.json"]:
        result = run("accuracy", app_log, *flags, "--report", "a.html", "--json")
        assert result.err.count("warning: ") == len(result.json["warnings"])
        assert "Methods differ in R" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_rows_that_share_a_stamp_are_spread_over_it(csv, tmp_path):
    rows = np.arange(3, 41)
    path = tmp_path / csv("a.csv", time_s=rows // 4, spo2=95)
    trend = pulseox.read(path)
    assert trend.start + trend.trend.time == pytest.approx(rows / 4)


@pytest.mark.parametrize(("variant", "fs", "flag"), [("C", 25, "motion"), ("D", 100, "status")])
def test_binary_reports(run, session, stairs, tmp_path, variant, fs, flag):
    time = np.arange(420 * fs) / fs
    moved = time % 60 < 12
    flags = 1 * moved if flag == "motion" else np.where(moved, 4, 2)
    fields = {"ratio": ratio_of(stairs(time)) + 0.3 * moved, "spo2": 97, flag: flags}
    reports = max32664.encode_reports(10**5, 10**5, fields=fields, variant=variant)
    (tmp_path / "log.bin").write_bytes(reports)
    study = session("log.bin")
    assert "--protocol max32664" in run("calibrate", study).err
    assert "--protocol-option" in run("calibrate", study, "--protocol", "max32664").err
    how = "--protocol", "max32664", "--protocol-option", f"variant={variant}"
    assert run("calibrate", study, *how, *LINEAR).json["curve"]["coefficients"] == LINE


def test_two_references_are_averaged(run, csv):
    level = np.linspace(70, 97, 50)
    path = csv("a.csv", R=ratio_of(level), a=level + 1.5, b=np.r_[127, level[1:] - 1.5])
    result = run("calibrate", path, *LINEAR, "--reference", "a", "--reference", "b")
    assert result.json["curve"]["coefficients"] == LINE and result.json["pairs"] == 49
    assert "mean of 2 references" in result.json["pairing"] and "differ by 3.0" in result.err


def checks(result, profile):
    return {row["limit"]: (row["met"], row["found"]) for row in result.json["limits"][profile]}


def test_a_wrist_gets_the_reflective_limit(run, pairs):
    path = pairs(site=["Left wrist"])
    assert "Arms (reflective) under 3.5" in checks(run("accuracy", path, "--json"), "an6845")
    given = run("accuracy", path, "--json", "--sensor", "transmissive")
    assert "Arms (transmissive) under 3.0" in checks(given, "an6845")


@pytest.mark.parametrize(
    "skin",
    [
        {"Fitzpatrick": range(1, 7)},
        {"skin": ["I", "II", "III", "IV", "V", "VI"]},
        {"skin": ["Type 6", "Type 1", "type 3"]},
    ],
)
def test_fitzpatrick_types_meet_only_the_limit_on_dark_skin(run, pairs, skin):
    result = run("accuracy", pairs(12, **skin), "--json")
    assert checks(result, "an6845")["Dark skin: 30 % of subjects"] == (True, "4 of 12")
    in_monk = [
        met
        for limit, (met, _) in checks(result, "fda-2025-draft").items()
        if "skin g" in limit or "Monk" in limit
    ]
    assert in_monk == [None] * 5


def test_the_draft_is_passed_only_when_all_of_it_was_checked(run, pairs):
    draft = "--json", "--require", "fda-2025-draft"
    known = {"skin": [2, 6, 9], "sex": [*"FFFMMM"], "ITA": [40, 10, -55]}
    result = run("accuracy", pairs(150, **known), *draft)
    assert result.status == 0 and result.json["verdict"]["met"]
    for name, wrong in ("sex", ["F"]), ("ITA", [-20]):
        assert run("accuracy", pairs(150, **known | {name: wrong}), *draft).status == 1
        result = run("accuracy", pairs(150, **{k: known[k] for k in known if k != name}), *draft)
        assert result.status == 1 and result.json["verdict"]["met"] is None
        assert result.json["verdict"]["headline"].startswith("No verdict")


@pytest.mark.parametrize("command", ["calibrate", "accuracy"])
@pytest.mark.parametrize("columns", ["a,b,c", "red,b,c", "time,ppg_a,ppg_b"])
def test_no_message_advises_a_flag_that_the_command_lacks(run, session, tmp_path, command, columns):
    rows = [f"{t},{5000 + t % 7},{6000 + t % 5}" for t in range(400)]
    (tmp_path / "log.csv").write_text("\n".join([columns, *rows]))
    result, offered = run(command, session()), run(command, "--help").out
    advised = re.findall(r"--[a-z-]+", result.err)
    assert result.status == 1 and advised and all(f"{flag} " in offered for flag in advised)


@pytest.mark.filterwarnings("ignore:The curve is not monotonic")
@given(st.integers(0, 1000), st.sampled_from([1, 2, 3]), st.booleans(), st.sampled_from([1, 3]))
def test_leaving_one_out_equals_fitting_afresh(seed, degree, clean, decimals):
    rng, model = np.random.default_rng(seed), ("linear", "quadratic", "cubic")[degree - 1]
    subject, spo2 = rng.integers(30, size=300), rng.integers(80, 100, 300) * 1.0
    ratio = (ratio_of(spo2) + 0.03 * rng.standard_t(3, 300).clip(-9, 9)).round(decimals)
    predicted = calibration.cross_validate(ratio, spo2, subject, model=model, clean=clean).predicted
    for own in (subject == one for one in np.unique(subject)):
        curve = calibration.fit(ratio[~own], spo2[~own], model=model, clean=clean)
        assert predicted[own] == pytest.approx(np.polyval(curve.coefficients, ratio[own]), abs=1e-6)
