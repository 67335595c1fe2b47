import datetime as dt
from dataclasses import asdict, replace

import numpy as np
import pytest

import pulseox

RENAMED = {"count": "hrv_count", "share_used": "hrv_share_used", "coverage": "hrv_coverage"}


@pytest.fixture(scope="module")
def vitals():
    """Ten minutes, with movement in the third and no light in the seventh."""
    light = pulseox.simulate(
        600, 50, spo2=[(0, 98), (600, 88)], pulse_rate=[(0, 60), (600, 90)], movement=[(130, 170)]
    )
    light.red[18_000:21_000] = light.ir[18_000:21_000] = 0
    return pulseox.analyze(light.red, light.ir, 50)


@pytest.mark.parametrize("seconds", [7.5, 60, 120, 1000])
def test_each_row_is_what_its_slice_gives(vitals, seconds):
    for row in vitals.epochs(seconds).to_pandas().to_dict("records"):
        part = vitals.between(row.pop("start"), row.pop("end"))
        hrv = {RENAMED.get(name, name): value for name, value in asdict(part.hrv()).items()}
        expected = vars(part.summary()) | hrv
        np.testing.assert_equal(row, {name: expected[name] for name in row})


def test_the_rows_follow_the_person(vitals):
    epochs = vitals.epochs(120)
    assert epochs.start.tolist() == [0, 120, 240, 360, 480]
    assert epochs.pulse_rate[[0, 2, 4]] == pytest.approx([63, 75, 87], abs=1.5)
    assert epochs.spo2[[0, 2, 4]] == pytest.approx([97, 93, 89], abs=0.5)
    assert 0.4 < epochs.pulse_coverage[3] < 0.5
    assert np.isfinite(epochs.lf).tolist() == [True, False, True, False, True]


def test_a_slice_keeps_its_times_and_its_clock(vitals):
    dated = replace(vitals, clock=dt.datetime(2025, 3, 6, 23, 55))
    frame = dated.between(250, 400).epochs(120).to_pandas()
    assert frame.start.tolist() == [240, 360]
    assert frame.clock[1] == dt.datetime(2025, 3, 7, 0, 1)


def test_no_readings_give_no_rows():
    assert len(pulseox.Vitals().epochs(60).to_pandas()) == 0


@pytest.mark.parametrize("seconds", [0, -60, np.nan, np.inf])
def test_a_wrong_length_is_refused(vitals, seconds):
    with pytest.raises(ValueError, match="seconds must be"):
        vitals.epochs(seconds)
