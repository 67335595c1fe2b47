import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import pulseox
from pulseox._report.recording import write_figure, write_report
from pulseox._report.summary_text import curve_text
from pulseox._simulation import BREATH_HOLD

MARKUP = "<script>alert(1)</script> $\\x{$ & 试验"


@pytest.fixture(scope="module")
def light():
    return pulseox.simulate(130, 50, spo2=BREATH_HOLD)


@pytest.fixture(scope="module")
def vitals(light):
    gap = (light.time >= 110) & (light.time < 115)
    return pulseox.analyze(np.where(gap, np.nan, light.red), light.ir, light.fs)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def shaded(ax):
    return {
        tint.get_label(): [tuple(path.get_extents().intervalx) for path in tint.get_paths()]
        for tint in ax.collections
    }


def test_the_plot_shows_the_readings_their_causes_and_the_fall(vitals):
    axes = {ax.get_label(): ax for ax in vitals.plot().axes}
    assert " ".join(axes) == "spo2 pulse_rate respiration_rate flags beat hrv summary"
    for name in "spo2", "pulse_rate", "respiration_rate":
        np.testing.assert_array_equal(axes[name].lines[0].get_ydata(), getattr(vitals, name))
    ((start, end),) = shaded(axes["spo2"])["missing samples"]
    assert 109 <= start <= 112 and 114 <= end <= 125
    (mark,) = (line for line in axes["spo2"].lines if line.get_marker() == "^")
    assert mark.get_xdata() == [vitals.time[np.nanargmin(vitals.spo2)]]
    assert "robust" in [text.get_text() for text in axes["summary"].texts]


def test_a_hole_in_a_trend_is_shaded_and_not_drawn_across():
    (ax,) = pulseox.Vitals.from_trend([0, 4, 8, 100, 104], [95] * 5).plot(panels=["spo2"]).axes
    assert shaded(ax) == {"missing samples": [(10, 98)]}
    assert np.isnan(ax.lines[0].get_ydata()[3])
    assert [text.get_text() for text in ax.get_legend().texts] == ["missing samples"]


def test_the_plot_takes_the_callers_axes(vitals):
    before = dict(matplotlib.rcParams)
    figure, axes = plt.subplots(3)
    assert vitals.plot(axes[:2]) is figure
    vitals.plot(axes[2], panels=["beat"])
    assert [ax.get_label() for ax in axes] == ["spo2", "pulse_rate", "beat"]
    assert len(plt.get_fignums()) == 1
    assert dict(matplotlib.rcParams) == before
    with pytest.raises(ValueError, match="not 3 for spo2"):
        vitals.plot(axes, panels=["spo2"])
    with pytest.raises(ValueError, match="'ecg'"):
        vitals.plot(panels=["ecg"])
    with pytest.raises(TypeError, match="matplotlib axes"):
        vitals.plot(figure)


@pytest.mark.parametrize(("seconds", "label"), [(30, "10 s"), (600, "4 min"), (28800, "2 h")])
def test_time_is_labelled_in_round_units(seconds, label):
    figure = pulseox.Vitals.from_trend(np.linspace(0, seconds, 50), [95] * 50).plot(panels=["spo2"])
    assert label in [tick.get_text() for tick in figure.axes[0].get_xticklabels()]


def test_the_report_has_every_part_and_keeps_text_as_text(vitals, page, tmp_path):
    write_report(vitals, tmp_path / "r.html", title=MARKUP + "\udcff", notes=[f"Note {MARKUP}"])
    found = page(tmp_path / "r.html")
    assert "script" not in found.tags
    assert len(found.pictures) == 2
    lowest = f"{vitals.summary().lowest_spo2:.1f}"
    for part in f"Note {MARKUP}", lowest, "RMSSD", "Missing samples", "robust", "-25 R + 110":
        assert part in found.text
    assert found.text.count("comes from a generic curve") == 1


def test_recordings_with_less_in_them(light, page, tmp_path):
    night = np.arange(28800)
    for vitals, words, pictures in [
        (pulseox.Vitals(), "too short", 0),
        (pulseox.analyze(np.zeros(3000), np.zeros(3000), 100), "main cause: no finger", 0),
        (pulseox.analyze_pleth(-light.ir, light.fs), "no SpO₂", 2),
        (pulseox.Vitals.from_trend([5], [97]), "own readings", 0),
        (pulseox.Vitals.from_trend(night, 97 - 6 * (night % 900 > 870)), "10 deepest of 32", 0),
    ]:
        write_report(vitals, tmp_path / "r.html", title="t")
        found = page(tmp_path / "r.html")
        assert (words in found.text, len(found.pictures)) == (True, pictures), words
        assert "nan" not in found.text.split()
        assert (tmp_path / "r.html").stat().st_size < 1_000_000


def test_the_users_settings_do_not_reach_a_report(tmp_path):
    trend = pulseox.Vitals.from_trend([0, 1], [95, 96])
    write_report(trend, tmp_path / "a.html", title="t")
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        write_report(trend, tmp_path / "b.html", title="t")
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()


@pytest.mark.parametrize(
    ("name", "start"), [("PNG", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
@pytest.mark.filterwarnings("ignore:Glyph .* missing")  # as the command does
def test_a_figure_takes_its_format_from_its_name(name, start, tmp_path):
    write_figure(pulseox.Vitals(), tmp_path / f"f.{name}", title=MARKUP + "\udcff\0")
    assert (tmp_path / f"f.{name}").read_bytes().startswith(start)


def test_another_format_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"not in '\.doc'"):
        write_figure(pulseox.Vitals(), tmp_path / "f.doc", title="t")


def test_a_curve_in_words():
    assert (
        curve_text(pulseox.curves.polynomial([1, -2, 0.5, 9])) == "SpO2 = 1 R^3 - 2 R^2 + 0.5 R + 9"
    )
