"""Rebuild one beat from its harmonics. How many does the dicrotic wave need?"""

import matplotlib.pyplot as plt
import numpy as np

import pulseox
from pulseox import dsp

FS = 160
light = pulseox.simulate(3, FS, pulse_rate=60, variability=0, respiration_rate=0)
start = round((light.beats[1] - 0.2) * FS)
beat = light.ir.mean() - light.ir[start : start + FS]  # one period, at 60 bpm
time, harmonics = np.arange(FS) / FS, dsp.rfft(beat)

_, (shape, sizes) = plt.subplots(2, layout="constrained")
shape.plot(time, beat, color="silver", linewidth=5, label="beat")
for count in 1, 2, 4, 8:
    series = dsp.irfft(harmonics * (np.arange(harmonics.size) <= count), beat.size)
    print(f"up to harmonic {count}: {100 * np.std(series - beat) / np.std(beat):.1f} % error")
    shape.plot(time, series, label=f"up to {count}")

shape.set(title="A simulated beat and its Fourier series", xlabel="Time, s", ylabel="Counts")
shape.legend()
sizes.stem(range(1, 13), 2 * np.abs(harmonics[1:13]) / beat.size)
sizes.set(xlabel="Harmonic", ylabel="Amplitude, counts")
plt.show()
