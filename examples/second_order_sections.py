"""Build a 10th-order band-pass from five second-order sections, and see why it is built so."""

import matplotlib.pyplot as plt
import numpy as np
import own_log

import pulseox
from pulseox import dsp

log = own_log.read()
light = log or pulseox.simulate(30, 160, noise=0.05)
pulse = -own_log.whole(light.ir)
pulse -= pulse[0]
time = np.arange(pulse.size) / light.fs
sections = dsp.butter(5, (0.5, 3), "bandpass", fs=light.fs)

figure, (gains, waves, poles) = plt.subplots(3, figsize=(7, 9), layout="constrained")
frequency = np.geomspace(0.05, light.fs / 2.1, 500)
delay = np.exp(-2j * np.pi * frequency / light.fs)
each = np.abs([np.polyval(s[2::-1], delay) / np.polyval(s[:2:-1], delay) for s in sections])
output = pulse
for number, (section, gain) in enumerate(zip(sections, each, strict=True), 1):
    output = dsp.sosfilt(section[None], output)
    gains.semilogx(frequency, 20 * np.log10(gain / gain.max()), label=f"section {number}")
    shown = output[-round(4 * light.fs) :]
    waves.plot(time[-shown.size :], (shown - shown.mean()) / np.ptp(shown) - number)
gains.semilogx(frequency, 20 * np.log10(each.prod(axis=0)), "k", label="all five")
gains.set(title="Each section's gain", xlabel="Frequency, Hz", ylabel="dB", ylim=(-60, 5))
gains.legend(ncols=2)
waves.set(title=f"{own_log.title(log)}: the pulse after each section", xlabel="Time, s")
waves.set_yticks(-np.arange(1, 6), range(1, 6))
print(f"in turn: {np.abs(output - dsp.sosfilt(sections, pulse)).max():.6f} counts off the cascade")

# The same filter as one long polynomial. Rounding its coefficients moves the poles far.
direct = np.poly(np.concatenate([np.roots(section[3:]) for section in sections])).real
rounded = {
    "sections": np.concatenate([np.roots(np.float32(s[3:]).astype(float)) for s in sections]),
    "one polynomial": np.roots(np.float32(direct).astype(float)),
}
for name, roots in rounded.items():
    print(f"{name}: {np.abs(roots).max():.4f} is the largest pole in float32")
    poles.plot(roots.real, roots.imag, "x", label=name)
poles.set(xlim=poles.get_xlim(), ylim=poles.get_ylim())  # the poles set the view, not the circle
circle = np.exp(2j * np.pi * np.linspace(0, 1, 2000))
poles.plot(circle.real, circle.imag, color="silver", zorder=0)
poles.set(title="Poles in float32: beyond the circle, it is unstable", xlabel="Real part")
poles.legend()
plt.show()
