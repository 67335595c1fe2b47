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


def delivered(order, packet, own_stamps, light=(SIM.red, SIM.ir), in_one_push=False):
    """The readings, and the count of what was dropped, when the packets come in this order."""
    rows = np.asarray(order)[:, None] * packet + np.arange(packet)
    times = EPOCH + SIM.time[rows if own_stamps else rows[:, [0] * packet]]
    if in_one_push:
        rows, times = rows.reshape(1, -1), times.reshape(1, -1)
    stream = Oximeter(100)
    parts = [
        stream.push(light[0][i], light[1][i], time=t) for i, t in zip(rows, times, strict=True)
    ]
    return Vitals.concatenate(parts), stream.dropped


@pytest.mark.parametrize("in_one_push", [False, True])
@pytest.mark.parametrize("own_stamps", [False, True])
@pytest.mark.parametrize("packet", [1, 2, 10, 25])
def test_repeats_and_overtaking_change_no_bit(packet, own_stamps, in_one_push):
    rng, count = np.random.default_rng(packet), 6000 // packet
    sent = np.arange(count)
    # Each tenth packet is up to three places late, and each tenth comes again.
    again = sent[17::10]
    late = np.where((sent % 10 == 3) & (sent * packet > 500), rng.integers(1, 4, count) + 0.5, 0)
    arrival = np.r_[sent + late, again + rng.integers(0, 4, again.size) + 0.1]
    order = np.r_[sent, again][np.argsort(arrival)]
    vitals, dropped = delivered(order, packet, own_stamps, in_one_push=in_one_push)
    assert same(vitals, SIM.red, SIM.ir) and dropped == packet * again.size


@pytest.mark.parametrize("own_stamps", [False, True])
def test_a_packet_that_is_over_a_second_late_costs_its_own_samples(own_stamps):
    order = [*range(300), *range(301, 316), 300, *range(316, 600)]
    vitals, dropped = delivered(order, 10, own_stamps)
    kept = np.arange(6000) // 10 != 300
    assert same(vitals, *np.where(kept, [SIM.red, SIM.ir], np.nan)) and dropped == 10


def test_a_flat_signal_is_no_repeat():
    vitals, dropped = delivered(range(600), 10, False, light=np.zeros((2, 6000)))
    assert (len(vitals), dropped) == (60, 0)


@pytest.mark.parametrize("jitter", [0, 0.003])
@pytest.mark.parametrize(
    "rates", [(30, 24), (30, 15), (24, 30), (30, 28), (30, 15, 30), (30, 10, 30)], ids=str
)
def test_a_camera_that_changes_its_rate(rates, jitter):
    sim = pulseox.simulate(40 * len(rates), 200, pulse_rate=84, variability=0)
    times = np.concatenate([40 * i + np.arange(40 * fps) / fps for i, fps in enumerate(rates)])
    pleth = -np.interp(times, sim.time, sim.ir)
    times += np.random.default_rng(0).normal(0, jitter, times.size)
    stream, parts = Oximeter(30), []
    for value, time in zip(pleth, times, strict=True):
        parts.append(stream.push_pleth(value, time=time))
        assert not parts[-1].time.size or parts[-1].time[-1] < time + 0.3
    rate = Vitals.concatenate(parts).pulse_rate
    assert rate.size >= 40 * len(rates) - 2 and np.abs(rate[8:] - 84).max() < 2.5


def timed(stream, start, end, **stamps):
    rows = slice(round(100 * start), round(100 * end))
    return stream.push(SIM.red[rows], SIM.ir[rows], time=stamps.get("at", SIM.time[rows]))


def test_advance_changes_nothing_while_packets_come():
    stream, parts = Oximeter(100, waveform=True), []
    assert not len(stream.advance(5))
    for start in np.arange(120) / 2:
        parts += [stream.advance(start + 0.9), timed(stream, start, start + 0.5, at=start)]
    assert same(Vitals.concatenate(parts), SIM.red, SIM.ir)


def test_a_silence_goes_stale_and_raises_an_alert():
    stream, alerts = Oximeter(100), pulseox.Alerts(no_reading_for=10)
    alerts.push(timed(stream, 0, 20))
    raised = [
        alert for now in np.arange(20, 40.1, 0.25) for alert in alerts.push(stream.advance(now))
    ]
    assert [alert.kind for alert in raised] == ["no_reading"]
    assert stream.latest.time == 40 and np.isnan(stream.latest.spo2)
    assert stream.latest.status & Status.MISSING_SAMPLES

    # Ten seconds come too late, and the rest have their own places.
    stream = pickle.loads(pickle.dumps(stream))
    vitals = timed(stream, 30, 60)
    assert stream.dropped == 1000 and alerts.push(vitals)[0].end
    kept = (SIM.time < 20) | (SIM.time >= 40)
    expected = pulseox.analyze(*np.where(kept, [SIM.red, SIM.ir], np.nan), 100)
    assert repr(list(vitals)) == repr(list(expected[40:]))


def test_a_backlog_that_comes_after_advance_does_not_run_the_clock_ahead():
    stream = Oximeter(100)
    for start in np.arange(600) / 10:
        arrived = start if not 20 <= start < 28 else 28 + (start - 20) / 100
        if start == 20:
            stream.advance(28)
        arrived = max(arrived, 28.08) if start >= 28 else arrived
        vitals = timed(stream, start, start + 0.1, at=arrived)
        assert not len(vitals) or vitals.time[-1] < arrived + 0.3
    assert stream.latest.time == 60 and stream.dropped == pytest.approx(800, abs=10)
    assert stream.latest.pulse_rate == pytest.approx(72, abs=2)


def test_advance_refuses_what_it_cannot_follow():
    stream, untimed = Oximeter(100), Oximeter(100)
    first = timed(stream, 0, 30)
    untimed.push(1, 1)
    for which, now, cause in (
        (untimed, 5, "time in every push"),
        (stream, np.nan, "nan"),
        (stream, EPOCH, "clock of push"),
    ):
        with pytest.raises(ValueError, match=cause):
            which.advance(now)
    assert not len(stream.advance(3))
    assert same(Vitals.concatenate([first, timed(stream, 30, 60)]), SIM.red, SIM.ir)
