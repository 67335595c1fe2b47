"""Measure R in five ways, on a clean signal and on a weak, noisy one."""

import matplotlib.pyplot as plt
import numpy as np
import own_log

import pulseox

METHODS = ("robust", "log_rms", "peak_to_peak", "peak_valley", "spectral")
SIGNALS = {
    "clean": pulseox.simulate(90, spo2=95),
    "weak": pulseox.simulate(90, spo2=95, perfusion=0.5, noise=0.1),
}
if log := own_log.read():
    SIGNALS = {"your log": log, "weak": SIGNALS["weak"]}

_, panels = plt.subplots(2, layout="constrained")
for panel, (name, light) in zip(panels, SIGNALS.items(), strict=True):
    # A real signal has no true R, so the default method's median stands in for one.
    own = light is log
    true = pulseox.analyze(light.red, light.ir, light.fs).summary().ratio if own else light.ratio[0]
    for method in METHODS:
        vitals = pulseox.analyze(light.red, light.ir, light.fs, method=method)
        error = np.sqrt(np.nanmean((vitals.ratio - true) ** 2))
        print(f"{name}, {method}: {error:.4f} RMS error in R")
        panel.plot(vitals.time, vitals.ratio, label=method)
    panel.axhline(true, color="black", linestyle=":", label="true, or median")
    panel.set(title="Your log" if own else f"Simulated, {name}", ylabel="R")

panels[1].set_xlabel("Time, s")
plt.figlegend(*panels[0].get_legend_handles_labels(), loc="outside right center")
plt.show()
