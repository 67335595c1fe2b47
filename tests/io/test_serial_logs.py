"""Serial logs, as terminals save them."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pulseox
from pulseox.io._text import delimited

STAMPS = [
    "",
    "10:00:{:06.3f} -> ",
    "10:00:{:06.3f} > ",
    "10:00:{:06.3f} ",
    "[2024-01-01 10:00:{:06.3f}] ",
    "[Mon Jan 01 10:00:{:06.3f} 2024] ",
    "[{:9.3f}] ",
]
# A header, and a sample.
FORMS = [
    ("IR,Red", "{ir},{red}"),
    ("IR\tRed", "{ir}\t{red}"),
    ("Ready", "IR value: {ir}, Red value: {red}"),
    ("", "IR,{ir},RED,{red}"),
    ("", "IR {ir} RED {red}"),
    ("", " R[{red}] IR[{ir}] G[3]"),
    ("", "LED1/IR = {ir} counts; LED2/Red = {red} counts | Bar/8: 4 SpO2=--%"),
    ("", "{n} - IR_RAW: {ir} - RED_RAW: {red} - IR_AC: -3"),
    ("", "IR: {ir}\nRed: {red}"),
    ("", "\x1b[0;32mapp: ir={ir} red={red}\x1b[0m"),
    ("IR,Red", "b'{ir},{red}\\r\\n'"),
    ("IR,Red", "({ir}, {red})"),
    ("RX: IR,Red", "RX: {ir},{red}"),
    ("", "Sample #{n} IR:,{ir},Red:,{red}"),
    ("n;IR,Red", "{n};{ir},{red}"),
]


def log(clean, stamp, header, form, count=400):
    rows = [
        form.format(n=n, red=int(red), ir=int(ir))
        for n, red, ir in zip(range(count), *clean[1:], strict=False)
    ]
    return [
        stamp.format(max(0, n) / 100) + line
        for n, row in enumerate([header, *rows], -1)
        for line in row.splitlines()
    ]


@pytest.mark.parametrize("stamp", STAMPS)
@pytest.mark.parametrize(("header", "form"), FORMS)
def test_the_colours_are_never_swapped(stamp, header, form, clean, write):
    recording = pulseox.read(write(log(clean, stamp, header, form)), fs=None if stamp else 100)
    assert recording.fs == 100
    assert_array_equal([recording.red, recording.ir], [clean[1][:400], clean[2][:400]])


def test_messages_take_no_time_and_damage_keeps_its_place(clean, write, monkeypatch):
    monkeypatch.setattr(delimited, "_CHUNK", 1000)
    lines = log(clean, "", "Sample rate: 100 Hz", "Red: {red}\nIR: {ir}")
    lines[401:401] = ["HR=72, SpO2=97"]
    del lines[602]
    recording = pulseox.read(write(lines))
    assert_array_equal(recording.ir, clean[2][:400])
    assert np.flatnonzero(recording.red != clean[1][:400]).tolist() == [300]
    assert "line 402" in recording.warnings[0]


def test_one_colour_is_a_pleth(clean, write):
    lines = log(clean, "", "Initializing...", "IR={ir}, BPM=71.60, Avg BPM=72")
    assert_array_equal(pulseox.read(write(lines), fs=100).pleth, clean[2][:400])


def test_an_oximeter_s_labelled_readings(write):
    lines = [f"01/13/24 12:00:{n:02} SPO2=09{n % 9}% BPM=061 SPCO=--.-%" for n in range(50)]
    lines[20] = lines[20].replace("092", "---")
    trend = pulseox.read(write(lines)).trend
    assert_array_equal(trend.spo2, [np.nan if n == 20 else 90 + n % 9 for n in range(50)])
    assert set(trend.pulse_rate) == {61}


def test_a_row_for_each_colour_in_a_table(clean, write, same):
    rows = [f"{t},RED,{r}\n{t},IR,{i}" for t, r, i in zip(*clean, strict=True)]
    same(pulseox.read(write(["ms,channel,value", *rows])))


@pytest.mark.parametrize(
    ("header", "form", "options"),
    [
        ("", "IR,{ir},RED,{red},G,7", {"ir": 1, "red": 3}),
        ("", "Received: {red} {ir}", {"red": 1, "ir": 2}),
        ("", "$PPG,{red},{ir}", {}),
        ("", "{red},{ir},mode=3", {}),
        ("a,red,ir,b,c", "red,{red},{ir},ir,5", {}),
        ("red,ir,acc", '{red},{ir},"[1, 2, 3]"', {}),
    ],
)
def test_a_table_with_words_in_it_stays_a_table(header, form, options, clean, write, same):
    same(pulseox.read(write(log(clean, "", header, form, 2000)), fs=100, **options))
