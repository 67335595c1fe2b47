"""A curve belongs to a method: each kernel can be calibrated, and `export` checks whose it is."""

from dataclasses import replace

import numpy as np
import pytest

import pulseox
from pulseox import calibration, fixed


def test_a_kernel_reads_true_with_the_curve_fitted_to_it(target, command, counts, tmp_path):
    study, file = tmp_path / "study", tmp_path / "curve.json"
    command("simulate", "--study", study, "--subjects", 2, "--fs", 25, "--spread", 0)
    status, _, err = command("calibrate", study, "--method", target, "--out", file)
    assert status == 0 and ("are dropped" in err) == (target == "attiny10")
    curve, truth = calibration.load(file), calibration.load(study / "true-curve.json")
    assert curve.method == target
    for spo2 in 75, 85, 95:
        light = counts(target, 40, 25, spo2=spo2, curve=truth)
        vitals = fixed.analyze(*light, 25, target=target, curve=curve)
        assert np.nanmedian(vitals.spo2) == pytest.approx(spo2, abs=1)
    with pytest.warns(UserWarning, match=target):
        pulseox.Oximeter(25, curve=curve)


@pytest.mark.parametrize("method", [None, "robust", "max32664", "attiny10"])
def test_export_warns_of_a_curve_fitted_to_another_r(target, method, command, tmp_path):
    line = calibration.fit(np.linspace(0.4, 1.6, 300), np.linspace(100, 70, 300), model="linear")
    calibration.save(replace(line, method=method), tmp_path / "curve.json")
    options = "--target", target, "--fs", 25, "--curve", tmp_path / "curve.json"
    status, _, err = command("export", tmp_path / "firmware", *options)
    assert status == 0 and err.count("warning:") == (method not in (None, target))
    assert (f"--method {target}" in err) == (method not in (None, target))
