"""What a release pickled still loads. `python tests/test_pickles.py FOLDER` stores today's."""

import dataclasses
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pulseox
from pulseox import calibration, devices, fixed

pytestmark = pytest.mark.skipif(
    np.lib.NumpyVersion(np.__version__) < "1.26.1", reason="this NumPy cannot load NumPy 2's arrays"
)

# Both of these releases call themselves 0.1.0, so the second goes by its commit.
FIRST = Path(__file__).with_name("pickles-0.1.0")
SECOND = Path(__file__).with_name("pickles-f25e6e0")
HOMES = (
    pulseox,
    calibration,
    fixed,
    devices,
    devices.max32664,
    devices.protocentral,
    devices.teaching,
)
RESULTS = [
    path for path in sorted([*FIRST.iterdir(), *SECOND.iterdir()]) if path.stem != "Oximeter"
]


def load(folder, name):
    return pickle.loads((folder / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_released_pickle_loads_with_every_field(path):
    value = load(path.parent, path.stem)
    kind = next(getattr(home, path.stem) for home in HOMES if path.stem in home.__all__)
    assert type(value) is kind and repr(value)
    if dataclasses.is_dataclass(value):
        assert [f.name for f in dataclasses.fields(value) if not hasattr(value, f.name)] == []


@pytest.mark.parametrize("folder", [FIRST, SECOND], ids=lambda folder: folder.name)
def test_their_values_are_whole(folder):
    vitals = load(folder, "Vitals")
    assert len(vitals) == 20 and vitals.curve == load(folder, "Curve") == pulseox.curves.MAX30101
    assert vitals[-1].spo2 == load(folder, "Reading").spo2
    assert vitals.summary().spo2 == load(folder, "Summary").spo2
    assert load(folder, "Status") == pulseox.Status.HELD | pulseox.Status.MOVEMENT


def test_what_the_second_release_added_still_works():
    assert load(SECOND, "Vitals").waveform.ir.tolist() == load(SECOND, "Waveform").ir.tolist()
    comparison = load(SECOND, "Comparison")
    assert "FAIL" in str(comparison)
    assert comparison.agreements["spo2"].worst == load(SECOND, "Agreement").worst != []
    assert load(SECOND, "Desaturation").lowest == 80
    assert load(SECOND, "Alert").kind == "low_spo2"
    # The alert was raised before the pickle was made, so a recovery ends it.
    recovery = pulseox.Vitals.from_trend(np.arange(60.0, 90), np.full(30, 98.0))
    assert [alert.kind for alert in load(SECOND, "Alerts").push(recovery)] == ["low_spo2"]
    filtered = fixed.Cascade(load(SECOND, "Design")).process([2**20] * 200)
    assert filtered[-1] == pytest.approx(2**20, 1e-3)
    assert load(SECOND, "Recording").red.size == 9


def test_they_load_before_pulseox_is_imported():
    code = "import pickle, sys; [pickle.load(open(path, 'rb')) for path in sys.argv[1:]]"
    subprocess.run([sys.executable, "-c", code, *RESULTS], check=True)


def test_a_stream_from_another_build_is_refused_in_words():
    with pytest.raises(ValueError, match="another build"):
        load(FIRST, "Oximeter")


def test_the_simulator_gives_the_released_samples():
    released, today = load(SECOND, "Simulation"), hard_simulation()
    for field in dataclasses.fields(released):
        assert getattr(today, field.name) == pytest.approx(getattr(released, field.name), 1e-9)


def hard_simulation():
    moving = {"movement": [(2, 5)], "tapping_rate": 130, "movement_ratio": 1.3}
    return pulseox.simulate(8, 25, pulse_rate=[(0, 60), (8, 150)], rhythm="premature", **moving)


def samples():
    light, curve = pulseox.simulate(20, 25), pulseox.curves.MAX30101
    vitals = pulseox.analyze(light.red, light.ir, light.fs, curve=curve, waveform=True)
    yield from (vitals, vitals[-1], curve, vitals.summary(), vitals.hrv(), vitals.waveform)
    yield hard_simulation()
    yield pulseox.Status.HELD | pulseox.Status.MOVEMENT
    yield pulseox.Recording(fs=25.0, red=light.red[:9], ir=light.ir[:9])
    yield pulseox.FileResult(path="a.csv", summary=vitals.summary(), fs=25.0)

    time, spo2 = np.arange(60.0), np.repeat([98.0, 90, 80], 20)
    ratio, subject = (110 - spo2) / 25, np.arange(60) % 2
    yield calibration.accuracy(spo2 + subject, spo2, subject)
    yield calibration.align(time, ratio, time, spo2, lag=0, plateau=0)
    yield calibration.cross_validate(ratio, spo2, subject, model="linear")

    dip = pulseox.Vitals.from_trend(np.arange(240.0), np.repeat([98.0, 98, 80, 98], 60))
    yield dip.summary().desaturations[0]
    alerts = pulseox.Alerts()
    yield alerts.push(pulseox.Vitals.from_trend(time, spo2))[0]
    yield alerts
    recording = pulseox.Recording(fs=25.0, red=light.red, ir=light.ir)
    log = {"time": vitals.time, "spo2": np.full(20, 80.0)}
    comparison = pulseox.compare_readings(recording, log, tolerance={"spo2": 2})
    yield from (comparison, comparison.agreements["spo2"])

    q15 = fixed.QFormat(16, 15)
    yield from (q15, q15.quantize([0.5, 2]))
    yield fixed.quantize_sos(pulseox.dsp.butter(2, 5, "lowpass", fs=100))
    red, ir = [1000, 1001], [2000, 2002]
    for device in devices.max3010x, devices.protocentral, devices.teaching, devices.max32664:
        encode = getattr(device, "encode", None) or device.encode_reports
        yield device.Decoder().feed(encode(red, ir))
    yield devices.cms50.Decoder().feed(devices.cms50.encode([50, 60, 70], spo2=97, pulse_rate=60))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for sample in samples():
        (folder / f"{type(sample).__name__}.pickle").write_bytes(pickle.dumps(sample, protocol=4))
