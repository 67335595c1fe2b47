"""Smooth one noisy beat with a sliding mean, a sliding median and a polynomial."""

import matplotlib.pyplot as plt
import numpy as np

import pulseox
from pulseox import dsp

FS, WIDTH = 160, 7
noisy, clean = (-pulseox.simulate(3, FS, noise=noise).ir for noise in (0.1, 0))
beat = np.arange(200, 330)
time = beat / FS

# A sliding window ends at each sample, so its result belongs half a window earlier.
smoothed = {
    "none": noisy[beat],
    "sliding mean": dsp.sliding_mean(noisy, WIDTH)[beat + WIDTH // 2],
    "sliding median": dsp.sliding_median(noisy, WIDTH)[beat + WIDTH // 2],
    "polynomial": np.polynomial.Polynomial.fit(time, noisy[beat], 12)(time),
}
for name, values in smoothed.items():
    print(f"{name}: {np.std(values - clean[beat]):.0f} counts of error")
    plt.plot(time, values - clean.mean(), "k." if name == "none" else "-", ms=3, label=name)

plt.gca().set(title="Smoothing a simulated beat", xlabel="Time, s", ylabel="Pulse, counts")
plt.legend()
plt.show()
