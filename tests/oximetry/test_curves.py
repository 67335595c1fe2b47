import dataclasses

import numpy as np
import pytest

import pulseox
from pulseox import Curve, Status, curves


def test_published_values():
    assert curves.GENERIC(0.6) == pytest.approx(95)
    assert curves.TEACHING(1.0) == pytest.approx(93.2)
    assert curves.MAX30101(1.0) == pytest.approx(79.6260559)
    # These are entries 34, 60 and 100 of Maxim's table.
    assert curves.RD117([0.34, 0.6, 1.0]).round().tolist() == [100, 97, 80]
    assert curves.RD117(0.34) > curves.RD117(0.35) and curves.RD117(1.82) > 0
    assert curves.MAX86140(1.0) == pytest.approx(91.666667)
    assert curves.BEER_LAMBERT([1, 0.5]) == pytest.approx([91.2, 101.0], abs=0.05)
    assert curves.beer_lambert(path_factor=1)(1.0) == pytest.approx(100 * 0.088 / 0.105)


def test_a_polynomial_is_numpys():
    ratio, coefficients = np.linspace(0, 2, 12).reshape(3, 4), [2, -7, 0.5, -20, 108]
    assert curves.polynomial(coefficients)(ratio) == pytest.approx(np.polyval(coefficients, ratio))


def test_a_threshold_belongs_to_the_step_below():
    assert list(Curve("steps", (0.5, 1, 99, 90, 80))([0.4, 0.5, 0.7, 1.1])) == [99, 99, 90, 80]


def last_reading(curve, spo2):
    sim = pulseox.simulate(15, spo2=spo2)
    return pulseox.analyze(sim.red, sim.ir, sim.fs, curve=curve)[-1]


def test_over_100_is_clamped_and_flagged_and_r_is_kept():
    reading = last_reading(curves.TEACHING, 97)
    assert (reading.spo2, reading.status) == (100, Status.CLAMPED)
    assert reading.ratio == pytest.approx(0.52, abs=0.01)


def test_there_is_no_spo2_outside_the_valid_range():
    reading = last_reading(curves.polynomial([-25, 110], ratio_range=(0.4, 1)), 80)
    assert np.isnan(reading.spo2)
    assert reading.status == Status.OUT_OF_RANGE
    assert reading.ratio == pytest.approx(1.2, abs=0.02)


def test_a_curve_for_another_method_draws_a_warning():
    with pytest.warns(UserWarning, match="made with the R method 'spectral'") as caught:
        pulseox.Oximeter(100, curve=dataclasses.replace(curves.GENERIC, method="spectral"))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: curves.polynomial([]), "at least one"),
        (lambda: curves.polynomial([np.nan, 1]), "finite"),
        (lambda: curves.polynomial([1], ratio_range=(2, 1)), r"not \(2, 1\)"),
        (lambda: Curve("steps", (2, 1, 9, 8, 7)), "must rise"),
        (lambda: Curve("spline", (1,)), "'spline'"),
    ],
)
def test_bad_curves_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
