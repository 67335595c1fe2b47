"""The falls and the figures of a night. All input but the ring's night is simulated."""

import datetime as dt
import itertools
import math

import numpy as np
import pytest

import pulseox
from pulseox import Status, Vitals

SHAPES = {
    "sawtooth": lambda phase: np.interp(phase, [0, 0.58, 0.86], [0, 1, 0]),
    "triangle": lambda phase: np.interp(phase, [0, 0.7, 1], [0, 1, 0]),
    "sine": lambda phase: np.sin(np.pi * phase) ** 2,
}


def trend(spo2, step=1):
    return Vitals.from_trend(step * np.arange(len(spo2)), spo2)


def dips(periods, depth, step, shape="sawtooth", noise=0.0):
    starts = np.r_[0, np.cumsum(periods)]
    phase = np.interp(np.arange(0, starts[-1], step), starts, np.arange(starts.size)) % 1
    noise = noise * np.random.default_rng(0).normal(size=phase.size)
    return trend(np.round(96 - depth * SHAPES[shape](phase) + noise), step)


@pytest.mark.parametrize("step", [1, 2, 4])
@pytest.mark.parametrize("shape", SHAPES)
def test_repeated_dips_are_counted(step, shape):
    spacings = [[30] * 60, [45] * 60, [90] * 60, np.random.default_rng(1).uniform(30, 90, 60)]
    for periods, depth, noise in itertools.product(spacings, (5, 12), (0, 0.3)):
        found = dips(periods, depth, step, shape, noise).summary()
        assert len(found.desaturations) == pytest.approx(60, rel=0.05), (periods[0], depth, noise)
        if not noise:
            assert found.odi4 == pytest.approx(3600 / np.mean(periods), rel=0.05)


@pytest.mark.parametrize("step", [1, 2, 4])
@pytest.mark.parametrize("seed", range(3))
def test_deep_dips_with_brief_recoveries_count_at_4_points(step, seed):
    rng = np.random.default_rng(seed)
    starts = np.cumsum(rng.uniform(45, 90, 60))
    time = (starts[:, None] + [0, 6, 26, 36]).ravel()
    peaks = rng.integers(97, 100, 60)
    levels = np.c_[peaks, peaks, np.full((60, 2), 92)].ravel()
    time[3::4] = np.r_[starts[1:] - 8, time[-1]]
    found = trend(
        np.interp(np.arange(time[0], time[-1], step), time, levels).round(), step
    ).summary()
    assert found.odi4 * found.duration / 3600 == pytest.approx(60, rel=0.05)


def test_spot_checks_have_a_spread_and_days_but_no_falls():
    time = np.datetime64("2025-03-01T20:00") + np.array([0, 50, 190, 300, 420, 500], "m8[m]")
    s = Vitals.from_trend(time, [97, 88, 96, 95, np.nan, 99]).summary()
    assert not s.desaturations and np.isnan([s.odi3, s.time_under_90, s.hypoxic_burden]).all()
    assert [*s.spot_checks.values()] == [5, 88, 95, 96, 97, 99]
    assert (s.mean_spo2, s.coverage) == (95, 5 / 6)
    days = {
        day: (spread["count"], spread["median"]) for day, spread in s.spot_checks_by_day.items()
    }
    assert days == {"2025-03-01": (3, 96), "2025-03-02": (2, 97)}
    assert not trend([97] * 9, 60).summary().spot_checks


def test_the_released_rule_is_kept_with_its_fault():
    night = dips([45] * 80, 5, 1)
    assert night.summary().odi3 == 80
    assert night.summary(desaturation_rule="median").odi3 == 2


@pytest.mark.parametrize("step", [1, 4])
def test_flicker_is_no_fall(step):
    rng, size = np.random.default_rng(0), 14400 // step
    held = np.repeat(rng.integers(-1, 2, size // 8), 8)
    for flicker in rng.integers(-1, 2, size), held, np.round(rng.normal(0.3, 0.6, size)):
        assert trend(96 + flicker, step).summary().odi3 < 1


def test_the_rings_night(data):
    night = pulseox.read(data / "files/o2ring-night.csv").trend
    assert 6.1 / 2 <= night.summary().odi3 <= 6.1 * 2
    assert night.clock == dt.datetime(2025, 3, 6, 22, 20, 56)


def test_a_partial_recovery_parts_two_falls():
    falls = (
        trend([96] * 200 + [86] * 20 + [93] * 10 + [87] * 20 + [96] * 50).summary().desaturations
    )
    assert [(f.start, f.baseline, f.lowest) for f in falls] == [(200, 96, 86), (230, 93, 87)]


def test_gaps_make_no_falls():
    one = [96] * 200 + [88] * 20 + [np.nan] * 30 + [88] * 20 + [96] * 50
    assert [(f.start, f.end) for f in trend(one).summary().desaturations] == [(200, 220)]
    assert not trend([97] * 200 + [np.nan] * 600 + [92] * 200).summary().desaturations


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("rule", ["level_before", "median"])
def test_falls_never_overlap_and_the_bands_add_up(seed, rule):
    rng = np.random.default_rng(seed)
    size, step = int(rng.integers(1, 600)), rng.choice([0.2, 1, 4, 60, 900])
    spo2 = np.clip(92 + np.cumsum(rng.normal(0, 1.5, size)), 50, 100)
    spo2[1:][rng.random(size - 1) < rng.choice([0, 0.5])] = np.nan
    found = trend(spo2, step).summary(desaturation_rule=rule)
    edges = [edge for fall in found.desaturations for edge in (fall.start, fall.end)]
    assert (np.diff(edges) > -1e-6).all()
    assert all(fall.baseline - fall.lowest >= 3 - 1e-6 for fall in found.desaturations)
    read = 0 if step > 90 and size > 1 else found.coverage * found.duration
    assert sum(found.time_in_bands.values()) == pytest.approx(read)
    assert found.mean_spo2 == pytest.approx(np.nanmean(spo2))


def test_the_figures_worked_by_hand():
    spo2, rate = np.full(3600, 96.0), np.full(3600, 60.0)
    spo2[600:660], spo2[1200:1230], spo2[2000:2020], rate[5], rate[9] = 89, 84, 90, 48, 95
    start = dt.datetime(2025, 3, 1, 23, 45)
    time = np.datetime64(start) + np.arange(3600).astype("timedelta64[s]")
    s = Vitals.from_trend(time, spo2, pulse_rate=rate).summary(threshold=92)
    area = 60 * 7 + 30 * 12 + 20 * 6
    assert (s.mean_spo2, s.hypoxic_burden) == pytest.approx((96 - area / 3600, area / 60))
    assert (s.time_under_90, s.time_under_88, s.time_under_threshold) == (90, 30, 110)
    assert (s.share_under_90, s.longest_under_90, s.longest_under_threshold) == (0.025, 60, 60)
    assert list(s.time_in_bands.values()) == [3490, 20, 60, 30, 0, 0]
    assert (s.mean_fall_depth, s.mean_fall_duration) == pytest.approx((25 / 3, 110 / 3))
    assert (s.lowest_pulse_rate, s.highest_pulse_rate, s.started) == (48, 95, start)
    assert s.to_dict()["desaturations"][1]["clock"] == "2025-03-02T00:05:00"


@pytest.mark.parametrize(
    ("options", "message"),
    [({"threshold": 0.9}, "1 to 100 %"), ({"desaturation_rule": "aasm"}, "level_before, median")],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        trend([97]).summary(**options)


def through_a_short_curve(course):
    light = pulseox.simulate(240, 25, spo2=course)
    curve = pulseox.curves.polynomial([-25, 110], ratio_range=(0.5, 1.2))  # 97.5 to 80 %
    return pulseox.analyze(light.red, light.ir, 25, curve=curve), pulseox.analyze(
        light.red, light.ir, 25
    )


def test_a_fall_below_the_curves_end_stays_one_fall():
    cut, whole = through_a_short_curve([(60, 96), (90, 70), (150, 70), (180, 96)])
    s, (fall,) = cut.summary(), cut.summary().desaturations
    assert (fall.lowest, fall.below_curve, s.lowest_spo2) == (80, True, 80)
    assert s.time_under_90 == whole.summary().time_under_90
    assert s.time_below_curve == s.time_in_bands["70-79"] == (whole.spo2 < 80).sum() > 60


def test_the_high_end_and_a_wrong_curve_are_not_hypoxaemia():
    high, _ = through_a_short_curve([(60, 96), (90, 100)])
    assert high[-1].status & Status.OUT_OF_RANGE
    assert (high.summary().time_below_curve, high.summary().time_under_90) == (0, 0)
    assert math.isnan(through_a_short_curve(76)[0].summary().time_under_90)
