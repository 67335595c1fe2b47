import re
import shutil
import struct
import subprocess
import sys

import numpy as np
import pytest

import pulseox
from pulseox import calibration

TIME = np.arange(880)
LINE = pytest.approx([-25, 110], abs=0.2)


@pytest.fixture
def lab(csv, stairs):
    """Writes two subjects' logs of R, 7 s ahead of the reference. Arguments change Bo's."""

    def write(ratio=None, spo2=None, time=TIME + 5000, reference_time=TIME + 5007, **listed):
        true = stairs(TIME).round(2)
        good = ((110 - true) / 25).round(4)
        csv("ann-r.csv", time_s=TIME + 5000, R=good)
        csv("ann-ref.csv", time_s=TIME + 5007, SpO2=true)
        clock = "time" if isinstance(time[0], str) else "time_s"
        csv("bo-r.csv", **{clock: time}, R=good if ratio is None else ratio)
        clock = "time" if isinstance(reference_time[0], str) else "time_s"
        csv("bo-ref.csv", **{clock: reference_time}, SpO2=true if spo2 is None else spo2)
        files = {"recording": ["ann-r.csv", "bo-r.csv"], "reference": ["ann-ref.csv", "bo-ref.csv"]}
        return csv("study.csv", **({"n": [1, 2], "subject": ["Ann", "Bo"]} | files | listed))

    return write


def dates(start):
    return [str(np.datetime64(start) + second) for second in TIME]


def test_a_simulated_study_gives_back_its_curve_and_lag(run):
    assert run("simulate", "--study", "s", "--fs", 25, "--lag", 40).status == 0
    found = run("calibrate", "s", "--out", "c.json", "--json").json
    curve, truth = calibration.load("c.json"), calibration.load("s/true-curve.json")
    ratio = np.linspace(0.373, 1.311, 100)
    assert truth(ratio[[0, -1]]) == pytest.approx([100, 70], abs=0.03)
    assert np.abs(curve(ratio) - truth(ratio)).max() < 0.5
    assert (found["subjects"], curve.method) == (20, "robust")
    # R itself trails the blood by a few seconds.
    assert all(32 <= session["lag"] <= 40 for session in found["sessions"])
    assert ["simulated" in warning for warning in found["warnings"]] == [True]
    whole = [score for score in found["scores"] if score["by"] is None]
    assert (len({s["model"] for s in whole}), len({s["method"] for s in whole})) == (5, 5)
    assert all(0.5 < score["rmse"] < 2 for score in whole)
    fingers = [s for s in found["scores"] if s["by"] == "finger" and s["model"] == "cubic"]
    assert sum(score["pairs"] for score in fingers) == found["pairs"]
    assert found["max32664"] is None  # a hub cannot use a curve for another R than its own


def test_a_quadratics_bytes_hold_its_three_coefficients(run, csv):
    ratio, true = np.linspace(0.4, 1.3, 60), [-8, -20, 109]
    path = csv("a.csv", R=ratio, reference=np.polyval(true, ratio))
    sent = struct.unpack(">3i", bytes.fromhex(run("calibrate", path, "--json").json["max32664"]))
    np.testing.assert_allclose(np.array(sent) / 1e5, true, atol=1.01e-5)  # they are cut off


def test_logged_r(run, lab):
    result = run("calibrate", lab(), "--model", "linear", "--out", "c.json", "--json")
    assert result.json["curve"]["coefficients"] == LINE
    assert [session["lag"] for session in result.json["sessions"]] == [7, 7]
    sent = np.array(struct.unpack(">3i", bytes.fromhex(result.json["max32664"]))) / 1e5
    np.testing.assert_allclose(sent, [0, *result.json["curve"]["coefficients"]], atol=1e-5)
    assert "Too few subjects: there are 2" in result.err
    with pytest.warns(UserWarning, match="'logged'"):
        pulseox.Oximeter(100, curve="c.json")


def test_logs_in_other_forms_give_the_same_line(run, lab, stairs):
    true = stairs(TIME).round(2)
    coded = true.astype(object)
    coded[10::50], coded[20::50], coded[30::50] = 0, 127, "--"
    midnight = [stamp[11:] for stamp in dates("2025-03-01T23:55:07")]
    for changes, lag in [
        ({"spo2": coded}, 7),
        ({"spo2": (true / 100).round(4)}, 7),
        ({"time": dates("2025-03-01T23:55:00"), "reference_time": midnight}, 7),
        ({"time": TIME, "reference_time": dates("2025-03-01T10:00:00")}, 0),
        ({"time": TIME, "reference_time": TIME + 300}, 300),
        ({"reference_time": TIME + 9000, "lag": ["", 4000]}, 4000),
    ]:
        found = run("calibrate", lab(**changes), "--model", "linear", "--json").json
        assert found["curve"]["coefficients"] == LINE, changes.keys()
        assert (found["sessions"][1]["lag"], found["rmse"] < 0.05) == (lag, True)


def test_a_bad_session_is_named_with_its_file_and_the_cause(run, lab, stairs, tmp_path):
    ramp = (70 + 15 * np.abs(TIME % 200 / 50 - 2)).round(2)
    for changes, file, cause in [
        ({"ratio": 0.6}, "bo-r.csv", "R is constant"),
        ({"ratio": 25 / (110 - stairs(TIME))}, "bo-r.csv", "swapped"),
        ({"ratio": (110 - ramp) / 25, "spo2": ramp}, "bo-ref.csv", "no plateau"),
        ({"reference_time": TIME + 9000}, "bo-ref.csv", "clocks do not overlap"),
        ({"spo2": 127}, "bo-ref.csv", "no values"),
        ({"spo2": "--"}, "bo-ref.csv", "no values"),
        ({"reference": ["ann-ref.csv", "lost.csv"]}, "lost.csv", "No such file"),
    ]:
        result = run("calibrate", lab(**changes), "--out", "c.json")
        assert result.status == 1, cause
        assert all(part in result.err for part in ("subject Bo", file, cause)), result.err
        assert "Ann" not in result.err
    assert not (tmp_path / "c.json").exists()


def test_the_remedies_that_messages_name_work(run, lab, csv, stairs):
    ramp = (70 + 15 * np.abs(TIME % 200 / 50 - 2)).round(2)
    for changes, flags in [
        ({"reference_time": TIME + 9000}, ["--max-lag", "inf"]),
        ({"ratio": (110 - ramp) / 25, "spo2": ramp}, ["--plateau", 0]),
    ]:
        found = run("calibrate", lab(**changes), "--model", "linear", "--json", *flags).json
        assert found["curve"]["coefficients"] == LINE
    listed = lab()
    csv("bo-ref.csv", SpO2=stairs(TIME[::2]).round(2))
    assert "--reference-fs" in run("calibrate", listed).err
    assert run("calibrate", listed, "--reference-fs", 0.5, "--json").json["rmse"] < 0.1
    hub = csv("hub.csv", R=[400, 800, 1200], SpO2=[100, 90, 80])
    assert "--ratio-scale" in run("calibrate", hub).err
    found = run("calibrate", hub, "--ratio-scale", 1000, "--model", "linear", "--json").json
    assert found["curve"]["coefficients"] == LINE


def test_every_bad_session_is_listed_at_once(run, lab):
    err = run("calibrate", lab(reference=["x.csv", "y.csv"])).err
    assert all(part in err for part in ("2 sessions", "subject Ann, x.csv", "subject Bo, y.csv"))


def test_one_recording_cannot_be_two_subjects(run, lab):
    assert "given twice" in run("calibrate", lab(recording="ann-r.csv")).err


def test_one_subject_gets_a_curve_and_no_cross_validation(run, csv):
    table = csv("ann.csv", R=[0.4, 0.6, 0.8], SpO2=[100, 95, 90])
    result = run("calibrate", table, "--model", "linear", "--json", "--report", "r.html")
    assert (result.json["curve"]["coefficients"], result.json["rmse"]) == (LINE, None)
    for warning in "one subject only (ann, in ann.csv)", "Too few pairs", "Uneven coverage":
        assert warning in result.err


def test_a_table_of_pairs_matches_the_python_api(run, csv):
    rng = np.random.default_rng(0)
    ratio, subject = rng.uniform(0.2, 1.4, 300).round(3), rng.choice(["a", "b", "c"], 300)
    spo2 = (98 - 30 * (ratio - 0.5) ** 2 + rng.normal(0, 0.5, 300)).round(1)
    site = rng.choice(["Wrist", "wrist", "ear"], 300)
    result = run(
        "calibrate", csv("p.csv", Participant=subject, Ratio=ratio, SaO2=spo2, Site=site), "--json"
    )
    assert result.json["rmse"] == pytest.approx(
        calibration.cross_validate(ratio, spo2, subject).rmse
    )
    assert {str(s["group"]).lower() for s in result.json["scores"]} == {"none", "ear", "wrist"}
    assert "not monotonic" in result.err


def test_a_constant_r_in_a_table_names_the_subject(run, csv):
    columns = {"R": [0.4, 0.8, 1.2, 0.7, 0.7, 0.7], "SpO2": [100, 90, 80] * 2}
    err = run("calibrate", csv("p.csv", subject=list("aaabbb"), **columns)).err
    assert "subject b, p.csv: R is constant" in err


def test_low_dc_and_the_choice_of_method(run, study):
    result = run("calibrate", study, "--min-dc", 250_000, "--method", "spectral", "--json")
    assert result.json["curve"]["method"] == "spectral"
    assert result.err.count("low DC") == 3
    assert "subject sim-02" in result.err


def test_a_wrist_needs_more_light(run, csv, study):
    files = {"recording": study / "sim-01-ppg.csv", "reference": study / "sim-01-reference.csv"}
    assert "against 300,000" in run("calibrate", csv("s.csv", subject=1, site="Wrist", **files)).err


def test_raw_light_and_logged_r_do_not_mix(run, lab, study):
    assert "one kind throughout" in run("calibrate", study, lab()).err


def test_no_input_is_overwritten(run, lab, tmp_path):
    listed = lab()
    before = (tmp_path / "bo-ref.csv").read_bytes()
    assert "is an input" in run("calibrate", listed, "--out", "bo-ref.csv").err
    assert "is an input" in run("calibrate", ".", "--report", "study.csv").err
    assert run("calibrate", listed, "--out", "x", "--report", "x").status == 2
    assert (tmp_path / "bo-ref.csv").read_bytes() == before


def test_both_commands_need_numpy_alone(study, tmp_path):
    script = (
        "import sys; sys.modules.update(scipy=None, matplotlib=None, jinja2=None, pandas=None);"
        "from pulseox.cli import main; study = sys.argv[1];"
        "print(main(['calibrate', study]), main(['accuracy', study]),"
        "main(['accuracy', study, '--report', 'r.html']))"
    )
    command = [sys.executable, "-c", script, study]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout.endswith("0 0 1\n")
    assert 'pip install ".[report]"' in done.stderr


def test_the_real_clips(run, csv, data):
    ratio, spo2 = [], []
    for path in sorted((data / "cases" / "clips").glob("*.npz")):
        with np.load(path) as clip:
            ratio.append(pulseox.spot_check(clip["red"], clip["ir"], float(clip["fs"])).ratio)
            spo2.append(float(clip["spo2"]))
    found = run(
        "calibrate", csv("clips.csv", R=ratio, SpO2=spo2), "--model", "linear", "--json"
    ).json
    assert found["pairs"] >= 25
    assert found["fit_rmse"] < 3.1


@pytest.mark.fuzz
def test_damaged_studies_end_in_a_result_or_a_message(run, lab, csv, tmp_path, fuzz_scale):
    rng = np.random.default_rng(0)
    lab(skin=[2, 9], fs="", lag=["", 7])
    ratio = np.linspace(0.4, 1.6, 12).round(2)
    columns = {"R": ratio, "measured": 111 - 25 * ratio, "reference": 110 - 25 * ratio}
    csv("p.csv", subject=list("ab" * 6), time_s=range(12), skin=[1, 9] * 6, **columns)
    cells = ["", "0", "-1", "1e308", "inf", "nan", "--", "x", "0.5", "1e-300", "..", "\0", "1e18"]
    seen = set()
    for _ in range(40 * fuzz_scale):
        path = tmp_path / rng.choice(["study.csv", "bo-r.csv", "bo-ref.csv", "p.csv", "p.csv"])
        shutil.copy(path, tmp_path / "good")
        rows = [line.split(",") for line in path.read_text().splitlines()]
        column, cell = rng.integers(len(rows[0])), cells[rng.integers(len(cells))]
        for row in rows[rng.integers(len(rows)) :: rng.choice([1, 3, 1000])]:
            row[column] = cell
        path.write_text("\n".join(map(",".join, rows)))
        for command in ("calibrate", "accuracy") if path.name == "p.csv" else ("calibrate",):
            result = run(command, "p.csv" if path.name == "p.csv" else "study.csv", "--json")
            assert result.status == 0 or re.search(r"error: (.|\n)*(csv|subject)", result.err)
            seen.add(result.status)
        shutil.copy(tmp_path / "good", path)
    assert seen == {0, 1}


def test_an_absurd_last_time_does_not_stop_a_table(run, csv):
    ratio = np.linspace(0.4, 1.6, 12).round(2)
    times = [*range(10), 1e308, 1e308]
    csv("p.csv", subject=list("ab" * 6), time_s=times, R=ratio, reference=110 - 25 * ratio)
    assert run("calibrate", "p.csv").status == 0


def test_the_curve_flag_takes_the_file(run, study):
    run("calibrate", study, "--out", "c.json")
    own = run("accuracy", study, "--curve", "c.json", "--json")
    generic = run("accuracy", study, "--json")
    assert own.json["arms"] < 1.5 < generic.json["arms"]
    assert "generic curve" in generic.err
    assert "generic curve" not in own.err
    assert "used with 'log_rms'" in run("accuracy", study, "--curve=c.json", "--method=log_rms").err


def test_ambient_light_is_subtracted_unless_the_flag_says_otherwise(run, csv, stairs):
    seconds = np.arange(420.0)
    light = pulseox.simulate(420, 25, spo2=np.c_[seconds, stairs(seconds)])
    csv("light.csv", time_s=light.time, red=light.red, ir=light.ir, ambient=40_000)
    csv("reference.csv", time_s=seconds, spo2=stairs(seconds))
    study = csv("list.csv", subject="a", recording="light.csv", reference="reference.csv")
    flags = "--model", "linear", "--json"
    assert "--ambient none" in run("calibrate", study, *flags).err
    result = run("calibrate", study, *flags, "--ambient", "none")
    assert "ambient" not in result.err
    assert result.json["curve"]["coefficients"] == pytest.approx([-25, 110], abs=0.5)
