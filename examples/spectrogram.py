"""Watch the pulse and its harmonics. The simulated one rises from 60 to 120 bpm."""

import matplotlib.pyplot as plt
import numpy as np
import own_log

import pulseox
from pulseox import dsp

log = own_log.read()
light = log or pulseox.simulate(120, 50, pulse_rate=[(20, 60), (100, 120)])
fs, width = light.fs, round(8 * light.fs)

frames = np.lib.stride_tricks.sliding_window_view(own_log.whole(light.ir), width)[:: round(fs)]
taper = np.hanning(width)
size = np.abs([dsp.rfft((frame - frame.mean()) * taper) for frame in frames])
time = np.arange(len(frames)) + width / fs / 2
rate = 60 * np.arange(size.shape[1]) * fs / width

# This takes the tallest line. On a pulse with a tall dicrotic wave, that may be a harmonic.
for name, frame in ("start", frames[0]), ("end", frames[-1]):
    print(f"{name}: {60 * dsp.peak_frequency(frame, fs=fs, band=(0.5, 3)):.0f} bpm")

plt.pcolormesh(time, rate, 20 * np.log10(size.T / size.max()), vmin=-50)
plt.colorbar(label="dB")
plt.gca().set(title=own_log.title(log), xlabel="Time, s", ylabel="Cycles a minute", ylim=(0, 480))
plt.show()
