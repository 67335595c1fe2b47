import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from pulseox import dsp


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 900), st.integers(0, 2**32))
def test_matches_scipy_in_any_chunking(simd, cuts, up, down, n, seed):
    x = np.random.default_rng(seed).standard_normal(n)
    whole = dsp.resample(x, 2.5 * down, 2.5 * up)
    assert_allclose(whole, signal.resample_poly(x, up, down), atol=1e-9)
    resampler = dsp.Resampler(down, up)
    pieces = [resampler.process(x[cut]) for cut in cuts(n, seed)]
    assert_array_equal(np.concatenate([*pieces, resampler.process([], last=True)]), whole)


@pytest.mark.parametrize(("factor", "up", "down"), [(4, 1, 4), (2.5, 2, 5), (1, 1, 1)])
def test_decimate_by_whole_and_fractional_factors(factor, up, down):
    x = np.random.default_rng(0).standard_normal(1000)
    assert_allclose(dsp.decimate(x, factor), signal.resample_poly(x, up, down), atol=1e-9)


def test_absurd_sizes_are_refused_before_they_are_allocated():
    with pytest.raises(ValueError, match="new_fs / fs"):
        dsp.resample([1.0], 1, 1e9)
    with pytest.raises(ValueError, match="at once"):
        dsp.resample(np.zeros(10**6), 1, 10**4)
