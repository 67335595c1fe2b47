import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import pulseox
from pulseox import calibration, curves
from pulseox.calibration._fitting.fit import outliers
from pulseox.calibration._fitting.models import MODELS


def noisy(seed, count=400, curve=curves.MAX30101):
    rng = np.random.default_rng(seed)
    ratio = rng.uniform(0.45, 1.3, count)
    return ratio, curve(ratio) + rng.normal(0, 1, count), rng.integers(0, 5, count)


def cleaned(ratio, spo2):
    """AN6845's rule, a level at a time."""
    keep = np.ones(ratio.size, bool)
    for level in np.unique(np.round(spo2)):
        own = np.round(spo2) == level
        if own.sum() > 1:
            keep[own] = np.abs(ratio[own] - ratio[own].mean()) <= 2 * ratio[own].std(ddof=1)
    return ratio[keep], spo2[keep]


@given(st.integers(0, 1000), st.sampled_from([1, 2, 3]))
def test_polynomials_agree_with_numpy(seed, degree):
    ratio, spo2, _ = noisy(seed)
    for clean, pairs in (False, (ratio, spo2)), (True, cleaned(ratio, spo2)):
        curve = calibration.fit(ratio, spo2, model=MODELS[degree - 1], clean=clean)
        np.testing.assert_allclose(curve.coefficients, np.polyfit(*pairs, degree), atol=1e-7)


def test_a_line_by_hand():
    # Means 2 and 90; the sums of products and of squares about them are -20 and 2.
    curve = calibration.fit([1, 2, 3], [99, 92, 79], model="linear")
    assert curve.coefficients == pytest.approx((-10, 110))
    assert curve.ratio_range == pytest.approx((0.9, 3.1))
    assert not curve.generic


def test_outliers_by_hand():
    # At 90 %: the mean is 1.1 and the SD 0.316, so 2.0 is 2.85 SD out. At 80 % it is usual.
    ratio = np.array([1.0] * 9 + [2.0] + [2.0] * 3)
    spo2 = np.array([89.6] * 9 + [90.4] + [80.0] * 3)
    assert np.flatnonzero(outliers(ratio, spo2)).tolist() == [9]


@pytest.mark.parametrize("factor", [0.7, 1.0, 1.4, 2.5])
def test_the_path_factor_agrees_with_scipy(factor):
    ratio, spo2, _ = noisy(1, curve=curves.beer_lambert(path_factor=factor))

    def law(r, d):
        return 100 * (0.106 * d - 0.018 * r) / ((0.106 - 0.011) * d + (0.028 - 0.018) * r)

    (expected,), _ = optimize.curve_fit(law, ratio, spo2, [1.0])
    found = calibration.fit(ratio, spo2, model="beer_lambert", clean=False).coefficients[-1]
    assert found == pytest.approx(expected, rel=1e-5)
    assert found == pytest.approx(factor, rel=0.03)


def brute_tree(x, y, depth):
    sides = [x <= cut for cut in np.unique(x) if 5 <= np.sum(x <= cut) <= x.size - 5]
    if not depth or not sides:
        return np.full(x.size, y.mean())
    left = min(sides, key=lambda s: y[s].var() * s.sum() + y[~s].var() * (~s).sum())
    predicted = np.empty(x.size)
    for side in left, ~left:
        predicted[side] = brute_tree(x[side], y[side], depth - 1)
    return predicted


@pytest.mark.filterwarnings("ignore:The curve is not monotonic")
@pytest.mark.parametrize("seed", range(3))
def test_the_tree_is_that_of_a_search_by_brute_force(seed):
    ratio, spo2, _ = noisy(seed, 200)
    ratio = ratio.round(2)
    curve = calibration.fit(ratio, spo2, model="tree", clean=False)
    np.testing.assert_allclose(curve(ratio), brute_tree(ratio, spo2, 5))


@pytest.mark.parametrize("model", MODELS)
def test_every_model_runs_in_the_stream(model, tmp_path):
    ratio = np.linspace(0.4, 1.4, 500)
    curve = calibration.fit(ratio, curves.BEER_LAMBERT(ratio) - 3, model=model)
    calibration.save(curve, tmp_path / "c.json")
    light = pulseox.simulate(40, 50, spo2=[(0, 95), (40, 80)])
    vitals = pulseox.Oximeter(50, curve=tmp_path / "c.json").push(light.red, light.ir)
    assert np.isfinite(vitals.spo2).sum() > 25
    np.testing.assert_array_equal(vitals.spo2, curve(vitals.ratio))


def test_cross_validation_by_hand():
    # B lies 2 points above A, so each misses the other by 2. C has one pair and no R.
    found = calibration.cross_validate(
        [1, 2, 1, 2, np.nan], [90, 80, 92, 82, 85], list("AABBC"), model="linear"
    )
    assert (found.rmse, found.bias) == pytest.approx((2, 0))
    assert found.by_subject == pytest.approx({"A": 2, "B": 2})
    np.testing.assert_allclose(found.predicted, [92, 82, 90, 80, np.nan])


@given(st.integers(0, 1000))
def test_cross_validation_follows_the_application_note(seed):
    ratio, spo2, subject = noisy(seed)
    ratio[::37] += 0.4
    errors = []
    for out in range(5):
        fitted = np.polyfit(*cleaned(ratio[subject != out], spo2[subject != out]), 2)
        errors.append(np.polyval(fitted, ratio[subject == out]) - spo2[subject == out])
    overall = np.sqrt(sum(e.size * np.mean(e**2) for e in errors) / ratio.size)
    found = calibration.cross_validate(ratio, spo2, subject)
    assert found.rmse == pytest.approx(overall)
    assert found.percentiles[90] == pytest.approx(np.percentile(np.concatenate(errors), 90))


@pytest.mark.parametrize("model", MODELS)
def test_nothing_of_a_subject_reaches_the_curve_that_scores_them(model):
    ratio, spo2, subject = noisy(3)
    own = subject == 0
    before = calibration.cross_validate(ratio, spo2, subject, model=model).predicted
    after = calibration.cross_validate(ratio, spo2 - 9 * own, subject, model=model).predicted
    np.testing.assert_array_equal(before[own], after[own])
    assert (before[~own] != after[~own]).any()


def test_codes_and_fractions_give_the_same_curve():
    ratio, spo2, _ = noisy(0)
    expected = calibration.fit(ratio, spo2).coefficients
    coded = np.r_[ratio, 0.5, 0.5, 0.5, 0, np.inf], np.r_[spo2, 0, 127, np.nan, 90, 90]
    assert calibration.fit(*coded).coefficients == expected
    masked = np.ma.masked_equal(np.r_[spo2, 50], 50)
    assert calibration.fit(np.r_[ratio, 0.5], masked).coefficients == expected
    with pytest.warns(UserWarning, match="fraction") as caught:
        found = calibration.fit(np.r_[ratio, 0.5], np.r_[spo2 / 100, 127])
    assert found.coefficients == pytest.approx(expected)
    assert caught[0].filename == __file__


def test_a_curve_that_turns_over_draws_a_warning():
    ratio = np.linspace(0.2, 1.4, 100)
    with pytest.warns(UserWarning, match=r"not monotonic.*to 0\.50"):
        calibration.fit(ratio, 98 - 30 * (ratio - 0.5) ** 2, clean=False)


@pytest.mark.parametrize(
    ("ratio", "spo2", "model", "message"),
    [
        ([0.7] * 3, [80, 90, 95], "linear", "R is constant, at 0.7"),
        ([0.5, 0.7, 1], [90] * 3, "linear", "SpO2 is constant"),
        ([0.5, 0.7, 1], [80, 90, 95], "linear", "swapped"),
        ([0.5, 0.5, 1], [96, 95, 80], "quadratic", "needs 3 different values of R"),
        ([0.5, 0.7, 1], [96, 90, 80], "tree", "needs 5 pairs on each side"),
        ([500, 700, 1000], [96, 90, 80], "beer_lambert", "not scaled"),
        ([0.5, 0.7], [96, 90, 80], "linear", "ratio has 2, spo2 has 3"),
        ([0.5, 0.7, 1], [96, 0.9, 80], "linear", "mixes fractions"),
        ([], [], "linear", "there are 0"),
        ([[0.5, 1]], [[96, 80]], "linear", "one dimension"),
        ([0.5, 1], [96, 80], "spline", "model must be one of"),
    ],
)
def test_what_cannot_be_fitted_says_why(ratio, spo2, model, message):
    with pytest.raises(ValueError, match=message):
        calibration.fit(ratio, spo2, model=model)


@pytest.mark.parametrize(
    ("subject", "message"),
    [
        (["Ann"] * 4, "two subjects or more, and all pairs are Ann's"),
        (["Ann", "Ann", "Ann", "Bo"], "without subject Ann"),
        ([1, 1, np.nan, 2], "nan at index 2"),
        ("Ann", "one name or number for each pair"),
    ],
)
def test_what_cannot_be_cross_validated_says_why(subject, message):
    with pytest.raises(ValueError, match=message):
        calibration.cross_validate([0.5, 0.7, 1, 1.2], [97, 92, 85, 80], subject, model="linear")
