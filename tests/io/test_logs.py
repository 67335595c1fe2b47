"""Slow tables: SpO2 trends, and the logs of studies."""

import numpy as np
import pytest

import pulseox
from pulseox.io._whole_table import read_table

NIGHT = [
    "Time,SpO2 (%),Pulse Rate",
    "23:59:52,97,60",
    "23:59:56,--,--",
    "00:00:00,255,65535",
    "00:00:04,0,0",
    "00:10:00,88,75",
]


def test_a_trend_runs_past_midnight_and_its_codes_are_missing(write):
    recording = pulseox.read(write(NIGHT))
    assert (recording.fs, recording.start, recording.red) == (0.25, 86392, None)
    np.testing.assert_array_equal(recording.trend.time, [0, 4, 8, 12, 608])
    np.testing.assert_array_equal(recording.trend.spo2, [97, np.nan, np.nan, np.nan, 88])
    np.testing.assert_array_equal(recording.trend.pulse_rate, [60, np.nan, np.nan, np.nan, 75])
    assert "lines 4 and 5" in recording.warnings[0]


@pytest.mark.parametrize("stamp", ["2025-03-01 10:00:{:02}", "10:00:{:02}", "{}"])
def test_a_trend_that_is_newest_first_is_sorted(stamp, write):
    rows = [f"{stamp.format(second)},{90 + second / 10}" for second in range(59, -1, -1)]
    recording = pulseox.read(write(["time_s,spo2", *rows, rows[-1]]))
    np.testing.assert_array_equal(recording.trend.spo2, 90 + np.arange(60) / 10)
    assert [warning.split()[0] for warning in recording.warnings] == ["Sorted", "Skipped"]


@pytest.mark.parametrize(("step", "unit"), [(1, "s"), (4, "s"), (1000, "ms"), (2_000_000, "us")])
def test_a_trend_with_no_unit_says_which_it_took(step, unit, write):
    recording = pulseox.read(write(["time,spo2", *(f"{n * step},97" for n in range(30))]))
    assert recording.trend.time[1] in (1, 2, 4)
    assert f"to be in {unit};" in recording.warnings[0]


def test_a_trend_needs_times_or_a_rate_and_per_cent(write):
    with pytest.raises(ValueError, match="no times"):
        pulseox.read(write(["spo2", "97", "96"]))
    assert pulseox.read(write(["spo2", "97", "96"]), fs=0.5).trend.time.tolist() == [0, 2]
    assert pulseox.read(write(["spo2", "0.97", "1.0"]), fs=1).trend.spo2.tolist() == [97, 100]
    with pytest.raises(ValueError, match="no SpO2 in per cent"):
        pulseox.read(write(["spo2", *range(51200, 51240)]), fs=1)


def test_the_columns_of_a_table_stay_aligned(write):
    lines = ["Study 7", "Subject;Skin tone;R;SaO2 (%);When"]
    lines += [f"00{n % 3};type {n % 6};0,{50 + n};{99 - n};10:00:{n:02}" for n in range(12)]
    lines[5:5] = [lines[1], ";;;;", "Zoë;dark;;97;", "007;light"]
    table = read_table(write([*lines, "Total;;6,1;1122;"]))
    assert table.names == ["Subject", "Skin tone", "R", "SaO2 (%)", "When"]
    assert table.find("sao2") == table.find("3") == 3
    assert table.text("subject")[:6] == ["000", "001", "002", "Zoë", "", "000"]
    np.testing.assert_array_equal(table.numbers("R")[2:6], [0.52, np.nan, np.nan, 0.53])
    np.testing.assert_array_equal(table.seconds("When")[2:6], [36002, np.nan, np.nan, 36003])
    assert len(table.text(1)) == len(table.numbers(3)) == 14
    with pytest.raises(ValueError, match=r"recording\.csv: .*holds text such as 'type 0'"):
        table.numbers("skin tone")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("odd", ['"#3",0.5,97', "\0#3,0.5,97", "#3,0.5,97", "C,1e999,x"])
def test_a_doubtful_line_is_in_every_column_or_in_none(odd, order, write):
    rows = [f"S{n},0.{50 + n},{99 - n}" for n in range(20)]
    table = read_table(write(["subject,R,spo2", *rows[:10], odd, *rows[10:]]))
    readers = [(table.text, 0), (table.numbers, 1), (table.numbers, 2)][::order]
    subjects, ratio, spo2 = [read(column) for read, column in readers][::order]
    at = subjects.index("S15")
    assert (ratio[at], spo2[at]) == (0.65, 84)
    assert "#3" in subjects or any("line 12" in warning for warning in table.warnings)


def test_a_last_line_after_huge_numbers_is_judged_quietly(write):
    rows = [f"{n},{'1e308' if n % 2 else '-1e308'}" for n in range(12)]
    assert read_table(write("\n".join(["t,R", *rows, "12,0.4"]))).numbers("R")[-1] == 0.4


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("end", ["", "\n"])
def test_a_tiny_table_is_read_whole(count, end, write):
    rows = ["A,0.52,100", "B,0.7,99", "C,1.25,8"][:count]
    table = read_table(write("\n".join(["subject,ratio,spo2", *rows]) + end))
    expected = [100, 99, 8][:count]
    # With no line end, 8 after 99 could be 80-something cut short.
    assert table.numbers("spo2").tolist() == expected[: 2 if not end else 3]
    assert bool(table.warnings) == (count == 3 and not end)
