"""The signal outranks memory: what came before a plain pulse is soon of no account."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pulseox
from pulseox import Status
from pulseox._scoring import case_of
from pulseox._simulation import KINDS, draw

pytestmark = pytest.mark.filterwarnings("ignore:R stays above")

SETTLING = 15  # s
# A step in an offset is a fault of the sensor, and is rightly remembered.
PASTS = [kind for kind in KINDS if kind not in ("offset step", "anything")]


def readings(channels, fs):
    if "pleth" in channels:
        return pulseox.analyze_pleth(channels["pleth"], fs, accel=channels.get("accel"))
    return pulseox.analyze(channels["red"], channels["ir"], fs, accel=channels.get("accel"))


def after_and_fresh(kind, seed, seconds, gap, **pulse):
    """The readings of a plain pulse, from a stream that has had another past and from a new one."""
    past = case_of(kind, draw(kind, seed))
    seconds = min(seconds, past.seconds.size)
    fs, light = past.fs, pulseox.simulate(30, past.fs, seed=seed, **pulse)
    plain = {"pleth": -light.ir, "red": light.red, "ir": light.ir, "accel": light.accel}
    plain = {name: plain[name] for name in past.channels if name in plain}
    joined = {}
    for name, values in plain.items():
        before = past.channels[name][: round(seconds * fs)].copy()
        # The new pulse goes on from the old level, as it does when only the person changes.
        level = np.nanmedian(before[-round(2 * fs) :]) if name != "accel" else 0
        if abs(level) > 100:
            plain[name] = values = values * level / values[0]
        if name != "accel":
            before[len(before) - round(gap * fs) :] = np.nan
        joined[name] = np.concatenate([before, values])
    return readings(joined, fs)[seconds + SETTLING - 1 :][:14], readings(plain, fs)[SETTLING - 1 :][
        :14
    ]


@given(
    kind=st.sampled_from(PASTS),
    seed=st.integers(1000, 2000),
    seconds=st.integers(20, 120),
    gap=st.sampled_from([0, 0, 0, 0.5, 2, 10]),
    pulse_rate=st.floats(40, 200),
    spo2=st.floats(70, 99),
    perfusion=st.floats(0.3, 10),
)
def test_whatever_came_before(kind, seed, seconds, gap, **pulse):
    assume(draw(kind, seed).sensor.fs > 20)  # or a fast pulse is not plain
    after, fresh = after_and_fresh(kind, seed, seconds, gap, **pulse)
    assert np.isfinite(fresh.pulse_rate).all()
    assert_allclose(after.pulse_rate, fresh.pulse_rate, atol=2)
    assert_allclose(after.spo2, fresh.spo2, atol=1)


def light(seconds=80, **options):
    sim = pulseox.simulate(seconds, 100, **options)
    return sim.red, sim.ir


@pytest.mark.parametrize(
    ("before", "after"), [(75, 150), (75, 160), (98, 210), (160, 80), (200, 66)]
)
@pytest.mark.parametrize("height", [0.6, 1])
def test_a_rate_that_doubles_or_halves(before, after, height):
    course = {
        "pulse_rate": [(40, before), (40.01, after)],
        "perfusion": [(40, 2), (40.01, 2 * height)],
    }
    assert_allclose(pulseox.analyze(*light(**course), 100).pulse_rate[54:], after, rtol=0.03)


@pytest.mark.parametrize("gap", [0, 1, 30])
def test_a_pulse_that_comes_back_ten_times_as_strong(gap):
    samples = np.hstack(
        [light(60, perfusion=0.5), np.full((2, 100 * gap), np.nan), light(perfusion=5)]
    )
    vitals = pulseox.analyze(*samples, 100)[69 + gap :]
    assert_allclose(vitals.spo2, 97, atol=0.5)
    assert not vitals.status.any()


@pytest.mark.parametrize("between", [0, 900, 2**18 - 1, np.nan])
@pytest.mark.parametrize("noise", [0, 3])
def test_the_next_person_is_shown_nothing_of_the_last(between, noise):
    last = light(90, spo2=98, pulse_rate=60, respiration_rate=10)
    away = np.full((2, 300), between) + np.random.default_rng(0).normal(0, noise, (2, 300)) * (
        between == 900
    )
    samples = np.hstack([last, away, light(spo2=88, pulse_rate=100, respiration_rate=28)])
    vitals = pulseox.analyze(*samples, 100, hold=30, averaging=16)[93:]
    assert not (
        (vitals.spo2 > 89) | (vitals.pulse_rate < 95) | (vitals.respiration_rate < 25)
    ).any()
    assert np.isfinite(vitals.spo2[8:]).all() and np.isfinite(vitals.respiration_rate[-1])


@pytest.mark.parametrize("colour", [0, 1])
@pytest.mark.parametrize("share", [-0.6, -0.25, 0.3, 1])
@pytest.mark.parametrize("spo2", [98, 85])
def test_a_step_in_an_offset_is_named_until_it_is_given_back(colour, share, spo2):
    samples = np.array(light(100, spo2=spo2))
    samples[colour, 3037:7000] += np.rint(share * samples[colour].mean())
    vitals = pulseox.analyze(*samples, 100)
    assert not (np.abs(vitals.spo2 - spo2) > 2).any()
    assert (vitals.status[39:70] & Status.OFFSET_STEP).all() and np.isnan(vitals.spo2[39:70]).all()
    assert np.isfinite(vitals.spo2[80:]).all() and not vitals.status[80:].any()
    assert_allclose(vitals.pulse_rate[5:], 72, atol=3)


@given(
    colour=st.sampled_from([0, 1]),
    gain=st.floats(0.4, 2.2),
    depth=st.floats(0, 30),
    speed=st.floats(0.3, 3),
    head_start=st.sampled_from([0, 0, 4]),
)
def test_a_true_fall_that_begins_at_a_step_in_gain_still_reads(
    colour, gain, depth, speed, head_start
):
    start = 30.4 - head_start
    sim = pulseox.simulate(70, spo2=[(start, 97), (start + 0.01 + depth / speed, 97 - depth)])
    samples = np.array([sim.red, sim.ir])
    samples[colour, 3040:] *= gain
    vitals = pulseox.analyze(*samples, 100)
    assert not (vitals.status & Status.OFFSET_STEP).any()
    # A reading stands on the last 4 s of beats that are complete.
    late = vitals[42:]
    assert (late.spo2 > np.interp(late.time - 1, sim.time, sim.spo2) - 0.5).all()
    assert (late.spo2 < np.interp(late.time - 5, sim.time, sim.spo2) + 0.5).all()
