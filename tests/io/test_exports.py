"""What sleep labs, wearables and bench instruments export. The signals are simulated."""

import gzip

import edfio
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_array_equal

import pulseox
from pulseox.io import _limits


def test_edf_with_breaks(broken_edf, write):
    recording = pulseox.read(write(broken_edf([5, 6, 65, 66]), "a.edf"))
    assert recording.trend.time[~np.isnan(recording.trend.spo2)].tolist() == [0, 1, 60, 61]
    assert "1 break, 58 s" in recording.warnings[0]
    for onsets, cause in ([0, 9, 5], "record 3 starts before"), ([0, 10**9], "limit is 24 h"):
        with pytest.raises(ValueError, match=cause):
            pulseox.read(write(broken_edf(onsets), "a.edf"))


@pytest.mark.parametrize(
    ("pleth", "spo2"), [("Pleth", "SpO2"), ("PlethWV", "SaO2"), ("Pulse Waveform", "Sat")]
)
@pytest.mark.parametrize("kind", ["Edf", "Bdf"])
def test_a_sleep_study_gives_both_channels(pleth, spo2, kind, clean, tmp_path):
    signal, readings = getattr(edfio, f"{kind}Signal"), np.repeat([97.0, 88], 40)
    channels = [
        signal(-clean[2], 100, label=pleth),
        signal(readings, 4, label=spo2, physical_range=(0, 100)),
        signal(readings, 4, label="Pleth Amp"),
    ]
    getattr(edfio, kind)(channels).write(tmp_path / "a")
    (tmp_path / "a.gz").write_bytes(gzip.compress((tmp_path / "a").read_bytes()))
    recording = pulseox.read(tmp_path / "a.gz")
    assert (recording.fs, len(recording.pleth)) == (100, 2000)
    assert_array_equal(recording.trend.spo2[:20], readings[::4])


def test_when_no_name_fits_all_are_listed(tmp_path):
    signals = [edfio.EdfSignal(np.arange(9.0), 1, label=f"EEG {n}") for n in range(70)]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    with pytest.raises(ValueError, match='69 "EEG 69"'):
        pulseox.read(tmp_path / "a.edf")


def test_several_optical_channels_are_listed(clean):
    frame = pd.DataFrame({"LED1_PPG1": clean[1], "LED2_PPG1": clean[2], "SpO2": 97})
    with pytest.raises(ValueError, match=r'"LED1_PPG1" and "LED2_PPG1".*red= and ir='):
        pulseox.read(frame, fs=100)


@pytest.mark.parametrize(
    ("variables", "fs"),
    [
        (lambda x: {"ppg": x, "ekg": {"v": x[::2], "fs": 50}}, None),
        (lambda x: {"ppg": x, "ecg_fs": 50}, None),
        (lambda x: {"ppg": x, "fsPPG": 100, "ecg": x, "ecg_fs": 50}, 100),
        (lambda x: {"data": {"ppg": {"v": x, "fs": 100}, "ekg": {"v": x, "fs": 50}}}, 100),
        (lambda x: {"ppg": x, "info": {"Fs": 100}, "ekg": {"v": x, "fs": 50}}, 100),
        (
            lambda x: {"s": {"pleth": {"y": x}}, "p": {"samplingrate": {"pleth": 100, "co2": 5}}},
            100,
        ),
    ],
)
def test_a_rate_belongs_to_its_own_signal(variables, fs, clean, tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", variables(clean[2]))
    if fs:
        assert pulseox.read(tmp_path / "a.mat").fs == fs
    else:
        with pytest.raises(ValueError, match=r"fs=.*= 50, but not for this signal"):
            pulseox.read(tmp_path / "a.mat")


def test_emotibit_packets(clean, write):
    time, red, ir = (column.astype(int) for column in clean)
    lines = ["5,1,1,RB,1,100,start"]
    for rows in np.split(np.arange(2000), np.cumsum([2, 3] * 400)[:-1]):
        for tag, values in ("PI", ir), ("PR", red), ("T1", time):
            if not (tag == "PR" and 1000 in rows):
                payload = ",".join(map(str, values[rows]))
                lines.append(f"{time[rows[-1]]},{len(lines)},{len(rows)},{tag},1,100,{payload}")
    recording = pulseox.read(write(lines))
    assert recording.fs == pytest.approx(100, rel=1e-3)
    assert_array_equal(recording.ir, ir)
    assert np.flatnonzero(recording.red != red).tolist() == [1000, 1001]


@pytest.mark.parametrize("start", ["1700000000.000000", "2023-11-14 22:13:20"])
def test_empatica(start, write):
    recording = pulseox.read(write([start, "64.000000", *["-1.5", "2.25"] * 50]))
    assert (recording.fs, recording.pleth.tolist()) == (64, [-1.5, 2.25] * 50)
    assert recording.clock.isoformat() == "2023-11-14T22:13:20+00:00"
    with pytest.raises(ValueError, match=r"BVP\.csv"):
        pulseox.read(write([start, "4.000000", "0.1", "0.2"]))


def test_rows_of_units_under_the_header(clean, write, same):
    rows = [f"{t};9.8;{r};{i};" for t, r, i in zip(*clean, strict=True)]
    header = ["Timestamp;Accel_X;A12;A13;", "CAL;CAL;CAL;CAL;", "ms;m/(s^2);mV;no_units;"]
    recording = pulseox.read(write(['"sep=;"', *header, *rows]), red="A12", ir="A13")
    same(recording)
    assert recording.warnings == []


def test_settings_beside_the_samples(clean, write):
    rows = [f",,,{t / 1000},{i}," for t, _, i in zip(*clean, strict=True)]
    rows[:2] = "Points,2000" + rows[0][1:], "Step,0.01" + rows[1][1:]
    assert_array_equal(pulseox.read(write(rows)).pleth, clean[2])


def test_samples_that_run_across(clean, write, same):
    named = zip(["ms", "red", "ir"], clean, strict=True)
    same(pulseox.read(write([",".join(map(str, [name, *row])) for name, row in named])))
    with pytest.raises(ValueError, match="run across the rows"):
        pulseox.read(write([",".join(map(str, row)) for row in clean[2].reshape(-1, 25)]), fs=100)


def test_rows_that_alternate(clean, write, same):
    rows = [f"{t},1,{r},{i}\n{t + 3},2,{r / 2},{i / 3}" for t, r, i in zip(*clean, strict=True)]
    path = write(["ms,sensor,red,ir", *rows])
    same(recording := pulseox.read(path))
    assert '"sensor" tells apart' in recording.warnings[0]
    untagged = pd.read_csv(path)[["red", "ir"]]
    assert "alternate between 2 sources" in pulseox.read(untagged, fs=200).warnings[0]


@pytest.mark.parametrize(
    "names", [("red_ambient", "IR Amb"), ("redAmbient", "irAmbient"), ("Ambient",)]
)
def test_ambient_light_is_subtracted(names, clean, same):
    ambient = dict(zip(names, 9000 + clean[0] % 70 * np.array([[1], [2]]), strict=False))
    levels = {"red": clean[1] + ambient[names[0]], "ir": clean[2] + ambient[names[-1]]}
    frame = pd.DataFrame(levels | ambient | {"ambient temp": 21})
    same(recording := pulseox.read(frame, fs=100))
    assert "ambient=False" in recording.warnings[0]
    assert_array_equal(pulseox.read(frame, fs=100, ambient=False).red, frame.red)
    same(pulseox.read(frame, fs=100, ambient=names))


def test_the_limit_on_unpacked_size_holds_for_every_format(tmp_path, write, monkeypatch):
    monkeypatch.setattr(_limits, "UNPACKED_BYTES", 100_000)
    flat = np.zeros(50_000)
    pd.DataFrame({"ppg": flat}).to_parquet(tmp_path / "a.parquet")
    scipy.io.savemat(tmp_path / "a.mat", {"ppg": flat}, do_compression=True)
    np.savez_compressed(tmp_path / "a.npz", ppg=flat)
    np.save(tmp_path / "a.npy", flat)
    edfio.Edf([edfio.EdfSignal(np.arange(60_000.0), 100, label="ppg")]).write(tmp_path / "a.edf")
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    write(gzip.compress(b"ppg\n" + b"1\n" * 60_000), "a.gz")
    write(str(flat.tolist()), "a.json")
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="the limit for this format"):
            pulseox.read(path, fs=100)


def test_a_gzip_whose_start_packs_poorly_is_refused_before_it_is_parsed(write, monkeypatch):
    monkeypatch.setattr(_limits, "UNPACKED_BYTES", 40 << 20)
    monkeypatch.setattr("pulseox.io._formats.gzipped.TextTable", None)
    noise = "\n".join(map(str, np.random.default_rng(0).integers(10**9, size=500_000))).encode()
    path = write(gzip.compress(b"ppg\n" + noise, 1) + gzip.compress(b"\n1" * (20 << 20), 1), "a.gz")
    with pytest.raises(ValueError, match="the limit for this format"):
        pulseox.read(path, fs=100)
