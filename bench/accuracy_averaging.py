"""Measures the delay and the scatter at each setting of `averaging`, on simulated light.

It writes them into the table in docs/apps.md.
"""

import re
from pathlib import Path

import numpy as np

import pulseox

PAGE = Path(__file__).resolve().parents[1] / "docs/apps.md"
SEEDS = range(20)
STEP_AT = 40  # s


def readings(averaging, seed, **options):
    light = pulseox.simulate(80, 100, seed=seed, **options)
    return pulseox.analyze(light.red, light.ir, 100, averaging=averaging, interval=0.1)


def delay(averaging, name, before, after, share):
    """Seconds from a step until the reading has gone that share of the way."""
    delays = []
    for seed in SEEDS:
        start = STEP_AT + seed / len(SEEDS)
        vitals = readings(averaging, seed, **{name: [(start, before), (start + 0.01, after)]})
        there = (getattr(vitals, name) - before) / (after - before) >= share
        delays.append(vitals.time[there & (vitals.time > start)][0] - start)
    return np.median(delays)


def scatter(averaging, name):
    """The standard deviation of the readings of a steady, weak pulse."""
    weak = [readings(averaging, seed, spo2=92, perfusion=0.4, noise=0.02) for seed in SEEDS]
    return np.nanstd([getattr(vitals.between(20), name) for vitals in weak])


if __name__ == "__main__":
    print("Averaging: delay to a half and to nine tenths of a step, s, and scatter")
    text = PAGE.read_text(encoding="utf-8")
    for averaging in None, 2, 4, 8, 12, 16:
        cells = [str(averaging or "default")]
        for name, before, after in ("spo2", 97, 87), ("pulse_rate", 72, 90):
            cells += [f"{delay(averaging, name, before, after, share):.1f}" for share in (0.5, 0.9)]
            cells.append(f"{scatter(averaging, name):.2f}")
        row = f"| {' | '.join(cells)} |"
        print(row)
        text = re.sub(rf"^\| {cells[0]} \|.*", row, text, flags=re.M)
    PAGE.write_text(text, encoding="utf-8", newline="\n")
