"""Follow Kim et al.'s whole chain, from one photodiode's stream to SpO2.

Your own log is that stream: codes at 25 Hz, in which red is the lower level. If they are not its
first column, name theirs: `python nfc_chain.py LOG 25 COLUMN`.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import own_log

import pulseox
from pulseox.devices import nfc

CURVE = pulseox.curves.BEER_LAMBERT
log = own_log.read(column=sys.argv[3] if sys.argv[3:] else 0)
truth = pulseox.simulate(90, nfc.FS, spo2=[(30, 97), (60, 88)], curve=CURVE, perfusion=4)
codes = log.pleth if log else nfc.multiplex(truth.red / 256, truth.ir / 256, clock_error=0.02)

light = nfc.Decoder().push(codes, last=True)
seen = pulseox.stages(light.red, light.ir, nfc.FS, zero_phase=True, at=15)
vitals = pulseox.analyze(
    light.red, light.ir, nfc.FS, method="log_rms", zero_phase=True, curve=CURVE
)
for name, half in zip(("start", "end"), np.array_split(vitals.spo2, 3)[::2], strict=True):
    print(f"{name}: {np.nanmedian(half):.1f} % SpO2")

figure, panels = plt.subplots(4, 2, figsize=(11, 9), layout="constrained")
raw, split, dc, ac, s, spectrum, ratio, spo2 = panels.flat
time, window = seen.time, seen.window
second = slice(window.start, window.start + round(2 * nfc.FS))
raw.plot(time[second], codes[second], "k.-", linewidth=0.5)
raw.set(title="1. The two LEDs take turns", ylabel="Counts")
for row, (name, color, level) in enumerate([("red", "C3", light.red), ("infrared", "k", light.ir)]):
    split.plot(time[second], level[second], color, label=name)
    dc.plot(time, seen.dc[row], color)
    ac.plot(time[window], seen.ac[row, window], color)
    s.plot(time[window], 100 * seen.s[row, window], color)
    spectrum.plot(60 * seen.frequency, 100 * seen.spectrum[row], color)
split.plot(time[second], codes[second], ".", color="silver", zorder=0)
split.set(title="2. Splines join each colour's samples", ylabel="Counts")
split.legend()
dc.set(title="3. DC: under 0.2 Hz", ylabel="Counts")
ac.set(title="4. AC: 0.5 to 3 Hz", ylabel="Counts")
s.set(title="5. S = AC / DC", ylabel="%")
ratio.plot(vitals.time, vitals.ratio)
ratio.set(title="7. R = ln(1 + RMS of red's S) / ln(1 + RMS of infrared's)")
spo2.plot(vitals.time, vitals.spo2, label="read")
if not log:
    spo2.plot(truth.time, truth.spo2, "k:", label="true")
spo2.set(title="8. SpO2, by the Beer-Lambert law", ylabel="%")
spo2.legend()
plt.setp(panels, xlabel="Time, s")
spectrum.set(title="6. The peak of S is the pulse rate", xlabel="A minute", ylabel="%")
spectrum.set_xlim(0, 240)
figure.suptitle(own_log.title(log))
plt.show()
