"""Against exact arithmetic in Python, and against NumPy's FFT."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from pulseox import fixed

HALF = Fraction(1, 2)
ROUNDINGS = {
    "floor": math.floor,
    "toward_zero": math.trunc,
    "half_up": lambda x: math.floor(x + HALF),
    "half_away": lambda x: math.trunc(x + (HALF if x > 0 else -HALF)),
    "half_even": round,
}
FORMATS = st.builds(
    fixed.QFormat,
    st.integers(2, 32),
    st.integers(0, 31),
    rounding=st.sampled_from(list(ROUNDINGS)),
    overflow=st.sampled_from(["saturate", "wrap"]),
)


def assert_exact(found, q, reals):
    limit = 2 ** (q.bits - 1)
    wide = [ROUNDINGS[q.rounding](x * 2**q.fraction_bits) for x in reals]
    wrapped = [(x + limit) % (2 * limit) - limit for x in wide]
    saturated = [min(max(x, -limit), limit - 1) for x in wide]
    assert found.values.tolist() == (wrapped if q.overflow == "wrap" else saturated)
    assert found.overflows == sum(not -limit <= x < limit for x in wide)


def words(q, seed):
    limit = 2 ** (q.bits - 1)
    random = np.random.default_rng(seed).integers(-limit, limit, 40) >> np.arange(40) % q.bits
    values = [-limit, limit - 1, *random.tolist()]
    return values, [Fraction(x, 2**q.fraction_bits) for x in values]


@given(FORMATS, st.lists(st.floats(-(2**53), 2**53)))
def test_quantize(q, reals):
    reals = reals + [k / 2 ** (q.fraction_bits + 2) for k in range(-11, 12)]
    assert_exact(q.quantize(reals), q, map(Fraction, reals))


@given(FORMATS, FORMATS)
def test_arithmetic(q, other):
    (a, x), (b, y) = words(q, 0), words(q, 1)
    assert q.to_float(a).tolist() == x
    assert_exact(q.add(a, b), q, np.add(x, y))
    assert_exact(q.subtract(a, b[::-1]), q, np.subtract(x, y[::-1]))
    assert_exact(q.multiply(a, b), q, np.multiply(x, y))
    assert_exact(other.convert(a, q), other, x)


@given(st.lists(st.integers(0, 2**64 - 1)), st.integers(1, 2**32 - 1))
def test_isqrt(values, root):
    values = [*values, 0, root**2 - 1, root**2, 2**64 - 1]
    assert fixed.isqrt(np.array(values, np.uint64)).tolist() == [math.isqrt(x) for x in values]


@pytest.mark.parametrize("window", [1, 7, 500, 65535])
def test_sliding_rms_is_exact_at_full_scale(window, cuts):
    x = np.r_[np.random.default_rng(0).integers(-(2**31), 2**31, 900), [-(2**31)] * 600, [0] * 600]
    sums = np.cumsum([0] * window + [value**2 for value in x.tolist()], dtype=object)
    rms = fixed.SlidingRms(window)
    found = np.concatenate([rms.process(x[cut]) for cut in cuts(x.size)])
    assert found.tolist() == [math.isqrt(s // window) for s in sums[window:] - sums[:-window]]


@pytest.mark.parametrize("bin_", [0, 3, 100, 500])
def test_goertzel_is_the_dft(bin_, cuts):
    x = np.random.default_rng(0).integers(-(2**23), 2**23, 1000)
    tone = fixed.Goertzel(bin_, 1000)
    found = [tone.process(x[cut]) for cut in cuts(x.size)][-1]
    assert found == fixed.Goertzel(bin_, 1000).process(x)
    assert complex(*found) == pytest.approx(np.fft.fft(x)[bin_], rel=1e-4)
    assert tone.overflows == 0


def test_goertzel_counts_overflows():
    tone = fixed.Goertzel(0, 100)
    tone.process(np.full(20_000, 2**31 - 1))
    assert tone.overflows > 0


def test_whole_floats_and_other_widths_are_taken():
    for dtype in np.float32, np.uint8, ">i8":
        assert_array_equal(fixed.SlidingRms(2).process(np.array([6, 0, 8], dtype)[::2]), [4, 7])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fixed.QFormat(33, 0), "bits must be 2 to 32, not 33"),
        (lambda: fixed.QFormat(16, 15, rounding="up"), "not 'up'"),
        (lambda: fixed.QFormat(16, 15).quantize([np.nan]), "finite"),
        (lambda: fixed.QFormat(16, 15).add([1, 32768], 1), r"a\[1\] is 32768"),
        (lambda: fixed.isqrt([4, -1]), r"x\[1\] is -1"),
        (lambda: fixed.SlidingRms(2**40), "window must be"),
        (lambda: fixed.SlidingRms(4).process([1, 2.5]), r"x\[1\] is 2.5, not an integer"),
        (lambda: fixed.SlidingRms(4).process([2**31]), "outside"),
        (lambda: fixed.SlidingRms(4).process([[1]]), "one-dimensional"),
        (lambda: fixed.SlidingRms(4).process(["1"]), "must be integers"),
        (lambda: fixed.Goertzel(60, 100), "frequency must be 0 to 50 Hz, not 60"),
    ],
)
def test_nothing_is_cast_silently(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
