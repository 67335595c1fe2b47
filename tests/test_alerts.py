import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pulseox
from pulseox import Alert, Alerts, Vitals

NAN = np.nan


def trend(*spans, step=1):
    """Each span is a number of readings, an SpO2, and perhaps a pulse rate."""
    rows = np.array([(*values, 70)[:2] for count, *values in spans for _ in range(count)], float)
    return Vitals.from_trend(step * np.arange(len(rows)), rows[:, 0], pulse_rate=rows[:, 1])


def test_an_alert_waits_for_its_delay_and_ends_past_its_hysteresis():
    vitals = trend((20, 97), (10, 85), (1, 90), (15, 88), (5, 82), (9, 91), (3, 89), (5, 92))
    assert Alerts().push(vitals) == [Alert("low_spo2", 41, 63, 90, 82)]


def test_it_comes_when_it_begins_and_again_when_it_ends():
    alerts, vitals = Alerts(delay=2), trend((3, 97), (3, 85), (2, 80), (1, 97))
    assert [(r.time, alert) for r in vitals for alert in alerts.push(r)] == [
        (5, Alert("low_spo2", 5, None, 90, 85)),
        (8, Alert("low_spo2", 5, 8, 90, 80)),
    ]


def test_a_dropout_neither_clears_an_alert_nor_restarts_its_delay():
    alerts = Alerts()
    vitals = trend((6, 85), (100, NAN), (6, 85), (500, NAN))
    assert alerts.push(vitals) == alerts.active == [Alert("low_spo2", 110, None, 90, 85)]


def test_the_pulse_rate_has_both_limits():
    vitals = trend((12, 97, 150), (5, 97, 137), (5, 97, 135), (12, 97, 35), (1, 97, 45))
    assert Alerts(pulse_below=40, pulse_above=140).push(vitals) == [
        Alert("high_pulse_rate", 10, 17, 140, 150),
        Alert("low_pulse_rate", 32, 34, 40, 35),
    ]


def test_no_reading_is_not_ended_by_a_lone_one():
    gone = NAN, NAN
    vitals = trend((5, 97), (25, *gone), (1, 97), (9, *gone), (5, 97), (19, *gone), (1, 97))
    assert Alerts(no_reading_for=20).push(vitals) == [Alert("no_reading", 25, 43)]


def test_a_lost_spo2_is_no_reading_only_where_there_was_one():
    assert Alerts(no_reading_for=5).push(trend((30, NAN))) == []
    assert Alerts(no_reading_for=5).push(trend((1, 97), (30, NAN))) == [Alert("no_reading", 6)]


@pytest.mark.parametrize(("step", "start"), [(4, 12), (0.1, 10)])
def test_the_delay_is_in_seconds(step, start):
    assert Alerts().push(trend((200, 85), step=step))[0].start == pytest.approx(start)


def test_full_saturation_always_ends_it():
    assert Alerts(spo2_below=99, delay=0).push(trend((1, 97), (1, 100)))[0].end == 1


SPANS = st.tuples(
    st.integers(1, 9), st.sampled_from([97, 91, 85, 70, NAN]), st.sampled_from([30, 70, 170, NAN])
)


@given(st.lists(SPANS, min_size=1, max_size=30), st.integers(1, 40))
def test_no_cutting_changes_the_alerts(spans, size):
    options = {"pulse_below": 40, "pulse_above": 140, "no_reading_for": 4, "delay": 3}
    vitals, alerts = trend(*spans), Alerts(**options)
    told = [a for at in range(0, len(vitals), size) for a in alerts.push(vitals[at : at + size])]
    newest = {(alert.start, alert.kind): alert for alert in told + alerts.active}
    assert [newest[key] for key in sorted(newest)] == Alerts(**options).push(vitals)


def test_a_simulated_fall_raises_one():
    light = pulseox.simulate(120, 50, spo2=[(30, 97), (35, 80), (80, 80), (85, 97)])
    (alert,) = Alerts().push(pulseox.analyze(light.red, light.ir, 50))
    assert 42 <= alert.start <= 55 and 83 <= alert.end <= 97
    assert alert.worst == pytest.approx(80, abs=1.5)


def test_bad_input_is_named_and_changes_nothing():
    alerts = Alerts(delay=0)
    alerts.push(trend((5, 80)))
    with pytest.raises(ValueError, match="new Alerts for a new stream"):
        alerts.push(trend((9, 97)))
    with pytest.raises(TypeError, match="Vitals or a Reading, not int"):
        alerts.push(97)
    assert alerts.push(Vitals()) == []
    assert len(alerts.active) == 1
    with pytest.raises(ValueError, match=r"spo2_below must be 1 to 100 %, not 0\.9"):
        Alerts(spo2_below=0.9)


@pytest.mark.filterwarnings("ignore:R stays above")
@pytest.mark.parametrize(("spo2", "low"), [([(20, 93), (22, 62)], True), (62, True), (99.5, False)])
@pytest.mark.parametrize("one_by_one", [False, True])
def test_below_the_end_of_a_curve_is_low_and_above_it_is_not(spo2, low, one_by_one):
    curve = pulseox.Curve("polynomial", (-25, 110), ratio_range=(0.5, 0.76))
    light = pulseox.simulate(60, 50, spo2=spo2)
    vitals, alerts = pulseox.analyze(light.red, light.ir, 50, curve=curve), pulseox.Alerts()
    for part in vitals if one_by_one else [vitals]:
        alerts.push(part)
    assert np.isnan(vitals.spo2[-1]) and pulseox.Status.OUT_OF_RANGE in vitals[-1].status
    assert [(alert.kind, alert.worst) for alert in alerts.active] == [("low_spo2", 90)] * low


def test_an_alert_is_strict_json_and_reset_starts_on_a_new_person():
    alerts, light = Alerts(no_reading_for=2, delay=3), pulseox.simulate(20, 50, spo2=85)
    vitals = pulseox.analyze(light.red, light.ir, 50)
    first = alerts.push(vitals)
    described = json.loads(json.dumps(first[-1].to_dict(), allow_nan=False))
    assert described == vars(first[-1]) and described["kind"] == "low_spo2"
    alerts.reset()
    assert not alerts.active and alerts.push(vitals) == first
