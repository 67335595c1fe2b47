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
        ({"rhythm": "flutter"}, "rhythm must be one of sinus, alternans"),
        ({"tapping_rate": 120}, "needs movement="),
        ({"spo2": 30}, "the curve must fall through"),
        ({"pulse_rate": [60, 70]}, r"\(seconds, value\) pairs"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        pulseox.simulate(**arguments)


def upstrokes_and_heights(sim):
    blood = -np.log(sim.ir)
    slope = np.gradient(blood)
    found = signal.find_peaks(slope, height=0.3 * slope.max())[0]
    return found / sim.fs, slope[found] / np.median(slope[found][sim.beat_heights > 0.99])


@pytest.mark.parametrize("rhythm", ["alternans", "bigeminy", "premature", "fibrillation"])
def test_uneven_beats_are_where_and_as_tall_as_the_truth_says(rhythm):
    sim = pulseox.simulate(300.3, 250, rhythm=rhythm, weak_height=0.6, dicrotic=0, **STILL)
    times, heights = upstrokes_and_heights(sim)
    assert times == pytest.approx(sim.beats, abs=0.01)
    assert np.corrcoef(heights, sim.beat_heights)[0, 1] > 0.99
    assert sim.beat_heights.min() == 0.6
    assert len(sim.beats) / 5 == pytest.approx(72, rel=0.03)


def test_each_rhythm_has_its_intervals():
    def intervals(rhythm):
        sim = pulseox.simulate(900, 25, pulse_rate=60, rhythm=rhythm, **STILL)
        return np.diff(sim.beats), sim.premature[1:]

    assert intervals("alternans")[0] == pytest.approx(1)
    for rhythm, share in ("bigeminy", 0.5), ("premature", 0.1):
        seconds, early = intervals(rhythm)
        assert early.mean() == pytest.approx(share, rel=0.15)
        assert seconds[early] == pytest.approx(0.65)
        assert seconds[1:][early[:-1]] == pytest.approx(1.35)
    seconds, early = intervals("fibrillation")
    assert seconds.std() == pytest.approx(0.22, rel=0.1) and not early.any()
    assert abs(np.corrcoef(seconds[1:], seconds[:-1])[0, 1]) < 0.1


@pytest.mark.parametrize(("rate", "delay"), [(20, 0.3), (40, 0.3), (72, 0.3), (150, 0.2)])
def test_the_dicrotic_wave_does_not_stretch_with_the_period(rate, delay):
    sim = pulseox.simulate(12, 1000, pulse_rate=rate, dicrotic=0.6, **STILL)
    peaks = signal.find_peaks(-sim.ir, prominence=10)[0] / 1000
    first, second = peaks[peaks > sim.beats[1]][:2]
    assert second - first == pytest.approx(delay, abs=0.02)
    assert np.ptp(np.log(sim.ir)) == pytest.approx(0.02, rel=1e-3)


def test_heights_swing_with_breathing():
    options = {**STILL, "respiration_rate": 7, "respiration_depth": 0.5}
    heights = upstrokes_and_heights(pulseox.simulate(120, 200, dicrotic=0, **options))[1]
    assert heights.max() / heights.min() == pytest.approx(3, rel=0.1)


def test_tapping_has_its_own_rate_and_ratio():
    moving = {"movement": [(0, 60)], "tapping_rate": 150, "movement_ratio": 1.4}
    sim = pulseox.simulate(60, perfusion=0, **moving, **STILL)
    assert np.polyfit(np.log(sim.ir), np.log(sim.red), 1)[0] == pytest.approx(1.4)
    assert np.log(sim.ir).std() == pytest.approx(0.03, rel=0.02)
    for wave in sim.ir, sim.accel[:, 0]:
        frequencies, power = signal.welch(wave, 100, nperseg=1000)
        assert frequencies[power.argmax()] == pytest.approx(2.5, abs=0.1)


@pytest.mark.parametrize("fs", [8, 20_000])
@pytest.mark.parametrize("rate", [15, 300])
def test_the_ends_of_the_ranges(fs, rate):
    sim = pulseox.simulate(4, fs, pulse_rate=rate, rhythm="fibrillation", movement=[(1, 3)])
    assert sim.ir.size == 4 * fs and (sim.ir > 0).all()
    assert sim.beats.size == sim.beat_heights.size == sim.premature.size
