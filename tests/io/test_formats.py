"""Files written by each format's own library, and the monitor's recordings."""

import datetime as dt
import pickle
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import edfio
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io

import pulseox
from pulseox.io import _limits
from pulseox.live._recorder import Recorder
from pulseox.live._sources.source import TWO_COLOURS, Batch

START = dt.datetime(2025, 1, 1, 23, 59, 50)


def save_workbook(path, time, red, ir, dates=False):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the night"])
    sheet = book.create_sheet("Data")
    for row in ["A title"], [], ["Time", "Red", "IR"]:
        sheet.append(row)
    for t, *levels in zip(time.tolist(), red.tolist(), ir.tolist(), strict=True):
        sheet.append([START + dt.timedelta(milliseconds=t) if dates else t / 1000, *levels])
    book.save(path)


def frame(time, red, ir):
    return pd.DataFrame({"red": red.astype("int32"), "ir": ir, "ms": time, "who": "me"})


def dated(time, red, ir, zone=None):
    index = pd.Timestamp(START, tz=zone) + pd.to_timedelta(time, "ms")
    return pd.DataFrame({"red": red, "ir": ir}, index)


def save_edf(path, time, red, ir):
    signals = [
        edfio.EdfSignal(np.full(20, 97.0), 1, label="SpO2", physical_range=(0, 65535)),
        *(
            edfio.EdfSignal(x, 100, label=label, physical_range=(x.min(), x.min() + 65535))
            for label, x in (("Red", red), ("IR", ir))
        ),
    ]
    edfio.Edf(signals).write(path)


def save_wfdb(path, time, red, ir):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas warns of how wfdb calls it
        import wfdb

        wfdb.wrsamp(
            path.stem,
            100,
            ["NU"] * 2,
            ["IR", "RED"],
            d_signal=np.c_[ir, red].astype(int),
            fmt=["32"] * 2,
            adc_gain=[1] * 2,
            baseline=[0] * 2,
            write_dir=str(path.parent),
        )


WRITERS = {
    "a.xlsx": save_workbook,
    "dates.xlsx": lambda p, *c: save_workbook(p, *c, dates=True),
    "a.parquet": lambda p, *c: frame(*c).to_parquet(p, row_group_size=300),
    "dates.parquet": lambda p, *c: dated(*c).to_parquet(p),
    "zone.parquet": lambda p, *c: dated(*c, "UTC").to_parquet(p),
    "texts.parquet": lambda p, *c: dated(*c).reset_index().astype(str).to_parquet(p),
    "a.edf": save_edf,
    "a.hea": save_wfdb,
    "a.dat": save_wfdb,
    "record": save_wfdb,
    "a.npz": lambda p, t, r, i: np.savez(p, red=r, ir=i, fs=100, other=[1, 2], o=[{}, 1]),
    "fields.npy": lambda p, *c: np.save(p, np.rec.fromarrays(c, names="ms,red,ir")),
    "tall.npy": lambda p, *c: np.save(p, np.column_stack(c)),
    "wide.npy": lambda p, *c: np.save(p, np.array(c, ">i4")),
    "a.mat": lambda p, t, r, i: scipy.io.savemat(p, {"Red": r, "IR": i[:, None], "Fs": 100.0}),
    "struct.mat": lambda p, t, r, i: scipy.io.savemat(p, {"s": {"red": r, "ir": i, "t": t / 1e3}}),
    "matrix.mat": lambda p, t, r, i: scipy.io.savemat(p, {"x": np.c_[r, i], "fs": 100}, format="4"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_same_samples(name, clean, same, tmp_path):
    WRITERS[name](tmp_path / name, *clean)
    recording = pulseox.read(tmp_path / name)
    same(recording)
    if name.startswith(("dates", "zone", "texts")):
        assert recording.start == START.replace(tzinfo=dt.timezone.utc).timestamp()


@pytest.mark.parametrize("name", ["a.xlsx", "a.parquet", "a.npz", "tall.npy", "a.mat"])
def test_contents_tell_the_format_and_a_cut_file_is_refused(name, clean, same, write, tmp_path):
    WRITERS[name](tmp_path / name, *clean)
    content = (tmp_path / name).read_bytes()
    same(pulseox.read(write(content, "misnamed.csv")))
    with pytest.raises(ValueError, match="damaged or cut off"):
        pulseox.read(write(content[: len(content) // 2], name))


def test_sheets(clean, tmp_path):
    save_workbook(tmp_path / "a.xlsx", *(column[:200] for column in clean))
    assert 'Read "Data"' in pulseox.read(tmp_path / "a.xlsx").warnings[0]
    assert pulseox.read(tmp_path / "a.xlsx", sheet="Data").warnings == []
    with pytest.raises(ValueError, match="the sheets are Sheet and Data"):
        pulseox.read(tmp_path / "a.xlsx", sheet="Night")


def test_edf_channels_keep_their_own_rates(clean, tmp_path, write):
    save_edf(tmp_path / "a.edf", *clean)
    trend = pulseox.read(tmp_path / "a.edf", spo2="spo2")
    assert (trend.fs, trend.trend.spo2.tolist()) == (1, [97] * 20)
    with pytest.raises(ValueError, match="different rates"):
        pulseox.read(tmp_path / "a.edf", red="SpO2")
    cut = pulseox.read(write((tmp_path / "a.edf").read_bytes()[:-100], "cut.edf"))
    np.testing.assert_array_equal(cut.red, clean[1][:1900])
    assert "states 20 data records, and the file holds 19" in cut.warnings[0]


@pytest.mark.parametrize("digital", [(-32768, 32767), (0, 4095), (0, 255)])
@pytest.mark.parametrize("top", [100, 127])
def test_edf_scaling_leaves_whole_readings_whole(digital, top, tmp_path):
    edfio = pytest.importorskip("edfio")
    spo2 = np.arange(70.0, 101)
    signal = edfio.EdfSignal(spo2, 1, label="SpO2", physical_range=(0, top), digital_range=digital)
    edfio.Edf([signal]).write(tmp_path / "a.edf")
    np.testing.assert_array_equal(pulseox.read(tmp_path / "a.edf").trend.spo2, spo2)


def test_a_pickle_is_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    np.save(tmp_path / "a.npy", np.array([Trap(), Trap()]))
    np.savez(tmp_path / "a.npz", red=np.array([Trap(), Trap()]))
    for name in "a.npy", "a.npz":
        with pytest.raises(ValueError, match=name):
            pulseox.read(tmp_path / name, fs=100)
    assert not (tmp_path / "sprung").exists()
    pickle.loads(pickle.dumps(Trap()))
    assert (tmp_path / "sprung").exists()


def test_other_binary_files_are_refused_with_advice(tmp_path, write, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "red,ir")
    np.savez(tmp_path / "uneven.npz", red=np.ones(50), ir=np.ones(40), fs=100)
    for path, advice in [
        (tmp_path / "a.zip", "unpack it"),
        (write(b"MATLAB 7.3 MAT-file" + bytes(200), "a.mat"), "cannot be read as HDF5"),
        (tmp_path / "uneven.npz", "differ in length"),
        (tmp_path, "a folder"),
    ]:
        with pytest.raises(ValueError, match=advice):
            pulseox.read(path)
    monkeypatch.setattr(_limits, "UNPACKED_BYTES", 100)
    with pytest.raises(ValueError, match="limit for this format"):
        pulseox.read(tmp_path / "uneven.npz")


def test_text_needs_numpy_alone_and_the_rest_says_what_to_install(lines, write):
    script = """
import sys
sys.modules.update(dict.fromkeys("pandas scipy pyarrow matplotlib jinja2 wfdb edfio".split()))
from pulseox.cli import main
assert main(["analyze", sys.argv[1], "--out", sys.argv[1] + ".json"]) == 0
assert main(["analyze", sys.argv[2]]) == 1
"""
    command = [sys.executable, "-c", script, write(lines), write(b"PAR1", "a.parquet")]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert 'pip install ".[files]"' in done.stderr


@pytest.fixture
def recorded(tmp_path):
    truth, path = pulseox.simulate(12, 97.123456789), tmp_path / "session.csv"
    red, ir = truth.red.copy(), truth.ir.copy()
    red[:300] = ir[:300] = ir[800] = np.nan
    recorder = Recorder(path, "robust", pulseox.curves.GENERIC)
    recorder.start(truth.fs, TWO_COLOURS)
    recorder.write(Batch(red, ir), pulseox.analyze(red, ir, truth.fs))
    recorder.close()
    return path, red, ir


def test_a_recording_reads_back_exactly_wherever_it_was_cut(recorded, write):
    path, red, ir = recorded
    content = path.read_bytes()
    for lost in 0, 1, 2, 7, 8, 9, 20, 30, 41, 60:
        kept = content[: len(content) - lost]
        count = len(red) - content[len(kept) :].count(b"\n")
        recording = pulseox.read(write(kept))
        assert recording.fs == 97.123456789
        np.testing.assert_array_equal(recording.red, red[:count])
        np.testing.assert_array_equal(recording.ir, ir[:count])


def test_a_newer_recording_is_refused(recorded, write):
    with pytest.raises(ValueError, match=r"version 9.*Upgrade"):
        pulseox.read(write(recorded[0].read_bytes().replace(b"version 1", b"version 9")))
