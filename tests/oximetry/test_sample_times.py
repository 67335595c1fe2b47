"""push(..., time=): jitter changes nothing, losses become missing samples, drift is followed."""

import pickle

import numpy as np
import pytest

import pulseox
from pulseox import Oximeter, Status, Vitals

SIM = pulseox.simulate(60, 100)
EPOCH = 1.8e9


def stamps(kind, seed):
    """The times of SIM's samples, which come in packets of 10."""
    rng = np.random.default_rng(seed)
    sent = SIM.time[9::10]
    arrived = np.maximum.accumulate(sent + rng.exponential(0.015, sent.size))
    stalled = np.where((sent > 30) & (sent < 33), 33 + (sent - 30) / 20, arrived)
    times = {
        "exact": SIM.time,
        "jittered": SIM.time + rng.uniform(-0.004, 0.004, SIM.time.size),
        "out of order": SIM.time + rng.normal(0, 0.01, SIM.time.size),
        "shared": np.repeat(sent, 10),
        "shared and late": np.repeat(arrived, 10),
        "stalled": np.repeat(np.maximum.accumulate(stalled), 10),
        "counted back": np.repeat(arrived - sent, 10) + SIM.time,
        "ticks of 16 ms": np.floor(SIM.time * 64) / 64,
        "whole seconds": np.floor(SIM.time + 0.7),
    }
    return EPOCH + times[kind]


def same(vitals, red, ir):
    """Whether the readings are those of these samples, but for the last, which may be held."""
    expected = pulseox.analyze(red, ir, 100)
    return len(vitals) >= 59 and vitals[:58].to_dict() | {"beat_shape": 0} == (
        expected[:58].to_dict() | {"beat_shape": 0}
    )


EXACT_LOSSES = ["exact", "jittered", "shared"]
# With more jitter, a gap may be a packet out of place, or a sample or two out in length.
ROUGH_LOSSES = ["shared and late", "stalled", "out of order", "counted back", "ticks of 16 ms"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [*EXACT_LOSSES, *ROUGH_LOSSES, "whole seconds"])
def test_jitter_changes_no_bit(kind, seed):
    assert same(Oximeter(100).push(SIM.red, SIM.ir, time=stamps(kind, seed)), SIM.red, SIM.ir)


def arrived():
    kept = np.ones(600, bool)
    kept[[100, 150, 153, 154, 250, 480]] = kept[400:450] = False
    return np.repeat(kept, 10)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", EXACT_LOSSES + ROUGH_LOSSES)
def test_lost_packets_become_missing_samples(kind, seed):
    kept = arrived()
    vitals = Oximeter(100).push(SIM.red[kept], SIM.ir[kept], time=stamps(kind, seed)[kept])
    if kind in EXACT_LOSSES:
        assert same(vitals, *np.where(kept, [SIM.red, SIM.ir], np.nan))
    assert (vitals.status[41:45] & Status.MISSING_SAMPLES).all()
    beats = pulseox.analyze(SIM.red, SIM.ir, 100).beats
    assert np.abs(beats - vitals.beats[-1]).min() < 0.06


def test_one_lost_sample():
    kept = np.arange(6000) % 700 != 699
    vitals = Oximeter(100).push(SIM.red[kept], SIM.ir[kept], time=SIM.time[kept])
    assert same(vitals, *np.where(kept, [SIM.red, SIM.ir], np.nan))


@pytest.mark.parametrize("packet", [1, 10])
@pytest.mark.parametrize("true_fs", [97, 99, 99.8, 101, 105])
def test_a_sensor_whose_clock_is_off(true_fs, packet):
    sim = pulseox.simulate(400, true_fs, variability=0)
    jitter = np.random.default_rng(0).exponential(0.002 * packet, sim.time.size)
    time = np.repeat((sim.time + jitter)[::packet], packet)[: sim.time.size]
    vitals = Oximeter(100).push(sim.red, sim.ir, time=time)
    assert np.median(vitals.pulse_rate[-100:]) == pytest.approx(72, abs=0.1)
    assert len(vitals) == pytest.approx(400, abs=1)
    assert not (vitals.status[20:] & Status.MISSING_SAMPLES).any()


def test_chunking_and_pickling_change_no_bit():
    kept = arrived()
    time = (stamps("stalled", 0) - EPOCH) * 1.02
    table = np.column_stack([SIM.red, SIM.ir, time, SIM.accel])[kept]

    def push(stream, rows):
        return stream.push(rows[:, 0], rows[:, 1], time=rows[:, 2], accel=rows[:, 3:])

    stream, parts = Oximeter(100, waveform=True), []
    for rows in np.split(table, np.sort(np.random.default_rng(0).integers(0, len(table), 200))):
        parts.append(push(stream, rows))
        assert parts[-1].waveform.ir.size == len(rows)
        stream = pickle.loads(pickle.dumps(stream))
    whole = push(Oximeter(100, waveform=True), table)
    assert Vitals.concatenate(parts).to_dict() == whole.to_dict()


def test_one_number_for_a_packet_of_one_channel():
    stream = Oximeter(100)
    for start in np.flatnonzero(arrived())[::10]:
        stream.push_pleth(-SIM.ir[start : start + 10], time=EPOCH + start / 100)
    assert stream.latest.time == 60
    assert stream.latest.pulse_rate == pytest.approx(72, abs=1)


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (None, "in every push or in none"),
        ([1, 2], "time has 2 values for 5 samples"),
        ([30, 30, 30, 30, np.nan], "not nan"),
        (0, "goes from 29.99 to 0;.*reset"),
        (EPOCH, "goes from 29.99 to 18"),
        ([30, 40, 50, 60, 70], "give it in seconds"),
    ],
)
def test_bad_times_leave_the_stream_as_it_was(time, message):
    stream = Oximeter(100)
    first = stream.push(SIM.red[:3000], SIM.ir[:3000], time=SIM.time[:3000])
    with pytest.raises(ValueError, match=message):
        stream.push(SIM.red[:5], SIM.ir[:5], time=time)
    second = stream.push(SIM.red[3000:], SIM.ir[3000:], time=SIM.time[3000:])
    assert same(Vitals.concatenate([first, second]), SIM.red, SIM.ir)
