"""Remove drift and 60 Hz hum with an ideal 0.3 to 15 Hz band-pass, applied to the spectrum."""

import matplotlib.pyplot as plt
import numpy as np

import pulseox
from pulseox import dsp

FS = 160
light = pulseox.simulate(20, FS, respiration_rate=0)
time, pulse = light.time, light.ir.mean() - light.ir
spoiled = pulse + 3000 * np.sin(2 * np.pi * 0.1 * time) + 500 * np.sin(2 * np.pi * 60 * time)

spectrum = dsp.rfft(spoiled)
frequency = np.arange(spectrum.size) * FS / time.size
filtered = dsp.irfft(spectrum * ((frequency >= 0.3) & (frequency <= 15)), time.size)

print(f"before: {np.std(spoiled - pulse):.0f} counts of error")
print(f"after: {np.std(filtered - pulse):.0f} counts of error")

_, (top, bottom) = plt.subplots(2, layout="constrained")
top.plot(time, spoiled, color="silver", label="with drift and hum")
top.plot(time, filtered, label="filtered")
top.set(title="A simulated pulse", xlabel="Time, s", ylabel="Counts", xlim=(0, 10))
top.legend()
bottom.semilogy(frequency[1:], 2 * np.abs(spectrum[1:]) / time.size, color="gray")
bottom.axvspan(0.3, 15, alpha=0.2)
bottom.set(xlabel="Frequency, Hz (the pass band is shaded)", ylabel="Amplitude, counts")
plt.show()
