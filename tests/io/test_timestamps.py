"""The rate and the gaps, from timestamps. Each row's red is its true sample number."""

import datetime as dt

import numpy as np
import pytest

import pulseox
from pulseox.io._time import sample_rate as _timeline

START = dt.datetime(2025, 3, 31, 23, 59, 50)
EPOCH = START.replace(tzinfo=dt.timezone.utc).timestamp()


@pytest.fixture
def read(write):
    def run(stamps, numbers=None, name="time", **options):
        stamps = np.asarray(stamps).tolist()
        numbers = range(len(stamps)) if numbers is None else numbers
        rows = [f"{t};{n};1" for t, n in zip(stamps, numbers, strict=True)]
        return pulseox.read(write([f"{name};red;ir", *rows]), **options)

    return run


def slip(recording):
    """How far the samples lie from their true places, at most."""
    return np.nanmax(np.abs(recording.red - np.arange(len(recording.red))))


def gaps(recording):
    return np.count_nonzero(np.diff(np.isnan(recording.red).astype(int)) > 0)


@pytest.mark.parametrize("fs", [12, 25, 62.5, 100, 128, 400, 2000, 4000])
@pytest.mark.parametrize("origin", [0, EPOCH])
@pytest.mark.parametrize("unit", [1, 1e3, 1e6, 1e9])
def test_the_unit_follows_from_the_step(fs, origin, unit, read):
    recording = read((origin + np.arange(1000) / fs) * unit)
    assert (recording.fs, slip(recording), recording.warnings) == (fs, 0, [])
    assert recording.start == pytest.approx(origin, abs=1e-5)


@pytest.mark.parametrize(
    ("form", "start"),
    [
        ("%Y-%m-%d %H:%M:%S.%f", EPOCH),
        ("%Y-%m-%dT%H:%M:%S.%fZ", EPOCH),
        ("%Y-%m-%dT%H:%M:%S.%f+02:00", EPOCH - 7200),
        ("%Y/%m/%d %H:%M:%S,%f", EPOCH),
        ("%d.%m.%Y %H:%M:%S.%f", EPOCH),
        ("%d/%m/%Y %H:%M:%S.%f", EPOCH),
        ("%m/%d/%y %I:%M:%S.%f %p", EPOCH),
        ("%d-%b-%Y %H:%M:%S.%f", EPOCH),
        ("%a %B %d, %Y %H:%M:%S.%f", EPOCH),
        ("%H:%M:%S.%f %b %d %Y", EPOCH),
        ("'[%H:%M:%S.%f %d/%m/%Y]'", EPOCH),
        ("%Y-%m-%d;%H:%M:%S.%f", EPOCH),
        ("%H:%M:%S.%f", 86390),
        ("0 days %H:%M:%S.%f", 86390),
        ("%M:%S.%f", 3590),
        ("%Y-%m-%d %H:%M:%S", EPOCH),
        (None, EPOCH),
    ],
)
def test_dates_across_midnight(form, start, read):
    times = [START + dt.timedelta(seconds=n / 100) for n in range(2000)]
    name = "date;time" if ";" in (form or "") else "when"
    recording = read([t.strftime(form) if form else str(t) for t in times], name=name)
    assert (recording.fs, slip(recording), recording.warnings) == (100, 0, [])
    assert recording.start == start


def test_spreadsheet_days(read):
    recording = read(45747.5 + np.arange(2000) / 100 / 86400)
    assert (recording.fs, slip(recording)) == (100, 0)


def test_day_or_month_is_settled_by_the_next_day_or_else_named(read):
    def stamps(second_day):
        return [f"01/02/2025 23:59:{n / 100:05.2f}" for n in range(5000, 6000)] + [
            f"{second_day} 00:00:{n / 100:05.2f}" for n in range(1000)
        ]

    january, february = read(stamps("01/03/2025")), read(stamps("02/02/2025"))
    assert february.start - january.start == 30 * 86400
    assert january.warnings == february.warnings == []
    assert "day or the month" in read(stamps("")[:1000]).warnings[0]


@pytest.mark.parametrize("fs", [30, 64, 97.561, 128, 300, 400, 512, 800, 990, 1024, 1600, 3200])
@pytest.mark.parametrize("lost", [0, 200])
def test_rounding_to_milliseconds_makes_no_gaps(fs, lost, read):
    numbers = np.r_[:3000, 3000 + lost : 6000]
    recording = read(np.floor(numbers * 1000 / fs).astype(int), numbers, "ms")
    assert recording.fs == pytest.approx(fs, rel=1e-3)
    assert gaps(recording) == bool(lost)
    assert slip(recording) <= (1 + fs // 1000 if lost else 0)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("lost", [0, 200])
@pytest.mark.parametrize("batch", [1, 2, 3, 10, 25, 100])
@pytest.mark.parametrize(
    ("jitter", "kind"), [(0, "late"), (0.1, "both"), (0.3, "late"), (0.3, "both"), (1, "late")]
)
def test_jitter_and_batches_make_no_gaps(seed, lost, batch, jitter, kind, read):
    rng = np.random.default_rng(seed)
    numbers = np.r_[:1500, 1500 + lost : 3007]
    noise = rng.exponential(jitter, 3007) if kind == "late" else rng.normal(0, jitter, 3007)
    sent = (numbers // batch + 1) * batch + noise[numbers // batch]
    # A host stamps the rows of a batch a moment apart, or all alike.
    stamps = sent / 50 + (numbers % batch) * 2e-5 * (seed == 1)
    recording = read(np.maximum.accumulate(stamps) if seed else stamps, numbers, "time_s")
    assert recording.fs == pytest.approx(50, rel=2e-3)
    assert gaps(recording) == bool(lost) == len(recording.warnings)
    assert slip(recording) <= (np.ceil(3 * jitter) if lost else 0)


@pytest.mark.parametrize("share", [0.001, 0.05, 0.3])
@pytest.mark.parametrize("jitter", [0, 0.04])
def test_every_lost_sample_is_placed(share, jitter, read):
    rng = np.random.default_rng(0)
    numbers = np.flatnonzero(np.r_[True, rng.random(4000) > share])
    recording = read(10 * (numbers + rng.normal(0, jitter, len(numbers))), numbers)
    assert (recording.fs, slip(recording)) == (pytest.approx(100, abs=jitter), 0)
    assert len(recording.red) == numbers[-1] + 1


@pytest.mark.parametrize("fs", [25, 30, 50, 60, 100, 250])
def test_the_coarse_clock_of_windows_makes_no_gaps(fs, read):
    recording = read(np.round(np.ceil(np.arange(3000) / fs * 64) / 64, 3))
    assert (recording.fs, slip(recording), recording.warnings) == (pytest.approx(fs, 1e-3), 0, [])


def test_a_stall_that_catches_up_is_no_gap(read):
    stamps = np.arange(3000) * 10.0
    stamps[1000:1150] = stamps[1150]
    recording = read(stamps)
    assert (recording.fs, slip(recording), recording.warnings) == (100, 0, [])


@pytest.mark.parametrize(
    ("step", "modulus", "low", "scale"),
    [
        (10, 2**16, 0, 1),
        (10, 2**16, -(2**15), 1),
        (10, 2**8, 0, 1),
        (10, 1000, 0, 1),
        (10, 60000, 0, 1),
        (10000, 2**32, 0, 1),
        (10000, 2**32, 0, 1e6),
        (10000, 2**32, -(2**31), 1),
    ],
)
def test_a_counter_that_wraps(step, modulus, low, scale, read):
    recording = read(((np.arange(8000) - 500) * step % modulus + low) / scale)
    assert (recording.fs, slip(recording), recording.warnings) == (100, 0, [])


def test_a_gap_across_a_wrap(read):
    numbers = np.r_[:450, 540:3000]
    assert slip(read((numbers - 500) * 10 % 2**16, numbers)) == 0


def test_a_counter_of_samples_shows_losses_but_gives_no_rate(read):
    numbers = np.r_[:1000, 1007:2000]
    recording = read(numbers % 256, numbers, "counter", fs=50)
    assert (recording.fs, slip(recording), len(recording.red)) == (50, 0, 2000)
    with pytest.raises(ValueError, match=r"steps by 1 and has no unit.*fs=.*time_unit="):
        read(numbers)
    assert read(numbers, time_unit="ms").fs == 1000


@pytest.mark.parametrize("row", [0, 1, 700, 1998, 1999])
@pytest.mark.parametrize("stamp", ["", "oops", 12, 10**12])
def test_one_damaged_stamp_moves_nothing(row, stamp, read):
    stamps = (5_000_000 + np.arange(2000) * 10).astype(object)
    stamps[row] = stamp
    recording = read(stamps)
    assert (recording.fs, slip(recording)) == (100, 0)
    assert any(f"line {row + 2}" in warning for warning in recording.warnings)
    assert recording.start == 5000


def test_a_clock_that_restarts_leaves_a_break(read):
    recording = read(np.r_[:1234, :1500] * 10)
    assert (recording.fs, gaps(recording)) == (100, 1)
    assert np.count_nonzero(~np.isnan(recording.red)) == 2734
    assert "goes back at line 1236" in recording.warnings[0]


@pytest.mark.parametrize(
    ("stamps", "cause"),
    [
        (np.arange(2000)[::-1] * 10, "keep going back"),
        (np.random.default_rng(0).permutation(2000) * 10, "keep going back"),
        (np.zeros(2000), "do not advance"),
        (np.r_[:1000, 10**7 : 10**7 + 1000] * 10, r"before line 1002\. The limits are 24 h"),
        (np.r_[np.arange(1000) * 10, 1e300 + np.zeros(9)], "The limits are"),
        ((np.arange(9)[:, None] * 8_000_000 + np.arange(500)).ravel() * 10, "50,000,000"),
    ],
)
def test_impossible_times_are_refused(stamps, cause, read):
    with pytest.raises(ValueError, match=cause):
        read(stamps)


@pytest.mark.parametrize("rates", [(100, 50), (50, 100), (100, 90), (100, 25), (100, 40)])
@pytest.mark.parametrize("second_part", [1000, 3000, 6000])
def test_a_change_of_rate_is_resampled(rates, second_part, read):
    time = np.cumsum(np.repeat(1 / np.array(rates), [3000, second_part]))
    recording = read(time, time, "time_s")
    assert any("rate changes" in warning for warning in recording.warnings)
    error = np.abs(recording.red - time[0] - np.arange(len(recording.red)) / recording.fs)
    assert np.median(error) < 0.01
    assert len(recording.red) / recording.fs == pytest.approx(time[-1], abs=0.1)


def test_timestamps_overrule_a_stated_rate_with_a_warning(read):
    wrong, right = (read(np.arange(500) * 10, fs=fs) for fs in (50, 100.2))
    assert wrong.fs == right.fs == 100
    assert "100 Hz, which was used, but fs= says 50 Hz" in wrong.warnings[0]
    assert right.warnings == []
    assert read(np.arange(500) * 10, fs=50, time=False).fs == 50


@pytest.mark.parametrize("jitter", [0, 2])
def test_sections_join_without_a_seam(jitter, read, monkeypatch):
    monkeypatch.setattr(_timeline, "_SECTION", 2000)
    monkeypatch.setattr(_timeline, "_OVERLAP", 500)
    monkeypatch.setattr("pulseox.io._text.delimited._CHUNK", 4096)
    rng = np.random.default_rng(0)
    numbers = np.cumsum(np.where(rng.random(30000) < 0.004, 50, 1))
    numbers -= numbers[0]
    recording = read((numbers * 10 + rng.integers(0, jitter + 1, 30000)) % 2**16, numbers)
    assert (recording.fs, slip(recording)) == (100, 0)
