"""Many recordings: from the command, on executors, and on Dask."""

import contextlib
import json
import multiprocessing
import os
import socket
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import pulseox
from pulseox.cli import main

RATES = [55, 65, 75, 85, 95, 105]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Six good files, then a bad one, in the working folder's "cohort"."""
    monkeypatch.chdir(tmp_path)
    os.mkdir("cohort")
    for index, rate in enumerate(RATES):
        truth = pulseox.simulate(20, 50, pulse_rate=rate)
        table = np.c_[np.arange(1000) * 20, truth.red, truth.ir]
        np.savetxt(f"cohort/{index}.csv", table, "%d", ",", header="ms,red,ir")
    for name in "bad.csv", "README.md", ".hidden":
        (tmp_path / "cohort" / name).write_text("nothing here\n")
    return "cohort"


def test_a_folder_gives_one_table_and_a_bad_file_stops_nothing(folder, capsys):
    for _ in range(2):
        assert main(["analyze", folder, "--out", f"{folder}/all.csv"]) == 1
        out, err = capsys.readouterr()
        table = pd.read_csv(f"{folder}/all.csv")
        assert len(out.splitlines()) - 1 == len(table) == 7
    np.testing.assert_allclose(table.pulse_rate[:6], RATES, atol=4)
    assert table.error.isna().tolist() == [True] * 6 + [False]
    assert "bad.csv: there are no rows of numbers" in err
    assert "Passed over README.md" in err
    assert err.count("generic curve") == 1


def test_each_row_is_what_the_file_gives_alone(folder, capsys):
    assert main(["analyze", "cohort/1.csv", "--json"]) == 0
    alone = json.loads(capsys.readouterr().out)
    flags = ["--json", "--jobs", "2", "--out", "all.parquet"]
    assert main(["analyze", "cohort/1.csv", "absent.csv", *flags]) == 1
    found = json.loads(capsys.readouterr().out)
    assert found["files"][0] == alone | {"error": None}
    assert (found["failed"], found["files"][1]["spo2"]) == (1, None)
    assert pd.read_parquet("all.parquet").error[1] == "No such file or directory"


def test_a_name_stays_text_in_a_spreadsheet(folder):
    os.rename("cohort/0.csv", "=1+1.csv")
    assert main(["analyze", "=1+1.csv", "cohort/1.csv", "--out", "all.csv"]) == 0
    assert pd.read_csv("all.csv").file[0] == "'=1+1.csv"


def test_wrong_usage(folder, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["analyze", folder, "--plot", "a.png"])
    os.mkdir("empty")
    assert main(["analyze", "empty"]) == 1
    assert "no recordings" in capsys.readouterr().err
    assert main(["analyze", folder, "--window", "3"]) == 1
    assert capsys.readouterr().err.count("not of robust") == 1
    with pytest.raises(TypeError, match="'rate' is an option of neither"):
        pulseox.analyze_files(folder, rate=3)


def processes():
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, processes])
def test_any_executor_gives_the_same_results(pool, folder):
    options = {"method": "log_rms", "red": 1, "fs": 25}
    in_turn = pulseox.analyze_files(folder, **options)
    with pool() as executor:
        pooled = pulseox.analyze_files([folder], executor=executor, **options)
    assert repr(pooled) == repr(in_turn)
    np.testing.assert_allclose([r.summary.pulse_rate for r in pooled[:6]], RATES, atol=4)
    assert "fs= says 25 Hz" in pooled[0].warnings[0]
    assert (pooled[6].path, pooled[6].summary) == (os.path.join(folder, "bad.csv"), None)


def test_a_broken_pool_is_reported_for_each_file(folder):
    with processes() as executor:
        executor.submit(os._exit, 1).exception()
        results = pulseox.analyze_files(folder, executor=executor)
    assert [result.error[:31] for result in results] == ["not analysed: BrokenProcessPool"] * 7


SCHEDULER = """
import asyncio, distributed

async def serve():
    options = dict(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Scheduler(**options) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()

asyncio.run(serve())
"""
WORKER = """
import asyncio, os, sys, distributed
from pulseox._analysis import many_files as _batch

if sys.argv[2] == "doomed":
    _batch.analyze_file = lambda *_, **__: os._exit(9)

async def serve():
    options = dict(host="127.0.0.1", nthreads=1, dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Worker(sys.argv[1], **options) as worker:
        print("ready", flush=True)
        await worker.finished()

asyncio.run(serve())
"""


@pytest.fixture
def start(tmp_path):
    """Starts a script in a folder of its own, and returns its process and its first line."""
    with contextlib.ExitStack() as stack:

        def run(script, *args):
            (tmp_path / "elsewhere").mkdir(exist_ok=True)
            command = [sys.executable, "-c", script, *args]
            options = {"cwd": tmp_path / "elsewhere", "stdout": subprocess.PIPE, "text": True}
            process = stack.enter_context(subprocess.Popen(command, **options))
            stack.callback(process.kill)
            return process, process.stdout.readline().strip()

        yield run


def test_dask_finishes_when_one_of_two_workers_dies_in_mid_file(folder, start, cli, capsys):
    _, address = start(SCHEDULER)
    doomed, sound = (start(WORKER, address, fate)[0] for fate in ("doomed", "sound"))
    done = cli("analyze", folder, "--json", "--scheduler", address, timeout=120)
    assert (doomed.poll(), sound.poll()) == (9, None)
    assert main(["analyze", folder, "--json"]) == done.returncode == 1
    assert json.loads(done.stdout) == json.loads(capsys.readouterr().out)


def test_an_absent_scheduler_is_a_clear_error(folder, cli):
    hurry = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "200ms"}
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = cli("analyze", folder, "--scheduler", address, env=hurry)
    assert done.returncode == 1
    assert f"cannot reach a Dask scheduler at {address}" in done.stderr
    assert "Traceback" not in done.stderr


def test_dask_does_not_reuse_the_result_of_a_file_that_has_changed(tmp_path, start):
    distributed = pytest.importorskip("distributed")
    _, address = start(SCHEDULER)
    start(WORKER, address, "sound")
    path, found, held = tmp_path / "a.csv", [], []
    with distributed.Client(address, set_as_default=False) as client:
        # A result is reused for as long as anyone holds it.
        submit = client.submit
        client.submit = lambda *args, **options: held.append(submit(*args, **options)) or held[-1]
        for spo2 in 97, 90:
            path.write_text("time_s,spo2\n" + "".join(f"{t},{spo2}\n" for t in range(30)))
            found += pulseox.analyze_files([path], executor=client.get_executor())
    assert [result.summary.spo2 for result in found] == [97, 90]
    assert held[0].key != held[1].key
