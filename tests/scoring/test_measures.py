"""Each figure, on readings whose figures can be worked out by hand."""

import numpy as np
import pytest

from pulseox._scoring import Case, Readings
from pulseox._scoring.archives import archived_sets
from pulseox._scoring.cases import Reference, rate_of_beats
from pulseox._scoring.measures import measure
from pulseox._scoring.runs import score_set

TIME = np.arange(1.0, 112)  # a hundred of these are scored
NOTHING = {"pleth": np.zeros(1110)}


def figures(truth, readings, time=TIME, delay=6, **more):
    references = {name: Reference(TIME, np.broadcast_to(x, 111)) for name, x in truth.items()}
    case = Case(name="a", fs=10, channels=NOTHING, references=references, **more)
    columns = {name: np.broadcast_to(x, time.shape) for name, x in readings.items()}
    return measure(case, Readings(time, columns), delay)


def shares(*values):
    """Eleven seconds that are not scored, and then a fifth of the rest for each value."""
    return np.r_[np.full(11, 1.0), np.repeat(values, 20)]


def test_the_bounds_of_a_rate():
    readings = {"pulse_rate": shares(105, 105.1, 120, 120.1, np.nan)}
    found = figures({"pulse_rate": 100.0}, readings | {"quality": shares(1, 1, 0.89, 0.9, 1)})
    expected = {"shown": 80, "right": 20, "wrong": 60, "gross": 20}
    expected |= {"sure": 60, "sure_wrong": 40, "sure_gross": 20, "mean_error": 12.55}
    assert {name: found[f"pulse_rate.{name}"] for name in expected} == pytest.approx(expected)
    # At 20 bpm, a fifth is less than what is right.
    assert figures({"pulse_rate": 20.0}, {"pulse_rate": 25.0})["pulse_rate.gross"] == 0


def test_the_bounds_of_spo2():
    found = figures({"spo2": 90.0}, {"spo2": shares(87, 93.1, 97, 82.9, np.nan)})
    assert [found[f"spo2.{name}"] for name in ("right", "wrong", "gross")] == [20, 60, 20]
    assert "spo2.sure" not in found


@pytest.mark.parametrize(("late", "delay", "right"), [(6, 6, 100), (10, 6, 96), (6, 0, 94)])
def test_spo2_may_trail_by_the_delay(late, delay, right):
    truth, shown = (np.where(at > TIME, 97.0, 80.0) for at in (50, 50 + late))
    assert figures({"spo2": truth}, {"spo2": shown}, delay=delay)["spo2.right"] == right


def test_a_reading_goes_stale_and_none_comes_from_the_future():
    assert figures({"spo2": 90.0}, {"spo2": 90.0}, time=TIME[::4])["spo2.shown"] == 50
    assert figures({"spo2": 90.0}, {"spo2": 90.0}, time=np.array([110.5]))["spo2.shown"] == 1
    assert figures({"spo2": 90.0}, {"spo2": 90.0}, time=TIME[:0])["spo2.shown"] == 0


def test_without_a_pulse_only_silence_is_right():
    truth = {"pulse_rate": np.where(TIME < 62, 70, np.nan)}
    found = figures(truth, {"pulse_rate": np.where(TIME < 72, 70, np.nan)}, pulseless=TIME[61:])
    assert (found["pulse_rate.right"], found["pulse_rate.gross"]) == (90, 10)
    assert found["false_readings"] == 20 and found["pulse_rate.mean_error"] == 0


def test_the_rate_of_true_beats():
    beats = np.r_[np.arange(0, 20.0), np.arange(20, 40, 0.5)]
    rates = rate_of_beats(beats, np.array([1.5, 15, 24, 35, 47]))
    np.testing.assert_allclose(rates, [np.nan, 60, 90, 120, np.nan])


def test_beats_count_after_a_constant_lag_and_not_in_a_hole():
    true = np.arange(0.0, 111)
    found = np.delete(true + 0.3 + 0.01 * (-1) ** true, [50, 51, 52, 53])
    labelled = np.delete(true, [70, 71, 72])
    case = Case(name="a", fs=10, channels=NOTHING, beats=labelled, unlabelled=np.array([[69, 73]]))
    result = measure(case, Readings(TIME, {}, found))
    assert result["beats.f1"] == pytest.approx(200 * 88 / (92 + 88), abs=0.6)
    assert result["beats.interval_error"] == pytest.approx(20)


def test_archives(tmp_path):
    light = {"fs": 10, "red": np.ones(1110), "ir": np.ones(1110)}
    rate = {"rate_t": TIME, "rate": np.where(TIME > 61, 0, 70)}
    archives = {
        "gym/a": light | rate,
        "stops/a": light | {"silent_from": 71},
        "holes/a": {"fs": 10, **NOTHING, "ecg_beats": np.delete(np.arange(111.0), [50, 51])},
        **{f"clips/{spo2}": light | {"spo2": spo2} for spo2 in (80, 90, 99)},
    }
    for name, arrays in archives.items():
        (tmp_path / "cases" / name).parent.mkdir(parents=True, exist_ok=True)
        np.savez(tmp_path / "cases" / name, **arrays)

    def steady(case):
        ratio = 2 - case.oximeter.value / 80 if case.spot else np.where(TIME > 101, 0.8, 0.5)
        columns = {"pulse_rate": np.where(TIME < 82, 70, np.nan), "ratio": ratio + 0 * TIME}
        return Readings(TIME, columns | {"spo2": columns["ratio"]})

    found = {one.name: score_set(one, {"": steady})[""].figures for one in archived_sets(tmp_path)}
    assert found["gym"] == found["gym-blind"] and found["gym"]["pulse_rate.right"] == 100
    assert found["gym"]["spo2.false_falls"] == pytest.approx(100 * 10 / 99)
    assert found["stops"] == {"false_readings": 100}
    # Ten seconds after the last beat before the hole have no reference.
    assert found["holes"]["pulse_rate.shown"] == pytest.approx(100 * 60 / 90)
    assert found["clips"]["ratio.correlation"] == pytest.approx(-1)

    (tmp_path / "cases/gym/a.npz").write_text("not an archive")
    with pytest.raises(ValueError, match=r"a\.npz is not a NumPy archive"):
        score_set(archived_sets(tmp_path)[1], {"": steady})
