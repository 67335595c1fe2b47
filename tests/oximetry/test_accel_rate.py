"""`accel_fs`: an accelerometer at a rate of its own."""

import pickle

import numpy as np
import pytest

import pulseox
from pulseox import Oximeter, Vitals


def steps(time):
    return np.sin(2 * np.pi * np.outer(time, [2.7, 1.35, 5.4])) * (time > 20)[:, None]


def running(seconds=120):
    """At 100 Hz, with a pulse of 120 under steps that are larger."""
    sim = pulseox.simulate(seconds, 100, pulse_rate=[(0, 90), (60, 120)])
    gain = 1 + steps(sim.time) @ [0.03, 0.015, 0.004]
    return sim.red * gain, sim.ir * gain


def accel_at(fs, seconds=120):
    return 0.6 * steps(np.arange(round(seconds * fs)) / fs) + [0, 0, 1]


def same(one, other):
    return repr(list(one)) == repr(list(other)) and np.array_equal(one.beats, other.beats)


def test_a_slower_one_is_held_and_a_faster_one_averaged():
    slow, fast = accel_at(25), accel_at(200)
    held = pulseox.analyze(*running(), 100, accel=np.repeat(slow, 4, axis=0))
    assert same(pulseox.analyze(*running(), 100, accel=slow, accel_fs=25), held)
    means = np.vstack([fast[:1], (fast[1:-1:2] + fast[2::2]) / 2])
    averaged = pulseox.analyze(*running(), 100, accel=means)
    assert same(pulseox.analyze(*running(), 100, accel=fast, accel_fs=200), averaged)
    assert not same(held, pulseox.analyze(*running(), 100))


@pytest.mark.parametrize("accel_fs", [12.5, 26, 52, 104, 400])
def test_the_rate_is_read_through_the_steps(accel_fs):
    vitals = pulseox.analyze_pleth(-running()[1], 100, accel=accel_at(accel_fs), accel_fs=accel_fs)
    assert np.mean(np.abs(vitals.pulse_rate[70:] - 120) < 5) > 0.9


def test_packets_of_its_own_and_pickling_change_no_bit():
    (red, ir), accel = running(), accel_at(26)
    stream, parts = Oximeter(100, accel_fs=26), []
    for second in range(120):
        parts.append(stream.push([], [], accel=accel[26 * second : 26 * second + 26]))
        for rows in np.split(np.arange(100 * second, 100 * second + 100), 5):
            parts.append(stream.push(red[rows], ir[rows]))
        stream = pickle.loads(pickle.dumps(stream))
    assert same(Vitals.concatenate(parts), pulseox.analyze(red, ir, 100, accel=accel, accel_fs=26))


def test_a_clock_that_drifts_leaves_no_backlog():
    stream, sizes = Oximeter(100, accel_fs=25), []
    for _ in range(600):
        stream.push(np.ones(100), np.ones(100), accel=np.ones((26, 3)))
        sizes.append(len(pickle.dumps(stream)))
    assert max(sizes[300:]) <= max(sizes[:100])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"accel": accel_at(25)}, "give its own rate as accel_fs"),
        ({"accel": accel_at(25), "accel_fs": 50}, "lasts 60 s at 50 Hz"),
        ({"accel": accel_at(25), "accel_fs": 0}, "accel_fs must be"),
        ({"accel_fs": 25}, "give that too"),
        ({"accel": accel_at(25), "accel_fs": 25, "method": "log_rms"}, "option of robust"),
    ],
)
def test_mistakes(options, cause):
    with pytest.raises(ValueError, match=cause):
        pulseox.analyze(*running(), 100, **options)
