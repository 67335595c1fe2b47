"""What every method promises: chunking, causality, input types, restarts, threads and copies."""

import copy
import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pulseox
from pulseox import Oximeter, Status, Vitals

METHODS = ["robust", "log_rms", "peak_to_peak", "peak_valley", "spectral"]
each_method = pytest.mark.parametrize("method", METHODS)


def assert_same_bits(a, b):
    for field in dataclasses.fields(Vitals):
        assert_array_equal(getattr(a, field.name), getattr(b, field.name), field.name)


def eventful(fs=100.0, seed=0):
    sim = pulseox.simulate(110, fs, movement=[(70, 75)], spo2=[(0, 98), (110, 80)], seed=seed)
    sim.red[(sim.time > 20) & (sim.time < 20.1)] = np.nan
    sim.ir[(sim.time > 30) & (sim.time < 31.5)] = np.nan
    sim.red[sim.time > 45] *= 1.4
    sim.ir[(sim.time > 55) & (sim.time < 57)] = 0
    sim.ir[(sim.time > 85) & (sim.time < 87)] = 150000
    return sim


@each_method
@pytest.mark.parametrize("fs", [12, 29.97, 100, 1000])
def test_chunking_changes_no_bit(simd, cuts, method, fs):
    sim = eventful(fs)
    whole = pulseox.analyze(sim.red, sim.ir, fs, method=method)
    assert np.isfinite(whole.spo2).sum() > 40
    for seed in range(2):
        oximeter = Oximeter(fs, method=method)
        parts = [oximeter.push(sim.red[cut], sim.ir[cut]) for cut in cuts(sim.ir.size, seed)]
        assert_same_bits(Vitals.concatenate(parts), whole)


@each_method
def test_a_reading_uses_no_later_sample(method):
    sim = eventful()
    whole = pulseox.analyze(sim.red, sim.ir, 100, method=method)
    early = pulseox.analyze(sim.red[:4000], sim.ir[:4000], 100, method=method)
    assert early.time[-1] == 40
    assert_array_equal(early.ratio, whole.ratio[:40])
    assert_array_equal(early.pulse_rate, whole.pulse_rate[:40])


@each_method
def test_every_missing_value_has_a_reason(method):
    sim = eventful()
    vitals = pulseox.analyze(sim.red, sim.ir, 100, method=method)
    assert vitals.status[np.isnan(vitals.spo2) | np.isnan(vitals.pulse_rate)].all()
    assert vitals[0].status == Status.WARMING_UP
    assert vitals[30].status & Status.MISSING_SAMPLES
    assert vitals[55].status & Status.NO_FINGER
    assert_allclose(vitals.spo2[[41, 53, 66, 105]], sim.spo2[[3900, 5100, 6400, 10300]], atol=1.5)


@each_method
@pytest.mark.parametrize("fs", [12, 24.995, 50, 250, 4000])
def test_any_rate(method, fs):
    sim = pulseox.simulate(30, fs, spo2=90, pulse_rate=66, variability=0)
    vitals = pulseox.analyze(sim.red, sim.ir, fs, method=method)
    assert_allclose(vitals.spo2[15:], 90, atol=1)
    assert_allclose(vitals.pulse_rate[15:], 66, atol=1)


@pytest.mark.parametrize("dtype", ["i2", "i4", "i8", "u2", "u4", "f4", ">i4"])
def test_any_type_and_stride(dtype):
    sim = pulseox.simulate(20, bits=15)
    table = np.stack([sim.red, sim.ir], axis=1).astype(dtype)
    assert_same_bits(pulseox.analyze(*table.T, 100), pulseox.analyze(sim.red, sim.ir, 100))


@each_method
@pytest.mark.parametrize("scale", [1e-9, -1, 1e9])
def test_the_unit_and_sign_of_the_light_do_not_matter(method, scale):
    sim = pulseox.simulate(20)
    plain = pulseox.analyze(sim.red, sim.ir, 100, method=method)
    scaled = pulseox.analyze(scale * sim.red, scale * sim.ir, 100, method=method)
    assert_allclose(scaled.ratio, plain.ratio, atol=1e-4)


@pytest.mark.parametrize("interval", [0.1, 0.25, 7])
def test_the_interval_sets_the_times(interval):
    sim = pulseox.simulate(21, 30)
    vitals = pulseox.analyze(sim.red, sim.ir, 30, interval=interval)
    assert_allclose(vitals.time, np.arange(1, round(21 / interval) + 1) * interval)
    assert vitals.spo2[-1] == pytest.approx(97, abs=0.5)


@each_method
@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_copy_goes_on_bit_for_bit(method, clone):
    sim, first = eventful(), Oximeter(100, method=method, curve=pulseox.curves.MAX30101)
    first.push(sim.red[:4237], sim.ir[:4237])
    second = clone(first)
    rest = sim.red[4237:], sim.ir[4237:]
    assert_same_bits(first.push(*rest), second.push(*rest))


def test_a_damaged_or_foreign_state_is_refused(monkeypatch):
    state = Oximeter(100).__getstate__()
    flipped = [state[:at] + bytes([state[at] ^ 1]) + state[at + 1 :] for at in (0, 40, 300, -99)]
    for damaged in *flipped, state[:-1], state + b"\0", b"", "text":
        with pytest.raises(ValueError, match="damaged"):
            Oximeter.__new__(Oximeter).__setstate__(damaged)
    monkeypatch.setattr("pulseox._engine.saved_state._build", lambda: bytes(32))
    with pytest.raises(ValueError, match="another build"):
        Oximeter.__new__(Oximeter).__setstate__(state)


@each_method
@pytest.mark.parametrize("size", [250, 5000])
def test_threads_on_one_object_take_turns(method, size):
    # Every chunk is the same, so the order in which the threads get their turns cannot matter.
    sim = pulseox.simulate(size / 100, variability=0, respiration_rate=0)
    shared = Oximeter(100, method=method)
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(lambda _: shared.push(sim.red, sim.ir), range(200)))
    alone = pulseox.analyze(np.tile(sim.red, 200), np.tile(sim.ir, 200), 100, method=method)
    assert_same_bits(Vitals.concatenate(sorted(parts, key=lambda part: part.time[0])), alone)


def test_a_refused_push_loses_nothing():
    sim, oximeter = pulseox.simulate(20), Oximeter(100)
    first = oximeter.push(sim.red[:950], sim.ir[:950])
    with pytest.raises(ValueError, match="red has 3 samples and ir has 2"):
        oximeter.push([1, 2, 3], [1, 2])
    with pytest.raises(ValueError, match="accel has 1 rows for 2"):
        oximeter.push([1, 2], [1, 2], accel=[[0, 0, 1]])
    with pytest.raises(ValueError, match="make a new Oximeter"):
        oximeter.push_pleth([1, 2])
    rest = oximeter.push(sim.red[950:], sim.ir[950:])
    assert_same_bits(Vitals.concatenate([first, rest]), pulseox.analyze(sim.red, sim.ir, 100))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fs": 5}, "fs must be 8 to 20000 Hz, not 5"),
        ({"fs": float("nan")}, "not nan"),
        ({"fs": "100"}, "fs must be a number, not '100'"),
        ({"method": "best"}, "one of robust, log_rms.*'best'"),
        ({"window": 8}, "window is an option of log_rms"),
        ({"method": "log_rms", "window": 1e9}, "window must be 2 to 120"),
        ({"method": "log_rms", "order": 5}, "must be even"),
        ({"method": "log_rms", "band": (1, 60)}, r"not \(1, 60\)"),
        ({"zero_phase": True}, "only the log_rms"),
        ({"interval": 0}, "interval must be"),
        ({"curve": [-25, 110]}, "curves.polynomial"),
        ({"red": [[1, 2]]}, r"one-dimensional.*\(1, 2\)"),
        ({"red": ["a", "b"]}, "real numbers"),
        ({"red": None}, "not NoneType"),
        ({"accel": [1, 2]}, r"shape \(n, 3\)"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pulseox.analyze(**{"red": [1, 2], "ir": [1, 2], "fs": 100, **arguments})


def test_no_samples_give_no_readings():
    assert len(pulseox.analyze([], [], 100)) == 0
    assert len(pulseox.analyze([], [], 100, method="log_rms", zero_phase=True)) == 0
