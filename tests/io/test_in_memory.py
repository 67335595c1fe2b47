"""Open files and DataFrames, and `Recording.analyze`."""

import gzip
import io
import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import pulseox
from pulseox.cli import main


class Trickle(io.RawIOBase):
    """A socket, which cannot seek and gives little at a time."""

    def __init__(self, data):
        self._data = io.BytesIO(data)

    def read(self, size):
        return self._data.read(min(size, 7))


@pytest.mark.parametrize(
    "opened",
    [
        io.StringIO,
        lambda text: io.BytesIO(text.encode("utf-16")),
        lambda text: io.BytesIO(gzip.compress(text.encode())),
        lambda text: Trickle(text.encode()),
    ],
)
def test_an_open_file_is_read_and_left_open(opened, lines, same):
    file = opened("\n".join(lines))
    same(pulseox.read(file))
    assert not file.closed
    with pytest.raises(ValueError, match=r"the open file: .*read already"):
        pulseox.read(file)


def test_what_is_no_file_is_refused_with_advice(write):
    class Upload:
        async def read(self, size):
            return b""

    for wrong, advice in (Upload(), "await"), (b"red,ir", "io.BytesIO"), ([1, 2], "a DataFrame"):
        with pytest.raises(TypeError, match=advice):
            pulseox.read(wrong)
    binary = write(b"PAR1\xff\xfe").open(encoding="utf-8")
    with binary, pytest.raises(ValueError, match=r"recording\.csv: .*binary mode"):
        pulseox.read(binary)


FRAMES = {
    "columns": lambda f: f,
    "nullable": lambda f: f.astype("Int64"),
    "text": lambda f: f.astype(str),
    "index": lambda f: f.set_index("time_ms"),
    "durations": lambda f: f[["red", "ir"]].set_axis(pd.to_timedelta(f.time_ms.values, "ms")),
    "zoned": lambda f: f.assign(
        time_ms=pd.Timestamp("2025-03-01 23:00", tz="Europe/Oslo")
        + pd.to_timedelta(f.time_ms, "ms")
    ),
    "unnamed": lambda f: pd.DataFrame(f.to_numpy()),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_dataframe(name, clean, same):
    frame = FRAMES[name](pd.DataFrame(dict(zip(["time_ms", "red", "ir"], clean, strict=True))))
    before = frame.copy()
    recording = pulseox.read(frame)
    same(recording)
    recording.red[:] = 0
    assert frame.equals(before)
    if name == "zoned":
        assert recording.clock.isoformat() == "2025-03-01T23:00:00+01:00"


def test_analyze_does_what_suits_the_recording(clean):
    _, red, ir = clean
    both = pulseox.read(pd.DataFrame({"red": red, "ir": ir}), fs=100)
    for options in {}, {"method": "log_rms", "zero_phase": True}, {"interval": 2}:
        assert_array_equal(
            both.analyze(**options).spo2, pulseox.analyze(red, ir, 100, **options).spo2
        )
    one = pulseox.read(pd.Series(-ir, name="pleth"), fs=100).analyze()
    assert_array_equal(one.beats, pulseox.analyze_pleth(-ir, 100).beats)
    trend = pulseox.read(pd.DataFrame({"spo2": [97, 96]}), fs=1)
    assert trend.analyze() is trend.trend
    with pytest.warns(UserWarning, match="not used: interval") as caught:
        trend.analyze(interval=2)
    assert caught[0].filename == __file__
    with pytest.raises(TypeError, match="no option 'metod'"):
        both.analyze(metod="log_rms")
    with pytest.warns(UserWarning, match="swapped"):
        pulseox.Recording(fs=100, red=ir, ir=red).analyze()
    clip = pulseox.Recording(fs=100, red=red[:290], ir=ir[:290]).analyze()
    assert clip.summary().spo2 == pytest.approx(97, abs=1)


@pytest.mark.parametrize("every", [1, 100, 400])
def test_a_pleth_gives_the_beats_and_the_device_its_spo2(every, clean, write, capsys):
    time, _, ir = clean
    spo2 = [f"{97 - 8 * (t >= 8000)}" * (n % every == 0) for n, t in enumerate(time)]
    path = write(["ms,pleth,SpO2", *map("{},{},{}".format, time, -ir, spo2)])
    vitals = pulseox.read(path).analyze()
    assert_array_equal(vitals.spo2, np.where(vitals.time >= 8, 89, 97))
    assert_array_equal(vitals.beats, pulseox.analyze_pleth(-ir, 100).beats)
    assert main(["analyze", str(path)]) == 0
    shown = capsys.readouterr()
    assert "the device's own" in shown.out
    assert "generic" not in shown.err


def test_the_example_of_an_endpoint(lines):
    example = Path(__file__).parents[2] / "examples" / "upload_endpoint.py"
    client = runpy.run_path(str(example))["app"].test_client()

    def post(text):
        return client.post("/summary", data={"file": (io.BytesIO(text.encode()), "finger.csv")})

    answer = json.loads(post("\n".join(lines)).text, parse_constant=pytest.fail)
    assert answer["summary"]["pulse_rate"] == pytest.approx(72, abs=3)
    refusal = post("Dear reader")
    assert (refusal.status_code, refusal.json["error"][:12]) == (422, "finger.csv: ")
