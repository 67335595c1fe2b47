"""A simulated sensor that follows pulseox_advise_leds."""

import numpy as np
import pytest

import pulseox

from .loaded import Reading

FULL_SCALE, FS = 2**18 - 1, 50
LEAST_CURRENT, MOST_CURRENT = 1 / 64, 64  # times the first


def follow(library, transmission, step, seconds=90, **options):
    """The readings, and each second's currents. `transmission` is each colour's first level."""
    light = pulseox.simulate(seconds, FS, spo2=92, bits=30, noise=0, **options)
    pulses = np.column_stack([light.red / light.red.mean(), light.ir / light.ir.mean()])
    pulses = np.column_stack([pulses, pulses[:, 1] ** 3]) * transmission * FULL_SCALE
    noise = np.random.default_rng(0).normal(0, 4, pulses.shape)
    oximeter, currents, readings = library.oximeter(FS), [np.ones(3)], []
    for pulse, hiss in zip(np.split(pulses, seconds), np.split(noise, seconds), strict=True):
        reading = Reading()
        for sample in np.clip(pulse * currents[-1] + hiss, 0, FULL_SCALE).astype(int).tolist():
            library.c.pulseox_push_with_green(oximeter, *sample, reading)
        advice = library.c.pulseox_advise_leds(oximeter, FULL_SCALE)
        changes = float(step) ** np.array([advice.red, advice.ir, advice.green])
        currents.append(np.clip(currents[-1] * changes, LEAST_CURRENT, MOST_CURRENT))
        readings.append((reading.spo2, reading.pulse_rate))
    return np.array(readings), np.array(currents)


@pytest.mark.parametrize("step", [1.2, 2])
@pytest.mark.parametrize(
    "transmission",
    [(6, 9, 2), (0.7, 1.5, 0.4), (0.5, 0.5, 0.5), (0.03, 0.1, 0.05), (0.008, 0.02, 0.01)],
    ids=["very thin", "thin", "right", "thick", "very thick"],
)
def test_the_light_settles_and_readings_carry_on(library, transmission, step):
    readings, currents = follow(library, transmission, step, seconds=180)
    assert ((currents[-1] * transmission > 0.24) & (currents[-1] * transmission < 0.81)).all()
    assert (currents[-20:] == currents[-1]).all()
    ways = np.sign(np.diff(currents, axis=0))
    assert not ((ways > 0).any(axis=0) & (ways < 0).any(axis=0)).any()
    first = np.isfinite(readings).all(axis=1).argmax()
    assert 0 < first < 30
    assert (np.abs(readings[first:] - [92, 72]) < [2, 5]).all()


def test_it_follows_a_finger_that_slowly_darkens_and_then_pales(library):
    course = np.interp(np.arange(200 * FS), [0, 100 * FS, 200 * FS], np.log([0.6, 0.03, 0.6]))
    readings, currents = follow(library, np.exp(course)[:, None], 1.5, seconds=200)
    assert np.count_nonzero(np.diff(currents[:, 1])) >= 8
    assert (np.abs(readings[10:] - [92, 72]) < [2, 5]).all()


def test_an_empty_sensor_wastes_no_current(library):
    assert (follow(library, 0.002, 2, seconds=20)[1] == 1).all()
