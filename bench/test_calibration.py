"""A whole simulated study, from the command to the calibration file and the report."""

import subprocess
import sys
import time

import numpy as np

from pulseox import calibration

TARGET_SECONDS = 10


def command(*args):
    subprocess.run([sys.executable, "-m", "pulseox", *args], check=True, capture_output=True)


def test_a_study_of_20_subjects(tmp_path, note):
    study, saved = tmp_path / "study", tmp_path / "calibration.json"
    command("simulate", "--study", study)
    start = time.perf_counter()
    command("calibrate", study, "--out", saved, "--report", tmp_path / "report.html")
    seconds = time.perf_counter() - start

    ratio = np.linspace(0, 2, 2001)
    truth = calibration.load(study / "true-curve.json")(ratio)
    error = np.abs(calibration.load(saved)(ratio) - truth)[(truth >= 70) & (truth <= 100)].max()
    note(
        f"Calibrating 20 simulated subjects at 100 Hz, with the report: {seconds:.1f} s (target "
        f"{TARGET_SECONDS} s{', missed' * (seconds > TARGET_SECONDS)}); within {error:.2f} points."
    )
    assert error < 0.5
