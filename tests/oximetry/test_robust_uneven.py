"""The robust method on simulated beats that differ in height or come early."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pulseox
from pulseox import Status
from pulseox._simulation import Scenario
from pulseox._simulation.heartbeats import Rhythm, Shape
from pulseox._simulation.people import Person
from pulseox._simulation.sensors import Sensor


def true_rate(sim, times):
    """The beats of the last 9 s, counted."""
    recent = [sim.beats[(sim.beats > time - 9) & (sim.beats < time)] for time in times]
    return np.array([60 / np.diff(beats).mean() for beats in recent])


@given(
    rhythm=st.sampled_from(["alternans", "bigeminy", "premature", "fibrillation"]),
    bpm=st.floats(55, 85),
    weak=st.floats(0.45, 0.9),
    seed=st.integers(0, 1000),
)
def test_a_weak_or_early_beat_is_a_beat(rhythm, bpm, weak, seed):
    sim = pulseox.simulate(60, rhythm=rhythm, pulse_rate=bpm, weak_height=weak, seed=seed)
    vitals = pulseox.analyze(sim.red, sim.ir, 100)[11:]
    error = np.abs(vitals.pulse_rate / true_rate(sim, vitals.time) - 1)
    assert np.mean(error < 0.12) > 0.85
    assert not (error > 0.3).any()
    assert np.mean(np.abs(vitals.spo2 - 97) < 0.5) > 0.9


@pytest.mark.parametrize(("bpm", "share"), [(55, 0.85), (75, 0.85), (100, 0.7)])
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
    assert len(vitals.beats) >= len(sim.beats) - 3


@pytest.mark.parametrize("bpm", [160, 180, 200])
@pytest.mark.parametrize("weak", [0.5, 0.75])
def test_a_tachycardia_whose_beats_alternate_is_not_halved(bpm, weak):
    sim = pulseox.simulate(60, pulse_rate=bpm, rhythm="alternans", weak_height=weak)
    assert_allclose(pulseox.analyze(sim.red, sim.ir, 100).pulse_rate[12:], bpm, rtol=0.03)


def rate_of(person, seconds=60):
    light = Scenario(kinds=(), seed=0, seconds=seconds, sensor=Sensor(), parts=(person,)).render()
    return pulseox.analyze(**light.channels, fs=100).pulse_rate[12:]


@pytest.mark.parametrize("bpm", [170, 195, 220])
@pytest.mark.parametrize("weak", [0.62, 0.7])
def test_nor_is_one_whose_weak_beats_hardly_rise_from_a_draining_pulse(bpm, weak):
    rhythm = Rhythm(kind="alternans", weak_height=weak, variability=0.01)
    shape = Shape(rise=0.06, fall=0.13, dicrotic=0.3, dicrotic_rise=0.08, run_off=0.18)
    person = Person(rate=bpm, rhythm=rhythm, shape=shape, reservoir=0.6)
    assert_allclose(rate_of(person), bpm, rtol=0.03)


@pytest.mark.parametrize(("bpm", "delay"), [(74, 0.42), (78, 0.41), (81, 0.4)])
def test_a_tall_dicrotic_wave_that_comes_late_and_halfway_is_no_beat(bpm, delay):
    shape = Shape(rise=0.045, fall=0.09, dicrotic=0.65, delay=delay, dicrotic_rise=0.07)
    person = Person(rate=bpm, rhythm=Rhythm(variability=0.03), shape=shape)
    assert_allclose(rate_of(person), bpm, rtol=0.05)


@pytest.mark.parametrize(("bpm", "delay"), [(28, 0.45), (30, 0.42), (36, 0.41), (42, 0.42)])
def test_nor_is_a_slow_pulses_however_tall_and_late(bpm, delay):
    shape = Shape(rise=0.07, dicrotic=0.65, delay=delay, dicrotic_rise=0.06, run_off=0.2)
    assert_allclose(rate_of(Person(rate=bpm, breaths=9, shape=shape))[3:], bpm, rtol=0.05)


@pytest.mark.parametrize(("bpm", "delay"), [(56, 0.52), (60, 0.51), (62, 0.5)])
def test_nor_is_a_low_one_that_comes_later_still(bpm, delay):
    shape = Shape(rise=0.055, fall=0.14, dicrotic=0.16, delay=delay, run_off=0.18)
    assert_allclose(rate_of(Person(rate=bpm, shape=shape)), bpm, rtol=0.05)


@pytest.mark.parametrize(("bpm", "every"), [(75, 4), (90, 3), (64, 6)])
def test_where_beats_are_dropped_the_rate_is_their_average(bpm, every):
    person = Person(rate=bpm, rhythm=Rhythm(kind="dropped", every=every), reservoir=0.3)
    rate = rate_of(person, seconds=90)
    assert np.mean(np.abs(rate - bpm * every / (every + 1)) < 6) > 0.85


@pytest.mark.parametrize("breaths", [45, 58, 70])
def test_a_newborns_breathing_is_not_movement(breaths):
    sim = pulseox.simulate(60, pulse_rate=155, perfusion=1, bits=None)
    veins = np.exp(0.0015 * np.sin(2 * np.pi * breaths / 60 * sim.time))
    vitals = pulseox.analyze(sim.red * veins**1.3, sim.ir * veins, 100)[8:]
    assert_allclose(vitals.pulse_rate, 155, atol=4)
    assert_allclose(vitals.spo2, 97, atol=1.5)
    assert not (vitals.status & Status.MOVEMENT).any()


@pytest.mark.parametrize("speed", [1.5, 3])
def test_red_that_dims_in_a_fast_fall_is_not_movement(speed):
    course = [(time, 82 - 15 * np.tanh((time - 35) * speed / 15)) for time in np.arange(0, 70, 0.2)]
    sim = pulseox.simulate(70, spo2=course, perfusion=1, bits=None)
    vitals = pulseox.analyze(sim.red * np.exp(0.0027 * (sim.spo2 - 97)), sim.ir, 100)
    assert_allclose(vitals.spo2[8:], sim.spo2[650:6800:100], atol=2)
    assert not (vitals.status & Status.MOVEMENT).any()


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
