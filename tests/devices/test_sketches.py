"""The lines of well-known sketches, with their banners and results. The values are simulated."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pulseox
from pulseox.devices import arduino

LIGHT = pulseox.simulate(12, 25)
RED, IR = LIGHT.red.astype(int), LIGHT.ir.astype(int)
RESULTS = ", HR=-999, HRvalid=0, SPO2=97, SPO2Valid=1"
RF_RESULTS = "\n--RF--\n4\t97.5\t72\t0:0:4\t25.1\n------\n4\t97.5\t72\t0:0:4\t0.5\t0.9\t25.1"
RF_BANNER = "Press any key to start conversion\nTime[s]\tSpO2\tHR\tClock\tRatio\tCorr\tTemp[C]"

# The banner, the line of sample i, the number of channels, and whether their order is a guess.
SKETCHES = {
    "basic": ("MAX30105 Basic Readings", lambda i, r, x: f" R[{r}] IR[{x}] G[310]", 2, False),
    "plotter": ("Initializing..." + "\n60400" * 500, lambda i, r, x: f"{x}", 1, False),
    "heart rate": (
        "Initializing...\nPlace your index finger on the sensor with steady pressure.",
        lambda i, r, x: f"IR={x}, BPM=71.50, Avg BPM=70" + " No finger?" * (i % 7 == 0),
        1,
        False,
    ),
    "rd117": (
        "\x1b[2JArduino\nPress any key to start conversion\n" * 2,
        lambda i, r, x: f"red={r}, ir={x}" + RESULTS * (i >= 100),
        2,
        False,
    ),
    "by rf": (
        RF_BANNER,
        lambda i, r, x: f"{i % 100}\t{r}\t{x}" + RF_RESULTS * (i % 100 == 99),
        2,
        True,
    ),
    "max30100": ("Initializing MAX30100..SUCCESS", lambda i, r, x: f"{x}\t{r}", 2, True),
    "bare": ("", lambda i, r, x: f"{r},{x}" + "\n72 bpm, 97 %\nR=0.52" * (i % 50 == 9), 2, True),
    "pulsesensor": ("", lambda i, r, x: f"{72 + i // 20},{833 - i // 20},{x}", 1, False),
    "processing": ("", lambda i, r, x: f"S{x}" + "\nB72\nQ833" * (i % 20 == 1), 1, False),
    "getting started": ("", lambda i, r, x: f"Signal {x}", 1, False),
    "spaced labels": ("", lambda i, r, x: f"IR value: {x}  Red value: {r}", 2, False),
    "labels as cells": ("", lambda i, r, x: f"IR,{x},RED,{r}", 2, False),
    "units": ("", lambda i, r, x: f"IR (940): {x} counts | Red (660): {r} counts", 2, False),
    "json": ("", lambda i, r, x: f'{{"t": {i}, "ir": {x}, "red": {r}}}', 2, False),
    "a line each": ("", lambda i, r, x: f">ir:{x}\n>red:{r}", 2, False),
    "logger": ("", lambda i, r, x: f"\x1b[0;32mI ({i}) app: red={r} ir={x}\x1b[0m", 2, False),
    "stamped": ("12:00:00.000 -> IR,Red", lambda i, r, x: f"12:00:01.040 -> {x},{r}", 2, False),
    "one named column": ("ms,ppg", lambda i, r, x: f"{40 * i},{x}", 1, False),
}


def printed(name):
    banner, line, *_ = SKETCHES[name]
    lines = [banner, *map(line, range(len(IR)), RED, IR), ""]
    return "\n".join(lines).replace("\n", "\r\n").encode()


@pytest.mark.parametrize("name", SKETCHES)
def test_every_sample_arrives_and_no_message_takes_time(name, cuts):
    data, decoder = printed(name), arduino.Decoder()
    parts = [decoder.feed(data[cut]) for cut in cuts(len(data), 1)]
    assert (decoder.channels, decoder.order_guessed) == SKETCHES[name][2:]
    assert_array_equal(np.concatenate([part.ir for part in parts]), IR)
    red = np.concatenate([part.red for part in parts])
    assert_array_equal(red, RED if decoder.channels == 2 else np.nan)
    assert decoder.lost_samples == 0


@pytest.mark.parametrize("name", ["heart rate", "by rf", "getting started", "a line each"])
def test_a_damaged_line_keeps_its_place(name):
    data = printed(name)
    at = data.index(str(IR[150]).encode(), len(data) // 2 - 200)
    light = arduino.Decoder().feed(data[:at] + b"\0" + data[at + 1 :])
    assert len(light) == len(IR)
    assert np.count_nonzero(light.ir != IR) == 1


def test_the_end_of_a_line_is_not_taken_for_one_channel():
    decoder = arduino.Decoder()
    assert decoder.feed(b"ir=456\nred=1, ir=2\n").red.tolist() == [1]
    assert decoder.channels == 2


def test_a_board_may_be_given_another_sketch():
    decoder = arduino.Decoder()
    light = decoder.feed(printed("basic") + printed("getting started"))
    assert_array_equal(light.ir[-200:], IR[-200:])
    assert decoder.channels == 1


def test_stated_columns_are_no_guess_and_results_still_take_no_time():
    decoder = arduino.Decoder(red_column=1, ir_column=2)
    assert_array_equal(decoder.feed(printed("by rf")).red, RED)
    assert not decoder.order_guessed
    assert arduino.Decoder(pleth_column=1).feed(b"10,512\n").ir.tolist() == [512]
    with pytest.raises(ValueError, match="not both"):
        arduino.Decoder(pleth_column=1, red_column=0)


def test_the_newest_message_is_kept():
    decoder = arduino.Decoder()
    decoder.feed(b"MAX30105 was not found. Please check wiring/power. \r\n")
    assert decoder.message == "MAX30105 was not found. Please check wiring/power."


@pytest.mark.parametrize("name", SKETCHES)
def test_a_saved_log_is_read_as_the_port_is(name, tmp_path):
    (tmp_path / "log.txt").write_bytes(printed(name))
    saved = pulseox.read(tmp_path / "log.txt", fs=25)
    if SKETCHES[name][2] == 2:
        assert_array_equal([saved.red, saved.ir], [RED, IR])
    else:
        assert_array_equal(saved.pleth, IR)


def test_a_terminals_stamps_do_not_change_the_order_of_the_colours(tmp_path):
    lines = printed("max30100").decode().splitlines()
    stamped = [f"12:00:{n / 25:06.3f} -> {line}" for n, line in enumerate(lines)]
    (tmp_path / "log.txt").write_text("\n".join(stamped))
    saved = pulseox.read(tmp_path / "log.txt")
    assert_array_equal([saved.red, saved.ir], [RED, IR])
