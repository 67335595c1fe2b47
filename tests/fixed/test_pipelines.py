"""Both targets on this computer: against the simulator's truth, and against the method in float."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pulseox
from pulseox import Status, curves, fixed

# The most that the integers may cost.
COST = {"max32664": {"spo2": 0.1, "pulse_rate": 1}, "attiny10": {"ratio": 0.05, "pulse_rate": 3}}


def assert_close_to_float(red, ir, fs, target, shown, **options):
    ours = fixed.analyze(red, ir, fs, target=target, **options)
    real = fixed.analyze_float(red, ir, fs, target=target, **options)
    both = ~np.isnan(ours.ratio) & ~np.isnan(real.ratio)
    assert both.mean() >= shown
    for name, most in COST[target].items():
        assert_allclose(getattr(ours, name)[both], getattr(real, name)[both], atol=most)
    return ours


@pytest.mark.parametrize(
    ("fs", "rate", "dicrotic", "spo2"),
    [
        (25, 45, 0.35, 98),
        (24.995, 120, 0.5, 90),
        (50, 200, 0.3, 74),
        (100, 35, 0.5, 80),
        (100, 72, 0.7, 95),
        (400, 140, 0.5, 88),
        (3200, 80, 0.35, 97),
    ],
)
def test_clean_simulated_signals(target, counts, fs, rate, dicrotic, spo2):
    red, ir = counts(target, 60, fs, pulse_rate=rate, dicrotic=dicrotic, spo2=spo2)
    vitals = assert_close_to_float(red, ir, fs, target, 0.7)
    assert_allclose(vitals.spo2[20:], spo2, atol=0.3)
    assert_allclose(vitals.pulse_rate[20:], rate, atol=3)
    assert vitals.status[0] == Status.WARMING_UP and not vitals.status[20:].any()


@pytest.mark.parametrize(
    ("name", "options", "ratio", "rate"),
    [
        ("smartcare.csv", {}, 0.45, 97),
        ("max30102-good.csv", {"fs": 25, "red": 0, "ir": 1}, 0.42, 60),
        ("max30102-fast.csv", {"fs": 25, "red": 0, "ir": 1}, 0.44, 127),
        ("glia.txt", {"time": 0, "ir": 1, "red": 5}, 0.76, 57),
    ],
)
def test_real_recordings(target, data, name, options, ratio, rate):
    recording = pulseox.read(data / "files" / name, **options)
    light = np.rint([recording.red, recording.ir])
    light = light[:, ~np.isnan(light).any(axis=0)].astype(np.int64)
    light >>= max(0, int(light.max()).bit_length() - (19 if target == "max32664" else 16))
    summary = assert_close_to_float(*light, recording.fs, target, 0.5).summary()
    assert summary.ratio == pytest.approx(ratio, abs=0.05)
    assert summary.pulse_rate == pytest.approx(rate, abs=5)


def test_the_curve_goes_through_the_hubs_coefficients(counts):
    red, ir = counts("max32664", 40, 100, spo2=[(0, 99), (40, 75)], curve=curves.MAX30101)
    vitals = assert_close_to_float(red, ir, 100, "max32664", 0.8, curve=curves.MAX30101)
    assert_allclose(vitals.spo2[8:], curves.MAX30101(vitals.ratio[8:]), atol=0.07)
    with pytest.raises(ValueError, match="fit a quadratic or a line"):
        fixed.Oximeter(100, curve=curves.BEER_LAMBERT)


@pytest.mark.parametrize("kind", ["white", "drift", "shaking", "mains", "flat", "dark"])
def test_no_reading_without_a_pulse(target, counts, kind):
    rng, n = np.random.default_rng(0), 30_000
    shaken = np.array(counts(target, 300, 100, perfusion=0, movement=[(0, 300)]))
    light = {
        "white": 30_000 + 100 * rng.standard_normal((2, n)),
        "drift": 30_000 + np.cumsum(10 * rng.standard_normal(n)) + rng.standard_normal((2, n)),
        "shaking": shaken,
        "mains": 30_000 + [[200], [300]] * np.sin(2 * np.pi * 60 * np.arange(n) / 100),
        "flat": np.full((2, n), 30_000),
        "dark": rng.integers(0, 4, (2, n)),
    }[kind]
    vitals = fixed.analyze(*np.rint(light), 100, target=target)
    assert np.isnan([vitals.spo2, vitals.ratio, vitals.pulse_rate]).all()
    assert len(vitals) == 300 and vitals.status.all()


def test_readings_end_with_the_pulse_and_come_back(target, counts):
    red, ir = counts(target, 90, 50)
    red[1500:2500], ir[1500:2500] = red[1499], ir[1499]
    spo2 = fixed.analyze(red, ir, 50, target=target).spo2
    assert np.isnan(spo2[34:52]).all()
    assert_allclose(spo2[np.r_[15:30, 65:90]], 97, atol=0.3)


def test_clipping_below_full_scale_gives_no_reading(counts):
    red, ir = counts("max32664", 40, 25)
    vitals = fixed.analyze(red, np.minimum(ir, int(np.percentile(ir, 70))), 25)
    assert np.isnan(vitals.spo2).all() and vitals.status[-1] == Status.CLIPPING


def test_swapped_channels_are_flagged(target, counts):
    red, ir = counts(target, 30, 100)
    assert fixed.analyze(ir, red, 100, target=target).status[-1] & Status.MAYBE_SWAPPED


@pytest.mark.fuzz
@pytest.mark.parametrize("fs", [20, 99.902, 3200])
def test_chunks_change_no_bit(target, hostile, cuts, fs):
    red, ir = hostile(target, fs)
    whole, oximeter = fixed.analyze(red, ir, fs, target=target), fixed.Oximeter(fs, target=target)
    parts = pulseox.Vitals.concatenate(oximeter.push(red[c], ir[c]) for c in cuts(red.size))
    for name in "time", "spo2", "ratio", "pulse_rate", "perfusion_index", "quality", "status":
        assert_array_equal(getattr(parts, name), getattr(whole, name))
    assert whole.spo2[-1] == pytest.approx(97, abs=0.3)


@pytest.mark.parametrize(
    ("red", "ir", "message"),
    [
        ([5, 2**19], [5, 5], r"red\[1\] is 524288, outside 0 to .*shift wider ones right"),
        ([5], [-1], r"ir\[0\] is -1"),
        ([5.5], [5], r"red\[0\] is 5.5, not an integer"),
        ([np.nan], [5], "cannot mark a missing sample"),
        ([5, 5], [5], "red has 2 samples and ir 1"),
    ],
)
def test_bad_samples_leave_the_stream(target, counts, red, ir, message):
    oximeter, good = fixed.Oximeter(25, target=target), counts(target, 20, 25)
    with pytest.raises(ValueError, match=message):
        oximeter.push(red, ir)
    assert_array_equal(oximeter.push(*good).ratio, fixed.analyze(*good, 25, target=target).ratio)


def test_bad_settings_and_empty_input(target):
    with pytest.raises(ValueError, match=f"fs for the {target} target must be 20 to .* not 12"):
        fixed.Oximeter(12, target=target)
    with pytest.raises(ValueError, match="max32664, attiny10; not 'esp32'"):
        fixed.Oximeter(100, target="esp32")
    for analyze in fixed.analyze, fixed.analyze_float:
        for samples in [], [1000]:
            assert len(analyze(samples, samples, 100, target=target)) == 0
