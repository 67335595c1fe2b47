"""A green channel guides the beats and the rate, and SpO2 still comes from red and infrared."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pulseox
from pulseox._simulation import Scenario

FS = 50


def wearer(*parts, noise=0.002, **person):
    """Red, infrared and green, whose pulse is six times infrared's; and the true beats."""
    body = {"part": "Person", "rate": 80, "spo2": 92, "perfusion": 0.3, "green": 6} | person
    sensor = {"fs": FS, "green": True, "noise": noise, "bits": 22}
    stated = {"kinds": [], "seed": 1, "seconds": 80, "sensor": sensor, "parts": [body, *parts]}
    made = Scenario.from_dict(stated).render()
    return *(made.channels[name] for name in ("red", "ir", "green")), made.beats


def test_it_changes_no_value_of_a_clean_pulse():
    red, ir, green, _ = wearer()
    alone, guided = pulseox.analyze(red, ir, FS), pulseox.analyze(red, ir, FS, green=green)
    assert_allclose(guided.pulse_rate[12:], alone.pulse_rate[12:], atol=0.3, equal_nan=False)
    assert_allclose(guided.ratio[12:], alone.ratio[12:], atol=0.005, equal_nan=False)
    assert_allclose(guided.perfusion_index[20:], alone.perfusion_index[20:], rtol=0.03)
    assert_allclose(guided.beats[-50:], alone.beats[-50:], atol=0.008)


def test_it_finds_the_beats_that_noise_hides_in_infrared():
    red, ir, green, beats = wearer(noise=0.15, rhythm={"kind": "premature", "weak_height": 0.8})
    alone, guided = pulseox.analyze(red, ir, FS), pulseox.analyze(red, ir, FS, green=green)
    found = np.abs(guided.beats[:, None] - beats).min(axis=1) < 0.05
    assert found.mean() > 0.95 and found.size > 0.9 * beats.size > 1.3 * alone.beats.size


def test_it_keeps_the_rate_through_movement_that_drowns_infrared():
    red, ir, green, _ = wearer({"part": "Shaking", "size": 0.6, "untidy": 0.3, "green": 0.6})
    alone, guided = pulseox.analyze(red, ir, FS), pulseox.analyze(red, ir, FS, green=green)
    right = [np.mean(np.abs(vitals.pulse_rate[12:] - 80) < 5) for vitals in (alone, guided)]
    assert right[0] < 0.5 and right[1] > 0.95


@pytest.mark.parametrize("start", [0, 30])
@pytest.mark.parametrize("fault", ["dark", "missing", "stuck", "noise", "no DC", "wild"])
def test_a_green_that_fails_is_left_out(fault, start):
    red, ir, green, _ = wearer(perfusion=2)
    rng, rest = np.random.default_rng(0), green[start * FS :]
    rest[:] = {
        "dark": 0,
        "missing": np.nan,
        "stuck": 2**22 - 1,
        "noise": rng.normal(1000, 5, rest.size),
        "no DC": rest - rest.mean(),
        "wild": rng.choice([np.inf, -1e300, 1e300, 1e-300, 5], rest.size),
    }[fault]
    vitals = pulseox.analyze(red, ir, FS, green=green)
    assert_allclose(vitals.pulse_rate[start + 15 :], 80, atol=2)
    assert_allclose(vitals.spo2[start + 15 :], 92, atol=0.5)
    assert not (np.abs(vitals.pulse_rate - 80) > 5).any()


def test_glitches_and_steps_in_green_cost_no_reading():
    red, ir, green, _ = wearer()
    green[1000::333], green[1100::444] = 0, 2 * green[1100::444]
    green[2020:] *= 1.4
    assert_allclose(pulseox.analyze(red, ir, FS, green=green).pulse_rate[12:], 80, atol=2)


@pytest.mark.parametrize("timed", [False, True])
def test_how_it_is_cut_changes_no_bit(cuts, timed):
    red, ir, green, _ = wearer({"part": "Shaking", "start": 30, "size": 0.3})
    time = np.arange(red.size) / FS
    whole = pulseox.Oximeter(FS).push(red, ir, green=green, time=time if timed else None)
    assert not np.array_equal(whole.quality, pulseox.analyze(red, ir, FS).quality)
    stream, parts = pulseox.Oximeter(FS), []
    for cut in cuts(red.size):
        stream = pickle.loads(pickle.dumps(stream))
        parts += stream.push(red[cut], ir[cut], green=green[cut], time=time[cut] if timed else None)
    for name in "pulse_rate", "spo2", "quality":
        assert_array_equal([getattr(reading, name) for reading in parts], getattr(whole, name))


def test_it_may_come_and_go():
    red, ir, green, _ = wearer()
    stream, rates = pulseox.Oximeter(FS), []
    for number, part in enumerate(np.array_split(np.arange(red.size), 3)):
        given = green[part] if number == 1 else None
        rates += [r.pulse_rate for r in stream.push(red[part], ir[part], green=given)]
    off = np.abs(np.array(rates[8:]) - 80)
    assert np.mean(off < 2) > 0.9 and not (off > 5).any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"green": np.ones(99)}, "green has 99 samples and ir has 100"),
        ({"green": np.ones((100, 2))}, "green must be a number or one-dimensional"),
        ({"green": np.ones(100), "method": "log_rms"}, "only the robust method uses green"),
        ({"green": np.ones(100), "method": "log_rms", "zero_phase": True}, "uses green"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        pulseox.analyze(np.ones(100), np.ones(100), FS, **options)
