"""The robust method in simulated movement, with and without an accelerometer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pulseox
from pulseox import Status

VENOUS, SENSOR = 1.3, 1.0  # the movement's own R


def moved(duration=120, start=30, **options):
    options = {"movement": [(start, duration)], "movement_size": 1.2, **options}
    sim = pulseox.simulate(duration, **options)
    return sim, pulseox.analyze(sim.red, sim.ir, 100)


@pytest.mark.parametrize("ratio", [VENOUS, SENSOR])
@pytest.mark.parametrize("tapping", [None, 100, 125, 144, 190])
def test_spo2_and_the_rate_go_on_through_movement(tapping, ratio):
    _, vitals = moved(tapping_rate=tapping, movement_ratio=ratio)
    assert np.mean(np.abs(vitals.pulse_rate[30:] - 72) < 5) > 0.9
    assert not (np.abs(vitals.pulse_rate - 72) > 10).any()
    assert np.mean(np.abs(vitals.spo2[30:] - 97) < 3) > 0.8
    assert not (np.abs(vitals.spo2 - 97) > 7).any()
    assert np.mean(vitals.status[33:] & Status.MOVEMENT != 0) > 0.95


@pytest.mark.parametrize("ratio", [2, SENSOR])
@pytest.mark.parametrize("tapping", [None, 110])
def test_a_real_fall_shows_through_movement(tapping, ratio):
    """A moving sensor reads 85 %, which is healthier than the truth."""
    _, vitals = moved(150, spo2=[(50, 97), (90, 75)], tapping_rate=tapping, movement_ratio=ratio)
    assert np.mean(np.abs(vitals.spo2[100:] - 75) < 3) > 0.7
    assert not (vitals.spo2[100:] > 82).any()


@pytest.mark.parametrize("tapping", [105, 130, 170])
@pytest.mark.parametrize("ratio", [VENOUS, SENSOR])
def test_tapping_from_the_start_is_not_taken_for_the_pulse(tapping, ratio):
    _, vitals = moved(60, start=-1, tapping_rate=tapping, movement_ratio=ratio)
    assert not (np.abs(vitals.pulse_rate - 72) > 10).any()
    assert not (np.abs(vitals.spo2 - 97) > 7).any()


def test_movement_that_cannot_be_read_through_is_not_called_no_pulse():
    sim = pulseox.simulate(90, movement=[(30, 90)], movement_size=8)
    vitals = pulseox.analyze_pleth(-sim.ir, 100)
    assert np.isnan(vitals.pulse_rate[45:]).mean() > 0.5
    assert np.mean(vitals.status[32:] & Status.MOVEMENT != 0) > 0.95


def running(perfusion=2, rest=30, pulse_rate=((30, 80), (130, 150))):
    """Rest, and then steps at 168 a minute that swamp the pulse."""
    sim = pulseox.simulate(150, pulse_rate=pulse_rate, perfusion=perfusion, noise=0.05)
    angle = 2 * np.pi * 2.8 * sim.time
    swing = np.stack([np.sin(angle), 0.6 * np.sin(angle / 2), 0.4 * np.cos(angle)], axis=1)
    swing *= np.clip(sim.time - rest, 0, 1)[:, None]
    shake = 1 + 0.04 * np.roll(swing @ [1, 0.8, -0.5], 7)
    return sim, sim.red * shake, sim.ir * shake, swing + np.array([0, 0, 1])


def test_the_rate_is_tracked_through_running(cuts):
    sim, red, ir, accel = running()
    vitals = pulseox.analyze(red, ir, 100, accel=accel)
    assert not vitals.status[6:30].any()
    assert (vitals.status[31:] & Status.MOVEMENT).all()
    assert not (np.abs(vitals.spo2 - 97) > 4).any()
    assert np.mean(np.abs(vitals.pulse_rate - np.roll(sim.pulse_rate[::100], 3))[10:] < 5) > 0.9
    oximeter = pulseox.Oximeter(100)
    parts = [oximeter.push(red[cut], ir[cut], accel=accel[cut]) for cut in cuts(ir.size)]
    assert_array_equal(pulseox.Vitals.concatenate(parts).pulse_rate, vitals.pulse_rate)


@pytest.mark.parametrize("bpm", [105, 125, 145])
@pytest.mark.parametrize("colours", [1, 2])
def test_a_start_in_running_locks_on_within_twenty_seconds(bpm, colours):
    _, red, ir, accel = running(rest=-1, pulse_rate=bpm)
    if colours == 2:
        rate = pulseox.analyze(red, ir, 100, accel=accel).pulse_rate
    else:
        rate = pulseox.analyze_pleth(-ir, 100, accel=accel).pulse_rate
    assert_allclose(rate[19:], bpm, atol=5)
    assert not (np.abs(rate - bpm) > 10).any()


def test_steps_alone_are_no_pulse():
    _, red, ir, accel = running(perfusion=0)
    vitals = pulseox.analyze(red, ir, 100, accel=accel)
    assert np.isnan(vitals.pulse_rate).all()
    assert (vitals.status[32:] == Status.MOVEMENT).all()


@pytest.mark.parametrize("bpm", [30, 60, 130])
@pytest.mark.parametrize("rest", [None, 200, 20])
def test_every_value_is_gone_ten_seconds_after_the_pulse_stops(rest, bpm):
    """Without an accelerometer; with one, at rest; and in a run."""
    _, red, ir, accel = running([(60, 2), (60.1, 0)], rest or 200, bpm)
    vitals = pulseox.analyze(red, ir, 100, accel=accel if rest else None)
    assert np.isfinite(vitals.pulse_rate[15:20]).all()
    for column in vitals.spo2, vitals.pulse_rate, vitals.perfusion_index, vitals.respiration_rate:
        assert np.isnan(column[69:]).all()
    assert vitals.beats.max() < 60.2


def test_hold_is_heeded_with_an_accelerometer():
    _, red, ir, accel = running([(60, 2), (60.1, 0)], rest=200)
    shown = [pulseox.analyze(red, ir, 100, accel=accel, hold=hold).pulse_rate for hold in (0, 7)]
    assert np.isfinite(shown[1]).sum() - np.isfinite(shown[0]).sum() == 7
