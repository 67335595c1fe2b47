"""Other rhythms beside the pulse, or in place of it; and whether `quality` is true."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pulseox
from pulseox._scoring import case_of, judge, ours
from pulseox._simulation import Scenario, draw
from pulseox._simulation.events import Effort
from pulseox._simulation.movements import Repeating, Shaking
from pulseox._simulation.people import Person
from pulseox._simulation.sensors import Sensor


def beside(sim, per_minute, size, ratio, start=0, harmonics=(1,)):
    """The readings with a rhythm added, whose size is a share of the light."""
    turns = per_minute / 60 * sim.time + 0.2 * np.sin(sim.time / 3)
    wave = sum(a * np.sin(2 * np.pi * k * turns + k) for k, a in enumerate(harmonics, 1))
    gain = np.exp(size * wave * (sim.time > start))
    return pulseox.analyze(sim.red * gain**ratio, sim.ir * gain, sim.fs)


def assert_follows(vitals, bpm, spo2=97):
    rate, saturation = vitals.pulse_rate[15:], vitals.spo2[15:]
    assert np.mean(np.abs(rate - bpm) < 5) > 0.95
    assert np.mean(np.abs(saturation - spo2) < 3) > 0.9
    assert not (np.abs(rate - bpm) > 0.2 * bpm).any()
    assert not (np.abs(saturation - spo2) > 7).any()


@pytest.mark.parametrize(("bpm", "atria"), [(28, 70), (35, 85), (40, 100)])
def test_in_heart_block_the_atria_are_not_the_pulse(bpm, atria):
    sim = pulseox.simulate(120, pulse_rate=bpm, respiration_rate=11)
    assert_follows(beside(sim, atria, 0.0015, 1.3, harmonics=(1, 0.4)), bpm)


@pytest.mark.parametrize(("bpm", "times"), [(25, 3.1), (30, 3.1)])
def test_nor_does_their_venous_blood_pass_for_the_arteries_on_a_harmonic(bpm, times):
    atria = Repeating(rate=times * bpm, stray=0.015, harmonics=(1, 0.4), size=0.19, ratio=1.6)
    parts = Person(rate=bpm, breaths=11, reservoir=0.6), atria
    light = Scenario(kinds=(), seed=0, seconds=120, sensor=Sensor(), parts=parts).render()
    error = np.abs(pulseox.analyze(**light.channels, fs=100).spo2[15:] - 97)
    assert np.mean(error < 3) > 0.5 and not (error > 7).any()


@pytest.mark.parametrize("per_minute", [330, 450])
def test_a_tremor_that_is_faster_than_any_upstroke_is_not_a_run_of_steps(per_minute):
    sim = pulseox.simulate(120, perfusion=5)
    assert_follows(beside(sim, per_minute, 0.06, 2, 30), 72)


@pytest.mark.parametrize("per_minute", [240, 288, 330, 400])
@pytest.mark.parametrize("start", [0, 30])
def test_a_tremor_is_not_the_pulse_even_on_a_harmonic(per_minute, start):
    assert_follows(beside(pulseox.simulate(120), per_minute, 0.015, 1.2, start), 72)


@pytest.mark.parametrize("per_minute", [50, 110, 170])
def test_nor_is_a_flicker(per_minute):
    assert_follows(beside(pulseox.simulate(120), per_minute, 0.01, 1.3), 72)


@pytest.mark.parametrize("spo2", [97, 75])
@pytest.mark.parametrize("per_minute", [105, 130])
def test_nor_ten_minutes_of_tapping_whichever_has_the_higher_r(per_minute, spo2):
    sim = pulseox.simulate(600, 50, spo2=spo2)
    assert_follows(beside(sim, per_minute, 0.015, 1, 40, (1, 0.3)), 72, spo2)


@pytest.mark.parametrize("breaths", [14, 18, 22])
def test_a_ventilator_that_goes_on_after_the_pulse_gives_no_reading(breaths):
    sim = pulseox.simulate(150, perfusion=[(50, 2), (50.1, 0)], noise=0.01)
    vitals = beside(sim, breaths, 0.005, 1.3, harmonics=(1, 0.4, 0.2))
    assert_allclose(vitals.pulse_rate[15:50], 72, atol=5)
    assert np.isnan(vitals.pulse_rate[60:]).all() and np.isnan(vitals.spo2[60:]).all()


@pytest.mark.parametrize("fs", [99.1, 98.5, 97.4])
def test_an_aliased_lamp_on_an_empty_sensor_gives_no_reading(fs):
    lamp = 80 * np.sin(2 * np.pi * 100 * np.arange(9000) / fs)
    red, ir = lamp + np.random.default_rng(1).normal([[4000], [3100]], 2, (2, lamp.size))
    vitals = pulseox.analyze(red, ir, fs)
    assert np.isnan(vitals.pulse_rate[20:]).all() and np.isnan(vitals.spo2[20:]).all()


@pytest.mark.parametrize("bpm", [111, 160, 220])
def test_a_fast_pulse_with_the_same_counts_in_both_colours_is_no_lamp(bpm):
    light = pulseox.simulate(60, pulse_rate=bpm).ir.astype(float)
    assert_allclose(pulseox.analyze(light + 30_000, light, 100).pulse_rate[15:], bpm, atol=5)


@pytest.mark.parametrize("seed", range(4))
def test_a_rate_is_not_held_once_the_pulse_has_probably_left_it(seed):
    """Hard exercise from rest hides the pulse just as it speeds up."""
    parts = (
        Person(rate=70, perfusion=0.3),
        Effort(start=40, rise=80, lag=15),
        Shaking(start=40, size=6, acceleration=0.8, untidy=0.3, explained=0.3),
    )
    sensor = Sensor(fs=50, accel=True)
    light = Scenario(kinds=(), seed=seed, seconds=80, sensor=sensor, parts=parts).render()
    rate = pulseox.analyze(**light.channels, fs=50, hold=30).pulse_rate
    assert_allclose(rate[15:40], 70, atol=5)
    assert not (rate[59:] < 95).any()


@pytest.mark.parametrize("kind", ["workout", "fidgeting", "jumping", "fibrillation", "drumming"])
def test_nine_in_ten_sure_readings_are_right(kind):
    right = []
    for seed in range(3000, 3020):
        case = case_of(kind, draw(kind, seed))
        readings = ours()(case)
        judged = judge(case, readings, "pulse_rate")
        right += list(judged.right[readings.shown("quality", judged.time) >= 0.9])
    assert len(right) > 200 and np.mean(right) > 0.9
