import numpy as np
import pytest

import pulseox
from pulseox import Status


@pytest.mark.parametrize("seconds", [2.5, 3, 5, 8.9, 9.1, 60])
@pytest.mark.parametrize(("fs", "bpm"), [(25, 75), (64, 60), (100, 140), (1000, 90)])
@pytest.mark.parametrize("start", [0, 0.3, 0.6])
def test_one_reading_for_a_clip(seconds, fs, bpm, start):
    sim = pulseox.simulate(seconds + 1, fs, spo2=88, pulse_rate=bpm)
    clip = slice(round(start * fs), round(start * fs) + round(seconds * fs))
    reading = pulseox.spot_check(sim.red[clip], sim.ir[clip], fs)
    assert reading.spo2 == pytest.approx(88, abs=0.5)
    assert reading.pulse_rate == pytest.approx(bpm, rel=0.06)
    assert reading.time == pytest.approx(seconds, abs=1 / fs)
    assert reading.status == Status.OK


@pytest.mark.parametrize("seconds", [2.5, 4, 8, 20])
@pytest.mark.parametrize("shaken", [False, True])
def test_clips_without_a_pulse_seldom_give_a_reading(seconds, shaken):
    readings = []
    for seed in range(200):
        movement = [(-1, 99)] * shaken
        sim = pulseox.simulate(seconds, 50, perfusion=0, noise=0.1, movement=movement, seed=seed)
        readings.append(pulseox.spot_check(sim.red, sim.ir, 50))
    assert np.isfinite([reading.spo2 for reading in readings]).mean() <= 0.01
    assert all(reading.status for reading in readings if np.isnan(reading.spo2))


def test_too_short_a_clip_is_refused():
    with pytest.raises(ValueError, match=r"needs 2.5 s or more, but 200 samples at 100 Hz are 2 s"):
        pulseox.spot_check(np.ones(200), np.ones(200), 100)


@pytest.mark.parametrize("seconds", [3, 8, 30])
@pytest.mark.parametrize("level", [0, 1000])
def test_one_channel_gives_a_rate_and_no_spo2(seconds, level):
    pleth = -pulseox.simulate(seconds, 50, pulse_rate=84).ir
    reading = pulseox.spot_check(None, pleth - pleth.mean() + level, 50)
    assert reading.pulse_rate == pytest.approx(84, rel=0.06)
    assert np.isnan([reading.spo2, reading.ratio]).all()
    assert reading.status == Status.OK


@pytest.mark.parametrize("seconds", [2.5, 4, 8, 20])
def test_one_channel_of_noise_seldom_gives_a_rate(seconds):
    clips = (pulseox.simulate(seconds, 50, perfusion=0, noise=0.1, seed=k).ir for k in range(200))
    assert np.isfinite([pulseox.spot_check(None, -x, 50).pulse_rate for x in clips]).mean() <= 0.01
