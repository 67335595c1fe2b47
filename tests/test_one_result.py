"""One recording gives one result, by whichever route it comes."""

import gzip
import json
import math
import os
import tempfile
import threading
import warnings
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import pulseox
from pulseox import curves, live
from pulseox.cli import main

SECONDS = 20
FIELDS = "time", "spo2", "ratio", "pulse_rate", "quality", "status"
# A sketch's banner, and its line for a sample.
FORMS = {
    "table": ("red,ir", "{0},{1}"),
    "labels": ("Press any key", "ir={1}, red={0}, HR=-999"),
    "infrared first": ("Initializing MAX30100..SUCCESS", "{1}\t{0}"),
}


def columns(readings):
    return np.array([[float(getattr(one, name)) for name in FIELDS] for one in readings])


def through_a_port(text, **options):
    import tty

    device, port = os.openpty()
    tty.setraw(port)
    done = threading.Event()

    def send():
        # Opening a port empties it, so the sketch first waits for its key.
        os.set_blocking(device, False)
        data, asked = text.encode(), False
        while data and not done.wait(0.002):
            try:
                asked = asked or bool(os.read(device, 100))
            except BlockingIOError:
                os.write(device, b"Press any key\n")
                done.wait(0.05)
            while asked and data:
                try:
                    data = data[os.write(device, data) :]
                except BlockingIOError:
                    break

    sender = threading.Thread(target=send)
    sender.start()
    try:
        return list(live.readings(os.ttyname(port), duration=SECONDS, **options))
    finally:
        done.set()
        sender.join()
        os.close(device)
        os.close(port)


def summary_from_the_command(*args):
    with redirect_stdout(StringIO()) as out:
        assert main(["analyze", *map(str, args), "--json"]) == 0
    found = json.loads(out.getvalue())
    return found["files"][0] if "files" in found else found


@settings(max_examples=8, deadline=None)
@given(
    seed=st.integers(0, 1000),
    fs=st.sampled_from([25, 50]),
    form=st.sampled_from([*FORMS]),
    rhythm=st.sampled_from(["sinus", "premature"]),
    moved=st.booleans(),
    slope=st.integers(-30, -20),
    method=st.sampled_from(["robust", "robust", "log_rms"]),
)
def test_every_route_gives_the_same_readings(seed, fs, form, rhythm, moved, slope, method):
    movement = [(12, 16)] * moved
    light = pulseox.simulate(SECONDS, fs, spo2=92, rhythm=rhythm, movement=movement, seed=seed)
    options = {"curve": curves.polynomial([slope, 108]), "method": method}
    expected = pulseox.analyze(light.red, light.ir, fs, **options)
    banner, line = FORMS[form]
    text = "\n".join([banner, *map(line.format, light.red.astype(int), light.ir.astype(int)), ""])
    at_once = {"speed": math.inf}

    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        folder = Path(name, "one")
        folder.mkdir()
        file, packed, made = folder / "a.txt", Path(name, "a.gz"), Path(name, "made.csv")
        file.write_text(text)
        packed.write_bytes(gzip.compress(text.encode()))
        routes = {
            "file": pulseox.read(file, fs=fs).analyze(**options),
            "gzip": pulseox.read(packed, fs=fs).analyze(**options),
            "bytes": list(live.readings(file, protocol="arduino", fs=fs, **at_once, **options)),
            "replay": list(live.readings(file, fs=fs, record=made, **at_once, **options)),
        }
        if hasattr(os, "openpty"):
            routes["port"] = through_a_port(text, fs=fs, **options)
        # What the monitor made brings its own curve and method.
        packed.write_bytes(gzip.compress(made.read_bytes()))
        for source in made, packed, pulseox.read(made):
            routes[f"replay of {source}"] = list(live.readings(source, **at_once))
        routes["recording"] = pulseox.read(packed).analyze()
        for route, readings in routes.items():
            assert_array_equal(columns(readings), columns(expected), route)

        flags = "--fs", fs, f"--curve={slope},108", "--method", method
        summaries = [
            pulseox.analyze_files(folder, fs=fs, **options)[0].summary.to_dict(),
            *(summary_from_the_command(path, *flags) for path in (file, folder)),
            summary_from_the_command(packed),
        ]
    wanted = expected.summary().to_dict()
    for summary in summaries:
        for key in "spo2", "lowest_spo2", "ratio", "pulse_rate", "coverage":
            assert summary[key] == wanted[key], key


def test_parity_and_accuracy_use_a_recordings_own_curve(tmp_path, command):
    course, curve = [(0, 98), (40, 98), (60, 85), (100, 85)], curves.polynomial([-25, 102])
    light = pulseox.simulate(100, 25, spo2=course)
    recording, made = pulseox.Recording(fs=25, red=light.red, ir=light.ir), tmp_path / "made.csv"
    rows = [(r.time, r.spo2) for r in live.readings(recording, curve=curve, record=made, speed=1e9)]
    np.savetxt(tmp_path / "log.csv", rows, delimiter=",", header="time_s,spo2", comments="")
    log, tolerance = tmp_path / "log.csv", {"spo2": 0.1}
    assert pulseox.compare_readings(made, log, tolerance=tolerance)
    assert not pulseox.compare_readings(made, log, tolerance=tolerance, curve=curves.GENERIC)
    assert command("parity", made, log, "--tolerance", "spo2=0.1")[0] == 0
    (tmp_path / "study.csv").write_text("subject,recording,reference\na,made.csv,log.csv\n")
    assert json.loads(command("accuracy", tmp_path, "--json")[1])["arms"] < 0.1


def test_a_built_in_curve_wins_over_a_file_of_its_name(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    pulseox.calibration.save(curves.polynomial([-25, 100]), "max30101")
    light = pulseox.simulate(15, 25)
    np.savetxt("a.csv", np.c_[light.red, light.ir], "%d", ",", header="red,ir", comments="")
    with pytest.warns(UserWarning, match=r"give \./max30101") as told:
        vitals = pulseox.analyze(light.red, light.ir, 25, curve="max30101")
    assert vitals.curve == curves.MAX30101 and told[0].filename == __file__
    _, out, err = command("analyze", "a.csv", "--fs", 25, "--curve", "max30101", "--json")
    assert json.loads(out)["spo2"] == vitals.summary().spo2 and "./max30101" in err
    own = pulseox.analyze(light.red, light.ir, 25, curve="./max30101")
    assert own.curve.coefficients == (-25, 100)


@pytest.mark.parametrize(
    ("flag", "yes", "no"),
    [
        ("spo2_valid", 1, 0),
        ("SpO2 Valid", "TRUE", "FALSE"),
        ("isValid", "Y", "N"),
        ("invalid", 0, 1),
        ("Sensor off", "no", "yes"),
        ("Status", "valid", "invalid"),
    ],
)
def test_every_reader_honours_a_validity_flag(flag, yes, no, tmp_path, command):
    rows = [f"{t},70,{no},97" if 20 <= t < 40 else f"{t},97,{yes},97" for t in range(1, 61)]
    path = tmp_path / "log.csv"
    path.write_text("\n".join([f"time_s,spo2,{flag},reference", *rows]))
    night = pulseox.read(path)
    assert np.isnan(night.trend.spo2).sum() == 20 and "20 rows" in " ".join(night.notes)

    light = pulseox.simulate(60, 25)
    recording = pulseox.Recording(fs=25, red=light.red, ir=light.ir)
    compared = pulseox.compare_readings(recording, path, tolerance={"spo2": 2})
    assert compared and compared.agreements["spo2"].only_ours == 20

    study = json.loads(command("accuracy", path, "--json")[1])
    assert (study["arms"], study["pairs"]) == (0, 40)

    second = light.time.astype(int)
    beside = [f"{-x},{rows[at].split(',', 1)[1]}" for x, at in zip(light.ir, second, strict=True)]
    path.write_text("\n".join([f"pleth,spo2,{flag},other", *beside]))
    assert np.nanmin(pulseox.read(path, fs=25).analyze().spo2) == 97


def test_the_rf_sketchs_ratio_is_not_r(tmp_path, command):
    rows = [f"{4 * n}\t{97 - n // 3}\t72\t0:0:4\t0.8\t0.99\t25.1\t{97 - n // 3}" for n in range(30)]
    path = tmp_path / "log.txt"
    path.write_text("\n".join(["Time[s]\tSpO2\tHR\tClock\tRatio\tCorr\tTemp[C]\tref", *rows]))
    light = pulseox.simulate(120, 25)
    recording = pulseox.Recording(fs=25, red=light.red, ir=light.ir)
    with pytest.raises(ValueError, match="autocorrelation"):
        pulseox.compare_readings(recording, path, tolerance={"ratio": 0.1})
    assert pulseox.compare_readings(recording, path, tolerance={"pulse_rate": 3})
    status, _, err = command("calibrate", path)
    assert status == 1 and "autocorrelation" in err
