"""Rebuild one beat from its harmonics. How many does the dicrotic wave need?"""

import matplotlib.pyplot as plt
import numpy as np
import own_log

import pulseox
from pulseox import dsp

log = own_log.read()
light = log or pulseox.simulate(15, 160, pulse_rate=60, variability=0, respiration_rate=0)
vitals = pulseox.analyze(light.red, light.ir, light.fs)
middle = np.nanargmin(np.abs(vitals.beat_intervals - np.nanmedian(vitals.beat_intervals)))
period = vitals.beat_intervals[middle]
start = round((vitals.beats[middle] - 1.2 * period) * light.fs)
beat = -own_log.whole(light.ir)[start : start + round(period * light.fs)]
beat -= beat.mean()
time, harmonics = np.arange(beat.size) / light.fs, dsp.rfft(beat)

_, (shape, sizes) = plt.subplots(2, layout="constrained")
shape.plot(time, beat, color="silver", linewidth=5, label="beat")
for count in 1, 2, 4, 8:
    series = dsp.irfft(harmonics * (np.arange(harmonics.size) <= count), beat.size)
    print(f"up to harmonic {count}: {100 * np.std(series - beat) / np.std(beat):.1f} % error")
    shape.plot(time, series, label=f"up to {count}")

shape.set(title=f"{own_log.title(log)}: a beat's Fourier series", xlabel="Time, s", ylabel="Counts")
shape.legend()
first = 2 * np.abs(harmonics[1:13]) / beat.size
sizes.stem(np.arange(first.size) + 1, first)
sizes.set(xlabel="Harmonic", ylabel="Amplitude, counts")
plt.show()
