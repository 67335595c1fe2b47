"""Times that can be misread without a sign of it. The signals are simulated."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import pulseox
from pulseox.io import _signals
from pulseox.io._request import Request
from pulseox.io._stream import open_stream


def short_times(first, count, wrap=1000):
    return [f"{n // 60 % wrap:02}:{n % 60:02},97" for n in range(first, first + count)]


@pytest.mark.parametrize(
    ("header", "rows", "options", "step"),
    [
        ("Time", short_times(0, 1800), {}, 1),
        ("Time", short_times(0, 300), {}, 1),
        ("Time", short_times(3500, 300, wrap=60), {}, 1),
        ("Time", [*short_times(3300, 300), "1:00:00,97", "1:00:01,97"], {}, 1),
        ("Time", short_times(22 * 60, 480, wrap=24), {}, 60),
        ("Time (mm:ss)", short_times(800, 100), {}, 1),
        ("Time (hh:mm)", short_times(0, 100), {}, 60),
        ("Time", short_times(800, 100), {"time_unit": "s"}, 1),
        ("Time", short_times(0, 100), {"time_unit": "min"}, 60),
    ],
)
def test_minutes_and_seconds_or_hours_and_minutes(header, rows, options, step, write):
    trend = pulseox.read(write([f"{header},SpO2", *rows]), **options).trend
    assert_array_equal(trend.time, step * np.arange(len(rows)))


def test_a_short_clock_that_could_be_either_is_refused(write):
    with pytest.raises(ValueError, match=r'13:20.*time_unit="s".*time_unit="min"'):
        pulseox.read(write(["Time,SpO2", *short_times(800, 100)]))


def test_a_short_clock_beside_a_signal(clean, write, same):
    rows = [f"05:{t // 1000:02},{r},{i}" for t, r, i in zip(*clean, strict=True)]
    same(pulseox.read(write(["time,red,ir", *rows])))


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%H:%M:%S", "%m/%d/%Y %I:%M:%S %p", None])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("zone", "first"),
    [
        ("America/New_York", "2025-11-02 04:30"),
        ("America/New_York", "2025-03-09 05:30"),
        ("Europe/Berlin", "2025-10-25 23:30"),
        ("Australia/Sydney", "2025-10-04 15:00"),
    ],
)
def test_the_night_that_the_clocks_change(form, order, zone, first, write):
    start = dt.datetime.fromisoformat(first).replace(tzinfo=dt.timezone.utc)
    moments = (start + dt.timedelta(seconds=20 * n + 3) for n in range(540))
    local = [moment.astimezone(ZoneInfo(zone)).replace(tzinfo=None) for moment in moments]
    times = [time.strftime(form) if form else time for time in local]
    frame = pd.DataFrame({"time": times, "spo2": 80 + np.arange(540) % 19})
    recording = pulseox.read(write(frame[::order].to_csv(index=False)) if form else frame[::order])
    assert_array_equal(recording.trend.time, 20 * np.arange(540))
    assert_array_equal(recording.trend.spo2, frame.spo2)
    assert any("summer time" in warning for warning in recording.warnings)


@pytest.mark.parametrize(
    ("start", "options"),
    [
        ("2025-01-12 01:30", {}),
        ("2025-03-09 01:10", {}),
        ("2025-03-09 01:30", {"timestamps": "exact"}),
    ],
)
def test_a_pause_of_an_hour_stays_one(start, options):
    times = pd.Timestamp(start) + pd.to_timedelta(np.r_[:180, 540:700] * 10, "s")
    trend = pulseox.read(pd.DataFrame({"time": times, "spo2": 97}), **options).trend
    assert trend.time[-1] == 6990


@pytest.mark.parametrize("filler", ["", "0", "nan"])
def test_an_spo2_that_is_filled_in_now_and_then(filler, write):
    rows = [
        f"{n / 10},{88 if n % 20 == 0 and not 400 <= n < 600 else filler},{'60' * (n % 20 == 3)}"
        for n in range(1000)
    ]
    trend = pulseox.read(write(["time_s,SpO2,HR", *rows])).trend
    assert (trend.summary().time_under_90, trend.summary().duration) == (80, 100)
    assert set(trend.pulse_rate) == {60}


@pytest.mark.parametrize("form", ["10:00:{}:{}", "2025-01-01 10:00:{:02}.{}", "17000000{:02}.{}"])
def test_milliseconds_without_their_zeros(form, clean, write, same):
    rows = [f"{form.format(*divmod(t + 3, 1000))},{r},{i}" for t, r, i in zip(*clean, strict=True)]
    recording = pulseox.read(write(["time,red,ir", *rows]))
    same(recording)
    assert recording.warnings == []


def test_fractions_without_their_last_zeros(clean, write, same):
    rows = [f"10:00:{t / 1000},{r},{i}" for t, r, i in zip(*clean, strict=True)]
    same(pulseox.read(write(["time,red,ir", *rows])))


@pytest.mark.parametrize("header", ["", "time,red,ir,host"])
def test_unix_times_outrank_a_counter(header, clean, write, same):
    rows = [
        f"{n if header else n * 5},{r},{i},{1700000000 + t / 1000:.2f}"
        for n, (t, r, i) in enumerate(zip(*clean, strict=True))
    ]
    same(pulseox.read(write([header, *rows])))


@pytest.mark.parametrize(("burst", "pause"), [(300, 310), (100, 130), (50, 240)])
def test_bursts_are_told_from_batches(burst, pause):
    truth = pulseox.simulate(120, 100)
    rows = np.arange(12000)
    taken = rows[rows % (burst + pause) < burst]
    frame = pd.DataFrame({"ms": 10 * rows, "red": truth.red, "ir": truth.ir})
    recording = pulseox.read(frame.iloc[taken])
    assert recording.fs == 100
    assert_array_equal(recording.ir[taken], truth.ir[taken])
    # The same stamps on samples without a break are a host's, which prints them in batches.
    batched = pulseox.read(frame[: len(taken)].assign(ms=10 * taken))
    assert batched.fs == pytest.approx(100 * burst / (burst + pause), rel=0.01)
    assert not np.isnan(batched.ir).any()


@pytest.mark.parametrize("noise", [0, 0.03])
@pytest.mark.parametrize("jitter", [0.1, 0.4])
def test_uneven_frames_are_told_from_a_host_s_jitter(jitter, noise):
    rng = np.random.default_rng(0)
    times = np.cumsum(1 + rng.uniform(-jitter, jitter, 1800)) / 30

    def wave(time):
        return np.sin(7 * time) + 0.4 * np.sin(14 * time + 1)

    frames = pd.DataFrame({"time_s": times, "ppg": wave(times) + rng.normal(0, noise, 1800)})
    recording = pulseox.read(frames)
    even = times[0] + np.arange(len(recording.pleth)) / recording.fs
    assert np.std(recording.pleth - wave(even)) < 0.015 + noise
    assert 'timestamps="approximate"' in recording.warnings[0]
    rows = pulseox.read(frames, timestamps="approximate").pleth
    assert_array_equal(rows[:20], frames.ppg[:20])
    late = np.arange(1800) / 30 + rng.uniform(0, jitter, 1800) / 30
    hosted = frames.assign(time_s=late, ppg=wave(np.arange(1800) / 30) + rng.normal(0, noise, 1800))
    assert_array_equal(pulseox.read(hosted).pleth, hosted.ppg)


@pytest.mark.parametrize(("packet", "shared"), [(1, False), (10, False), (10, True)])
@pytest.mark.parametrize("later", [0, 1])
def test_repeated_packets_are_skipped(packet, shared, later, clean, write, monkeypatch):
    monkeypatch.setattr("pulseox.io._text.delimited._CHUNK", 1500)
    monkeypatch.setattr(_signals, "_KEPT_BYTES", 0)
    table = np.column_stack(clean).astype(int)
    table[:, 0] -= table[:, 0] % (10 * packet) * shared
    packets = np.split(table, 2000 // packet)
    sent = [
        [each, *packets[n - later : n + 1 - later] * (n % 7 == 3)] for n, each in enumerate(packets)
    ]
    rows = [",".join(map(str, row)) for group in sent for each in group for row in each]
    with open_stream(write(["ms,red,ir", *rows]), Request()) as stream:
        assert_array_equal(np.concatenate([chunk["red"] for chunk in stream.chunks()]), clean[1])
    assert stream.fs == 100
    assert f"Skipped {len(rows) - 2000} rows" in stream.warnings[0]


@pytest.mark.parametrize(("name", "scale", "fs"), [("time", 1e3, 8), ("time_us", 1e6, 20000)])
def test_the_slowest_and_the_fastest_rate(name, scale, fs):
    recording = pulseox.read(pd.DataFrame({name: np.arange(500) * scale / fs, "ppg": 1.0}))
    assert (recording.fs, recording.warnings) == (fs, [])
