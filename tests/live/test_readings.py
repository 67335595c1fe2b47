"""The iterator and the command, on the sources that need no port."""

import asyncio
import math
import re
import shlex
import subprocess
import sys
import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pulseox
from pulseox import devices
from pulseox.cli import main
from pulseox.live import readings
from pulseox.live._sources import playback as _playback
from pulseox.live._sources.protocols import PROTOCOLS

LIGHT = pulseox.simulate(20, 100, spo2=93)
LINES = devices.arduino.encode(LIGHT.red, LIGHT.ir)


def ours():
    return [thread for thread in threading.enumerate() if thread.name.startswith("pulseox-")]


def test_a_replay_gives_the_readings_of_analyze(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"red,ir\r\n" + LINES)
    expected = pulseox.analyze(LIGHT.red, LIGHT.ir, 100)
    for source, fs in (tmp_path / "a.csv", 100), (pulseox.read(tmp_path / "a.csv", fs=100), None):
        assert repr(list(readings(source, fs=fs, speed=200))) == repr(list(expected))


def test_a_pleth_is_replayed_and_recorded(tmp_path):
    recording = pulseox.Recording(fs=100, pleth=LIGHT.ir.mean() - LIGHT.ir)
    got = list(readings(recording, speed=math.inf, record=tmp_path / "a.csv"))
    assert got[-1].pulse_rate == pytest.approx(72, abs=3)
    assert_array_equal(pulseox.read(tmp_path / "a.csv").pleth, recording.pleth)
    assert repr(list(readings(tmp_path / "a.csv", speed=math.inf))) == repr(got)


@pytest.mark.parametrize("speed", [1, 4])
def test_playback_keeps_to_the_clock_however_late_it_wakes(monkeypatch, speed):
    class Time:
        now = 0.0

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            self.now += 3.3 * seconds

    monkeypatch.setattr(_playback, "time", clock := Time())
    source, given = _playback.Playback("", LIGHT.red, LIGHT.ir, 100, speed=speed), 0
    while given < 1900:
        given += source.read().ir.size
        assert given == pytest.approx(100 * speed * clock.now, abs=1.5)


def test_the_simulator_goes_round_without_a_seam():
    rest = list(readings("simulate", fs=50, speed=math.inf, duration=600))[15:]
    assert len(rest) == 585
    assert {reading.status for reading in rest} == {pulseox.Status.OK}
    assert min(reading.spo2 for reading in rest[-200:]) == pytest.approx(87, abs=1)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_every_protocol(protocol, tmp_path):
    module = getattr(devices, protocol)
    light = pulseox.simulate(20, getattr(module, "FS", 100), spo2=93)
    if protocol == "nfc":
        data = module.encode(module.multiplex(light.red / 256, light.ir / 256))
    elif protocol in ("berrymed", "cms50"):
        data = module.encode(
            np.interp(-light.ir, [-light.ir.max(), -light.ir.min()], [5, 95]), spo2=93
        )
    elif protocol == "arduino":
        data = module.encode(light.red, light.ir, style="equals")
    elif protocol == "teaching":
        data = module.encode(light.red / 64, light.ir / 64)
    else:
        data = getattr(module, "encode_reports", None) or module.encode
        data = data(light.red, light.ir)
    (tmp_path / "bytes").write_bytes(data)
    fs = None if hasattr(module, "FS") else 100
    got = list(readings(tmp_path / "bytes", protocol=protocol, fs=fs, speed=math.inf))
    assert len(got) == 20
    assert np.nanmedian([reading.spo2 for reading in got]) == pytest.approx(
        93, abs=1.5 if protocol == "nfc" else 0.5
    )


def test_leaving_the_loop_stops_the_threads(tmp_path):
    before = ours()
    for reading in readings("simulate", speed=50, record=tmp_path / "a.csv"):
        assert len(ours()) == len(before) + 2
        if reading.time == 3:
            break
    assert ours() == before


def test_samples_are_recorded_while_the_caller_is_busy(tmp_path):
    stream = readings("simulate", speed=100, duration=30, record=tmp_path / "a.csv")
    before = ours()
    next(stream)
    for thread in set(ours()) - set(before):
        thread.join(60)
    assert pulseox.read(tmp_path / "a.csv").ir.size == 3000
    assert len(list(stream)) == 29


def test_swapped_channels_warn_in_the_callers_thread():
    with pytest.warns(UserWarning, match="may be swapped") as told:
        list(readings(pulseox.Recording(fs=100, red=LIGHT.ir, ir=LIGHT.red**0.7), speed=math.inf))
    assert [warning.filename for warning in told] == [__file__]


def test_standard_input(monitor, tmp_path, reanalysed):
    options = "--fs", 100, "--red", 1, "--ir", 0, "--record", tmp_path / "a.csv"
    running = monitor("-", *options, stdin=subprocess.PIPE)
    running.process.stdin.write(b"Starting\n" + devices.arduino.encode(LIGHT.ir, LIGHT.red))
    running.process.stdin.close()
    assert running.wait() == 0
    assert re.search(r"^0:00:20  SpO2  93 %  pulse  7\d  PI +\d\.\d %", running.lines[-2])
    assert_array_equal(reanalysed(tmp_path / "a.csv")[0].red, LIGHT.red)


def test_input_without_a_sample_is_an_error(tmp_path, monkeypatch, capsys):
    (tmp_path / "text").write_text("nothing of use\n")
    with (tmp_path / "text").open() as text:
        monkeypatch.setattr(sys, "stdin", text)
        assert main(["monitor", "-", "--fs", "100"]) == 1
    assert "held no sample of the arduino protocol" in capsys.readouterr().err


def test_a_terminal_gets_one_line_which_is_wiped_at_the_end(monkeypatch, capsys):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "50")
    assert main(["monitor", "simulate", "--speed", "40", "--duration", "40"]) == 0
    *drawn, summary = capsys.readouterr().out.split("\r")
    assert re.search(r"Duration +40 s", summary)
    assert any(re.search(r"SpO2  9\d %", line) for line in drawn)
    assert all(len(line) < 50 and "\n" not in line for line in drawn)
    assert drawn[-1].isspace()


def test_protocol_options_on_the_command_line(tmp_path, capsys):
    (tmp_path / "fifo").write_bytes(devices.max3010x.encode(LIGHT.ir, LIGHT.red))
    options = "--protocol max3010x --protocol-option slots=ir,red --fs 100 --speed inf"
    assert main(["monitor", str(tmp_path / "fifo"), *options.split()]) == 0
    assert "0:00:20  SpO2  93 %" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("no-such-port", "there is no port or file no-such-port"),
        (f"{shlex.quote(__file__)} --protocol arduino", "state it with --fs"),
        ("ble:x --baud 9600", "a Bluetooth device takes no baud"),
        ("simulate --spo2-below 120", "must be 1 to 100"),
        ("simulate --pulse-below 150", "high limit of the pulse rate"),
        ("simulate --alert-delay -1", "--alert-delay must be"),
        ("- --fs 5", "fs must be"),
        ("- --fs 100 --speed 2", "a pipe takes no speed"),
        ("- --fs 100 --protocol-option colour=red", "it has red_column, ir_column"),
        ("- --protocol teaching --protocol-option gain=high", "gain must be a number"),
        ("- --protocol max32664 --fs 100 --protocol-option sensor=false", "sensor block"),
        ("simulate --baud 9600", "the simulator takes no baud"),
        ("simulate --speed nan", "speed must be"),
        ("simulate --duration 0", "duration must be"),
        ("simulate --web --port 70000", "--port must be"),
        ("simulate --record no-such-folder/a.csv", "make the folder"),
    ],
)
def test_bad_input_is_named(arguments, words, capsys):
    assert main(["monitor", *shlex.split(arguments)]) == 1
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments", ["simulate --port 80", "- --time 0", "- --spo2-below low", "- --protocol-option x"]
)
def test_wrong_usage(arguments):
    with pytest.raises(SystemExit, match="2"):
        main(["monitor", *arguments.split()])


def test_async_for_gives_the_same_readings_and_warnings():
    recording = pulseox.Recording(fs=100, red=LIGHT.red, ir=LIGHT.ir, warnings=["A doubt."])

    async def follow():
        return [reading async for reading in readings(recording, speed=math.inf)]

    with pytest.warns(UserWarning, match="A doubt"):
        assert repr(asyncio.run(follow())) == repr(list(pulseox.analyze(LIGHT.red, LIGHT.ir, 100)))


def test_async_for_leaves_the_loop_free_and_stops_when_cancelled_or_left(cable):
    def acquiring():
        return [thread for thread in ours() if thread.name == "pulseox-acquisition"]

    async def first(source, **options):
        async for reading in readings(source, **options):
            return reading

    async def program():
        silent = asyncio.create_task(first(cable.path, fs=100))
        assert (await first("simulate", speed=20)).time == 1
        assert not silent.done()
        silent.cancel()
        with pytest.raises(asyncio.CancelledError):
            await silent
        with pytest.raises(ValueError, match="no port or file"):
            await first("no-such-port")

    before = acquiring()
    asyncio.run(program())
    assert acquiring() == before


def test_it_is_still_a_generator():
    stream = readings("simulate", speed=math.inf)
    assert (next(stream).time, stream.send(None).time) == (1, 2)
    with pytest.raises(KeyError):
        stream.throw(KeyError())
    assert list(stream) == []


def test_a_trend_is_replayed_with_its_alerts(tmp_path, capsys):
    values = [97] * 5 + [85] * 5 + [97] * 2
    rows = "".join(f"{4 * i},{spo2},150\n" for i, spo2 in enumerate(values))
    (tmp_path / "a.csv").write_text(f"time_s,spo2,pulse\n{rows}")
    flags = "--speed inf --spo2-below 88 --pulse-above off --alert-delay 5"
    assert main(["monitor", str(tmp_path / "a.csv"), *flags.split()]) == 0
    out, err = capsys.readouterr()
    assert err.splitlines()[-2:] == [
        "ALERT at 0:00:26: Low SpO2, below 88 %.",
        "Cleared at 0:00:41: Low SpO2, after 15 s; the worst was 85.",
    ]
    assert (out.count("!! LOW SpO2 !!"), out.count("PULSE")) == (15, 0)


@pytest.mark.parametrize("mute", [[], ["--mute"]])
def test_a_narrow_terminal_shows_an_alert_and_rings(monkeypatch, capsys, mute):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "50")
    flags = "--speed 100 --duration 40 --spo2-below 100 --alert-delay 0"
    assert main(["monitor", "simulate", *flags.split(), *mute]) == 0
    out = capsys.readouterr().out
    assert re.search(r"!! LOW SpO2 !!  SpO2  9\d %  pulse  \d\d", out)
    assert ("\a" in out) == (not mute)
