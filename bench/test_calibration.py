"""A whole simulated study, from the command to the calibration file and the report."""

import numpy as np

from pulseox import calibration

TARGET_SECONDS = 10


def test_a_study_of_20_subjects(tmp_path, note, measure):
    study, saved = tmp_path / "study", tmp_path / "calibration.json"
    measure("-m", "pulseox", "simulate", "--study", study)
    command = "-m", "pulseox", "calibrate", study, "--out", saved
    seconds = measure(*command).seconds
    reported = measure(*command, "--report", tmp_path / "report.html").seconds

    ratio = np.linspace(0, 2, 2001)
    truth = calibration.load(study / "true-curve.json")(ratio)
    error = np.abs(calibration.load(saved)(ratio) - truth)[(truth >= 70) & (truth <= 100)].max()
    note(
        f"Calibrating 20 simulated subjects at 100 Hz: {seconds:.1f} s "
        f"(target {TARGET_SECONDS} s), or {reported:.1f} s with the report; "
        f"within {error:.2f} points",
        missed=seconds > TARGET_SECONDS,
    )
    assert error < 0.5
