"""A column's name means the same in a file and on a live line."""

import pytest

import pulseox
from pulseox._model.names import study_columns
from pulseox.devices import arduino

NAMES = [
    ("ppg_red", "ppg_ir"),
    ("RawRed", "RawIR"),
    ("sensorRed", "sensorIR"),
    ("RED_COUNTS", "Infra-red"),
    ("led660", "led940"),
    ("reddata", "nirdata"),
    ("finger_red", "finger_ir"),
]


@pytest.mark.parametrize(("red", "ir"), NAMES)
@pytest.mark.parametrize("form", ["{ir},{red}\n{rows}", "{labelled}"])
def test_files_and_live_lines_agree(red, ir, form, tmp_path):
    if "-" in ir and form == "{labelled}":
        ir = ir.replace("-", "_")
    text = form.format(red=red, ir=ir, rows="456,123\n" * 9, labelled=f"{ir}=456, {red}=123\n" * 9)
    (tmp_path / "a.csv").write_text(text)
    for light in pulseox.read(tmp_path / "a.csv", fs=100), arduino.Decoder().feed(text.encode()):
        assert (light.red.tolist(), light.ir.tolist()) == ([123] * 9, [456] * 9)


@pytest.mark.parametrize(
    "text",
    [
        "red=123, ir=456, ir_peak=7, red_dc=8\n",
        "ir_peak=7, red=123, ir=456\n",
        "ir_peak,ir,red,red_peak\n7,456,123,8\n",
        "123,456\nIR-sensor 2 is ready\n",
    ],
)
def test_a_name_that_says_more_than_a_colour_yields_to_a_plain_one(text):
    light = arduino.Decoder().feed(text.encode())
    assert (light.red.tolist(), light.ir.tolist()) == ([123], [456])


def test_a_study_knows_the_names_that_a_recording_does():
    assert study_columns("reference", ["Zeit", "OSat (%)"]) == [1]
    assert study_columns("time", ["Zeit", "OSat (%)"]) == [0]
