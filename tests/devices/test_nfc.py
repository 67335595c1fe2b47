import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline

import pulseox
from pulseox._simulation import BREATH_HOLD
from pulseox.devices import nfc

CURVE = pulseox.curves.BEER_LAMBERT


def split(codes, **options):
    return nfc.Decoder(**options).push(codes, last=True)


def rms(x):
    return np.sqrt(np.mean(np.square(x)))


@pytest.mark.parametrize("clock_error", [-0.02, 0, 0.02])
@pytest.mark.parametrize("seed", range(4))
def test_the_chain_follows_a_breath_hold(clock_error, seed):
    rate = [(25, 72), (75, 62), (100, 78)]
    truth = pulseox.simulate(130, 25, spo2=BREATH_HOLD, pulse_rate=rate, curve=CURVE, seed=seed)
    codes = nfc.multiplex(truth.red / 256, truth.ir / 256, clock_error=clock_error, phase=seed / 7)
    assert np.mean((codes > 480) & (codes < 590)) > 0.05, "samples must fall on LED edges"
    decoder = nfc.Decoder()
    parts = decoder.feed(nfc.encode(codes)), decoder.flush()
    red, ir = np.hstack([[part.red, part.ir] for part in parts])
    vitals = pulseox.analyze(red, ir, 25, method="log_rms", curve=CURVE, zero_phase=True)
    error = vitals.spo2 - np.interp(vitals.time, truth.time, truth.spo2)
    # Single readings stray by more than 1.5 points; docs/devices.md has the figures.
    assert rms(error) < 1.5
    assert abs(error.mean()) < 0.5
    # The beats wander about the rate that was asked for, so weigh them as a reading's window does.
    beating = np.gradient(np.interp(truth.time, truth.beats, np.arange(truth.beats.size))) * 25 * 60
    true_rate = np.convolve(beating, np.hanning(125) / np.hanning(125).sum(), "same")
    assert np.abs(vitals.pulse_rate - np.interp(vitals.time, truth.time, true_rate))[1:-1].max() < 2


def test_the_spline_is_scipys():
    time = np.arange(400)
    high, low = 600 + 5 * np.sin(time / 3), 450 + 4 * np.cos(time / 4)
    lit = time % 4 < 2
    light = split(np.where(lit, high, low))
    for ours, true, knots in (light.ir, high, lit), (light.red, low, ~lit):
        spline = CubicSpline(time[knots], true[knots])
        assert_allclose(ours[20:-20], spline(time)[20:-20], atol=0.01)


@pytest.mark.parametrize("edge", [0, 0.002, 0.01, 0.02])
@pytest.mark.parametrize("clock_error", [-0.02, 0, 0.02])
def test_samples_on_edges_do_not_leak_into_a_colour(edge, clock_error):
    steady = np.ones(3000)
    codes = nfc.multiplex(450 * steady, 600 * steady, clock_error=clock_error, edge=edge)
    light = split(codes)
    assert rms(light.red - 450) < 0.3
    assert rms(light.ir - 600) < 0.3


def test_red_may_be_the_brighter():
    light = split(nfc.multiplex([700] * 50, [300] * 50), red="high")
    assert_allclose([light.red, light.ir], [[700] * 50, [300] * 50])


def test_samples_come_within_a_second():
    decoder, given = nfc.Decoder(), 0
    for count, code in enumerate(nfc.multiplex([450] * 500, [600] * 500, clock_error=0.02), 1):
        given += len(decoder.push([code]))
        assert count - given <= 25
    assert given + len(decoder.flush()) == 500


def test_where_the_leds_stop_there_are_no_samples_and_time_goes_on():
    codes = nfc.multiplex([450] * 300, [600] * 300).astype(float)
    codes[100:150], codes[200:220] = 12, np.nan
    light = split(codes)
    assert len(light) == 300
    assert np.isnan(light.red[106:144]).all()
    assert np.isnan(light.ir[200:220]).all()
    assert_allclose(light.ir[np.r_[0:90, 160:190, 230:300]], 600, atol=0.1)


def test_noise_gives_no_reading():
    light = split(np.random.default_rng(0).normal(500, 3, 3000).round())
    assert np.isnan(pulseox.analyze(light.red, light.ir, 25, method="log_rms").spo2).all()


def test_the_tags_replies_and_one_that_failed():
    assert nfc.encode([0x2A5, 1]) == bytes.fromhex("00A502 000100")
    data = nfc.encode(nfc.multiplex([450] * 100, [600] * 100))
    decoder = nfc.Decoder()
    ir = np.append(decoder.feed(data[:150] + b"\x01\x0f" + data[153:]).ir, decoder.flush().ir)
    assert (decoder.lost_samples, ir.size) == (1, 100)
    assert_array_equal(ir[np.isfinite(ir)], 600)
    assert np.isnan(ir).sum() < 12


@pytest.mark.parametrize("red", ["low", "high"])
def test_a_file_of_the_raw_stream_is_named_as_one_and_split_on_request(red, tmp_path, command):
    light = pulseox.simulate(40, nfc.FS, spo2=90, perfusion=4)
    codes = nfc.multiplex(light.red / (256 if red == "low" else 128), light.ir / 256)
    path = tmp_path / "raw.csv"
    np.savetxt(path, np.c_[light.time, codes], "%g", ",", header="time,adc", comments="")
    _, _, err = command("analyze", path, "--pleth", "adc")
    assert "--multiplexed red-low" in err and "rate may be wrong" not in err
    split = pulseox.read(path, multiplexed=f"red-{red}")
    np.testing.assert_array_equal(split.red, nfc.Decoder(red=red).push(codes, last=True).red)
    assert split.analyze(method="log_rms").summary().spo2 == pytest.approx(90, abs=1.5)
    with pytest.raises(ValueError, match="at 25 Hz, not 100"):
        pulseox.read(path, multiplexed="red-low", pleth="adc", time=False, fs=100)
