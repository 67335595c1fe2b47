"""Our pulse rate against an ECG's or a chest strap's."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pulseox
from pulseox import Vitals, compare_pulse_rate

TIME = np.arange(1.0, 601)


def course(time):
    return 90 + 25 * np.sin(time / 40) + 10 * np.sin(time / 11)


@pytest.fixture
def ours():
    """2 bpm too high, with noise, and silent for a fifth of the time."""
    rate = course(TIME) + np.random.default_rng(0).normal(2, 1, TIME.size)
    rate[200:320] = np.nan
    return Vitals(time=TIME, pulse_rate=rate)


def test_the_figures_are_bland_and_altmans(ours):
    found = compare_pulse_rate(ours, {"time": TIME, "HR": course(TIME)})
    errors = (ours.pulse_rate - course(TIME))[np.isfinite(ours.pulse_rate)]
    limits = stats.norm.interval(0.95, errors.mean(), errors.std(ddof=1))
    assert found.limits_of_agreement == pytest.approx(limits, abs=1e-3)
    assert (found.bias, found.mean_error) == pytest.approx((errors.mean(), np.abs(errors).mean()))
    assert (found.coverage, found.pairs, found.lag) == (0.8, 480, 0)


def test_a_strap_that_trails_is_aligned_unless_the_lag_is_given(ours, tmp_path):
    strap = pd.DataFrame({"time": TIME, "heart rate": course(TIME - 12)})
    strap.to_csv(tmp_path / "strap.csv", index=False)
    for reference in strap, tmp_path / "strap.csv":
        found = compare_pulse_rate(ours, reference)
        assert found.lag == 12
        assert found.bias == pytest.approx(2, abs=0.15)
    assert compare_pulse_rate(ours, strap, lag=0).mean_error > 5


def test_clock_times_are_matched(ours):
    start = dt.datetime(2025, 3, 6, 9, tzinfo=dt.timezone.utc)
    later = TIME[300:]
    strap = {"timestamp": start.timestamp() + later, "HR": course(later)}
    found = compare_pulse_rate(replace(ours, clock=start), strap)
    assert (found.lag, found.pairs) == (0, 280)
    assert found.bias == pytest.approx(2, abs=0.15)


def test_an_ecgs_beats_have_no_rate_where_they_break_off():
    light = pulseox.simulate(200, 50, pulse_rate=[(0, 60), (200, 100)])
    beats = light.beats[np.abs(light.beats - 100) > 20]
    found = compare_pulse_rate(pulseox.analyze(light.red, light.ir, 50), beats=beats, lag=0)
    assert np.isnan(found.reference[np.abs(found.time - 100) < 18]).all()
    assert found.mean_error < 1
    assert found.coverage > 0.98


def test_the_plot_shows_each_pair_and_the_three_levels(ours):
    import matplotlib.pyplot as plt

    found = compare_pulse_rate(ours, {"time": TIME, "HR": course(TIME)})
    figure = found.plot()
    plt.close(figure)
    levels = sorted(line.get_ydata()[0] for line in figure.axes[0].lines[-3:])
    assert levels == sorted([found.bias, *found.limits_of_agreement])


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({}, TypeError, "either a reference's rates or its beats"),
        ({"beats": [0.8, 0.9, 0.8]}, ValueError, "not their intervals"),
        ({"beats": 800 * TIME}, ValueError, "in seconds"),
        ({"beats": TIME[220:300], "lag": 0}, ValueError, "no second has both"),
    ],
)
def test_a_wrong_reference_is_a_clear_error(ours, given, error, words):
    with pytest.raises(error, match=words):
        compare_pulse_rate(ours, **given)
