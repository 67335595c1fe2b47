"""Times each case beside its peer in the same run, and prints the table of ratios."""

import json
import platform
import re
import shutil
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
BEFORE = json.loads(SAVED.read_text()) if SAVED.exists() else {}
NOTES = []


def pytest_addoption(parser):
    parser.addoption(
        "--save", action="store_true", help="keep this run, to compare later ones with"
    )
    parser.addoption(
        "--fail-slower",
        type=float,
        metavar="PERCENT",
        help="fail if a ratio to a peer is this much under that of the saved run",
    )
    parser.addoption(
        "--against", metavar="PYTHON", help="also time the default method in this Python's pulseox"
    )


def pytest_configure(config):
    """Refuses before the work what would go unnoticed after it."""
    tolerance, other = config.getoption("--fail-slower"), config.getoption("--against")
    if tolerance is not None and not 0 <= tolerance < 100:
        raise pytest.UsageError(f"--fail-slower must be 0 to under 100 %, not {tolerance:g}")
    if tolerance is not None and not SAVED.exists():
        raise pytest.UsageError("--fail-slower needs a saved run; make one with --save")
    if other is not None and not shutil.which(other):
        raise pytest.UsageError(f"--against: there is no program {other}; name a Python")
    if other and subprocess.run([other, "-Ic", "import pulseox"], capture_output=True).returncode:
        raise pytest.UsageError(f"--against: {other} cannot import pulseox; install it there")


def pytest_collection_finish(session):
    takers = [item for item in session.items if "against" in item.fixturenames]
    if session.config.getoption("--against") and not takers:
        raise pytest.UsageError("--against serves the default method's cases; select one of those")


def pytest_benchmark_update_machine_info(machine_info):
    machine_info["pulseox_simd"] = pulseox.dsp.simd_path()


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


def ratio_of(row):
    return row["peer_ns"] / row["ns"]


def change_of(key):
    """In a case's ratio since the saved run, as a share; None if that lacks the case."""
    return ratio_of(ROWS[key]) / ratio_of(BEFORE[key]) - 1 if key in BEFORE else None


def slower(config):
    """The cases that --fail-slower fails, each with the reason."""
    tolerance = config.getoption("--fail-slower")
    changes = {} if tolerance is None else {key: change_of(key) for key in ROWS}
    return {
        key: "is not in the saved run" if change is None else f"has lost {-change:.0%} of its ratio"
        for key, change in changes.items()
        if change is None or -100 * change > tolerance
    }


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

    def run(
        work, ours, peer, theirs, *, samples, target=None, peer_samples=None, reads=(), calls=1
    ):
        rounds = max(3, min(300, round(0.5 / (calls * best_seconds(ours, calls, 0)))))
        result = benchmark.pedantic(ours, rounds=rounds, iterations=calls)
        # In turns, so that a busy spell on the machine falls on both.
        turns = [[best_seconds(each, calls, 0.3) for each in (ours, theirs)] for _ in range(5)]
        seconds, peer_seconds = np.min(turns, axis=0)
        # The largest byte is the least work that touches all of an array.
        floor = reads and best_seconds(lambda: [x.view(np.uint8).max() for x in reads], 1, 0.3)
        row = ROWS[f"{work} ({peer})"] = {
            "work": work,
            "ns": 1e9 * seconds / samples,
            "peer": peer,
            "peer_ns": 1e9 * peer_seconds / (peer_samples or samples),
            "target": target,
            "limit": floor / seconds if reads else None,
        }
        benchmark.extra_info.update(row, ratio=ratio_of(row), simd=pulseox.dsp.simd_path())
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


OTHER_VERSION = """
import sys, timeit, numpy, pulseox
light = dict(numpy.load(sys.argv[1]))
print(min(timeit.repeat(lambda: pulseox.analyze(fs=100, **light), number=1, repeat=5)))
"""


@pytest.fixture
def against(request, measure, note, tmp_path):
    """With --against, times `analyze` of these arrays in both versions, in turns."""

    def run(work, **arrays):
        if other := request.config.getoption("--against"):
            np.savez(path := tmp_path / "light.npz", **arrays)
            runs = (
                measure("-Ic", OTHER_VERSION, path, python=python)
                for python in 3 * [sys.executable, other]
            )
            seconds = np.reshape([float(each.output) for each in runs], (-1, 2)).min(axis=0)
            ours, theirs = 1e9 * seconds / arrays["ir"].size
            note(f"{work}: {ours:.0f} ns, {ours / theirs:.2f} of the other version's {theirs:.0f}")

    return run


def pytest_sessionfinish(session):
    if slower(session.config) and session.exitstatus == pytest.ExitCode.OK:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter, config):
    write = terminalreporter.write_line
    terminalreporter.section(f"one thread, {pulseox.dsp.simd_path()}; times in ns a sample")
    layout = "{:<48}{:>9}  {:<24}{:>9}{:>9}{:>8}{:>8}{:>10}{}"
    write(layout.format("Work", "Ours", "Peer", "Theirs", "Ratio", "Target", "Limit", "Saved", ""))
    for key, row in ROWS.items():
        ratio, change = ratio_of(row), change_of(key)
        cells = [
            *(row["work"].replace("`", ""), f"{row['ns']:.2f}"),
            *(row["peer"].replace("`", ""), f"{row['peer_ns']:.2f}"),
            *(
                f"{ratio:.2f}x",
                f"{row['target']:.3g}x" if row["target"] else "",
                f"{row['limit']:.0%}" if row["limit"] else "",
            ),
            "" if change is None else f"{change:+.0%}",
            "  missed" if ratio < (row["target"] or 0) else "",
        ]
        write(layout.format(*cells))
    write("Limit: the time to read the input once, as a share of ours.")
    write("Saved: the change in the ratio since `make bench ARGS=--save`.")
    for line in NOTES:
        write(line)
    for key, reason in slower(config).items():
        write(f"FAILED: {key} {reason}", red=True)
    if not ROWS:
        return
    SAVED.parent.mkdir(exist_ok=True)
    LATEST.write_text(json.dumps({"machine": machine(), "rows": list(ROWS.values())}, indent=1))
    if (config.getoption("--save") or not BEFORE) and not slower(config):
        SAVED.write_text(json.dumps(BEFORE | ROWS, indent=1))
