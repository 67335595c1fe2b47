"""Each classroom example runs, draws, and shows what it says that it shows."""

import runpy
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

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
    "night_in_a_notebook": lambda n: n == {"ODI 3 %": 15, "under 92 %": 28, "worst hour": 60},
}


@pytest.mark.parametrize("name", LESSONS)
def test_an_example(name, capsys, monkeypatch):
    matplotlib.use("agg")
    shown = []
    monkeypatch.setattr(plt, "show", lambda: shown.append(plt.gcf().draw_without_rendering()))
    try:
        runpy.run_path(str(EXAMPLES / f"{name}.py"))
    finally:
        plt.close("all")
    lines = (line.partition(": ") for line in capsys.readouterr().out.splitlines())
    numbers = {key: float(rest.split()[0]) for key, _, rest in lines}
    assert len(shown) == 1
    assert LESSONS[name](numbers), numbers
