"""The robust method on simulated beats that differ in height or come early."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pulseox
from pulseox import Status


def true_rate(sim, times):
    """The beats of the last 9 s, counted."""
    recent = [sim.beats[(sim.beats > time - 9) & (sim.beats < time)] for time in times]
    return np.array([60 / np.diff(beats).mean() for beats in recent])


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("rhythm", ["alternans", "bigeminy", "premature", "fibrillation"])
def test_a_weak_or_early_beat_is_a_beat(rhythm, seed):
    bpm, weak = np.random.default_rng(seed).uniform((55, 0.45), (85, 0.9))
    sim = pulseox.simulate(60, rhythm=rhythm, pulse_rate=bpm, weak_height=weak, seed=seed)
    vitals = pulseox.analyze(sim.red, sim.ir, 100)[11:]
    error = np.abs(vitals.pulse_rate / true_rate(sim, vitals.time) - 1)
    if rhythm != "fibrillation":  # which is often too uneven to count; see the next test
        assert np.mean(error < 0.12) > 0.85
    assert not (error[vitals.age == 0] > 0.3).any()
    assert np.mean(np.abs(vitals.spo2 - 97) < 0.5) > 0.9


@pytest.mark.parametrize(("bpm", "share"), [(55, 0.6), (75, 0.85), (100, 0.7)])
def test_a_fibrillating_pulse_is_counted_most_of_the_time(bpm, share):
    sim = pulseox.simulate(600, rhythm="fibrillation", pulse_rate=bpm)
    vitals = pulseox.analyze(sim.red, sim.ir, 100)[11:]
    assert np.mean(np.abs(vitals.pulse_rate / true_rate(sim, vitals.time) - 1) < 0.12) > share


@pytest.mark.parametrize("bpm", [70, 100, 126, 150])
@pytest.mark.parametrize("uneven", [{"rhythm": "alternans"}, {"respiration_depth": 0.5}])
def test_beats_of_uneven_height_are_all_counted_and_not_irregular(bpm, uneven):
    sim = pulseox.simulate(60, pulse_rate=bpm, respiration_rate=bpm / 4, **uneven)
    vitals = pulseox.analyze(sim.red, sim.ir, 100)
    assert_allclose(vitals.pulse_rate[7:], bpm, rtol=0.03)
    assert not (vitals.status & Status.IRREGULAR).any()
    assert len(vitals.beats) >= 0.96 * len(sim.beats)


@pytest.mark.parametrize(
    ("rhythm", "share"), [("bigeminy", 0.95), ("premature", 0.5), ("fibrillation", 0.95)]
)
def test_early_beats_are_flagged_irregular(rhythm, share):
    sim = pulseox.simulate(180, rhythm=rhythm)
    status = pulseox.analyze(sim.red, sim.ir, 100).status[10:]
    assert np.mean(status & Status.IRREGULAR != 0) > share


@pytest.mark.parametrize("hertz", [0.4, 0.55, 0.7])
def test_a_slow_venous_wave_is_neither_the_pulse_nor_part_of_r(hertz):
    sim = pulseox.simulate(60, pulse_rate=115, bits=None)
    wave = np.exp(0.02 * np.sin(2 * np.pi * hertz * sim.time))
    vitals = pulseox.analyze(sim.red * wave**1.2, sim.ir * wave, 100)
    assert_allclose(vitals.pulse_rate[15:], 115, atol=4)
    assert not (np.abs(vitals.pulse_rate - 115) > 10).any()
    assert_allclose(vitals.spo2[15:], 97, atol=2)


def test_quality_is_high_for_a_plain_pulse_and_lower_where_the_count_is_in_doubt():
    def quality(**options):
        sim = pulseox.simulate(120, pulse_rate=100, **options)
        return np.median(pulseox.analyze(sim.red, sim.ir, 100).quality[10:])

    assert quality() > 0.97
    assert 0.4 < quality(rhythm="fibrillation") < 0.9
    assert quality(perfusion=0) == 0
