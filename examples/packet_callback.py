"""A Bluetooth app: a callback takes each packet, and the screen shows the latest reading.

The sensor and its link are simulated. With bleak, pass `on_packet` to `client.start_notify`, and
let `now` be `time.monotonic`.
"""

from collections import deque

import numpy as np

import pulseox

FS = 100
stream = pulseox.Oximeter(FS, waveform=True)
trace: deque[float] = deque(maxlen=5 * FS)  # the pulse for the screen to draw
clock = 0.0


def now() -> float:
    return clock


def on_packet(_sender: object, data: bytes) -> None:
    """Takes pairs of red and infrared, as little-endian 32-bit words."""
    red, ir = np.frombuffer(data, "<u4").reshape(-1, 2).T
    vitals = stream.push(red, ir, time=now())
    if vitals.waveform:
        trace.extend(vitals.waveform.ir)


def screen() -> str:
    reading = stream.latest
    if reading is None:
        return "Waiting for the sensor"
    if np.isnan([reading.spo2, reading.pulse_rate]).any():
        return " ".join(reading.status.explain())
    return f"{reading.time:.0f} s: SpO2 {reading.spo2:.0f} %, pulse {reading.pulse_rate:.0f} bpm"


light = pulseox.simulate(30.5, FS, spo2=96, pulse_rate=66)
packets = np.column_stack([light.red, light.ir]).astype("<u4").reshape(-1, 10, 2)
rng = np.random.default_rng(0)
for number, packet in enumerate(packets):
    clock = 0.1 * number + rng.uniform(0, 0.03)  # each packet is a little late
    if number not in (72, 140, 141):  # and a few never come
        on_packet(None, packet.tobytes())
    if number % 100 == 4:
        print(screen())
