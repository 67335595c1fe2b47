"""A file's green and accelerometer columns."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pulseox

SIM = pulseox.simulate(30, 50, movement=[(10, 30)])
GREEN = np.rint(50_000 * (SIM.ir / SIM.ir.mean()) ** 3)
LIGHT = {"time_s": SIM.time, "red": SIM.red, "ir": SIM.ir}
SHAKE = 0.3 * np.sin(np.outer(SIM.time, [9, 11, 13]))
AXES = "ax", "ay", "az"


def table(accel, names=AXES, **more):
    return pd.DataFrame(LIGHT | dict(zip(names, accel.T, strict=True)) | more)


@pytest.mark.parametrize(
    "names", [AXES, ("Accel X (mg)", "Accel Y (mg)", "Accel Z (mg)"), ("accX", "accY", "accZ")]
)
def test_those_that_are_not_used_are_named(names):
    recording = pulseox.read(table(SHAKE, names, Green=GREEN, green_current=GREEN * 0))
    notes = " ".join(recording.notes)
    assert recording.green is None and recording.accel is None
    assert all(name in notes for name in (*names, 'green="Green"')) and "current" not in notes


def test_green_is_used_when_it_is_asked_for(command, tmp_path):
    table(SHAKE, green=GREEN).to_csv(path := tmp_path / "watch.csv", index=False)
    recording = pulseox.read(path, green="green")
    expected = pulseox.analyze(SIM.red, SIM.ir, recording.fs, green=GREEN)
    assert repr(list(recording.analyze())) == repr(list(expected))
    assert repr(list(pulseox.read(path).analyze())) != repr(list(expected))
    status, _, said = command("analyze", path, "--green", "green")
    assert status == 0 and 'green "green"' in said and "--accel" in said
    for options, cause in ({"pleth": "ir"}, "goes with red"), ({"green": "ir"}, "both green"):
        with pytest.raises(ValueError, match=cause):
            pulseox.read(path, **{"green": "green", **options})


@pytest.mark.parametrize(
    ("one_g", "words"), [(1, "in g"), (9.80665, "m/s²"), (1000, "mg"), (16384, "counts")]
)
def test_gravity_shows_the_unit(one_g, words):
    accel = SHAKE + np.array([0.6, 0, -0.8])
    recording = pulseox.read(table(one_g * accel), accel=AXES)
    assert_allclose(recording.accel, accel, rtol=0.1 if words == "counts" else 1e-12, atol=1e-12)
    assert words in " ".join(recording.notes + recording.warnings)


def test_without_gravity_the_name_says_or_it_is_taken_for_g():
    names = [f"{axis} (mg)" for axis in AXES]
    assert_allclose(pulseox.read(table(1000 * SHAKE, names), accel=names).accel, SHAKE)
    recording = pulseox.read(table(4 * SHAKE), accel=AXES)
    assert_allclose(recording.accel, 4 * SHAKE)
    assert "no gravity" in recording.warnings[0]
