"""A long CSV file, from the command to its summary."""

import json
import sys

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv

# The peak that getrusage gives would include that of the process which started this one.
ANALYZE = """
import sys, pulseox.cli
pulseox.cli.main(["analyze", "--json", sys.argv[1]])
print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""
READ_CSV = """
import sys, time, pandas
start = time.perf_counter()
pandas.read_csv(sys.argv[1])
print(time.perf_counter() - start)
"""


def write(path, night, repeats):
    red, ir = night.red.astype(np.int64), night.ir.astype(np.int64)
    with open(path, "wb") as file:
        for repeat in range(repeats):
            time = 10 * (np.arange(ir.size) + repeat * ir.size)
            table = pa.table({"time_ms": time, "red": red, "ir": ir})
            csv.write_csv(table, file, csv.WriteOptions(include_header=repeat == 0))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_night_and_ten(note, measure, night, tmp_path):
    path = tmp_path / "night.csv"
    command = "-c", ANALYZE, path
    write(path, night, 1)
    runs = [(measure(*command), measure("-c", READ_CSV, path)) for _ in range(5)]
    short = min((ours for ours, _ in runs), key=lambda run: run.seconds)
    call = min(float(theirs.output) for _, theirs in runs)
    script = min(theirs.seconds for _, theirs in runs)
    for peer, seconds in ("a script that calls it", script), ("that call alone", call):
        note(
            f"8 h CSV ({path.stat().st_size / 1e6:.0f} MB), command to summary: "
            f"{short.seconds:.2f} s; beside pandas.read_csv, {short.seconds / seconds:.2f} times "
            f"{peer} (target under 1.5)",
            missed=short.seconds > 1.5 * seconds,
        )
    write(path, night, 10)
    long = measure(*command)
    path.unlink()
    peaks = []
    for run in short, long:
        summary, kilobytes = run.output.rsplit(maxsplit=1)
        assert json.loads(summary)["spo2"] == pytest.approx(94, abs=0.3)
        peaks.append(int(kilobytes) / 1000)
    note(
        f"80 h CSV: {long.seconds:.1f} s, {long.seconds / short.seconds:.1f} times as long, in "
        f"{peaks[1]:.0f} MB (target under 500; 8 h takes {peaks[0]:.0f})",
        missed=peaks[1] > 500,
    )
