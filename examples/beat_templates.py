"""Match a recording to one of three others by the shape of its average beat."""

import matplotlib.pyplot as plt
import numpy as np
import own_log

import pulseox


def template(log=None, **subject):
    light = log or pulseox.simulate(40, noise=0.05, **subject)
    return pulseox.analyze(light.red, light.ir, light.fs).beat_shape


# The simulated subjects differ in their dicrotic waves. The unknown one is B, on another day.
known = {"A": template(dicrotic=0.05), "B": template(dicrotic=0.35), "C": template(dicrotic=0.7)}
log = own_log.read()
unknown = template(log, dicrotic=0.35, pulse_rate=80, perfusion=1.2, seed=1)

phase = np.arange(unknown.size) / unknown.size
for name, shape in known.items():
    print(f"{name}: {np.corrcoef(shape, unknown)[0, 1]:.3f} correlation with the unknown")
    plt.plot(phase, shape, label=name)

plt.plot(phase, unknown, "k.", label="your log" if log else "unknown")
plt.gca().set(
    title="Average beats; A to C are simulated", xlabel="Share of a period", ylabel="Height"
)
plt.legend()
plt.show()
