"""What an app does with an Oximeter: single numbers, `latest`, `reset`, and short pushes."""

import copy
import dataclasses
import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_equal

import pulseox
from pulseox import Oximeter, Reading, Status, Vitals
from pulseox.cli import main

SIM = pulseox.simulate(20, 25)
WHOLE = pulseox.analyze(SIM.red, SIM.ir, 25)


@pytest.mark.parametrize("kind", [int, float, np.uint32, np.float32, np.array])
def test_two_plain_numbers(kind):
    stream = Oximeter(25)
    parts = [stream.push(kind(red), kind(ir)) for red, ir in zip(SIM.red, SIM.ir, strict=True)]
    assert Vitals.concatenate(parts).to_dict() == WHOLE.to_dict()


def test_one_number_of_a_pleth_with_three_of_accel():
    stream = Oximeter(25)
    for pleth in -SIM.ir:
        stream.push_pleth(pleth, accel=(0, 0, 1))
    assert (
        stream.latest.to_dict() == pulseox.analyze_pleth(-SIM.ir, 25, accel=SIM.accel)[-1].to_dict()
    )


@pytest.mark.parametrize("value", ["1", None, True, 1j, 10**400])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(TypeError, match="red must be"):
        Oximeter(25).push(value, 1)


def test_latest_and_reset():
    stream = Oximeter(25)
    for _ in range(2):
        stream.push(SIM.red[:24], SIM.ir[:24])
        assert stream.latest is None
        stream.push(SIM.red[24:], SIM.ir[24:])
        assert not stream.push(SIM.red[0], SIM.ir[0])
        for each in stream, copy.copy(stream):
            assert each.latest.to_dict() == WHOLE[-1].to_dict()
        stream.reset()
    assert len(stream.push_pleth(SIM.ir)) == 20


def test_a_curve_by_name(tmp_path, monkeypatch):
    for name in "max30101", "Beer-Lambert", "BEER_LAMBERT":
        expected = getattr(pulseox.curves, name.upper().replace("-", "_"))
        assert Oximeter(25, curve=name).push(1, 1).curve == expected
    with pytest.raises(FileNotFoundError, match=r"generic, teaching, max30101.*'max3010'"):
        Oximeter(25, curve="max3010")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "teaching").write_text("no calibration")
    with pytest.warns(UserWarning, match="give ./teaching"):
        assert Oximeter(25, curve="teaching").push(1, 1).curve == pulseox.curves.TEACHING
    with pytest.raises(ValueError, match="teaching: "):
        Oximeter(25, curve="./teaching")


def short_push():
    stream = Oximeter(25)
    stream.push(SIM.red[:450], SIM.ir[:450])
    return stream.push(SIM.red[450:], SIM.ir[450:])


@pytest.mark.parametrize(
    "view",
    [
        vars,
        lambda vitals: vars(copy.copy(vitals)),
        lambda vitals: vars(copy.deepcopy(vitals)),
        lambda vitals: vars(pickle.loads(pickle.dumps(vitals, protocol=0))),
        lambda vitals: vars(pickle.loads(pickle.dumps(vitals))),
        lambda vitals: vars(dataclasses.replace(vitals)),
    ],
)
def test_a_short_result_is_an_ordinary_dataclass(view):
    vitals = short_push()
    seen = view(vitals)
    assert type(vitals) is Vitals
    assert set(seen) == {field.name for field in dataclasses.fields(Vitals)}
    assert_equal([seen["spo2"], seen["status"]], [WHOLE.spo2[-2:], WHOLE.status[-2:]])
    assert_equal(seen["beats"], WHOLE.beats[-len(seen["beats"]) :])
    assert (seen["method"], seen["curve"]) == ("robust", pulseox.curves.GENERIC)
    with pytest.raises(AttributeError, match="spo3"):
        _ = short_push().spo3


def test_its_readings_are_ordinary_too():
    vitals = short_push()
    made = Reading(**vars(vitals[-1]))
    assert repr(list(vitals)) == repr([WHOLE[-2], WHOLE[-1]])
    assert vitals[-1] == made and hash(vitals[1]) == hash(made) and len(vitals) == 2
    assert type(vitals[0].status) is Status
    assert repr(pickle.loads(pickle.dumps(vitals[-1]))) == repr(made)
    with pytest.raises(dataclasses.FrozenInstanceError):
        vitals[0].spo2 = 1
    with pytest.raises(IndexError):
        vitals[2]
    vitals.spo2[0] = 50
    assert vitals[0].spo2 == next(iter(vitals)).spo2 == 50


def test_the_packet_callback_example(capsys):
    names = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "packet_callback.py"))
    lines = capsys.readouterr().out.splitlines()
    assert (lines[0], lines[-1]) == ("Waiting for the sensor", "30 s: SpO2 96 %, pulse 66 bpm")
    assert len(names["trace"]) == 500 and np.isfinite(names["trace"]).all()


def test_more_averaging_is_slower_and_steadier():
    sim = pulseox.simulate(120, 50, spo2=[(90, 97), (90.1, 87)], perfusion=0.5, noise=0.02)
    runs = [pulseox.analyze(sim.red, sim.ir, 50, averaging=seconds) for seconds in (2, 8, 16)]
    assert (np.diff([np.nanstd(run.spo2[20:90]) for run in runs]) < 0).all()
    assert (np.diff([np.nanmean(run.spo2[90:110]) for run in runs]) > 0).all()


@pytest.mark.parametrize("seconds", [0, 1.9, 17, np.nan])
def test_averaging_out_of_range(seconds):
    with pytest.raises(ValueError, match="averaging must be 2 to 16 s"):
        Oximeter(25, averaging=seconds)


def test_a_recording_keeps_its_averaging(tmp_path, capsys):
    path = str(tmp_path / "a.csv")
    monitor = ["monitor", "simulate", "--speed", "inf", "--duration", "45"]
    assert main([*monitor, "--averaging", "16", "--record", path]) == 0
    light = pulseox.read(path)
    slow, quick = (pulseox.analyze(light.red, light.ir, light.fs, averaging=s) for s in (16, 2))
    assert slow.spo2[-1] > quick.spo2[-1]
    assert_equal(light.analyze().spo2, slow.spo2)
    assert_equal([each.spo2 for each in pulseox.live.readings(path, speed=np.inf)], slow.spo2)
    assert light.analyze(method="log_rms").method == "log_rms"
    capsys.readouterr()
    assert main(["analyze", path, "--averaging", "2", "--json"]) == 0
    assert f'"lowest_spo2": {quick.summary().lowest_spo2:.3f}'[:-1] in capsys.readouterr().out
