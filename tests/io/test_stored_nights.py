"""Nights as devices store them: their own files, their scales and their times. All simulated."""

import contextlib
import datetime as dt
import io
import random
import struct

import numpy as np
import pytest

import pulseox

START = dt.datetime(2025, 2, 3, 23, 30)
SPO2 = np.repeat([96, 93, 88, 95, 97], 60)


def ring(step=4):
    header = struct.pack("<HH5BII", 3, *START.timetuple()[:6], 40 + 5 * SPO2.size, step * SPO2.size)
    rows = np.c_[SPO2, np.full((SPO2.size, 4), [61, 0, 7, 0])]
    rows[5], rows[6, 2] = [255, 255, 255, 0, 0], 1
    return header.ljust(40, b"\0") + rows.astype(np.uint8).tobytes()


def contec(size=6):
    rows = np.c_[np.zeros((SPO2.size, size - 2)), SPO2, np.full(SPO2.size, 61)]
    rows[5:7, -2:] = 127, 255
    header = struct.pack("<7I", *START.timetuple()[:6], SPO2.size)
    return struct.pack("<H", 856).ljust(1056, b"\0") + header + rows.astype(np.uint8).tobytes()


@pytest.mark.parametrize(
    ("data", "step"), [(ring(), 4), (ring(2), 2), (contec(), 1), (contec(2), 1)], ids=range(4)
)
def test_a_devices_own_file_is_told_by_its_content(write, data, step):
    trend = pulseox.read(write(data, "20250203233000")).trend
    missing = np.isin(range(SPO2.size), [5, 6])
    np.testing.assert_array_equal(trend.spo2, np.where(missing, np.nan, SPO2))
    np.testing.assert_array_equal(trend.pulse_rate, np.where(missing, np.nan, 61))
    assert (trend.clock, trend.time[1]) == (START, step)


def test_a_ring_that_is_cut_off_keeps_its_whole_readings(write):
    found = pulseox.read(write(ring()[: 40 + 5 * 100 + 3]))
    assert (len(found.trend), found.fs) == (100, 0.25) and "100 were read" in found.warnings[0]


@pytest.mark.parametrize("size", [2, 4, 6])
def test_a_contec_file_that_is_cut_off_is_never_misread(size):
    data = contec(size)
    for end in [*range(8, len(data), 97), *range(1084, len(data), SPO2.size)]:
        with pytest.raises(ValueError, match="Contec"):
            pulseox.read(io.BytesIO(data[:end]))


@pytest.mark.fuzz
@pytest.mark.parametrize(("whole", "header"), [(ring(), range(17)), (contec(), range(1056, 1084))])
def test_a_damaged_file_is_read_or_refused(whole, header, fuzz_scale):
    rng, read = random.Random(0), 0
    for _ in range(200 * fuzz_scale):
        data = bytearray(whole)
        for at in rng.sample([0, 1, *header, *rng.sample(range(len(data)), 20)], rng.randrange(4)):
            data[at] = rng.choice([0, 255, rng.randrange(256)])
        with contextlib.suppress(ValueError):
            found = pulseox.read(io.BytesIO(data[: rng.choice([None, rng.randrange(len(data))])]))
            read += found.trend is not None and len(found.trend) <= SPO2.size
    assert read > 20 * fuzz_scale


def study(values, tmp_path):
    edfio = pytest.importorskip("edfio")
    signal = edfio.EdfSignal(np.asarray(values, float), 1, label="SaO2", physical_range=(0, 100))
    edfio.Edf([signal]).write(tmp_path / "night.edf")
    return pulseox.read(tmp_path / "night.edf").trend.spo2


def test_a_coarse_grid_gives_back_whole_numbers_and_a_sensor_that_is_off_none(tmp_path):
    stored = np.r_[np.ceil(SPO2 * 2.56) / 2.56, [0.1] * 50]
    np.testing.assert_array_equal(study(stored, tmp_path), np.r_[SPO2, [np.nan] * 50])


@pytest.mark.parametrize("values", [np.repeat([96.1, 93.4], 50), np.arange(9000, 9700, 7) / 100])
def test_true_decimals_are_kept(values, tmp_path):
    np.testing.assert_allclose(study(values, tmp_path), values)


def log(write, times, name="time", **options):
    rows = [f"{time},{value}" for time, value in zip(times, SPO2, strict=True)]
    return pulseox.read(write([f"{name},spo2", *rows]), **options)


@pytest.mark.parametrize("step", [1, 300, 3600])
@pytest.mark.parametrize("power", range(4))
def test_unix_times_are_told_by_their_size(write, step, power):
    found = log(write, [(1738625400 + step * n) * 1000**power for n in range(SPO2.size)])
    assert found.trend.time[1] == pytest.approx(step) and not found.warnings
    assert found.clock.replace(tzinfo=None) == START


def stamps(step=1):
    return [str(START + dt.timedelta(seconds=step * n)) for n in range(SPO2.size)]


@pytest.mark.parametrize("shared", [3, 13, 60])
@pytest.mark.parametrize("order", [1, -1])
def test_rows_that_share_a_stamp_are_spread_over_it(write, shared, order):
    times = [stamps()[n // shared * shared] for n in range(SPO2.size)]
    trend = log(write, times[::order]).trend
    assert trend.time == pytest.approx(np.arange(SPO2.size))
    np.testing.assert_array_equal(trend.spo2, SPO2[::order])


@pytest.mark.parametrize("row", [0, 50, SPO2.size - 1])
@pytest.mark.parametrize("year", ["2052", "2024", "2205"])
@pytest.mark.parametrize("step", [1, 3600])
def test_a_mistyped_year_costs_one_row(write, row, year, step):
    times = stamps(step)
    times[row] = year + times[row][4:]
    found = log(write, times)
    assert len(found.trend) == SPO2.size - 1 and found.trend.time[-1] < step * SPO2.size
    assert f"line {row + 2}" in " ".join(found.warnings)


def test_a_time_column_may_hold_intervals(write, clean, same):
    waits = np.random.default_rng(0).uniform(0.9, 1.1, SPO2.size).round(3)
    found = log(write, waits, "time (s)")
    assert found.trend.time == pytest.approx(np.cumsum(waits) - waits[0])
    assert "since the row before" in found.warnings[0]
    rows = [f"10,{red:.0f},{ir:.0f}" for red, ir in zip(*clean[1:], strict=True)]
    same(pulseox.read(write(["interval (ms),red,ir", *rows]), time=0))


def test_a_clock_that_wavers_is_no_column_of_intervals(write):
    times = 1000 + np.arange(SPO2.size) + 1.5 * (np.arange(SPO2.size) % 2)
    assert log(write, times, "time (s)").trend.time[-1] == pytest.approx(SPO2.size, abs=2)


def test_a_workbooks_times_that_were_filled_down_past_midnight(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Time", "SpO2"])
    for n, value in enumerate(SPO2.tolist()):
        book.active.append([(86400 - 600 + 4 * n) / 86400, value])
        book.active.cell(n + 2, 1).number_format = "h:mm:ss"
    book.save(tmp_path / "night.xlsx")
    trend = pulseox.read(tmp_path / "night.xlsx").trend
    assert trend.clock == dt.time(23, 50)
    assert trend.time == pytest.approx(4 * np.arange(SPO2.size), abs=0.01)
