import io

import numpy as np
import pytest

import pulseox
from pulseox.calibration._study import simulated as _simulated_study


@pytest.mark.parametrize("fs", [25, 62.5, 300, 4000])
def test_the_file_reads_back_as_the_simulation(run, fs):
    flags = "--duration", 5, "--spo2", "0:98,5:90", "--movement", "1:2", "--seed", 3, "--truth"
    assert "simulated" in run("simulate", "--out", "a.csv", "--fs", fs, *flags).err
    light = pulseox.simulate(5, fs, spo2=[(0, 98), (5, 90)], movement=[(1, 2)], seed=3)
    recording = pulseox.read("a.csv")
    assert recording.fs == pytest.approx(fs, rel=1e-5)
    np.testing.assert_array_equal([recording.red, recording.ir], [light.red, light.ir])


def test_a_breath_hold_on_standard_output(run):
    out = run("simulate", "--spo2", "breath-hold", "--fs", 25, "--truth").out
    rows = np.genfromtxt(io.StringIO(out), delimiter=",", names=True)
    assert (rows.size, rows["true_spo2"].min()) == (130 * 25, 87)


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--subjects", 3], 2, "--subjects needs --study"),
        (["--study", "s", "--noise", 0], 2, "--noise does not go with --study"),
        (["--spo2", "high"], 2, "two numbers"),
        (["--duration", 1e12], 1, "duration must be"),
        (["--study", "s", "--subjects", 0], 1, "subjects must be"),
        (["--study", "s", "--curve=-1,90"], 1, "the curve must fall through"),
    ],
)
def test_bad_flags_write_nothing(run, tmp_path, flags, status, message):
    result = run("simulate", *flags)
    assert (result.status, message in result.err) == (status, True)
    assert not list(tmp_path.iterdir())


def test_a_study_never_lands_on_other_files(run, study):
    assert "there already" in run("simulate", "--study", study).err


def test_an_interrupted_study_leaves_nothing(run, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(_simulated_study, "encode", interrupt)
    assert run("simulate", "--study", "s", "--subjects", 1, "--fs", 12).status == 130
    assert not list(tmp_path.iterdir())


def test_the_same_seed_gives_the_same_study(run, study, tmp_path):
    run("simulate", "--study", "again", "--subjects", 3, "--fs", 25)
    names = sorted(file.name for file in (tmp_path / "again").iterdir())
    assert len(names) == 8
    assert all((study / n).read_bytes() == (tmp_path / "again" / n).read_bytes() for n in names)
