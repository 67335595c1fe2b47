import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pulseox import dsp

NUMPY = {
    "rms": lambda windows, axis: np.sqrt(np.mean(windows**2, axis=axis)),
    "mean": np.mean,
    "median": np.median,
    "min": np.min,
    "max": np.max,
}


@pytest.mark.parametrize("statistic", NUMPY)
@given(window=st.integers(1, 150), seed=st.integers(0, 2**32), ties=st.booleans())
def test_matches_numpy_in_any_chunking(simd, cuts, statistic, window, seed, ties):
    rng = np.random.default_rng(seed)
    x = rng.integers(-3, 4, 900).astype(float) if ties else rng.standard_normal(900)
    x[rng.integers(0, 900, 2)] = np.nan
    windows = np.lib.stride_tricks.sliding_window_view(np.r_[[np.nan] * (window - 1), x], window)
    whole = getattr(dsp, f"sliding_{statistic}")(x, window)
    assert_allclose(whole, NUMPY[statistic](windows, axis=1), atol=1e-12)
    sliding = dsp.Sliding(statistic, window)
    assert_array_equal(np.concatenate([sliding.process(x[cut]) for cut in cuts(900, seed)]), whole)


def test_a_spike_leaves_no_trace_in_the_sum():
    x = np.r_[np.ones(10), 1e18, np.ones(100)]
    assert (dsp.sliding_mean(x, 8)[19:] == 1).all()
    assert (dsp.sliding_rms(x, 8)[19:] == 1).all()


@pytest.mark.parametrize("window", [0, -1, 10**12, 2.5])
def test_a_bad_window_is_refused(window):
    with pytest.raises((ValueError, TypeError), match=f"window must be .* not {window}"):
        dsp.sliding_median([1.0], window)


@pytest.mark.parametrize("window", [31, 32, 33, 501, 1500])
def test_whole_windows_of_rms_have_the_bits_of_single_samples(simd, window):
    x = np.random.default_rng(0).standard_normal(5 * window + 3)
    x[2 * window + 1] = np.nan
    singly, whole = dsp.Sliding("rms", window), dsp.Sliding("rms", window)
    expected = np.concatenate([singly.process(x[i : i + 1]) for i in range(x.size)])
    found = np.concatenate([whole.process(part) for part in np.split(x, [7, 3 * window + 9])])
    np.testing.assert_array_equal(found, expected)
