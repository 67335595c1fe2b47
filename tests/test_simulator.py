import numpy as np
import pytest
from scipy import signal

import pulseox

STILL = {"variability": 0, "respiration_rate": 0, "noise": 0, "bits": None}


def test_the_seed_decides_the_samples():
    a, b, c = (pulseox.simulate(5, seed=seed) for seed in (1, 1, 2))
    assert (a.red == b.red).all()
    assert (a.red != c.red).any()


@pytest.mark.parametrize("curve", [pulseox.curves.GENERIC, pulseox.curves.BEER_LAMBERT])
def test_r_and_perfusion_are_as_asked(curve):
    sim = pulseox.simulate(10, 1000, spo2=85, perfusion=3, curve=curve, **STILL)
    red, ir = np.ptp(np.log(sim.red)), np.ptp(np.log(sim.ir))
    assert ir == pytest.approx(0.03, rel=1e-3)
    assert curve(red / ir) == pytest.approx(85, abs=1e-3)


def test_beats_mark_the_upstrokes_and_each_has_a_dicrotic_wave():
    sim = pulseox.simulate(20, 500, dicrotic=0.6, **{**STILL, "variability": 0.05})
    slope = np.gradient(-sim.ir)
    upstrokes = signal.find_peaks(slope, height=0.7 * slope.max())[0] / 500
    assert upstrokes == pytest.approx(sim.beats, abs=0.01)
    assert len(signal.find_peaks(-sim.ir)[0]) == pytest.approx(2 * len(sim.beats), abs=2)


def test_rate_and_variability_are_as_asked():
    intervals = np.diff(pulseox.simulate(900, 50, pulse_rate=80, variability=0.06).beats)
    assert 60 / intervals.mean() == pytest.approx(80, abs=0.3)
    assert intervals.std() / intervals.mean() == pytest.approx(0.06, rel=0.1)


def test_breathing_noise_movement_and_width():
    sim = pulseox.simulate(120, respiration_rate=18, bits=12)
    frequencies, power = signal.periodogram(sim.ir, 100)
    assert frequencies[power[frequencies < 0.8].argmax()] == pytest.approx(0.3)
    assert (sim.ir == np.rint(sim.ir)).all()
    assert 2048 < sim.ir.max() < 4096
    sim = pulseox.simulate(60, perfusion=0, noise=0.1, movement=[(30, 60)], movement_size=2)
    assert sim.ir[:3000].std() / sim.ir.mean() == pytest.approx(0.001, rel=0.1)
    assert sim.ir[3000:].std() / sim.ir.mean() == pytest.approx(0.02, rel=0.1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"duration": 1e12}, "duration must be"),
        ({"spo2": 101}, "spo2 must be 0 to 100"),
        ({"spo2": 30}, "the curve must fall through"),
        ({"pulse_rate": [60, 70]}, r"\(seconds, value\) pairs"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        pulseox.simulate(**arguments)
