"""Times each case beside its peer in the same run, and prints the table of ratios."""

import json
import platform
import re
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import pulseox

SAVED = Path(__file__).resolve().parents[1] / ".benchmarks" / "saved.json"
LATEST = SAVED.with_name("latest.json")
ROWS = {}
NOTES = []


def pytest_addoption(parser):
    parser.addoption(
        "--save", action="store_true", help="keep this run, to compare later ones with"
    )
    parser.addoption(
        "--against", metavar="PYTHON", help="a Python with another version of pulseox, to time too"
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "race" in item.fixturenames:
            item.add_marker("race")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """A case whose answer is wrong leaves no row."""
    before = set(ROWS)
    try:
        return (yield)
    except BaseException:
        for key in set(ROWS) - before:
            del ROWS[key]
        raise


def machine():
    details = Path("/proc/cpuinfo")
    named = details.exists() and re.search(r"model name\s*: (.*)", details.read_text())
    return (
        f"{named[1] if named else platform.machine()} with {pulseox.dsp.simd_path().upper()}, "
        f"{platform.system()}, Python {platform.python_version()}"
    )


def best_seconds(work, calls, budget):
    """The quickest of several runs: other processes can only add time."""
    times, end = [], time.perf_counter() + budget
    while len(times) < 3 or time.perf_counter() < end:
        start = time.perf_counter()
        for _ in range(calls):
            work()
        times.append((time.perf_counter() - start) / calls)
    return min(times)


@pytest.fixture(scope="session")
def night():
    """Eight simulated hours at 100 Hz."""
    return pulseox.simulate(8 * 3600, 100, spo2=[(0, 98), (8 * 3600, 90)])


@pytest.fixture
def race(benchmark):
    """Times `ours` and `theirs`, and returns our result, for the case to check.

    `samples` is how many one call of ours works through, and `reads` the arrays that hold them.
    """

    def run(work, ours, peer, theirs, *, target, samples, peer_samples=None, reads=(), calls=1):
        rounds = max(3, min(300, round(0.5 / (calls * best_seconds(ours, calls, 0)))))
        result = benchmark.pedantic(ours, rounds=rounds, iterations=calls)
        # In turns, so that a busy spell on the machine falls on both.
        turns = [[best_seconds(each, calls, 0.3) for each in (ours, theirs)] for _ in range(5)]
        seconds, peer_seconds = np.min(turns, axis=0)
        # The largest byte is the least work that touches all of an array.
        floor = reads and best_seconds(lambda: [x.view(np.uint8).max() for x in reads], 1, 0.3)
        ROWS[f"{work} ({peer})"] = {
            "work": work,
            "ns": 1e9 * seconds / samples,
            "peer": peer,
            "peer_ns": 1e9 * peer_seconds / (peer_samples or samples),
            "target": target,
            "limit": floor / seconds if reads else None,
        }
        return result

    return run


@pytest.fixture
def note():
    """Adds a line below the table, for a figure that has no peer."""
    return lambda line, missed=False: NOTES.append(line + "  missed" * bool(missed))


@pytest.fixture
def measure():
    """Runs a new Python with these arguments, and gives its output and the seconds it took."""

    def run(*args, python=sys.executable):
        start = time.perf_counter()
        with subprocess.Popen([python, *map(str, args)], stdout=subprocess.PIPE) as child:
            output = child.stdout.read().decode()
        seconds = time.perf_counter() - start
        assert child.returncode == 0
        return SimpleNamespace(output=output, seconds=seconds)

    return run


def pytest_terminal_summary(terminalreporter, config):
    write = terminalreporter.write_line
    saved = json.loads(SAVED.read_text()) if SAVED.exists() else {}
    terminalreporter.section(f"one thread, {pulseox.dsp.simd_path()}; times in ns a sample")
    layout = "{:<46}{:>9}  {:<22}{:>9}{:>9}{:>8}{:>8}{:>10}{}"
    write(layout.format("Work", "Ours", "Peer", "Theirs", "Ratio", "Target", "Limit", "Saved", ""))
    for key, row in ROWS.items():
        ratio, old = row["peer_ns"] / row["ns"], saved.get(key)
        cells = [
            *(row["work"].replace("`", ""), f"{row['ns']:.2f}"),
            *(row["peer"].replace("`", ""), f"{row['peer_ns']:.2f}"),
            *(
                f"{ratio:.2f}x",
                f"{row['target']:.3g}x" if row["target"] else "",
                f"{row['limit']:.0%}" if row["limit"] else "",
            ),
            f"{ratio * old['ns'] / old['peer_ns'] - 1:+.0%}" if old else "",
            "  missed" if ratio < (row["target"] or 0) else "",
        ]
        write(layout.format(*cells))
    write("Limit: the time to read the input once, as a share of ours.")
    write("Saved: the change in the ratio since `make bench ARGS=--save`.")
    for line in NOTES:
        write(line)
    if not ROWS:
        return
    SAVED.parent.mkdir(exist_ok=True)
    LATEST.write_text(json.dumps({"machine": machine(), "rows": list(ROWS.values())}, indent=1))
    if config.getoption("--save") or not saved:
        SAVED.write_text(json.dumps({**saved, **ROWS}, indent=1))
