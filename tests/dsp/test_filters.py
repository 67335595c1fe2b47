import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from pulseox import dsp

seeds = st.integers(0, 2**32)


@st.composite
def designs(draw):
    btype = draw(st.sampled_from(["lowpass", "highpass", "bandpass", "bandstop"]))
    fs, low = draw(st.floats(12, 4000)), draw(st.floats(0.005, 0.3))
    cutoff = [low * fs, (low + draw(st.floats(0.01, 0.15))) * fs] if "band" in btype else low * fs
    return draw(st.integers(1, 20)), cutoff, btype, fs


def scipy_design(order, cutoff, btype, fs):
    return signal.butter(order, cutoff, btype, fs=fs, output="sos")


def assume_scipy_is_exact(sos):
    """Its wide band-stops of high order are not, as reversing their sections shows."""
    x = np.random.default_rng(0).standard_normal(700)
    assume(np.abs(signal.sosfilt(sos, x) - signal.sosfilt(sos[::-1].copy(), x)).max() < 1e-10)


@given(designs())
def test_design_has_scipys_layout_and_response(design):
    ours, theirs = dsp.butter(*design[:3], fs=design[3]), scipy_design(*design)
    assert ours.shape == theirs.shape
    frequencies = np.linspace(0, design[3] / 2, 200)
    expected = signal.sosfreqz(theirs, frequencies, fs=design[3])[1]
    assert_allclose(dsp.response(ours, frequencies, fs=design[3]), expected, atol=1e-9)


@given(designs(), seeds, st.sampled_from([(), (1,), (3,), (9,), (2, 8)]))
def test_design_and_filter_match_scipy(simd, design, seed, channels):
    x = np.random.default_rng(seed).standard_normal((*channels, 700))
    if design[2] == "bandstop":
        assume_scipy_is_exact(scipy_design(*design))
    ours = dsp.sosfilt(dsp.butter(*design[:3], fs=design[3]), x)
    assert_allclose(ours, signal.sosfilt(scipy_design(*design), x), rtol=0, atol=1e-9 * np.ptp(x))


@given(designs(), seeds)
def test_zero_phase_matches_scipy(simd, design, seed):
    x = 5 + np.random.default_rng(seed).standard_normal((2, 900))
    sos = scipy_design(*design)
    if design[2] == "bandstop":
        assume_scipy_is_exact(sos)
    assert_allclose(dsp.sosfiltfilt(sos, x), signal.sosfiltfilt(sos, x), atol=1e-9 * np.ptp(x))


@given(designs(), seeds, st.sampled_from([1, 2, 9]))
def test_chunking_changes_no_bit(simd, cuts, design, seed, channels):
    x = np.random.default_rng(seed).standard_normal((channels, 1500))
    x[0, 700:703] = np.nan
    sos = scipy_design(*design)
    cascade = dsp.Cascade(sos, channels=channels)
    pieces = [cascade.process(x[:, cut]) for cut in cuts(1500, seed)]
    assert_array_equal(np.hstack(pieces), dsp.sosfilt(sos, x))


@pytest.mark.parametrize("btype", ["bandpass", "bandstop"])
@pytest.mark.parametrize("order", [5, 8, 13, 20])
@pytest.mark.parametrize("band", [(0.002, 0.3), (0.005, 0.155), (0.02, 0.17), (0.2, 0.495)])
def test_wide_bands_do_not_amplify_rounding(btype, order, band):
    """The oracle multiplies spectra, and so has no recursion to go wrong."""
    x, size = np.random.default_rng(0).standard_normal(3000), 2**16
    roots = signal.butter(order, band, btype, fs=1, output="zpk")
    gain = signal.freqz_zpk(*roots, np.fft.rfftfreq(size), fs=1)[1]
    expected = np.fft.irfft(np.fft.rfft(x, size) * gain)[: x.size]
    found = dsp.sosfilt(dsp.butter(order, band, btype, fs=1), x)
    assert_allclose(found, expected, rtol=0, atol=1e-9 * np.ptp(x))


def test_other_designs_and_long_cascades(simd):
    x = np.random.default_rng(0).standard_normal((9, 600))
    elliptic = signal.ellip(7, 1, 50, 0.2, output="sos")
    for sos in (
        elliptic,
        np.tile(signal.butter(2, 0.9, output="sos"), (45, 1)),
        [[0, 1, 0, 1, 0, 0]],
    ):
        assert_allclose(dsp.sosfilt(sos, x), signal.sosfilt(sos, x), atol=1e-9)
    assert_allclose(dsp.sosfilt(3 * elliptic, x), signal.sosfilt(elliptic, x), atol=1e-9)


@pytest.mark.parametrize("dtype", ["i2", "i4", "i8", "u2", "u4", "f2", "f4", "f8", ">i4", ">f8"])
def test_any_type_and_stride(dtype):
    x = np.random.default_rng(0).integers(0, 1000, (5000, 5)).astype(dtype).T[::-1, ::-2]
    sos = dsp.butter(4, 0.1)
    assert_array_equal(dsp.sosfilt(sos, x), dsp.sosfilt(sos, np.array(x, np.float64, order="C")))


def test_reset_gives_the_steady_state():
    cascade = dsp.Cascade(dsp.butter(10, 0.2, fs=100), channels=2)
    cascade.reset([1e5, -3])
    levels = np.repeat([[1e5], [-3]], 300, axis=1)
    assert_allclose(cascade.process(levels), levels, rtol=1e-9)


def test_a_nan_does_not_poison_the_state(simd):
    x = np.r_[np.zeros(100), np.nan, np.inf, np.full(100, 7.0)]
    y = dsp.sosfilt(dsp.butter(6, 0.05), x)
    assert np.isnan(y[100:102]).all()
    assert_allclose(y[102:], 7)


def test_silence_never_becomes_denormal(simd):
    y = np.abs(dsp.sosfilt(dsp.butter(4, 0.3), np.r_[1.0, np.zeros(20000)]))
    assert not ((y > 0) & (y < np.finfo(float).tiny)).any()
    assert np.finfo(float).tiny / 2 > 0, "the caller's floating-point mode must come back"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dsp.butter(21, 0.1), "1 to 20, not 21"),
        (lambda: dsp.butter(2, 60, fs=100), "60"),
        (lambda: dsp.butter(2, (3, 1), "band", fs=100), "3"),
        (lambda: dsp.butter(2, 3, "band", fs=100), "two numbers"),
        (lambda: dsp.butter(2, 0.1, "notch"), "'notch'"),
        (lambda: dsp.sosfilt(np.ones((2, 5)), [1.0]), r"\(2, 5\)"),
        (lambda: dsp.sosfilt(np.zeros(6), [1.0]), "a0"),
        (lambda: dsp.sosfilt(np.ones(6), [1j]), "real numbers"),
        (lambda: dsp.Cascade(np.ones(6), channels=2).process(np.ones((3, 4))), "3 channels"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_masked_sample_is_a_missing_one():
    x, sos = np.ma.masked_equal([3, 1, 4, 9999, 5, 9], 9999), dsp.butter(2, 0.2)
    assert_array_equal(dsp.sosfilt(sos, x), dsp.sosfilt(sos, [3, 1, 4, np.nan, 5, 9]))
