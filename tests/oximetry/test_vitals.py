import math

import numpy as np
import pytest

import pulseox
from pulseox import Status, Vitals


def night(step):
    """An hour at 96 %, with dips of 5, 3 and 8 points, one too brief, and ten minutes missing."""
    time = np.arange(0, 3600, step)
    spo2 = np.full(time.size, 96.0)
    for start, length, value in (600, 32, 91), (1000, 20, 93), (1400, 4, 90), (1800, 100, 88):
        spo2[(time >= start) & (time < start + length)] = value
    spo2[(time >= 2400) & (time < 3000)] = np.nan
    return time, spo2


@pytest.mark.parametrize("step", [0.5, 1, 4])
@pytest.mark.parametrize("rows_dropped", [False, True])
def test_a_summary_worked_by_hand(step, rows_dropped):
    time, spo2 = night(step)
    keep = ~np.isnan(spo2) if rows_dropped else slice(None)
    summary = Vitals.from_trend(time[keep], spo2[keep]).summary()
    assert (summary.duration, summary.spo2, summary.lowest_spo2) == (3600, 96, 88)
    assert summary.coverage == pytest.approx(5 / 6)
    assert summary.time_under_90 == 100
    assert summary.desaturations == (
        pulseox.Desaturation(600, 632, 96, 91),
        pulseox.Desaturation(1000, 1020, 96, 93),
        pulseox.Desaturation(1800, 1900, 96, 88),
    )
    assert (summary.odi3, summary.odi4) == pytest.approx((3 * 1.2, 2 * 1.2))


def test_a_lasting_fall_is_one_event_and_hides_no_later_one():
    time = np.arange(3600.0)
    spo2 = np.select([time < 600, np.abs(time - 2000) < 10], [97, 86], 92)
    assert [d.start for d in Vitals.from_trend(time, spo2).summary().desaturations] == [600, 1991]


def test_simulated_apnoeas_are_counted():
    course = [(t + dt, v) for t in range(60, 1800, 90) for dt, v in ((0, 97), (25, 90), (40, 97))]
    sim = pulseox.simulate(1830, 25, spo2=course)
    summary = pulseox.analyze(sim.red, sim.ir, 25).summary()
    assert len(summary.desaturations) == 20
    assert summary.odi4 == pytest.approx(20 * 3600 / 1830, rel=0.01)


@pytest.mark.parametrize("vitals", [Vitals(), Vitals.from_trend([0, 1], [np.nan, np.nan])])
def test_no_readings_give_nan_and_not_zero(vitals):
    summary = vitals.summary()
    assert summary.coverage == 0
    assert all(
        map(math.isnan, (summary.spo2, summary.odi3, summary.time_under_90, vitals.hrv().sdnn))
    )


@pytest.mark.parametrize(
    ("time", "spo2", "message"),
    [
        ([0, 1], [97], "one value for each time"),
        ([1, 0], [97, 97], "must rise"),
        ([0, 1], [0.97, 0.96], "in per cent"),
        ([0, 1], [97, 127], "codes for a missing value"),
    ],
)
def test_a_bad_trend_is_refused(time, spo2, message):
    with pytest.raises(ValueError, match=message):
        Vitals.from_trend(time, spo2)


def test_hrv_worked_by_hand():
    intervals = np.array([np.nan, 0.8, 0.9, 0.86, np.nan, 0.7, 0.74])
    hrv = Vitals(beats=np.arange(7.0), beat_intervals=intervals).hrv()
    assert (hrv.count, hrv.mean_interval) == (5, pytest.approx(800))
    assert hrv.sdnn == pytest.approx(math.sqrt((0 + 100**2 + 60**2 + 100**2 + 60**2) / 4))
    assert hrv.rmssd == pytest.approx(math.sqrt((100**2 + 40**2 + 40**2) / 3))
    assert hrv.pnn50 == pytest.approx(100 / 4)
    assert math.isnan(hrv.lf)


def test_lf_and_hf_are_the_powers_of_known_sines():
    beats = [0.0]
    while beats[-1] < 600:
        angle = 2 * np.pi * beats[-1]
        beats.append(beats[-1] + 0.8 + 0.04 * np.sin(0.1 * angle) + 0.02 * np.sin(0.25 * angle))
    hrv = Vitals(beats=np.array(beats[1:]), beat_intervals=np.diff(beats)).hrv()
    assert (hrv.lf, hrv.hf) == pytest.approx((40**2 / 2, 20**2 / 2), rel=0.08)


def test_rows_table_and_repr():
    sim = pulseox.simulate(20)
    vitals = pulseox.analyze(sim.red, sim.ir, 100)
    assert [reading.time for reading in vitals] == list(range(1, 21))
    assert vitals[0].status is Status.WARMING_UP
    table = vitals.to_pandas()
    assert list(table) == list(vars(vitals[-1]))
    assert (len(table), table.spo2.iloc[-1]) == (20, vitals[-1].spo2)
    assert repr(vitals).startswith("<Vitals: 20 readings, 1 to 20 s; SpO2 97.0 % in")


def test_every_flag_is_explained():
    assert all(len(flag.explain()) == 1 for flag in Status if flag)
