"""Remove drift and 60 Hz hum with an ideal 0.3 to 15 Hz band-pass, applied to the spectrum."""

import matplotlib.pyplot as plt
import numpy as np
import own_log

import pulseox
from pulseox import dsp

log = own_log.read()
light = log or pulseox.simulate(20, 160, respiration_rate=0)
fs, pulse = light.fs, np.nanmean(light.ir) - own_log.whole(light.ir)
time, height = np.arange(pulse.size) / fs, np.ptp(pulse)
spoiled = pulse + height * (np.sin(2 * np.pi * 0.1 * time) + np.sin(2 * np.pi * 60 * time) / 6)

spectrum = dsp.rfft(spoiled)
frequency = np.arange(spectrum.size) * fs / time.size
filtered = dsp.irfft(spectrum * ((frequency >= 0.3) & (frequency <= 15)), time.size)

print(f"before: {np.std(spoiled - pulse):.0f} counts of error")
print(f"after: {np.std(filtered - pulse):.0f} counts of error")

_, (top, bottom) = plt.subplots(2, layout="constrained")
top.plot(time, spoiled, color="silver", label="with drift and hum")
top.plot(time, filtered, label="filtered")
top.set(title=own_log.title(log), xlabel="Time, s", ylabel="Counts", xlim=(0, 10))
top.legend()
bottom.semilogy(frequency[1:], 2 * np.abs(spectrum[1:]) / time.size, color="gray")
bottom.axvspan(0.3, 15, alpha=0.2)
bottom.set(xlabel="Frequency, Hz (the pass band is shaded)", ylabel="Amplitude, counts")
plt.show()
