"""What release 0.1.0 pickled still loads. It made pickles-0.1.0/ by running this file."""

import dataclasses
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pulseox
from pulseox import calibration

pytestmark = pytest.mark.skipif(
    np.lib.NumpyVersion(np.__version__) < "1.26.1", reason="this NumPy cannot load NumPy 2's arrays"
)

FOLDER = Path(__file__).with_name("pickles-0.1.0")
KINDS = {
    name: getattr(pulseox, name, None) or getattr(calibration, name)
    for name in (
        *("Vitals", "Reading", "Curve", "Status", "Summary", "Hrv", "Recording", "Simulation"),
        *("FileResult", "Accuracy", "Alignment", "CrossValidation"),
    )
}


def load(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", KINDS)
def test_a_released_pickle_loads_with_every_field(name):
    value = load(name)
    assert type(value) is KINDS[name] and repr(value)
    if dataclasses.is_dataclass(value):
        assert [f.name for f in dataclasses.fields(value) if not hasattr(value, f.name)] == []


def test_their_values_are_whole():
    vitals = load("Vitals")
    assert len(vitals) == 20 and vitals.curve == load("Curve") == pulseox.curves.MAX30101
    assert vitals[-1].spo2 == load("Reading").spo2
    assert vitals.summary().spo2 == load("Summary").spo2
    assert load("Status") == pulseox.Status.HELD | pulseox.Status.MOVEMENT


def test_they_load_before_pulseox_is_imported():
    code = "import pickle, sys; [pickle.load(open(path, 'rb')) for path in sys.argv[1:]]"
    paths = [FOLDER / f"{name}.pickle" for name in KINDS]
    subprocess.run([sys.executable, "-c", code, *paths], check=True)


def test_a_stream_from_another_build_is_refused_in_words():
    with pytest.raises(ValueError, match="another build"):
        load("Oximeter")


def samples():
    light, curve = pulseox.simulate(20, 25), pulseox.curves.MAX30101
    vitals = pulseox.analyze(light.red, light.ir, light.fs, curve=curve)
    yield from (vitals, vitals[-1], curve, vitals.summary(), vitals.hrv(), pulseox.simulate(1, 25))
    yield pulseox.Status.HELD | pulseox.Status.MOVEMENT
    yield pulseox.Recording(fs=25.0, red=light.red[:9], ir=light.ir[:9])
    yield pulseox.FileResult(path="a.csv", summary=vitals.summary(), fs=25.0)
    yield pulseox.Oximeter(12, method="log_rms")
    time, spo2 = np.arange(60.0), np.repeat([98.0, 90, 80], 20)
    ratio, subject = (110 - spo2) / 25, np.arange(60) % 2
    yield calibration.accuracy(spo2 + subject, spo2, subject)
    yield calibration.align(time, ratio, time, spo2, lag=0, plateau=0)
    yield calibration.cross_validate(ratio, spo2, subject, model="linear")


if __name__ == "__main__":
    FOLDER.mkdir()
    for sample in samples():
        (FOLDER / f"{type(sample).__name__}.pickle").write_bytes(pickle.dumps(sample, protocol=4))
