import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pulseox import calibration
from pulseox._analysis.alignment import Pair, correlations
from pulseox.calibration._study.align import each_second
from pulseox.calibration._study.plateaus import plateaus, smooth

TIME = np.arange(880.0)


def ratio_of(spo2):
    return (110 - spo2) / 25


@given(st.integers(-110, 110), st.sampled_from([0.25, 1, 2, 4]), st.sampled_from([430, 880]))
def test_the_lag_is_found_through_noise_spikes_and_gaps(stairs, lag, step, length):
    rng, time = np.random.default_rng(abs(lag)), TIME[:length]
    ratio = ratio_of(stairs(time)) + rng.normal(0, 0.02, length)
    ratio[rng.integers(length, size=10)] = 9
    ratio[200:230] = 0
    at = np.arange(5, length, step)
    found = calibration.align(time + 1.7e9, ratio, at + lag + 1.7e9, np.round(stairs(at)))
    assert found.lag == pytest.approx(lag, abs=1)
    assert found.correlation < -0.98
    np.testing.assert_allclose(found.spo2, stairs(found.time - 1.7e9), atol=3)
    assert np.nanmedian(np.abs(found.ratio - ratio_of(found.spo2))[found.plateau]) < 0.03


def test_a_spike_beside_a_gap_or_at_an_end_is_smoothed_away():
    assert (smooth(np.r_[9, np.ones(9), 9, np.full(20, np.nan), np.ones(9)], 7) == 1).all()


def test_correlations_agree_with_numpy():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=80).cumsum(), rng.normal(size=120).cumsum()
    shifts = np.array([0, 17, 60])
    for shift, *found in zip(shifts, *correlations(Pair(x, y), shifts), strict=True):
        n = min(80, 120 - shift)
        assert found == pytest.approx([np.corrcoef(x[:n], y[shift : shift + n])[0, 1], n])


def test_resampling_by_hand():
    fast = each_second("x", np.array([9.6, 10.4, 10.6, 11.4]), np.array([1, 3, np.nan, 7]))
    assert (fast.start, fast.values.tolist()) == (10, [2, 7])
    time, values = np.array([0.0, 2, 4, 6, 8, 14]), np.array([0, 2, np.nan, 6, 8, 14])
    expected = [0, 1, 2, *[np.nan] * 3, 6, 7, 8, *[np.nan] * 5, 14]
    np.testing.assert_array_equal(each_second("x", time, values).values, expected)
    np.testing.assert_array_equal(each_second("x", time[::-1], values[::-1]).values, expected)


def test_plateaus_are_the_held_levels(stairs):
    shown = np.round(stairs(TIME) + np.random.default_rng(0).normal(0, 0.35, TIME.size))
    found = plateaus(shown, 30)
    assert found[TIME % 60 <= 45].mean() > 0.98
    assert not found[(TIME % 60 >= 51) & (TIME % 60 <= 54)].any()


@pytest.mark.parametrize(("held", "count"), [(29, 0), (30, 30)])
def test_a_plateau_lasts_30_seconds(held, count):
    assert plateaus(np.repeat([99.0, 90, 80], [20, held, 20]), 30).sum() == count


def test_a_steady_fall_and_a_gap_are_no_plateau():
    assert not plateaus(np.linspace(100, 70, 500), 30).any()
    assert not plateaus(np.r_[90, np.full(60, np.nan), 90], 30).any()


def test_unrelated_clocks_and_a_known_lag(stairs):
    logs = TIME, ratio_of(stairs(TIME)), TIME + 7200, stairs(TIME)
    assert calibration.align(*logs, max_lag=math.inf).lag == 7200
    assert calibration.align(*logs, lag=7203).lag == 7203
    with pytest.raises(ValueError, match=r"do not overlap: R runs from 0 to 879 s .* 7,200 to"):
        calibration.align(*logs)


@pytest.mark.parametrize("lag", [125, 300, 400])
def test_a_lag_beyond_the_limit_is_not_mistaken_for_a_nearer_one(stairs, lag):
    with pytest.raises(ValueError, match=f"agree best at a lag of {lag} s"):
        calibration.align(TIME, ratio_of(stairs(TIME)), TIME + lag, stairs(TIME))


def test_what_cannot_be_aligned_says_why(stairs):
    spo2, ramp = stairs(TIME), 85 + 15 * np.abs(TIME % 200 / 50 - 2) - 15
    noise = np.random.default_rng(0).normal(1, 0.05, TIME.size)
    for time, ratio, reference, message in [
        (TIME, 1 / ratio_of(spo2), spo2, "swapped"),
        (TIME, np.ones(880), spo2, "R is constant"),
        (TIME, noise, spo2, "R does not follow the reference"),
        (TIME, ratio_of(ramp), ramp, "no plateau"),
        (TIME, ratio_of(spo2), np.full(880, 127), "the reference has no values"),
        (TIME % 500, ratio_of(spo2), spo2, "jumps back, from 499 to 0"),
        (TIME * 1e6, ratio_of(spo2), spo2, "the limit is 7"),
        (TIME / 200, ratio_of(spo2), spo2, "under 10 s"),
    ]:
        with pytest.raises(ValueError, match=message):
            calibration.align(time, ratio, TIME, reference)
