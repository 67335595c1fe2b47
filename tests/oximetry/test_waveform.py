import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

import pulseox


def wave(red, ir, fs=100):
    return pulseox.analyze(red, ir, fs, waveform=True).waveform


@pytest.mark.parametrize("fs", [8, 25, 100, 20_000])
def test_it_is_the_stated_filter_with_the_stated_delay(fs):
    sim = pulseox.simulate(12, fs)
    drawn = wave(sim.red, sim.ir, fs)
    smoother = signal.butter(2, min(8, 0.35 * fs), fs=fs)
    for light, values in (sim.red, drawn.red), (sim.ir, drawn.ir):
        level = signal.lfilter([1, -1], [1, -np.exp(-2 * np.pi * 0.4 / fs)], light[0] - light)
        assert_allclose(values, signal.lfilter(*smoother, level), atol=1e-4)
    delay = signal.group_delay(smoother, [0.5], fs=fs)[1][0] / fs
    assert drawn.delay == pytest.approx(delay, rel=0.05) and drawn.delay < 0.05


@pytest.mark.parametrize("channels", [1, 2])
def test_pulses_rise_at_the_beats(channels):
    sim = pulseox.simulate(20, 200)
    if channels == 2:
        drawn = wave(sim.red, sim.ir, 200)
    else:
        drawn = pulseox.analyze_pleth(sim.ir.mean() - sim.ir, 200, waveform=True).waveform
        assert drawn.red.shape == sim.ir.shape and np.isnan(drawn.red).all()
    slope = np.gradient(drawn.ir)
    rises = signal.find_peaks(slope, height=0.6 * slope.max())[0] / 200
    assert rises - drawn.delay == pytest.approx(sim.beats, abs=0.02)


def faulty():
    sim = pulseox.simulate(30, 100)
    light = np.array([sim.red, sim.ir])
    light[:, :3] = light[:, 500:505] = light[:, 800:900] = np.nan
    light[:, 1300], light[:, 1400], light[:, 1500] = 0, 2**18, np.inf
    light[:, 2000:] *= 1.5
    return sim, light


def test_missing_samples_are_nan_and_strays_and_steps_stay_on_the_screen():
    sim, light = faulty()
    clean, drawn = wave(sim.red, sim.ir).ir, wave(*light).ir
    assert_array_equal(np.isnan(drawn), ~np.isfinite(light[1]))
    assert np.nanmax(np.abs(drawn)) < 2 * np.abs(clean).max()
    assert_allclose(drawn[1200:1500], clean[1200:1500], atol=0.05 * np.ptp(clean))
    assert_allclose(drawn[2300:], 1.5 * clean[2300:], atol=0.01 * np.ptp(clean))


@pytest.mark.parametrize("method", ["robust", "log_rms"])
def test_chunking_and_pickling_change_no_bit(method):
    light = faulty()[1]
    stream, parts = pulseox.Oximeter(100, method=method, waveform=True), []
    for piece in np.split(light, np.sort(np.random.default_rng(0).integers(0, 3000, 150)), axis=1):
        parts.append(stream.push(*piece))
        assert parts[-1].waveform.ir.size == piece.shape[1]
        stream = pickle.loads(pickle.dumps(stream))
    joined, whole = pulseox.Vitals.concatenate(parts), wave(*light)
    assert_array_equal([joined.waveform.red, joined.waveform.ir], [whole.red, whole.ir])
    assert_array_equal(joined.spo2, pulseox.analyze(*light, 100, method=method).spo2)


def test_it_is_there_only_on_request():
    assert pulseox.Oximeter(100).push(1, 2).waveform is None
    vitals = pulseox.Oximeter(100, waveform=True).push([np.nan, 5], [7, 7])
    assert json.loads(json.dumps(vitals.to_dict()))["waveform"]["red"] == [None, 0]
    assert vitals[:].waveform is None
    with pytest.raises(TypeError, match="True or False"):
        pulseox.Oximeter(100, waveform="no")
    with pytest.raises(ValueError, match="zero-phase"):
        pulseox.analyze([1], [1], 100, method="log_rms", zero_phase=True, waveform=True)
