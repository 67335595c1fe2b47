"""Start-up, threads, and how time and memory grow with the length of a recording."""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pulseox

METHODS = ["robust", "log_rms"]
# The peak is cleared once the input exists, so what is left is the engine's and its output's.
ANALYZE = """
import sys, time, numpy as np, pulseox
def megabytes(key):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if key in line) / 1000
light = pulseox.simulate(600, 100)
red, ir = (np.tile(x.astype(np.int32), 6 * int(sys.argv[1])) for x in (light.red, light.ir))
with open("/proc/self/clear_refs", "w") as file:
    file.write("5")
before, times = megabytes("VmRSS"), []
for _ in range(3):
    start = time.perf_counter()
    vitals = pulseox.analyze(red, ir, 100, method=sys.argv[2])
    times.append(time.perf_counter() - start)
    if len(times) == 1:
        output = sum(x.nbytes for x in vars(vitals).values() if isinstance(x, np.ndarray))
        extra = megabytes("VmHWM") - before - output / 1e6
print(1e9 * min(times) / ir.size, extra, np.nanmedian(vitals.spo2))
"""


def test_import(note, measure):
    script = "import time; t = time.perf_counter(); import {}; print(time.perf_counter() - t)"
    runs = [
        [float(measure("-c", script.format(name)).output) for name in ("pulseox", "numpy")]
        for _ in range(20)
    ]
    ours, theirs = 1000 * np.min(runs, axis=0)
    note(
        f"import pulseox: {ours:.0f} ms, {ours / theirs:.2f} times import numpy (target under 1.3)",
        missed=ours > 1.3 * theirs,
    )


@pytest.mark.parametrize("method", METHODS)
def test_two_threads(note, night, method):
    streams = [(night.red, night.ir), (night.red.copy(), night.ir.copy())]

    def analyze_both(threads):
        with ThreadPoolExecutor(threads) as pool:
            start = time.perf_counter()
            results = list(pool.map(lambda x: pulseox.analyze(*x, 100, method=method), streams))
            seconds = time.perf_counter() - start
        np.testing.assert_array_equal(results[0].spo2, results[1].spo2)
        return seconds

    one, two = np.min([[analyze_both(1), analyze_both(2)] for _ in range(15)], axis=0)
    note(
        f"Two threads, {method}: {one / two:.2f} times as fast as one (target 1.7)",
        missed=one < 1.7 * two,
    )


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("method", METHODS)
def test_from_8_to_80_hours(note, measure, method):
    ns, extra, spo2 = np.array(
        [measure("-c", ANALYZE, hours, method).output.split() for hours in (8, 80)], float
    ).T
    note(
        f"{method}, 8 h and 80 h: {ns[0]:.1f} and {ns[1]:.1f} ns a sample; {extra[0]:.1f} and "
        f"{extra[1]:.1f} MB beyond input and output (target under 10)",
        missed=extra.max() > 10,
    )
    assert spo2 == pytest.approx(97, abs=0.3)


@pytest.mark.skipif("PULSEOX_SOAK_DAYS" not in os.environ, reason="set PULSEOX_SOAK_DAYS to run")
@pytest.mark.parametrize("method", ["robust", "log_rms", "peak_valley"])
def test_soak(note, method):
    """One simulated hour over and over, so that any change in its results is the engine's drift."""
    hours = round(24 * float(os.environ["PULSEOX_SOAK_DAYS"]))
    light = pulseox.simulate(3600, 100, spo2=[(0, 98), (1800, 85), (3600, 98)])
    oximeter, resident = pulseox.Oximeter(100, method=method), []
    for hour in range(hours):
        last = oximeter.push(light.red, light.ir)
        if hour == 1:
            early = last
        with open("/proc/self/statm") as pages:
            resident.append(int(pages.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6)
    shift = 3600 * (hours - 2)
    spo2, rate, beats, clock = (
        np.nanmax(np.abs(getattr(last, name) - offset - getattr(early, name)), initial=0)
        for name, offset in [("spo2", 0), ("pulse_rate", 0), ("beats", shift), ("time", shift)]
    )
    note(
        f"{method}, {hours / 24:g} simulated days: the last hour is within {spo2:.1g} SpO2 points, "
        f"{rate:.1g} bpm and {beats:.1g} s a beat of the second; memory "
        f"{resident[-1] - resident[2]:+.1f} MB"
    )
    np.testing.assert_array_equal(last.status, early.status)
    assert max(spo2, rate, beats, clock) < 1e-3
