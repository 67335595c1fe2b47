import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import pulseox
from pulseox import dsp

seeds = st.integers(0, 2**32)


@given(st.integers(1, 3000), seeds)
def test_fft_matches_numpy_and_inverts(n, seed):
    x = np.random.default_rng(seed).standard_normal(n)
    assert_allclose(dsp.rfft(x), np.fft.rfft(x), atol=1e-10)
    assert_allclose(dsp.irfft(np.fft.rfft(x), n), x, atol=1e-12)


@given(st.integers(1, 70), seeds)
def test_goertzel_is_the_fourier_sum_in_any_chunking(simd, cuts, bins, seed):
    rng = np.random.default_rng(seed)
    x, frequencies = rng.standard_normal(600), rng.uniform(0, 50, bins)
    whole = dsp.goertzel(x, frequencies, fs=100)
    expected = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(600)) / 100) @ x
    assert_allclose(whole, expected, atol=1e-7)
    bank = dsp.Goertzel(frequencies, fs=100)
    assert_array_equal([bank.process(x[cut]) for cut in cuts(600, seed)][-1], whole)


@pytest.mark.parametrize("transform", ["fft", "goertzel"])
@given(bpm=st.floats(48, 175))
def test_the_peak_of_five_seconds_is_within_half_a_beat_a_minute(transform, bpm):
    pulse = pulseox.simulate(5, pulse_rate=bpm, variability=0, respiration_rate=0, noise=0).ir
    found = dsp.peak_frequency(pulse, fs=100, band=(0.5, 3), transform=transform)
    assert 60 * found == pytest.approx(bpm, abs=0.5)


@given(st.integers(8, 140), st.floats(0.1, 0.25), seeds)
def test_the_peak_is_that_of_numpys_windowed_spectrum(simd, size, width, seed):
    """Short runs take their bins from a table, and longer ones from Goertzel's recursion."""
    x, band = 1e5 + np.random.default_rng(seed).standard_normal(size), (0.2, 0.2 + width)
    window = np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2
    logs = np.log(np.abs(np.fft.rfft((x - x.mean()) * window, 2 * size)) + 1e-300)
    first, last = (int(2 * size * edge + 0.5) for edge in band)
    top = first + logs[first : last + 1].argmax()
    before, at, after = logs[top - 1 : top + 2]
    bend = 2 * at - before - after
    offset = np.clip(0.5 * (after - before) / bend, -0.5, 0.5) if bend > 0 else 0
    expected = np.clip((top + offset) / (2 * size), *band)
    found = dsp.peak_frequency(x, fs=1, band=band, transform="goertzel")
    assert found == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("transform", ["fft", "goertzel"])
@pytest.mark.parametrize("size", [49, 50, 300])
@pytest.mark.parametrize("odd_one", [0.1, np.nan, np.inf])
def test_a_constant_or_a_gap_has_no_peak(simd, transform, size, odd_one):
    x = np.full(size, 0.1)
    x[24] = odd_one
    assert np.isnan(dsp.peak_frequency(x, fs=10, transform=transform))


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match=r"\(0,\)"):
        dsp.rfft([])
    with pytest.raises(ValueError, match="need 6 bins, not 3"):
        dsp.irfft([1, 2, 3], 10)
    with pytest.raises(ValueError, match=r"not \(1, 80\)"):
        dsp.peak_frequency(np.ones(9), fs=100, band=(1, 80))


SHAPES = [(1, 1), (2, 2), (3, 7), (7, 500), (17, 513), (2, 3, 1031)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dtype", [np.float64, np.int16])
def test_many_windows_have_the_bits_of_each_alone(simd, shape, dtype):
    windows = np.random.default_rng(0).normal(0, 1000, shape).astype(dtype)
    for x in windows, np.asfortranarray(windows), windows[::-1]:
        for count in 1, 5, 32:
            hertz = np.linspace(0.5, 40, count)
            each = np.apply_along_axis(dsp.goertzel, -1, x, hertz, fs=100)
            np.testing.assert_array_equal(dsp.goertzel(x, hertz, fs=100), each)
        np.testing.assert_array_equal(dsp.rfft(x), np.apply_along_axis(dsp.rfft, -1, x))
        assert_allclose(dsp.rfft(x), np.fft.rfft(x.astype(float)), atol=1e-7)


def test_no_windows_and_empty_ones():
    assert dsp.goertzel(np.zeros((0, 9)), [1, 2], fs=10).shape == (0, 2)
    assert dsp.goertzel(np.zeros((3, 0)), [1, 2], fs=10).tolist() == [[0, 0]] * 3
    with pytest.raises(ValueError, match="must be an array"):
        dsp.rfft(5)
