"""The serial path from end to end, over a pseudo-terminal."""

import os
import select
import threading
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pulseox
from pulseox.cli import main
from pulseox.devices import protocentral, teaching

LIGHT = pulseox.simulate(30, 100, spo2=94)


def test_damage_and_a_pulled_cable(cable, monitor, tmp_path, reanalysed):
    frames = bytearray(protocentral.encode(LIGHT.red, LIGHT.ir))
    frames[17 * 100 + 1] ^= 0x40
    del frames[17 * 200 + 6 : 17 * 200 + 9]
    path = tmp_path / "a.csv"
    running = monitor(cable.path, "--protocol", "protocentral", "--fs", 100, "--record", path)
    running.expect("Ctrl-C stops")
    cable.send(frames[9:] + frames[-17:])
    running.expect("damaged")
    assert "SpO2  94 %" in running.expect("0:00:29")
    running.expect("0:00:30")

    cable.pull()
    running.expect("will reconnect")
    assert "missing samples" in running.expect("0:00:31")
    running.expect("SpO2  -- %")
    cable.plug()
    # Opening a port empties it, so the device talks until it is heard.
    deadline = time.monotonic() + 60
    while not any("coming again" in line for line in running.lines):
        assert time.monotonic() < deadline, running.lines[-5:]
        cable.send(frames[:17])
        time.sleep(0.01)
    cable.send(protocentral.encode(LIGHT.red, LIGHT.ir))
    running.expect("SpO2  94 %")
    running.process.kill(), running.wait()

    recording, _ = reanalysed(path)
    expected = LIGHT.ir.copy()
    expected[[100, 200]] = np.nan
    assert_array_equal(recording.ir[:2999], expected[1:])
    assert np.isnan(recording.ir[3000:3100]).all()


def test_the_teaching_oximeter_gets_its_acknowledgements_even_after_a_lost_byte(cable, tmp_path):
    light = pulseox.simulate(12, 160, spo2=94, bits=None)
    data, done = teaching.encode(light.red / 64, light.ir / 64), threading.Event()

    def device():
        for n in range(light.ir.size):
            while not select.select([cable.device], [], [], 0.05)[0]:
                if done.is_set():
                    return
            assert set(os.read(cable.device, 100)) == {0x06}
            cable.send(data[8 * n + (n == 50) : 8 * n + 8])

    thread = threading.Thread(target=device)
    thread.start()
    try:
        with pytest.warns(UserWarning) as told:
            options = {"protocol": "teaching", "duration": 12, "record": tmp_path / "a.csv"}
            readings = list(pulseox.live.readings(cable.path, **options))
    finally:
        done.set(), thread.join()
    assert any("damaged" in str(warning.message) for warning in told)
    assert readings[-1].spo2 == pytest.approx(94, abs=1)
    ir = pulseox.read(tmp_path / "a.csv").ir
    assert np.flatnonzero(np.isnan(ir)).tolist() == [50]
    assert_allclose(ir[51:], light.ir[51:] / 64, atol=1)


def test_a_port_in_use_is_refused(cable, capsys):
    import serial

    with serial.Serial(str(cable.path), exclusive=True):
        assert main(["monitor", str(cable.path), "--fs", "100"]) == 1
    assert "Close other programs" in capsys.readouterr().err
