"""A device's printed readings beside ours. The "firmware" is the simulator's truth, or a kernel."""

import numpy as np
import pandas as pd
import pytest

import pulseox
from pulseox import compare_readings, curves, fixed

TOLERANCE = {"spo2": 2, "pulse_rate": 3}
SPO2 = [(0, 98), (50, 98), (100, 85), (130, 85), (170, 97), (240, 96)]
RATE = [(0, 66), (60, 70), (120, 92), (180, 74), (240, 80)]
# Read at half its rate, a tall dicrotic wave would come as late as a premature beat does.
LIGHT = pulseox.simulate(240, 100, spo2=SPO2, pulse_rate=RATE, dicrotic=0.1)
RECORDING = pulseox.Recording(fs=100, red=LIGHT.red, ir=LIGHT.ir)
OURS = pulseox.analyze(LIGHT.red, LIGHT.ir, 100)
TIME = np.arange(1.0, 241)


def printed(vitals=OURS):
    """Whole numbers, with -999 for no reading."""
    columns = {"HR": vitals.pulse_rate, "SPO2": vitals.spo2}
    return {"t": vitals.time} | {k: np.nan_to_num(np.rint(v), nan=-999) for k, v in columns.items()}


def compare(log, recording=RECORDING, **options):
    return compare_readings(recording, log, **{"tolerance": TOLERANCE, **options})


def steady():
    light = pulseox.simulate(120, 100)
    recording = pulseox.Recording(fs=100, red=light.red, ir=light.ir)
    return recording, printed(pulseox.analyze(light.red, light.ir, 100))


def test_the_truth_passes():
    spo2, rate = (np.interp(TIME, *np.transpose(course)) for course in (SPO2, RATE))
    result = compare({"time": TIME, "spo2": spo2, "pulse": rate})
    result.check()
    assert -8 <= result.lag < 0  # our readings average over the last few seconds
    assert result and result.causes == []


def test_a_kernel_agrees_with_the_default_method_and_exactly_with_itself():
    log = printed(fixed.analyze(LIGHT.red, LIGHT.ir, 100))
    compare(log).check()
    same = compare(log, method="max32664", tolerance={"spo2": 0.5, "pulse_rate": 0.5})
    assert same.lag == 0 and [found.within for found in same.agreements.values()] == [100, 100]


@pytest.mark.parametrize("lag", [-12, 0, 1, 7, 45])
@pytest.mark.parametrize("bias", [0, 5])
def test_the_lag_is_found(lag, bias):
    log = printed()
    result = compare({**log, "t": log["t"] + lag, "SPO2": log["SPO2"] - bias})
    assert result.lag == lag and result.passed == (bias == 0)
    assert result.agreements["spo2"].bias == pytest.approx(-bias, abs=0.2)


def test_a_wild_stretch_does_not_hide_the_lag():
    log = scaled(2, slice(60, 110))
    assert compare({**log, "t": log["t"] + 3}).lag == 3


@pytest.mark.parametrize("start", [500, 86_400, 1.7e9])
def test_a_log_on_its_own_clock(start):
    result = compare({**printed(), "t": TIME + start})
    assert result.passed and result.lag == 0 and "its own clock" in result.notes[-1]


def test_the_figures():
    log, has = printed(), ~np.isnan(OURS.spo2)
    log["SPO2"] = np.where(has, OURS.spo2 + 0.5, 97)
    log["SPO2"][20:30] = -999
    log["SPO2"][100:120] -= 8.5
    log["SPO2"][200:203] -= 4.5
    found = compare(log, lag=0).agreements["spo2"]
    shared = has.sum() - 10
    assert (found.shared, found.only_ours, found.only_device) == (shared, 10, (~has).sum())
    assert found.within == pytest.approx(100 * (shared - 23) / shared)
    assert found.bias == pytest.approx(0.5 - (20 * 8.5 + 3 * 4.5) / shared)
    assert [(each.start, each.end) for each in found.worst] == [(101, 120), (201, 203)]


@pytest.mark.parametrize(("wrong", "passed"), [(10, True), (11, False)])
def test_the_pass_mark_is_95_per_cent(wrong, passed):
    log = printed()
    log["HR"][:40] = 0
    log["HR"][60 : 60 + wrong] += 20
    result = compare(log)
    assert result.agreements["pulse_rate"].shared == 200
    assert result.passed == passed and result.causes == []


@pytest.mark.parametrize("rows", [slice(0, 20), slice(-20, None)])
def test_no_lag_hides_a_bad_start_or_end(rows):
    recording, log = steady()
    log["SPO2"][rows] = 80
    result = compare(log, recording)
    assert result.lag == 0 and not result


def test_too_few_readings_fail():
    short = {name: column[:40] for name, column in printed().items()}
    with pytest.raises(AssertionError, match="too few shared readings of spo2"):
        compare(short).check()
    assert compare(short, min_coverage=10)
    assert not compare({name: column[30:39] for name, column in short.items()}, min_coverage=0)
    assert "too few" in str(compare({**printed(), "HR": np.full(240, -999)}))


def test_a_slow_log_owes_nothing_between_its_rows():
    result = compare({name: column[3::4] for name, column in printed().items()})
    assert result.passed and result.agreements["spo2"].only_ours == 0


def swapped(**options):
    with pytest.warns(UserWarning, match="swapped"):
        return printed(pulseox.analyze(LIGHT.ir, LIGHT.red, 100, **options))


def with_curve(curve):
    return printed(pulseox.analyze(LIGHT.red, LIGHT.ir, 100, curve=curve))


def scaled(factor, rows=slice(None)):
    log = printed()
    log["HR"][rows] *= factor
    return log


FAULTS = {
    "doubled": (lambda: scaled(2), "doubled"),
    "doubled at times": (lambda: scaled(2, slice(50, 90)), "doubled in 40 of"),
    "halved": (lambda: scaled(0.5), "halved"),
    "rate": (lambda: scaled(1.25), "wrong sample rate.* 125 Hz"),
    "rate and clock": (lambda: printed(pulseox.analyze(LIGHT.red, LIGHT.ir, 125)), "at 125 Hz"),
    "a tenth": (lambda: printed(pulseox.analyze(LIGHT.red, LIGHT.ir, 110)), "at 110 Hz"),
    "stuck": (lambda: {**printed(), "SPO2": np.full(240, 97)}, "stuck at 97"),
    "half rate and clock": (lambda: printed(pulseox.analyze(LIGHT.red, LIGHT.ir, 50)), r"at 50\b"),
    "swapped": (swapped, "swapped"),
    "swapped, own curve": (lambda: swapped(curve=curves.polynomial([-17, 104])), "swapped"),
    "published curve": (lambda: with_curve(curves.MAX30101), "curve MAX30101"),
    "own curve": (lambda: with_curve(curves.polynomial([-35, 112])), r"curve.* -3[45]\.\d+,11[12]"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_cause_is_named_and_no_other(fault):
    make, words = FAULTS[fault]
    result = compare(make())
    with pytest.raises(AssertionError, match=f"Likely cause: .*{words}"):
        result.check()
    assert len(result.causes) == 1


def test_causes_on_a_steady_finger():
    recording, log = steady()
    assert "swapped" in compare({**log, "SPO2": np.full(120, 62)}, recording).causes[0]
    assert "another curve" in compare({**log, "SPO2": log["SPO2"] - 6}, recording).causes[0]
    assert "sample rate" in compare({**log, "HR": np.rint(log["HR"] * 0.8)}, recording).causes[0]


@pytest.mark.parametrize("seed", range(5))
def test_noise_is_given_no_cause(seed):
    rng = np.random.default_rng(seed)
    result = compare(
        {"t": TIME, "HR": rng.integers(50, 130, 240), "SPO2": rng.integers(80, 100, 240)}
    )
    assert not result and result.causes == []


LINES = {
    "equals": "t={t}, HR={hr}, SPO2={spo2}",
    "millis": "millis={ms} HR={hr} SPO2={spo2}",
    "unnamed unit": "INFO t={ms}; hr={hr}; spo2={spo2}",
    "units": "Time: {t} s  Heart rate:{hr}bpm / SpO2:{spo2}%",
    "console": "23:5{minute}:{second:02}.120 -> HR={hr}, SPO2={spo2}",
    "no time": "HR={hr}, SPO2={spo2}",
    "samples": "n={ms_10} BPM={hr}, Avg BPM=10, SpO2={spo2}",
    "several lines": "t={t}\r\nHR={hr}\r\nbattery is fine\r\nSPO2={spo2}",
    "json": '{{"t": {t}, "hr": {hr}, "spo2": {spo2}}}',
    "coloured": "\x1b[0;32mI app: uptime={ms}ms HR={hr} SPO2={spo2}\x1b[0m",
}


def lines_of(form):
    for t, hr, spo2 in zip(*(column.astype(int) for column in printed().values()), strict=True):
        clock = {"ms": 1000 * t, "ms_10": 100 * t, "minute": t // 60, "second": t % 60}
        yield form.format(t=t, hr=hr, spo2=spo2, **clock)


def assert_as_the_columns(path, **options):
    result, expected = compare(path, **options), compare(printed())
    for key, found in result.agreements.items():
        np.testing.assert_array_equal(found.device, expected.agreements[key].device)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", LINES)
def test_labelled_lines(form, encoding, tmp_path):
    text = "\n".join(["Starting, version=3", *lines_of(LINES[form]), "HR"])
    (tmp_path / "log.txt").write_bytes(text.encode(encoding))
    assert_as_the_columns(tmp_path / "log.txt")


@pytest.mark.parametrize("suffix", ["csv", "csv.gz", "parquet", "xlsx"])
def test_tables(suffix, tmp_path):
    frame = pd.DataFrame(printed()).set_axis(["Time (s)", "Pulse (bpm)", "SpO2 (%)"], axis=1)
    write = {"parquet": frame.to_parquet, "xlsx": frame.to_excel}.get(suffix, frame.to_csv)
    write(tmp_path / f"log.{suffix}", index=False)
    assert_as_the_columns(tmp_path / f"log.{suffix}")


def test_a_table_without_a_header(tmp_path):
    (tmp_path / "log.csv").write_text("\n".join(lines_of("{t},{hr},{spo2}")))
    with pytest.raises(ValueError, match=r"has no spo2 .* log_columns="):
        compare(tmp_path / "log.csv")
    assert_as_the_columns(tmp_path / "log.csv", log_columns={"time": 0, "pulse_rate": 1, "spo2": 2})


@pytest.mark.parametrize("table", [False, True])
@pytest.mark.parametrize(
    ("flag", "yes", "no", "covers"),
    [
        ("HRvalid", 1, 0, ["pulse_rate"]),
        ("SPO2Valid", 1, 0, ["spo2"]),
        ("validHeartRate", 1, 0, ["pulse_rate"]),
        ("ch_spo2_valid", 1, 0, ["spo2"]),
        ("valid", "true", "false", ["spo2", "pulse_rate"]),
        ("hr_invalid", 0, 1, ["pulse_rate"]),
    ],
)
def test_flags(flag, yes, no, covers, table, tmp_path):
    form, head = ("{t},{hr},{spo2},", [f"t,HR,SPO2,{flag}"]) if table else (LINES["equals"], [])
    join = "" if table else f", {flag}="
    rows = [f"{line}{join}{no if 50 <= at < 80 else yes}" for at, line in enumerate(lines_of(form))]
    (tmp_path / "log.txt").write_text("\n".join(head + rows))
    for key, found in compare(tmp_path / "log.txt").agreements.items():
        assert found.only_ours == 30 * (key in covers)


def test_a_sketch_that_prints_its_readings_beside_each_sample(tmp_path):
    light = pulseox.simulate(40, 25)
    tail = ", HR=72, HRvalid=1, SPO2=97, SPO2Valid=1"
    pairs = enumerate(zip(light.red, light.ir, strict=True))
    lines = [f"red={red:.0f}, ir={ir:.0f}{tail * (at >= 100)}" for at, (red, ir) in pairs]
    (tmp_path / "log.txt").write_text("\n".join(lines))
    result = compare(tmp_path / "log.txt", pulseox.Recording(fs=25, red=light.red, ir=light.ir))
    assert result.passed and 30 < result.agreements["spo2"].shared <= 37


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tolerance": {}}, "at least one"),
        ({"tolerance": {"hr": 3}}, "pulse_rate"),
        ({"tolerance": {"spo2": -1}}, "tolerance of spo2"),
        ({"tolerance": {"ratio": 0.1}}, "the log has no ratio"),
        ({"log_columns": {"spo2": "sat"}}, "no column 'sat'"),
        ({"recording": pulseox.Recording(fs=1, trend=OURS)}, "needs raw light"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        compare(printed(), **options)


@pytest.mark.fuzz
def test_damaged_logs(fuzz_scale, tmp_path):
    recording, rng = steady()[0], np.random.default_rng(0)
    forms = [*LINES.values(), "{t},{hr},{spo2}"]
    for round_ in range(len(forms) * 2 * fuzz_scale):
        text = "\n".join(["t,HR,SPO2", *lines_of(forms[round_ % len(forms)])])
        data = np.frombuffer(text.encode(), np.uint8)[: rng.choice([30, 300, 3000])].copy()
        places = rng.integers(0, data.size, rng.integers(1, 30))
        data[places] = rng.choice(list(b"\0\xff\n,-9e=:. "), places.size)
        (tmp_path / "log.txt").write_bytes(data)
        try:
            result = compare(tmp_path / "log.txt", recording)
        except ValueError as error:
            assert "log" in str(error)
        else:
            assert ("PASS" in str(result)) == result.passed


@pytest.mark.parametrize("seed", range(10))
def test_a_steady_signal_shows_no_lag_and_a_late_fault_fails(seed):
    light, rng = pulseox.simulate(120, 25, seed=seed), np.random.default_rng(seed)
    recording = pulseox.Recording(fs=25, red=light.red, ir=light.ir)
    log = {"t": TIME[:120], "HR": 72 + np.repeat(rng.integers(-1, 2, 30), 4), "SPO2": [97] * 120}
    result = compare(log, recording)
    assert result and result.lag == 0
    log["HR"][95:] = 150
    result = compare(log, recording)
    assert not result and result.lag == 0


@pytest.mark.parametrize("rows", [slice(0, 30), slice(-25, None)])
@pytest.mark.parametrize("wrong", [40, 150])
def test_no_lag_hides_a_fault_at_the_end_of_a_ramp(rows, wrong):
    light = pulseox.simulate(240, 25, pulse_rate=[(0, 66), (240, 78)])
    log = printed(pulseox.analyze(light.red, light.ir, 25))
    log["HR"][rows] = wrong
    result = compare(log, pulseox.Recording(fs=25, red=light.red, ir=light.ir))
    assert not result and result.lag == 0


def test_a_brief_fault_does_not_hide_the_lag_of_one_quantity():
    log = scaled(2, slice(100, 108))
    result = compare({**log, "t": log["t"] + 12}, tolerance={"pulse_rate": 2})
    assert result and result.lag == 12


def test_what_was_not_compared_is_said():
    assert compare(printed()).warnings == []
    (warning,) = compare(printed(), lag=-30).warnings
    assert "29 seconds of the log's readings come after its end" in warning


def test_a_few_readings_among_many_bare_samples(tmp_path):
    lines = ["51200,60400\n" * 50 + line for line in lines_of(LINES["equals"])]
    (tmp_path / "log.txt").write_text("\n".join(lines))
    assert_as_the_columns(tmp_path / "log.txt")
