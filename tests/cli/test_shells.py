"""What differs between the shells and consoles of Windows and those of other systems."""

import io
import json
import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest

from pulseox._util.files import replacing
from pulseox.cli import console, main
from pulseox.live._acquisition import Acquisition

windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows does this")


@pytest.fixture
def recordings(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", "--duration", "20", "--out", "a1.csv"]) == 0
    for name in "a2.csv", "b[1].csv", "b1.csv", "患者é.csv":
        shutil.copy("a1.csv", name)
    capsys.readouterr()


@pytest.mark.parametrize(
    ("patterns", "files"),
    [
        (["a*.csv"], ["a1.csv", "a2.csv"]),
        (["?1.csv", "a2.csv"], ["a1.csv", "b1.csv", "a2.csv"]),
        (["b[1]*", "a1.csv"], ["b[1].csv", "a1.csv"]),
    ],
)
def test_wildcards_are_expanded(recordings, capsys, patterns, files):
    assert main(["analyze", *patterns, "--json"]) == 0
    assert [row["file"] for row in json.loads(capsys.readouterr().out)["files"]] == files


def test_a_wildcard_that_matches_nothing_says_so(recordings, capsys):
    assert main(["analyze", "*.edf"]) == 1
    assert "*.edf: no file matches" in capsys.readouterr().err


def test_a_study_takes_wildcards(tmp_path, capsys):
    for subject in "abc":
        rows = "".join(f"{level + 1},{level}\n" for level in range(75, 99))
        (tmp_path / f"{subject}.csv").write_text(f"measured,reference\n{rows}")
    main(["accuracy", "--json", *map(str, sorted(tmp_path.iterdir()))])
    expected = capsys.readouterr().out
    main(["accuracy", "--json", str(tmp_path / "*.csv")])
    assert capsys.readouterr().out == expected != ""


@pytest.mark.parametrize("args", ["simulate --duration 600", "monitor simulate --speed 50"])
def test_a_closed_pipe_ends_the_command_quietly(args):
    command = [sys.executable, "-m", "pulseox", *args.split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        said = process.stderr.read().lower()
    assert process.returncode == 1
    assert b"error" not in said and b"exception" not in said


@pytest.mark.parametrize("encoding", ["cp437", "cp1252", "ascii"])
def test_any_code_page_can_print_any_name(recordings, monkeypatch, encoding):
    out = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", out)
    assert main(["analyze", "患者é.csv", "a1.csv"]) == 0
    assert rb"\u60a3\u8005" in out.buffer.getvalue()


def test_the_progress_bar_is_wiped_without_escape_codes(monkeypatch, capsys):
    clock = iter(range(9))
    monkeypatch.setattr(console, "monotonic", lambda: next(clock))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with console.progress("患者") as show:
        show(0.5)
    _, bar, wiped, _ = capsys.readouterr().err.split("\r")
    assert wiped == " " * (len(bar) + 2)


def test_ctrl_c_stops_the_monitor_while_it_waits(monkeypatch):
    def running():
        return any(each.name.startswith("pulseox-") for each in threading.enumerate())

    def events(self):
        threading.Thread(target=signal.raise_signal, args=[signal.SIGINT], daemon=True).start()
        yield from real_events(self)

    real_events = Acquisition.events
    monkeypatch.setattr(Acquisition, "events", events)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert main(["monitor", "simulate"]) == 0
    finally:
        signal.signal(signal.SIGINT, before)
    assert not running()


@windows
def test_a_file_that_is_open_is_kept_and_the_error_says_why(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old")
    refused = pytest.raises(PermissionError, match="open in another program")
    with target.open(), refused, replacing(target) as draft:
        draft.write_text("new")
    assert os.listdir(tmp_path) == ["out.csv"]
    assert target.read_text() == "old"


@windows
@pytest.mark.parametrize("name", ["COM200", "com200", r"\\.\COM200"])
def test_a_com_port_is_a_serial_port(name, capsys):
    assert main(["monitor", name]) == 1
    assert f"cannot open {name} as a serial port" in capsys.readouterr().err
