"""Sketches, boards and finger oximeters, as pseudo-terminals that act as each is described to."""

import contextlib
import json
import os
import select
import signal
import struct
import threading
import time
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pulseox
from pulseox.cli import main
from pulseox.devices import arduino, berrymed, cms50, protocentral

termios = pytest.importorskip("termios")
fcntl = pytest.importorskip("fcntl")
LIGHT = pulseox.simulate(20, 100, spo2=94, pulse_rate=66)
RED, IR = LIGHT.red.astype(int), LIGHT.ir.astype(int)
NOISE = np.random.default_rng(0).bytes(200)  # what a UART makes of another speed


def finger(fs, top=100):
    light = pulseox.simulate(20, fs, pulse_rate=66).ir
    return np.interp(-light, [-light.max(), -light.min()], [0.05 * top, 0.95 * top])


class Device:
    """Runs `behave(self)` every 50 ms, at the far end of a cable."""

    def __init__(self, cable, behave):
        self.cable, self.heard, self.streamed, self.ticks = cable, b"", False, 0
        self._done = threading.Event()
        self._emptied = False
        os.set_blocking(cable.device, False)
        # In this mode each read starts with a byte that says what the other end has done.
        fcntl.ioctl(cable.device, termios.TIOCPKT, struct.pack("i", 1))
        self._thread = threading.Thread(target=self._run, args=(behave,))
        self._thread.start()

    def _run(self, behave):
        while not self._done.wait(0.05):
            self._listen()
            if self._emptied:  # opening ends by emptying the port
                self.ticks += 1
                behave(self)

    def _listen(self):
        with contextlib.suppress(BlockingIOError):
            while packet := os.read(self.cable.device, 1000):
                self._emptied |= bool(packet[0] & termios.TIOCPKT_FLUSHREAD)
                self.heard += packet[1:]

    def at(self, baud, odd=False):
        _, _, flags, _, speed, *_ = termios.tcgetattr(self.cable.device)
        return speed == getattr(termios, f"B{baud}") and bool(flags & termios.PARODD) == odd

    def send(self, data):
        while data and not self._done.is_set():
            if select.select([], [self.cable.device], [], 0.05)[1]:
                with contextlib.suppress(BlockingIOError):
                    data = data[os.write(self.cable.device, data) :]

    def stream(self, data):
        if not self.streamed:
            self.streamed = True
            self.send(data)

    def stop(self):
        self._done.set()
        self._thread.join()
        self._listen()


@pytest.fixture
def plug(cable):
    devices = []

    def start(behave):
        devices.append(Device(cable, behave))
        return devices[-1]

    yield start
    for device in devices:
        device.stop()


def follow(device, **options):
    """The last reading, and the warnings."""
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        *_, last = pulseox.live.readings(device.cable.path, duration=19, **options)
    device.stop()
    return last, " ".join(str(each.message) for each in told)


@pytest.mark.parametrize(
    "prompt",
    [
        b"Attach sensor to finger with rubber band. Press any key to start conversion\r\n",
        b"\x1b[2JArduino\r\nPress any key to start conversion\r\n",
    ],
)
def test_a_sketch_that_asks_gets_one_key(plug, prompt):
    def behave(device):
        if device.heard:
            device.stream(arduino.encode(RED, IR, style="equals"))
        elif device.ticks in (1, 2):
            device.send(prompt[:20] if device.ticks == 1 else prompt[20:])

    device = plug(behave)
    last, told = follow(device, fs=100)
    assert (round(last.spo2), told, len(device.heard)) == (94, "", 1)


def test_a_sketch_that_does_not_ask_is_sent_nothing_and_a_guess_is_owned(plug):
    lines = b"Initializing MAX30100..SUCCESS\r\n" + arduino.encode(IR // 4, RED // 4)
    device = plug(lambda device: device.stream(lines.replace(b",", b"\t")))
    last, told = follow(device, fs=100)
    assert (round(last.spo2), device.heard) == (94, b"")
    assert "column 1 was taken for red" in told and '{"red_column": 0, "ir_column": 1}' in told


@pytest.mark.parametrize(
    ("board", "baud", "scale"),
    [
        ("afe4490", 57600, 1),
        ("max86150", 57600, 4),
        ("healthypi4", 115200, 1),
        ("healthypi5", 115200, 1),
    ],
)
def test_a_board_is_found_at_its_own_speed(plug, board, baud, scale):
    frames = protocentral.encode(RED // scale, IR // scale, board=board)
    device = plug(lambda device: device.stream(frames) if device.at(baud) else device.send(NOISE))
    last, told = follow(device, protocol="protocentral", fs=100)
    assert (round(last.spo2), device.heard) == (94, b"")
    assert "swap=True" in told if board == "max86150" else not told


def test_the_pulse_express_gives_a_rate_and_the_reason_for_no_spo2(plug):
    wrapped = np.fix((np.array([RED, IR + 32768 - IR[0]]).astype(np.int16)) / 10)
    assert np.ptp(wrapped[1]) > 6000
    frames = protocentral.encode(*wrapped, board="pulse-express")
    last, told = follow(plug(lambda d: d.stream(frames)), protocol="protocentral", fs=100)
    assert last.pulse_rate == pytest.approx(66, abs=3)
    assert np.isnan(last.spo2) and "without the DC" in told


def test_a_healthypi_5_that_sends_its_top_14_bits_has_its_spo2_measured(plug):
    light = pulseox.simulate(RED.size / 100, 100, spo2=94, pulse_rate=66, bits=21)
    frames = protocentral.encode(light.red // 256, light.ir // 256, board="healthypi5", spo2=80)
    last, told = follow(plug(lambda d: d.stream(frames)), protocol="protocentral", fs=100)
    assert (last.spo2, last.pulse_rate) == (pytest.approx(94, abs=1), pytest.approx(66, abs=3))
    assert last.status == pulseox.Status.OK and "14 bits" not in told


def test_dtr_is_asserted(cable, monkeypatch):
    import serial

    states = []  # a pseudo-terminal has no such line
    monkeypatch.setattr(serial.Serial, "_update_dtr_state", lambda port: states.append(port.dtr))
    pulseox.live._sources.opening.open_source(cable.path, protocol="protocentral").close()
    assert states == [True]


@pytest.mark.parametrize("baud", [None, 19200])
def test_the_older_cms50_has_odd_parity_and_needs_no_command(plug, baud):
    packets = cms50.encode(finger(60, 127), spo2=88, pulse_rate=99, packet_size=5)
    assert b"\x11" in packets and b"\x13" in packets, "XON and XOFF are data"
    device = plug(lambda d: d.stream(packets) if d.at(19200, odd=True) else d.send(NOISE))
    last, told = follow(device, protocol="cms50", baud=baud)
    assert (last.spo2, told, device.heard) == (88, "", b"")
    assert last.pulse_rate == pytest.approx(66, abs=3)


def test_the_newer_cms50_is_started_and_stopped(plug):
    def behave(device):
        if device.at(115200) and bytes.fromhex("7D81A1808080808080") in device.heard:
            device.stream(cms50.encode(finger(60, 127), spo2=88))

    device = plug(behave)
    last, told = follow(device, protocol="cms50")
    assert (last.spo2, told) == (88, "")
    assert device.heard.endswith(bytes.fromhex("7D81A2808080808080"))


def test_a_berrymed_raises_an_alert_and_is_summed_up_and_recorded(plug, monitor, tmp_path, capsys):
    wave, path = finger(100).round(), tmp_path / "a.csv"
    packets = berrymed.encode(wave, spo2=np.where(np.arange(2000) < 500, 97, 84), pulse_rate=99)
    device = plug(lambda device: device.at(115200) and device.stream(packets))
    running = monitor(
        *(device.cable.path, "--protocol", "berrymed", "--record", path),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    running.expect("ALERT at 0:00:16: Low SpO2, below 90 %.")
    line = running.expect("0:00:20")
    assert "SpO2  84 % (device)  pulse  6" in line and line.endswith("!! LOW SpO2 !!")
    running.process.send_signal(signal.SIGINT)
    assert running.wait() == 0
    summary = " ".join(" ".join(running.lines[running.lines.index(line) :]).split())
    for words in "lowest 84.0", "Under 90 % 15 s", "SpO2 from the device", "Alerts Low SpO2 1":
        assert words in summary

    assert_array_equal(pulseox.read(path).pleth[:2000], wave)
    assert main(["analyze", str(path), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["spo2"], result["time_under_90"]) == (84, 15)
    assert result["pulse_rate"] == pytest.approx(66, abs=3)


def test_a_kill_while_the_rate_is_measured_leaves_the_samples(plug, monitor, tmp_path):
    def behave(device):
        if device.ticks <= 12:  # too few to measure a rate by, however late the kill comes
            rows = slice(5 * (device.ticks - 1), 5 * device.ticks)
            device.send(arduino.encode(RED[rows], IR[rows], style="equals"))

    device, path = plug(behave), tmp_path / "a.csv"
    running = monitor(device.cable.path, "--record", path)
    running.expect("the sample rate will be measured")
    deadline = time.monotonic() + 30
    while not (path.exists() and path.read_text().count("\n") > 30):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    running.process.kill(), running.wait()
    assert not any("Measured" in line for line in running.lines)
    ir = pulseox.read(path).ir
    assert ir.size > 20
    assert_array_equal(ir, IR[: ir.size])


def test_without_a_source_the_ports_are_listed(monkeypatch, capsys):
    ports = [SimpleNamespace(device="COM7", description="USB-SERIAL CH340\x1b")]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
    assert main(["monitor"]) == 0
    assert capsys.readouterr().out == "COM7  USB-SERIAL CH340\\x1b\n"
    ports.clear()
    assert main(["monitor"]) == 0
    assert "No serial port was found" in capsys.readouterr().err
