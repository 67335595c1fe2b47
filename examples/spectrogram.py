"""Watch the pulse and its harmonics rise from 60 to 120 bpm."""

import matplotlib.pyplot as plt
import numpy as np

import pulseox
from pulseox import dsp

FS, WINDOW = 50, 400
light = pulseox.simulate(120, FS, pulse_rate=[(20, 60), (100, 120)])

frames = np.lib.stride_tricks.sliding_window_view(light.ir, WINDOW)[::FS]
taper = np.hanning(WINDOW)
size = np.abs([dsp.rfft((frame - frame.mean()) * taper) for frame in frames])
time = np.arange(len(frames)) + WINDOW / FS / 2
rate = 60 * np.arange(size.shape[1]) * FS / WINDOW

for name, frame in ("start", frames[0]), ("end", frames[-1]):
    print(f"{name}: {60 * dsp.peak_frequency(frame, fs=FS, band=(0.5, 3)):.0f} bpm")

plt.pcolormesh(time, rate, 20 * np.log10(size.T / size.max()), vmin=-50)
plt.colorbar(label="dB")
plt.gca().set(title="A simulated pulse", xlabel="Time, s", ylabel="Cycles a minute", ylim=(0, 480))
plt.show()
