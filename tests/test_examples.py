"""Each classroom example runs, draws, and shows what it says that it shows."""

import runpy
import sys
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import pulseox
from pulseox.devices import nfc

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
LESSONS = {
    "smoothing": lambda n: max(n["sliding mean"], n["sliding median"], n["polynomial"]) < n["none"],
    "frequency_filter": lambda n: n["after"] < n["before"] / 20,
    "fourier_series": lambda n: n["up to harmonic 8"] < 3 and n["up to harmonic 2"] > 20,
    "spectrogram": lambda n: abs(n["start"] - 60) <= 2 and abs(n["end"] - 120) <= 2,
    "compare_methods": lambda n: (
        len(n) == 10 and all(n[k] < min(0.02, n[k.replace("clean", "weak")]) for k in list(n)[:5])
    ),
    "beat_templates": lambda n: n["B"] > max(n["A"], n["C"]),
    "nfc_chain": lambda n: abs(n["start"] - 97) < 1.5 and abs(n["end"] - 88) < 1.5,
    "second_order_sections": lambda n: (
        n["in turn"] < 1e-3 and n["sections"] < 1 < n["one polynomial"]
    ),
    "night_in_a_notebook": lambda n: n == {"ODI 3 %": 15, "under 92 %": 28, "worst hour": 60},
}


def run(name, capsys, monkeypatch, *arguments):
    """The numbers that an example prints, once it has shown its one picture."""
    matplotlib.use("agg")
    shown = []
    monkeypatch.setattr(plt, "show", lambda: shown.append(plt.gcf().draw_without_rendering()))
    monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
    monkeypatch.syspath_prepend(EXAMPLES)
    try:
        runpy.run_path(str(EXAMPLES / f"{name}.py"))
    finally:
        plt.close("all")
    lines = (line.partition(": ") for line in capsys.readouterr().out.splitlines())
    numbers = {key: float(rest.split()[0]) for key, _, rest in lines}
    assert len(shown) == 1
    return numbers


@pytest.mark.parametrize("name", LESSONS)
def test_an_example(name, capsys, monkeypatch):
    numbers = run(name, capsys, monkeypatch)
    assert LESSONS[name](numbers), numbers


@pytest.mark.parametrize("name", [name for name in LESSONS if name != "night_in_a_notebook"])
def test_an_exercise_takes_a_students_own_log(name, capsys, monkeypatch, tmp_path):
    curve, fs = pulseox.curves.BEER_LAMBERT, 25 if name == "nfc_chain" else 100
    light = pulseox.simulate(40, fs, spo2=92, pulse_rate=85, dicrotic=0.4, perfusion=4, curve=curve)
    light.ir[30 * fs : 30 * fs + 3] = np.nan if fs == 100 else light.ir[30 * fs]
    table, header = np.c_[light.red, light.ir], "red,ir"
    if name == "nfc_chain":
        table, header = nfc.multiplex(light.red / 256, light.ir / 256), "adc"
    np.savetxt(tmp_path / "mine.csv", table, "%g", ",", header=header, comments="")
    simulated = run(name, capsys, monkeypatch)
    own = run(name, capsys, monkeypatch, tmp_path / "mine.csv", fs)
    assert own != simulated and np.isfinite([*own.values()]).all()
    expected = {"spectrogram": 85, "nfc_chain": 92}.get(name)
    assert expected is None or own["start"] == pytest.approx(expected, abs=2)
