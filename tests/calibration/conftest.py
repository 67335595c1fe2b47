import json
from types import SimpleNamespace

import numpy as np
import pytest

from pulseox.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def command(*args):
        try:
            status = main([str(arg) for arg in args])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        found = json.loads(out) if "--json" in args and out else None
        return SimpleNamespace(status=status, out=out, err=err, json=found)

    return command


@pytest.fixture
def csv(tmp_path):
    """Writes columns to a file in that folder. A lone value fills its column."""

    def write(name, /, **columns):
        cells = np.broadcast_arrays(*(np.asarray(c, dtype=object) for c in columns.values()))
        rows = [columns, *zip(*map(np.atleast_1d, cells), strict=True)]
        text = "".join(",".join(map(str, row)) + "\n" for row in rows)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return name

    return write


@pytest.fixture(scope="session")
def stairs():
    """SpO2 at any time: twice from 100 to 70 %, each level held for 45 s and left in 15 s."""
    levels = np.repeat([100, 95, 90, 85, 80, 75, 70] * 2 + [100], 2)
    knots = np.cumsum([0] + [45, 15] * 15)[:-1]
    return lambda time: np.interp(time, knots, levels)


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """A small simulated study."""
    folder = tmp_path_factory.mktemp("simulated") / "study"
    assert main(["simulate", "--study", str(folder), "--subjects", "3", "--fs", "25"]) == 0
    return folder
