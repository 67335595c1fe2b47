"""Bit for bit against CMSIS-DSP, and the design's report against what then happens."""

import cmsisdsp
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from pulseox import fixed

KINDS = {"q15": np.int16, "q31": np.int32, "32x64": np.int32}
BAND = signal.butter(2, (2, 10), "band", fs=100, output="sos")
HIGH_PASS = signal.butter(2, 0.5, "high", fs=100, output="sos")


def cmsis(kind, coefficients, post_shift, x):
    instance, start, run = {
        "q15": ("casd_df1_inst_q15", "cascade_df1_init_q15", "cascade_df1_q15"),
        "q31": ("casd_df1_inst_q31", "cascade_df1_init_q31", "cascade_df1_q31"),
        "32x64": ("cas_df1_32x64_ins_q31", "cas_df1_32x64_init_q31", "cas_df1_32x64_q31"),
    }[kind]
    cascade, count = getattr(cmsisdsp, f"arm_biquad_{instance}")(), len(coefficients)
    state = np.zeros(4 * count, np.int64 if kind == "32x64" else KINDS[kind])
    getattr(cmsisdsp, f"arm_biquad_{start}")(
        cascade, count, coefficients.ravel(), state, post_shift
    )
    return getattr(cmsisdsp, f"arm_biquad_{run}")(cascade, x)


def noise(kind, size, seed=0):
    word = np.iinfo(KINDS[kind])
    return np.random.default_rng(seed).integers(word.min, word.max, size, KINDS[kind], True)


@pytest.mark.parametrize("kind", KINDS)
@given(
    order=st.integers(1, 9),
    cutoff=st.floats(0.03, 0.9),
    btype=st.sampled_from(["low", "high"]),
    gain=st.sampled_from([0.5, 1, 6]),
)
def test_random_designs(kind, cuts, order, cutoff, btype, gain):
    sos = signal.butter(order, cutoff, btype, output="sos")
    sos[0, :3] *= gain
    design = fixed.quantize_sos(sos, kind=kind)
    x = np.r_[noise(kind, 500) >> 6, noise(kind, 1000), np.repeat(noise(kind, 60), 50)]
    cascade = fixed.Cascade(design)
    found = np.concatenate([cascade.process(x[cut]) for cut in cuts(x.size, order)])
    assert_array_equal(found, cmsis(kind, design.coefficients, design.post_shift, x))
    assert cascade.overflows > 0 or gain < 6


@pytest.mark.parametrize("kind", KINDS)
@given(seed=st.integers(0, 1000), post_shift=st.integers(0, 5))
def test_any_stable_integers_under_overload(kind, seed, post_shift):
    rows = noise(kind, (3, 5), seed)
    rows[:, 3:] >>= post_shift + 1
    assume(rows[:, 3:].any())
    rows = np.insert(rows, 1, 0, axis=1) if kind == "q15" else rows
    x = noise(kind, 5000, seed)
    cascade = fixed.Cascade.from_coefficients(rows.ravel(), kind=kind, post_shift=post_shift)
    assert_array_equal(cascade.process(x), cmsis(kind, rows, post_shift, x))


@pytest.mark.parametrize("kind", KINDS)
def test_the_report_is_what_happens(kind):
    design = fixed.quantize_sos(BAND, kind=kind)
    wanted, got = (signal.sosfreqz(sos, 8192)[1] for sos in (BAND, design.sos))
    assert design.response_error == pytest.approx(np.abs(got - wanted).max(), rel=0.02)
    assert design.response_error < (0.01 if kind == "q15" else 1e-7)
    assert design.pole_radius == pytest.approx(np.abs(signal.sos2zpk(design.sos)[1]).max())

    x = noise(kind, 50_000) >> 4
    error = fixed.Cascade(design).process(x) - signal.sosfilt(design.sos, x)
    assert_allclose(error.mean(), design.dc_offset, rtol=0.05, atol=0.05)

    # The input that drives a section hardest follows the signs of its impulse response, reversed.
    responses = [signal.sosfilt(design.sos[:n], signal.unit_impulse(400)) for n in (1, 2)]
    worst = np.sign(max(responses, key=lambda h: np.abs(h).sum())[::-1])
    for share, overflows in (1, False), (1.05, True):
        cascade = fixed.Cascade(design)
        cascade.process(worst * int(share * design.max_input))
        assert (cascade.overflows > 0) == overflows


def test_flooring_leaves_an_offset_but_for_32x64():
    settled = {
        kind: fixed.Cascade(fixed.quantize_sos(HIGH_PASS, kind=kind)).process([1000] * 5000)[-1]
        for kind in KINDS
    }
    assert -1040 < settled["q15"] < -900 and -1040 < settled["q31"] < -900
    assert settled["32x64"] in (-1, 0)


def test_an_unstable_filter_is_refused():
    slow = signal.butter(2, 0.2, "high", fs=4000, output="sos")
    with pytest.raises(ValueError, match=r"unstable once quantised to q15.*use q31"):
        fixed.quantize_sos(slow, kind="q15")
    assert fixed.quantize_sos(slow, kind="q31").pole_radius < 1
    with pytest.raises(ValueError, match="unstable even in float"):
        fixed.quantize_sos([[1, 0, 0, 1, 0, 1.01]])
    design = fixed.quantize_sos(HIGH_PASS)
    with pytest.raises(ValueError, match="negatives of SciPy's"):
        unturned = design.coefficients * [1, 1, 1, -1, -1]
        fixed.Cascade.from_coefficients(unturned, kind="q31", post_shift=design.post_shift)


def test_a_refused_chunk_leaves_the_state():
    design, x = fixed.quantize_sos(BAND, kind="q15"), noise("q15", 100) >> 2
    cascade = fixed.Cascade(design)
    first = cascade.process(x[:50])
    with pytest.raises(ValueError, match=r"x\[1\] is 40000, outside -32768 to 32767"):
        cascade.process([5, 40000])
    assert_array_equal(np.r_[first, cascade.process(x[50:])], fixed.Cascade(design).process(x))
