"""The robust method on signals that are weak, spoilt or absent."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import pulseox
from pulseox import Status


def run(sim, **options):
    return pulseox.analyze(sim.red, sim.ir, sim.fs, **options)


def band(rng, n, fs, low, high):
    x = signal.sosfilt(
        signal.butter(2, [low, high], "band", fs=fs, output="sos"), rng.normal(size=n)
    )
    return x / x.std()


NOT_A_PULSE = {
    "noise": lambda rng, t, fs: 0 * t,
    "drift": lambda rng, t, fs: 0.01 * np.cumsum(rng.normal(size=t.size)),
    "shaking": lambda rng, t, fs: band(rng, t.size, fs, 0.5, 4),
    "swaying": lambda rng, t, fs: band(rng, t.size, fs, 0.2, 2),
    "breathing": lambda rng, t, fs: np.sin(2 * np.pi * 0.25 * t),
    "quick breathing": lambda rng, t, fs: np.sin(2 * np.pi * 0.38 * t),
    "mains": lambda rng, t, fs: 5 * np.sin(2 * np.pi * 50 * t) + np.sin(2 * np.pi * 60 * t),
}


@pytest.mark.parametrize("fs", [100, 300])
@pytest.mark.parametrize("kind", NOT_A_PULSE)
def test_no_pulse_no_reading(kind, fs):
    rng, time = np.random.default_rng(fs), np.arange(600 * fs) / fs
    common = NOT_A_PULSE[kind](rng, time, fs) / 100
    red, ir = (level * np.exp(common + rng.normal(0, 2e-5, time.size)) for level in (8e4, 1e5))
    vitals = pulseox.analyze(red, ir, fs)
    for column in vitals.spo2, vitals.ratio, vitals.pulse_rate, vitals.respiration_rate:
        assert np.isnan(column).all()
    assert vitals.beats.size == 0
    cause = Status.MOVEMENT if kind in ("shaking", "swaying") else Status.NO_PULSE
    assert vitals.status.all()
    assert np.mean(vitals.status[6:] == cause) > (0.9 if kind == "swaying" else 0.999)
    assert np.isnan(pulseox.analyze_pleth(-ir, fs).pulse_rate).all()


@pytest.mark.parametrize(
    ("level", "cause"),
    [
        (0, Status.NO_FINGER),
        (1200, Status.NO_FINGER),
        (2**18 - 1, Status.CLIPPING),
        (np.nan, Status.MISSING_SAMPLES),
        (np.inf, Status.MISSING_SAMPLES),
    ],
)
def test_a_constant_names_its_cause(level, cause):
    vitals = pulseox.analyze(np.full(1000, level), np.full(1000, level), 100)
    assert np.isnan(vitals.pulse_rate).all()
    assert (vitals.status[3:] == cause).all()


@pytest.mark.parametrize("spo2", [99, 75])
def test_noise_does_not_pull_r_toward_one(spo2):
    sim = pulseox.simulate(1800, spo2=spo2, perfusion=0.2, noise=0.06)
    vitals = run(sim)
    assert np.isfinite(vitals.ratio).mean() > 0.9
    assert np.nanmean(vitals.ratio) == pytest.approx(sim.ratio[0], abs=0.015)
    assert (vitals.status[np.isfinite(vitals.ratio)] & Status.LOW_PERFUSION).mean() > 0.9
    if spo2 == 99:
        assert np.nanmean(run(sim, method="log_rms").ratio) > sim.ratio[0] + 0.04


@pytest.mark.parametrize("size", [0.5, 1, 3, 10])
def test_movement_does_not_corrupt_spo2(size):
    sim = pulseox.simulate(120, movement=[(30, 33), (60, 80)], movement_size=size)
    vitals = run(sim)
    assert np.nanmax(np.abs(vitals.spo2 - 97)) < 3
    assert np.isfinite(vitals.spo2[85:]).all()
    if size >= 1:
        assert (vitals.status[66:80] & Status.MOVEMENT).astype(bool).mean() > 0.8


@pytest.mark.parametrize("channels", [["red"], ["ir"], ["red", "ir"]])
@pytest.mark.parametrize("gain", [0.3, 0.9, 1.02, 1.1, 4])
def test_a_gain_step_does_not_corrupt_or_stop_the_readings(channels, gain):
    sim = pulseox.simulate(40)
    for channel in channels:
        getattr(sim, channel)[2013:] *= gain
    vitals = run(sim)
    assert_allclose(vitals.spo2[5:], 97, atol=0.7)
    assert_allclose(vitals.pulse_rate[5:], 72, atol=3)


@pytest.mark.parametrize("hold", [0, 4, 10])
def test_a_last_good_value_is_held_flagged_and_aged(hold):
    sim = pulseox.simulate(60, perfusion=[(20, 2), (20.1, 0)], noise=0.02)
    vitals = run(sim, hold=hold)
    held = (vitals.status & Status.HELD) != 0
    assert held.sum() == hold
    assert_allclose(np.diff(vitals.age[held]), 1)
    assert (vitals.age[~held] == 0).all()
    assert np.isnan(vitals.spo2[22 + hold :]).all()
    assert (vitals.status[23:] & Status.NO_PULSE).all()


@pytest.mark.parametrize("bpm", [50, 72, 160])
@pytest.mark.parametrize("absence", ["dark", "zero", "gap", "shaken"])
def test_readings_stop_and_are_back_within_six_seconds(absence, bpm):
    sim = pulseox.simulate(50, pulse_rate=bpm, movement=[(20, 35)] * (absence == "shaken"))
    dark = np.random.default_rng(0).normal(900, 3, (2, 1500))
    if absence != "shaken":
        fill = {"dark": dark, "zero": (0, 0), "gap": (np.nan, np.nan)}[absence]
        sim.red[2000:3500], sim.ir[2000:3500] = fill
    vitals = run(sim)
    cause = {"gap": Status.MISSING_SAMPLES, "shaken": Status.MOVEMENT}.get(
        absence, Status.NO_FINGER
    )
    first = 21 if cause == Status.NO_FINGER else 27
    if absence == "shaken":
        assert not (np.abs(vitals.spo2[first:35] - 97) > 3).any()
    else:
        assert np.isnan(vitals.spo2[first:35]).all()
    assert (vitals.status[first:35] & cause).all()
    assert_allclose(vitals.spo2[40:], 97, atol=0.5)


def test_scattered_missing_samples_are_bridged_and_flagged():
    sim = pulseox.simulate(40)
    sim.red[::37] = sim.ir[::37] = np.nan
    vitals = run(sim)
    assert_allclose(vitals.spo2[5:], 97, atol=0.5)
    assert (vitals.status[5:] == Status.MISSING_SAMPLES).all()


@pytest.mark.parametrize("fs", [25, 100, 1000])
@pytest.mark.parametrize("side", ["ceiling", "floor"])
def test_clipping_below_full_scale_gives_no_spo2(fs, side):
    sim = pulseox.simulate(50, fs)
    late = sim.ir[20 * fs :]
    rail = np.rint(np.percentile(late, 60 if side == "ceiling" else 30))
    late[:] = np.minimum(late, rail) if side == "ceiling" else np.maximum(late, rail)
    vitals = run(sim)
    assert not vitals.status[5:20].any()
    assert (vitals.status[24:] & Status.CLIPPING).all()
    assert np.isnan(vitals.spo2[30:]).all()
    assert np.nanmax(np.abs(vitals.spo2 - 97)) < 2


@pytest.mark.parametrize("fs", [25, 100, 1000])
@pytest.mark.parametrize("bits", [10, 12, 18, None])
@pytest.mark.parametrize("bpm", [30, 60])
def test_a_coarse_noiseless_converter_is_not_clipping(fs, bits, bpm):
    still = {"noise": 0, "variability": 0, "respiration_rate": 0}
    vitals = run(pulseox.simulate(30, fs, bits=bits, pulse_rate=bpm, perfusion=4, **still))
    assert not vitals.status[10:].any()


@pytest.mark.parametrize(("level", "noise"), [(0, 0), (50000, 0), (50000, 5), (900, 3)])
@pytest.mark.parametrize(("dead", "cause"), [("red", Status.NO_RED), ("ir", Status.NO_INFRARED)])
def test_a_dead_channel_is_named_and_the_other_gives_the_rate(dead, cause, level, noise):
    sim = pulseox.simulate(30)
    getattr(sim, dead)[:] = np.random.default_rng(0).normal(level, noise, sim.red.size)
    vitals = run(sim)
    assert np.isnan(vitals.spo2).all()
    assert vitals.status.all()
    assert not (vitals.status & Status.NO_FINGER).any()
    assert (vitals.status[14:] == cause).all()
    assert_allclose(vitals.pulse_rate[14:], 72, atol=2)


def test_one_column_given_twice_is_named():
    sim = pulseox.simulate(30)
    vitals = pulseox.analyze(sim.ir, sim.ir, 100)
    assert np.isnan(vitals.spo2).all()
    assert (vitals.status[5:] == Status.SAME_CHANNELS).all()
    assert_allclose(vitals.pulse_rate[5:], 72, atol=2)


@pytest.mark.parametrize("scale", [1, 1e-4])
def test_light_without_its_dc_is_named(scale):
    sim = pulseox.simulate(30)
    vitals = pulseox.analyze(*(scale * (x - x.mean()) for x in (sim.red, sim.ir)), 100)
    assert np.isnan(vitals.spo2).all()
    assert np.isnan(vitals.perfusion_index).all()
    assert (vitals.status[8:] == Status.NO_DC).all()
    assert_allclose(vitals.pulse_rate[8:], 72, atol=2)


@pytest.mark.parametrize("fs", [25, 100, 400])
@pytest.mark.parametrize("channel", ["red", "ir"])
@pytest.mark.parametrize("value", [0, 2**18 - 1, 60000])
def test_a_lone_wild_sample_costs_that_sample_only(fs, channel, value):
    sim = pulseox.simulate(40, fs)
    getattr(sim, channel)[np.random.default_rng(fs).random(sim.ir.size) < 0.02] = value
    vitals = run(sim)
    assert_allclose(vitals.spo2[6:], 97, atol=1)
    assert_allclose(vitals.pulse_rate[6:], 72, atol=2)


@pytest.mark.parametrize("every", [80, 40, 10])
@pytest.mark.parametrize("lag", [-40, 10, 40])
def test_r_does_not_need_the_colours_to_be_sampled_together(every, lag):
    """A sample of each colour every so many ms, with infrared `lag` ms after red."""
    sim = pulseox.simulate(40, 1000, spo2=87.5)
    red, ir = sim.red[50:-50:every], sim.ir[50 + lag : -50 + lag : every]
    vitals = pulseox.analyze(red, ir, 1000 / every)
    assert_allclose(vitals.spo2[8:], 87.5, atol=0.5)
    assert not vitals.status[8:].any()


def test_flags_raised_between_slow_readings_are_kept():
    sim = pulseox.simulate(90)
    sim.red[4000:4100] = sim.ir[4000:4100] = np.nan
    vitals = run(sim, interval=30)
    assert np.isfinite(vitals.spo2).all()
    assert list(vitals.status & Status.MISSING_SAMPLES != 0) == [False, True, False]
    assert not (vitals.status & (Status.HELD | Status.WARMING_UP)).any()


def test_swapped_channels_draw_one_warning_and_stay_as_given():
    sim, oximeter = pulseox.simulate(40), pulseox.Oximeter(100)
    with pytest.warns(UserWarning, match="may be swapped") as caught:
        parts = [oximeter.push(sim.ir[k : k + 50], sim.red[k : k + 50]) for k in range(0, 4000, 50)]
    assert [warning.filename for warning in caught] == [__file__]
    assert parts[-1].ratio[-1] == pytest.approx(1 / 0.52, rel=0.02)
    assert parts[-1][0].status == Status.MAYBE_SWAPPED


def test_a_deep_desaturation_is_not_called_a_swap():
    vitals = run(pulseox.simulate(150, spo2=[(60, 97), (100, 65)]))
    assert vitals.spo2[-1] == pytest.approx(65, abs=0.5)
    assert not vitals.status[5:].any()


@pytest.mark.fuzz
def test_wild_samples_neither_crash_nor_poison_the_stream(fuzz_scale):
    wild = [0, np.nan, np.inf, -np.inf, 1e308, -1e308, 1e150, 1e-308, 5e-324, -1, 1]
    for seed in range(60 * fuzz_scale):
        rng = np.random.default_rng(seed)
        fs = rng.choice([12, 21.9, 25, 43.9, 100, 700])
        sim = pulseox.simulate(75, fs, pulse_rate=rng.uniform(50, 120), seed=seed)
        for column in sim.red, sim.ir, sim.accel[:, 0]:
            for start in rng.integers(0, 25 * fs, rng.integers(0, 6)):
                part = column[start : start + int(rng.choice([1, 3, fs, 4 * fs]))]
                part[:] = rng.choice(rng.choice(wild, rng.integers(1, 4)), part.size)
        method = rng.choice(["robust"] * 4 + ["log_rms", "peak_to_peak", "peak_valley", "spectral"])
        accel = sim.accel if method == "robust" and seed % 2 else None
        results = [run(sim, method=str(method), accel=accel)]
        if method == "robust":
            results.append(pulseox.analyze_pleth(-sim.ir, fs, accel=accel))
            pulseox.spot_check(sim.red[: int(8 * fs)], sim.ir[: int(8 * fs)], fs)
        for vitals in results:
            assert vitals.pulse_rate[-1] == pytest.approx(sim.pulse_rate[0], rel=0.05), seed
            assert vitals.status[np.isnan(vitals.pulse_rate)].all(), seed
            assert ((vitals.quality >= 0) & (vitals.quality <= 1)).all(), seed
            assert (np.diff(vitals.beats) > 0).all(), seed
