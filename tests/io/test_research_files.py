"""Files of variables, as laboratories save them. Each is written by its format's own library."""

import datetime as dt
import io
import json
import random

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import pulseox

h5py = pytest.importorskip("h5py")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def light(clean):
    return {"red": clean[1], "ir": clean[2]}


@pytest.mark.parametrize("where", ["file", "datasets", "variable"])
def test_plain_datasets(path, light, same, where):
    with h5py.File(path, "w") as file:
        for name, values in light.items():
            dataset = file.create_dataset(f"raw/{name}", data=values, compression="gzip")
            dataset.attrs.update({"sample_rate": "100 Hz"} if where == "datasets" else {})
        file.attrs.update({"fs": 100} if where == "file" else {})
        file.update({"fs": 100} if where == "variable" else {})
    same(pulseox.read(path))


def test_opensignals_with_two_devices(path, light):
    with h5py.File(path, "w") as file:
        for device, fs, values in ("00:01", 100, light["ir"]), ("00:02", 50, light["red"]):
            file.create_group(device).attrs["sampling rate"] = fs
            for channel, sensor in ("channel_1", "ECG"), ("channel_2", "BVP"):
                file[f"{device}/raw/{channel}"] = values[:, None] * (sensor == "BVP")
                file[f"{device}/raw/{channel}"].attrs["sensor"] = sensor
    with pytest.raises(ValueError, match=r'2 recordings: 0 "00:01.raw" and 1 "00:02.raw"'):
        pulseox.read(path)
    found = pulseox.read(path, pick=1)
    assert found.fs == 50 and (found.pleth == light["red"]).all()


def save_mat73(path, records, as_cells):
    """As MATLAB lays a file out: behind a header of 512 bytes, with references into #refs#."""
    with h5py.File(path, "w", userblock_size=512) as file:
        pool = file.create_group("#refs#")

        def stored(value, holder, name):
            if isinstance(value, dict):
                item = holder.create_group(name)
                for key, inner in value.items():
                    stored(inner, item, key)
            else:
                item = holder.create_dataset(name, data=np.atleast_2d(value))
            item.attrs["MATLAB_class"] = np.bytes_(
                "struct" if isinstance(value, dict) else "double"
            )
            return item

        def references(values):
            return np.array([[stored(v, pool, str(len(pool))).ref] for v in values], h5py.ref_dtype)

        if as_cells:
            file["data"] = references(records)
        else:
            for key in records[0]:
                file[f"data/{key}"] = references([record[key] for record in records])
        file["data"].attrs["MATLAB_class"] = np.bytes_("cell" if as_cells else "struct")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_mat(path, records, as_cells):
    fields = [(key, object) for key in records[0]]
    data = np.array([tuple(record.values()) for record in records], fields)
    savemat(path, {"data": np.array(records, object) if as_cells else data}, appendmat=False)


@pytest.mark.parametrize("save", [save_mat, save_mat73])
@pytest.mark.parametrize("as_cells", [False, True])
def test_one_of_several_matlab_recordings(path, light, same, save, as_cells):
    save(
        path,
        [{key: v[:500] for key, v in light.items()} | {"fs": 25}, light | {"fs": 100}],
        as_cells,
    )
    with pytest.raises(ValueError, match=r'0 "data\[0\]" and 1 "data\[1\]". Choose one with pick'):
        pulseox.read(path)
    with pytest.raises(ValueError, match="there is no recording 2"):
        pulseox.read(path, pick=2)
    same(pulseox.read(path, pick="data[1]"))
    same(pulseox.read(path, red="data[1].red", ir="data[1].ir"))
    assert pulseox.read(path, pick=0).fs == 25


def test_a_cell_for_each_channel_and_a_structure_for_each_sample(path, light, same):
    cells = np.empty(2, object)
    cells[:] = list(light.values())
    savemat(path, {"leds": cells, "fs": 100}, appendmat=False)
    same(pulseox.read(path, red=0, ir=1))
    save_mat(path, [{"red": r, "ir": i} for r, i in zip(*light.values(), strict=True)], False)
    same(pulseox.read(path, fs=100))


def test_a_files_own_signal_comes_before_those_in_its_cells(path, light, same):
    trials = np.array([{key: v + 1 for key, v in light.items()}] * 2, object)
    events = np.array([{"time": n, "code": 1} for n in range(200)], object)
    savemat(path, {**light, "trials": trials, "events": events, "fs": 100}, appendmat=False)
    same(pulseox.read(path))


def test_there_is_no_choice_in_one_recording(write, lines):
    with pytest.raises(ValueError, match="leave out pick"):
        pulseox.read(write(lines), pick=1)


def test_hdf5_reads_nothing_outside_its_file_and_keeps_to_the_limits(path, light, tmp_path):
    light["ir"].tofile(tmp_path / "other")
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["ppg"] = light["ir"]
    with h5py.File(path, "w") as file:
        file.create_dataset("ppg", (2000,), "f8", external=[(tmp_path / "other", 0, 16000)])
        file["pleth"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "ppg")
    with pytest.raises(ValueError, match="no columns"):
        pulseox.read(path, fs=100)
    with h5py.File(path, "w") as file:
        file.create_dataset("ppg", (1 << 40,), "f8", chunks=(1000,))
    with pytest.raises(ValueError, match="2 GiB"):
        pulseox.read(path, fs=100)
    with h5py.File(path, "w") as file:
        group = file.create_group("a")
        group["a"] = group
    with pytest.raises(ValueError, match="nested deeper"):
        pulseox.read(path, fs=100)


def test_hdf5_that_is_cut_off_is_refused(path, light):
    with h5py.File(path, "w") as file:
        file.update(light)
    data = path.read_bytes()
    for end in random.Random(0).sample(range(8, len(data)), 20):
        with pytest.raises(ValueError, match="damaged or cut off"):
            pulseox.read(io.BytesIO(data[:end]), fs=100)


@pytest.mark.parametrize("rate", ["100", "100.0 Hz"])
def test_json_with_its_rate_as_text(write, light, same, rate):
    same(pulseox.read(write(json.dumps({"fs": rate, **{k: [*v] for k, v in light.items()}}))))


def test_a_list_of_channels_is_told_from_a_packet_of_samples(write, clean, same):
    rows = [{"time_ms": int(t), "leds": [r, i, 900]} for t, r, i in zip(*clean, strict=True)]
    same(pulseox.read(write(json.dumps(rows)), red="leds[0]", ir="leds[1]"))
    packets = [{"time_ms": 40 * n, "ppg": [*clean[2][4 * n : 4 * n + 4]]} for n in range(500)]
    np.testing.assert_array_equal(pulseox.read(write(json.dumps(packets))).pleth, clean[2])


@pytest.mark.parametrize("apart", [200, 30000])
def test_two_sources_in_one_column(write, clean, apart):
    path = write(["ppg", *np.c_[clean[2], clean[2] - apart].ravel()])
    assert "pick=0 reads the first" in pulseox.read(path, fs=100).warnings[0]
    np.testing.assert_array_equal(pulseox.read(path, fs=100, pick=1).pleth, clean[2] - apart)


def test_channels_that_differ_by_two_samples_are_cut_to_fit(path, light, same):
    savemat(path, light | {"red": np.r_[light["red"], 1, 1], "fs": 100}, appendmat=False)
    same(found := pulseox.read(path))
    assert "cut to fit" in found.warnings[0]


def test_a_bad_header_on_one_edf_channel_costs_that_channel(path, light):
    edfio = pytest.importorskip("edfio")
    edfio.Edf([edfio.EdfSignal(light["ir"], 100, label=n) for n in ("Event", "Pleth")]).write(path)
    data = bytearray(path.read_bytes())
    data[256 + 2 * 104 : 256 + 2 * 104 + 8] = b" " * 8  # the first physical minimum
    path.write_bytes(data)
    assert pulseox.read(path).pleth == pytest.approx(light["ir"], abs=0.1)
    with pytest.raises(ValueError, match='"Event", whose scale in the header is damaged'):
        pulseox.read(path, pleth="Event")


def test_parquet_keeps_its_zone_and_its_index(path, light, same):
    time = pd.date_range("2025-03-01 23:00", periods=2000, freq="10ms", tz="Europe/Berlin")
    for frame in pd.DataFrame(light, time), pd.DataFrame({"time": time, **light}):
        frame.to_parquet(path)
        assert pulseox.read(path).clock.isoformat() == "2025-03-01T23:00:00+01:00"
    pd.DataFrame(light, pd.RangeIndex(0, 20000, 10, name="time_ms")).to_parquet(path)
    same(pulseox.read(path))


def test_wfdb_keeps_its_start(tmp_path):
    pytest.importorskip("wfdb")
    np.full(60, 96, "<i2").tofile(tmp_path / "a.dat")
    for when, clock in ("", dt.time(23, 30)), (" 01/03/2025", dt.datetime(2025, 3, 1, 23, 30)):
        (tmp_path / "a.hea").write_text(f"a 1 1 60 23:30:00{when}\na.dat 16 1/% 16 0 96 0 0 SpO2\n")
        assert pulseox.read(tmp_path / "a.hea").trend.clock == clock
