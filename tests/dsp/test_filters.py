import decimal
import pickle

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


def exact(sos, x):
    """The recursion in 50 digits, on the very coefficients that the filter is given."""
    with decimal.localcontext(decimal.Context(prec=50)):
        values = [decimal.Decimal(value) for value in x]
        for row in sos:
            b0, b1, b2, _, a1, a2 = map(decimal.Decimal, row)
            s1 = s2 = 0
            for i, value in enumerate(values):
                values[i] = y = b0 * value + s1
                s1, s2 = b1 * value + s2 - a1 * y, b2 * value - a2 * y
    return np.array(values, float)


@pytest.mark.parametrize("level", [0, 1e5])
@pytest.mark.parametrize(
    ("design", "error"),
    [
        ((1, 0.1, "lowpass", 20000), 2e-12),
        ((2, 0.2, "lowpass", 4000), 2e-12),
        ((10, 0.2, "lowpass", 1000), 2e-12),
        ((5, (0.5, 3), "bandpass", 4000), 2e-12),
        ((4, 499.9, "highpass", 1000), 1e-11),
        ((2, 0.2, "highpass", 4000), 2e-10),
        ((5, 0.05, "highpass", 1000), 2e-10),
        ((20, 0.2, "lowpass", 100), 2e-12),
    ],
)
def test_poles_near_the_ends_of_the_circle_keep_their_digits(simd, design, error, level):
    """The error is a share of the largest output. SciPy's is up to 4e-11 on these."""
    sos, x = scipy_design(*design), level + np.random.default_rng(0).standard_normal(8000)
    expected = exact(sos, x)
    assert_allclose(dsp.sosfilt(sos, x), expected, rtol=0, atol=error * np.abs(expected).max())


@pytest.mark.parametrize("order", [1, 4, 10, 12])
def test_a_channel_has_the_same_bits_alone_or_in_company_and_after_a_pickle(simd, order):
    sos, x = dsp.butter(order, 0.01), np.random.default_rng(0).standard_normal((9, 6000))
    x[1, 127], x[2, 128], x[3, 1023:1300], x[8, 2500] = np.nan, np.inf, np.nan, np.nan
    cascade, pieces = dsp.Cascade(sos, channels=9), []
    for piece in np.split(x, [127, 128, 129, 1024, 1100, 2501], axis=1):
        pieces.append(cascade.process(piece))
        cascade = pickle.loads(pickle.dumps(cascade))
    alone = [dsp.sosfilt(sos, row) for row in x]
    assert_array_equal(np.hstack(pieces), alone)
    assert_array_equal(np.isnan(alone), ~np.isfinite(x))
    cascade.reset()
    assert_array_equal(cascade.process(x), alone)


@pytest.mark.parametrize("poles", [(-1, 0), (-2, 1), (0, 1), (-1.01, 0), (-1e3, 0)])
def test_a_filter_that_never_settles_is_still_right(poles):
    sos, x = [[1, 0, 0, 1, *poles]], np.r_[np.zeros(1950), np.arange(50.0)]
    assert_allclose(dsp.sosfilt(sos, x), signal.sosfilt(sos, x), rtol=1e-12)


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
