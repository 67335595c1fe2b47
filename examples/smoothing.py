"""Smooth one noisy beat with a sliding mean, a sliding median and a polynomial."""

import matplotlib.pyplot as plt
import numpy as np
import own_log

import pulseox
from pulseox import dsp

WIDTH = 7
if log := own_log.read():
    # A real signal has no clean twin, so a zero-phase low-pass stands in for one.
    fs, noisy = log.fs, -own_log.whole(log.ir)
    clean = dsp.sosfiltfilt(dsp.butter(4, min(8, fs / 3), "lowpass", fs=fs), noisy)
else:
    fs = 160
    noisy, clean = (-pulseox.simulate(3, fs, noise=noise).ir for noise in (0.1, 0))
beat = noisy.size // 2 + np.arange(round(-0.25 * fs), round(0.56 * fs))
time = beat / fs

# A sliding window ends at each sample, so its result belongs half a window earlier.
smoothed = {
    "none": noisy[beat],
    "sliding mean": dsp.sliding_mean(noisy, WIDTH)[beat + WIDTH // 2],
    "sliding median": dsp.sliding_median(noisy, WIDTH)[beat + WIDTH // 2],
    "polynomial": np.polynomial.Polynomial.fit(time, noisy[beat], 12)(time),
}
for name, values in smoothed.items():
    print(f"{name}: {np.std(values - clean[beat]):.0f} counts of error")
    plt.plot(time, values - clean[beat].mean(), "k." if name == "none" else "-", ms=3, label=name)

plt.title(f"{own_log.title(log)}: smoothing a beat")
plt.gca().set(xlabel="Time, s", ylabel="Pulse, counts")
plt.legend()
plt.show()
