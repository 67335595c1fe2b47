import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pulseox import calibration
from pulseox.calibration._accuracy import statistics
from pulseox.calibration._accuracy.statistics import repeated_sd, signed_rank


def clustered(seed, subjects=12):
    rng = np.random.default_rng(seed)
    subject = np.repeat(np.arange(subjects), rng.integers(5, 40, subjects))
    return rng.normal(0.5, 1.5, subjects)[subject] + rng.normal(0, 1, subject.size), subject


def test_accuracy_by_hand():
    # Errors: A has 1 and 3; B has -2, -1 and 0. One reading is missing, and one reference.
    found = calibration.accuracy(
        [91, 83, 78, 89, 95, 0, 90], [90, 80, 80, 90, 95, 90, 127], list("AABBBBB")
    )
    assert (found.pairs, found.subjects) == (5, 2)
    assert (found.arms, found.bias, found.no_reading) == pytest.approx((math.sqrt(3), 0.2, 1 / 6))
    # Mean squares: 4/3 within and 10.8 between; the divisor is (25 - 13) / 5.
    reach = 1.96 * math.sqrt(4 / 3 + (10.8 - 4 / 3) / 2.4)
    assert found.limits_of_agreement == pytest.approx((0.2 - reach, 0.2 + reach))
    assert found.arms_interval[0] < found.arms < found.arms_interval[1]


def test_a_reading_a_little_over_100_is_an_error_and_no_code():
    assert calibration.accuracy([104, 96], [100, 100]).arms == 4


def test_one_subject_has_no_interval():
    found = calibration.accuracy([91, 93, 95], [90, 90, 90])
    assert np.isnan(found.arms_interval).all()
    assert found.limits_of_agreement == pytest.approx((3 - 3.92, 3 + 3.92))


def test_no_pairs_is_an_error():
    with pytest.raises(ValueError, match="no row has both"):
        calibration.accuracy([0, 90], [90, 127])


@given(st.integers(0, 1000))
def test_the_repeated_measures_sd_agrees_with_scipys_anova(seed):
    errors, subject = clustered(seed)
    groups = [errors[subject == at] for at in range(12)]
    n, sizes = errors.size, np.bincount(subject)
    within = sum(stats.tvar(group) * (group.size - 1) for group in groups) / (n - 12)
    between = stats.f_oneway(*groups).statistic * within
    expected = within + (between - within) * 11 * n / (n**2 - np.sum(sizes**2))
    assert repeated_sd(errors, subject) ** 2 == pytest.approx(expected)


def test_many_subjects_give_the_interval_of_scipys_bootstrap():
    errors, subject = clustered(0, 400)
    expected = stats.bootstrap(
        (np.bincount(subject, errors**2), np.bincount(subject)),
        lambda squares, counts, axis: np.sqrt(squares.sum(axis) / counts.sum(axis)),
        paired=True,
        n_resamples=2000,
        random_state=np.random.default_rng(1),
    ).confidence_interval
    found = calibration.accuracy(85 + errors, np.full(errors.size, 85), subject)
    assert found.arms_interval == pytest.approx(tuple(expected), rel=0.015)


@pytest.mark.parametrize("subjects", [2, 5, 20])
def test_the_order_of_the_rows_changes_no_interval(subjects):
    errors, subject = clustered(0, subjects)
    level = np.full(errors.size, 85)
    forwards = calibration.accuracy(85 + errors, level, subject)
    backwards = calibration.accuracy(85 + errors[::-1], level, subject[::-1] * -1)
    assert backwards.arms_interval == pytest.approx(forwards.arms_interval)


@pytest.mark.parametrize("error", [0, 2])
@pytest.mark.parametrize("subject", [range(12), [0, 1] * 6])
def test_equal_errors_have_no_spread(error, subject):
    found = calibration.accuracy([90 + error] * 12, [90] * 12, subject)
    assert found.arms_interval == pytest.approx((error, error), abs=1e-3)


@pytest.mark.parametrize(
    ("subjects", "bias", "between", "within", "most_pairs"),
    [
        (10, 0, 1.5, 1, 25),
        (10, 0, 2, 0.3, 25),
        (10, 2, 1, 1, 25),
        (10, 0, 0, 1.5, 25),
        (10, 0.5, 1, 1.5, 200),
        (30, 0, 1.5, 1, 25),
    ],
)
def test_the_interval_of_arms_holds_for_few_subjects(
    subjects, bias, between, within, most_pairs, monkeypatch
):
    monkeypatch.setattr(statistics, "_DRAWS", 1000)
    rng, truth, ends = np.random.default_rng(0), math.hypot(bias, between, within), []
    for seed in range(600):
        subject = np.repeat(np.arange(subjects), rng.integers(15, most_pairs, subjects))
        errors = rng.normal(bias, between, subjects)[subject] + rng.normal(0, within, subject.size)
        ends.append(statistics.arms_interval(errors, subject, seed))
    low, high = np.transpose(ends)
    assert np.mean((low <= truth) & (truth <= high)) >= 0.93
    assert np.mean(truth > high) <= 0.05
    assert np.median(high) < 1.9 * truth


def test_the_limits_of_agreement_hold_a_little_under_95_per_cent_of_new_errors():
    rng, subject, held = np.random.default_rng(0), np.repeat(np.arange(10), 20), []
    for _ in range(1000):
        errors = rng.normal(0, 1.5, 10)[subject] + rng.normal(0, 1, 200)
        held.append(errors.mean() + np.array([-1.96, 1.96]) * repeated_sd(errors, subject))
    assert np.diff(stats.norm.cdf(held, scale=math.hypot(1.5, 1))).mean() == pytest.approx(
        0.93, abs=0.01
    )


def test_the_signed_rank_test_seldom_finds_a_difference_between_like_hands():
    rng = np.random.default_rng(0)
    errors = rng.normal(0, 1.5, (2000, 1, 10, 1)) + rng.normal(0, 1, (2000, 2, 10, 20))
    arms = np.sqrt(np.mean(errors**2, axis=-1))
    # The exact test's level is 4.9 %, and 2,000 studies measure it to within 1.
    assert np.mean([signed_rank(left - right)[1] < 0.05 for left, right in arms]) < 0.06


def test_the_signed_rank_test_by_hand():
    # Of 32 ways to sign ranks 1 to 5, three sum to 2 or less: none, {1} and {2}.
    assert signed_rank(np.array([1.0, -2, 3, 4, 5, 0])) == (2, 2 * 3 / 32)
    assert signed_rank(np.zeros(3)) == (0, 1)


@pytest.mark.parametrize(("count", "method"), [(6, "exact"), (25, "exact"), (300, "approx")])
@given(seed=st.integers(0, 1000))
def test_the_signed_rank_test_agrees_with_scipy(seed, count, method):
    differences = np.random.default_rng(seed).normal(0.2, 1, count)
    differences = differences.round(1) if method == "approx" else differences
    expected = stats.wilcoxon(differences, method=method)
    assert signed_rank(differences) == pytest.approx((expected.statistic, expected.pvalue))


@pytest.mark.parametrize("seed", range(5))
def test_ties_agree_with_scipys_permutation_test(seed):
    differences = np.random.default_rng(seed).choice([-2.0, -1, 1, 2, 3], 9)

    def positive_ranks(x, axis):
        return np.sum(stats.rankdata(np.abs(x), axis=axis) * (x > 0), axis=axis)

    expected = stats.permutation_test((differences,), positive_ranks, permutation_type="samples")
    assert signed_rank(differences)[1] == pytest.approx(expected.pvalue)
