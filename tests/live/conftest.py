import os
import queue
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import pulseox
from pulseox._model.vitals import COLUMNS
from pulseox.io._recording_format import engine_options


class Monitor:
    """`pulseox monitor` in a process of its own, with both outputs as one list of lines."""

    def __init__(self, args, **options):
        command = [sys.executable, "-m", "pulseox", "monitor", *map(str, args)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        self.process = subprocess.Popen(command, **{**pipes, **options})
        self.lines, self._new = [], queue.Queue()
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            self.lines.append(line.decode().rstrip())
            self._new.put(self.lines[-1])
        self._new.put(None)

    def expect(self, words):
        end = time.monotonic() + 60
        while True:
            line = self._new.get(timeout=max(end - time.monotonic(), 0))
            assert line is not None, f"it ended without {words!r}: {self.lines[-5:]}"
            if words in line:
                return line

    def wait(self):
        status = self.process.wait(60)
        self._reader.join()
        return status


@pytest.fixture
def monitor():
    started = []

    def start(*args, **options):
        started.append(Monitor(args, **options))
        return started[-1]

    yield start
    for each in started:
        each.process.kill()
        each.wait()
        each.process.__exit__(None, None, None)


class Cable:
    """A pseudo-terminal behind a fixed name, as a USB port has."""

    def __init__(self, path):
        self.path, self.device = path, None
        self.plug()

    def plug(self):
        import tty

        self.device, self._port = os.openpty()
        tty.setraw(self._port)
        self.path.symlink_to(os.ttyname(self._port))

    def pull(self):
        if self.device is not None:
            self.path.unlink()
            os.close(self.device)
            os.close(self._port)
            self.device = None

    def send(self, data):
        while data:
            data = data[os.write(self.device, data) :]


@pytest.fixture
def cable(tmp_path):
    if not hasattr(os, "openpty"):
        pytest.skip("this system has no pseudo-terminals")
    plugged = Cable(tmp_path / "port")
    yield plugged
    plugged.pull()


@pytest.fixture
def reanalysed():
    """Reads a recording, and checks that its samples give exactly the readings stored in it."""

    def check(path):
        recording, lines = pulseox.read(path), path.read_text().split("\n")[:-1]
        vitals = pulseox.analyze(
            recording.red, recording.ir, recording.fs, **engine_options("\n".join(lines))
        )
        rows = [line.split(",") for line in lines if line[0] != "#"][1:]
        stored = np.array([[n + 1, *row[2:]] for n, row in enumerate(rows) if row[-1]], float)
        assert len(stored) == len(vitals) > 0
        np.testing.assert_array_equal(stored[:, 0], np.ceil(vitals.time * recording.fs - 1e-6))
        for name, column in zip(COLUMNS[1:], stored.T[1:], strict=True):
            np.testing.assert_array_equal(getattr(vitals, name), column, err_msg=name)
        return recording, vitals

    return check
