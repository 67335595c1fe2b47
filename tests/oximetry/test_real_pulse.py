"""The default method on the real finger recordings that come with HeartPy.

They have no ECG. The reference is HeartPy's own beat detector, where it accepts the beats.
"""

import warnings
from pathlib import Path

import numpy as np
import pytest

import pulseox


@pytest.fixture(scope="module")
def heartpy():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the old modules that it imports
        import heartpy
    return heartpy


def both(heartpy, name, **how):
    """Our readings, and HeartPy's peaks in seconds, with NaN for those that it rejects."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        recording = pulseox.read(Path(heartpy.__file__).with_name("data") / name, **how)
        found = heartpy.process(np.nan_to_num(recording.pleth), recording.fs)[0]
    peaks = np.where(found["binary_peaklist"], found["peaklist"], np.nan) / recording.fs
    return pulseox.analyze_pleth(recording.pleth, recording.fs), peaks


def test_each_beat_of_a_clean_recording(heartpy):
    vitals, peaks = both(heartpy, "data.csv", fs=100)
    # The dicrotic wave here is tall, so a method that takes it for a beat reads double.
    assert vitals.pulse_rate[8:] == pytest.approx(60 / np.diff(peaks).mean(), abs=5)
    rise = peaks[np.searchsorted(peaks, vitals.beats)] - vitals.beats
    assert vitals.beats.size >= peaks.size - 4
    assert rise == pytest.approx(0.07, abs=0.03)
    theirs = 1000 * np.sqrt(np.mean(np.diff(peaks, 2) ** 2))
    assert vitals.hrv().rmssd == pytest.approx(theirs, rel=0.15)


def test_the_rate_through_eleven_minutes_with_dropouts(heartpy):
    vitals, peaks = both(heartpy, "data3.csv", pleth="hr")
    intervals, ends = np.diff(peaks), np.fmin(peaks[1:], peaks[:-1])
    ours, theirs = [], []
    for reading in vitals:
        recent = intervals[(ends > reading.time - 9) & (ends < reading.time - 1)]
        if recent.sum() > 7:  # NaN if it rejected a beat
            ours.append(reading.pulse_rate)
            theirs.append(60 / recent.mean())
    error = np.abs(np.subtract(ours, theirs))
    assert error.size > 300
    assert np.mean(error <= 5) > 0.9
    assert not (error > 0.2 * np.array(theirs)).any()
