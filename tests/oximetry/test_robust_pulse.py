"""The robust method on simulated pulses: rate, beats and breathing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal

import pulseox
from pulseox import Status


def two_bumps(beats, time, dicrotic, delay=0.3):
    """A pulse that owes nothing to our simulator: two Gaussians for each beat."""
    phase = np.interp(time, beats, np.arange(len(beats))) % 1
    return sum(
        height * np.exp(-0.5 * ((phase + wrap - at) / 0.08) ** 2)
        for height, at in ((1, 0.2), (dicrotic, 0.2 + delay))
        for wrap in (-1, 0, 1)
    )


@given(
    bpm=st.floats(25, 250),
    dicrotic=st.floats(0, 0.7),
    fs=st.sampled_from([25, 64, 100, 500]),
    seed=st.integers(0, 1000),
)
def test_no_doubling_or_halving(bpm, dicrotic, fs, seed):
    sim = pulseox.simulate(
        40, fs, pulse_rate=bpm, dicrotic=dicrotic, respiration_rate=bpm / 5, seed=seed
    )
    vitals = pulseox.analyze(sim.red, sim.ir, fs)
    shown = np.isfinite(vitals.pulse_rate)
    assert shown[11 if bpm < 45 else 5 :].all()
    assert_allclose(vitals.pulse_rate[shown], bpm, rtol=0.04)
    assert_allclose(vitals.spo2[shown], 97, atol=0.5)


@pytest.mark.parametrize("delay", [0.15, 0.3, 0.45])
@pytest.mark.parametrize("bpm", [20, 25, 33, 47, 66, 110, 180, 250])
def test_a_tall_dicrotic_wave_is_no_beat(bpm, delay):
    """It comes so many seconds after the peak, but no later than halfway to the next one."""
    period = 60 / bpm
    since = np.arange(4000)[:, None] / 100 - np.arange(-2, 45, period)
    since = since / min(1, period / (2 * delay), period / 0.6)
    beat = np.exp(-0.5 * (since / np.where(since < 0, 0.05, 0.12)) ** 2)
    dicrotic = 0.7 * np.exp(-0.5 * ((since - delay) / 0.1) ** 2)
    rate = pulseox.analyze_pleth((beat + dicrotic).sum(axis=1), 100).pulse_rate
    assert np.isfinite(rate[11 if bpm > 20 else 14 :]).all()
    assert_allclose(rate[np.isfinite(rate)], bpm, rtol=0.02)


@pytest.mark.parametrize("bpm", [12, 15, 300, 400, 500])
def test_a_rate_outside_the_range_is_not_folded_into_it(bpm):
    phase = 2 * np.pi * bpm / 60 * np.arange(15000) / 250
    pleth = np.sin(phase) + 0.4 * np.sin(2 * phase) + 0.15 * np.sin(3 * phase)
    assert np.isnan(pulseox.analyze_pleth(pleth, 250).pulse_rate).all()


@pytest.mark.parametrize("fs", [8, 9.3, 12, 18.9, 37.4, 37.6, 5000, 20000])
def test_every_sample_rate(fs):
    sim = pulseox.simulate(20, fs, spo2=90)
    vitals = pulseox.analyze(sim.red, sim.ir, fs)
    assert_allclose(vitals.pulse_rate[5:], 72, atol=3)
    assert_allclose(vitals.spo2[5:], 90, atol=0.5)


@pytest.mark.parametrize("bpm", [30, 60, 150, 250])
def test_a_plain_sine(bpm):
    sine = np.sin(2 * np.pi * bpm / 60 * np.arange(2000) / 100)
    assert_allclose(pulseox.analyze_pleth(sine, 100).pulse_rate[9:], bpm, rtol=0.01)


@pytest.mark.parametrize(
    ("before", "after"), [(60, 120), (120, 60), (50, 170), (200, 70), (70, 90)]
)
def test_a_sudden_change_of_rate_is_followed(before, after):
    sim = pulseox.simulate(70, pulse_rate=[(30, before), (30.1, after)])
    rate = pulseox.analyze(sim.red, sim.ir, 100).pulse_rate
    assert_allclose(rate[8:30], before, rtol=0.03)
    assert_allclose(rate[45:], after, rtol=0.03)


@pytest.mark.parametrize("bpm", [60, 90, 130])
def test_an_irregular_rhythm_is_reported_and_flagged(bpm):
    sim = pulseox.simulate(120, pulse_rate=bpm, variability=0.17, respiration_rate=0)
    vitals = pulseox.analyze(sim.red, sim.ir, 100)
    assert np.isfinite(vitals.spo2[12:]).mean() > 0.95
    assert np.nanmean(vitals.pulse_rate) == pytest.approx(60 / np.diff(sim.beats).mean(), rel=0.04)
    assert (vitals.status[15:] & Status.IRREGULAR).astype(bool).mean() > 0.85


def test_ordinary_variability_is_not_irregular():
    sim = pulseox.simulate(120, variability=0.05)
    assert not pulseox.analyze(sim.red, sim.ir, 100).status[6:].any()


@pytest.mark.parametrize("fs", [25, 30, 100, 1000])
def test_beat_times_are_finer_than_a_sample(fs):
    sim = pulseox.simulate(90, fs, pulse_rate=67, variability=0.03)
    vitals = pulseox.analyze(sim.red, sim.ir, fs)
    assert len(vitals.beats) >= len(sim.beats) - 2
    error = vitals.beats - sim.beats[np.abs(sim.beats[:, None] - vitals.beats).argmin(axis=0)]
    assert abs(error.mean()) < 0.02
    assert error.std() < 0.003
    assert_allclose(vitals.beat_intervals[1:], np.diff(vitals.beats), atol=1e-9)
    assert vitals.beat_match.min() > 0.95


def test_hrv_leaves_out_the_intervals_of_a_bad_stretch():
    sim = pulseox.simulate(300, variability=0.05, movement=[(100, 108)])
    sim.ir[20000:20300] = np.nan
    vitals = pulseox.analyze(sim.red, sim.ir, 100)
    spoilt = (np.abs(vitals.beats - 104) < 3) | (np.abs(vitals.beats - 202) < 2)
    assert np.isnan(vitals.beat_intervals[spoilt]).all()
    hrv, truth = vitals.hrv(), 1000 * np.diff(sim.beats)
    assert hrv.mean_interval == pytest.approx(truth.mean(), rel=0.005)
    assert hrv.sdnn == pytest.approx(truth.std(), rel=0.08)
    assert hrv.rmssd == pytest.approx(np.sqrt(np.mean(np.diff(truth) ** 2)), rel=0.1)


def test_the_average_beat_has_the_pulses_shape():
    time = np.arange(6000) / 100
    shape = pulseox.analyze_pleth(two_bumps(np.arange(-1, 80.0), time, 0.5), 100).beat_shape
    # The shape starts about a quarter of a period before the upstroke, which is at phase 0.12.
    truth = two_bumps([-1, 0, 1, 2], np.arange(32) / 32 - 0.14, 0.5)
    assert_allclose(shape, truth, atol=0.08)


@pytest.mark.parametrize(("breaths", "bpm"), [(6, 60), (12, 72), (20, 72), (30, 90), (50, 150)])
def test_respiration(breaths, bpm):
    sim = pulseox.simulate(90, respiration_rate=breaths, pulse_rate=bpm)
    assert_allclose(pulseox.analyze(sim.red, sim.ir, 100).respiration_rate[35:], breaths, atol=0.7)


@pytest.mark.parametrize("waves", [4, 5, 5.4])
@pytest.mark.parametrize("breaths", [0, 16])
def test_the_vessels_own_waves_are_not_breathing(waves, breaths):
    sim = pulseox.simulate(150, respiration_rate=breaths)
    swell = 1 + 0.01 * np.sin(2 * np.pi * waves / 60 * sim.time)
    rate = pulseox.analyze(sim.red * swell**0.52, sim.ir * swell, 100).respiration_rate
    assert_allclose(rate[np.isfinite(rate)], breaths, atol=1)
    assert np.isfinite(rate).any() == bool(breaths)


@pytest.mark.parametrize("stall", [0.12, 0.3])
def test_a_stall_every_five_seconds_is_not_breathing(stall):
    sim = pulseox.simulate(150, 25, pulse_rate=79, respiration_rate=17)
    sim.ir[sim.time % 5 > 5 - stall - 0.01] = np.nan
    rate = pulseox.analyze(sim.red, sim.ir, 25).respiration_rate
    assert np.isfinite(rate[45:]).mean() > 0.5
    assert_allclose(rate[np.isfinite(rate)], 17, atol=1.5)


@pytest.mark.parametrize("seed", range(4))
def test_slow_drift_is_not_breathing(seed):
    sim = pulseox.simulate(240, 25, respiration_rate=14, seed=seed)
    band = signal.butter(2, (0.03, 0.12), "bandpass", fs=25, output="sos")
    drift = signal.sosfilt(band, np.random.default_rng(seed).normal(size=sim.ir.size))
    rate = pulseox.analyze_pleth(np.ptp(sim.ir) * drift / drift.std() - sim.ir, 25).respiration_rate
    assert np.isfinite(rate[45:]).mean() > 0.5
    assert_allclose(rate[np.isfinite(rate)], 14, atol=2)


@pytest.mark.parametrize("fs", [25, 50, 100, 400])
@pytest.mark.parametrize("bpm", [40, 60, 90, 130, 180])
@pytest.mark.parametrize("dicrotic", [0, 0.35])
def test_the_perfusion_index_is_the_true_height(fs, bpm, dicrotic):
    steady = {"variability": 0.005, "respiration_rate": 0}
    sim = pulseox.simulate(60, fs, pulse_rate=bpm, perfusion=3, dicrotic=dicrotic, **steady)
    index = pulseox.analyze(sim.red, sim.ir, fs).perfusion_index
    assert np.median(index[15:]) == pytest.approx(3, rel=0.03)


def test_a_steady_pulse_has_no_respiration_rate():
    sim = pulseox.simulate(120, respiration_rate=0, variability=0)
    assert np.isnan(pulseox.analyze(sim.red, sim.ir, 100).respiration_rate).all()


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-6, -3), (-500, 2e4)])
def test_a_pleth_needs_no_unit_or_dc(scale, offset):
    sim = pulseox.simulate(30, pulse_rate=88)
    vitals = pulseox.analyze_pleth(scale * (sim.ir.mean() - sim.ir) + offset, 100)
    assert_allclose(vitals.pulse_rate[5:], 88, atol=2)
    assert np.isnan(vitals.spo2).all()
    assert not vitals.status[5:].any()
