"""A night in a notebook. Each `# %%` starts a cell in VS Code, Spyder or Jupytext."""

# %% A simulated night, with a dip each minute from 2:00 to 4:00. Use pandas.read_csv for your own.
import datetime

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import pulseox

time = pd.date_range("2025-03-01 23:00", "2025-03-02 07:00", freq="2s", inclusive="left")
dips = np.interp(time.second, [10, 35, 45], [0, 8, 0]) * time.hour.isin([2, 3])
frame = pd.DataFrame({"time": time, "spo2": np.round(96 - dips), "pulse": np.round(58 + dips)})

# %% The night's figures.
night = pulseox.Vitals.from_trend(frame["time"], frame["spo2"], pulse_rate=frame["pulse"])
summary = night.summary(threshold=92)
print(f"ODI 3 %: {summary.odi3:.1f} an hour")
print(f"under 92 %: {summary.time_under_threshold / 60:.0f} min")

# %% The falls as a table, counted for each hour of the clock.
falls = pd.DataFrame(summary.desaturations)
by_hour = falls.groupby(falls["clock"].dt.hour).size()
print(f"worst hour: {by_hour.max()} falls, from {by_hour.idxmax()}:00")

# %% The whole night, and under it the minutes in which the dips begin.
figure, (above, below) = plt.subplots(2, figsize=(9, 5), layout="constrained")
night.plot(above, panels=["spo2"])
night.between(datetime.time(1, 55), datetime.time(2, 10)).plot(below, panels=["spo2"])
plt.show()
