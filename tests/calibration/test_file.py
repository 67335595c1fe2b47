import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pulseox
from pulseox import calibration, curves
from pulseox._engine.options import find_curve

SAMPLE = Path(__file__).with_name("calibration-v1.json")


def test_version_1_still_opens():
    curve = calibration.load(SAMPLE)
    assert curve(1.0) == 2.5 - 36 + 113.25
    assert (curve.ratio_range, curve.method, curve.generic) == ((0.3, 1.45), "robust", False)
    assert find_curve(str(SAMPLE)) == curve


@pytest.mark.parametrize(
    "curve",
    [curves.MAX86140, curves.BEER_LAMBERT, pulseox.Curve("steps", (1 / 3, 99, 90), name='é "x"\n')],
)
def test_a_curve_comes_back_the_same(curve, tmp_path):
    calibration.save(curve, tmp_path / "c.json")
    assert calibration.load(tmp_path / "c.json") == curve


def test_an_endless_range_is_saved_as_strict_json(tmp_path):
    calibration.save(replace(curves.GENERIC, ratio_range=(0, np.inf)), tmp_path / "c.json")
    assert calibration.load(tmp_path / "c.json").ratio_range == (0, 1e300)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_editor_may_change_the_encoding(encoding, tmp_path):
    (tmp_path / "c.json").write_text(SAMPLE.read_text(), encoding=encoding)
    assert calibration.load(tmp_path / "c.json") == calibration.load(SAMPLE)


def test_another_r_method_draws_a_warning():
    pulseox.Oximeter(100, curve=str(SAMPLE))
    with pytest.warns(UserWarning, match="'robust' and is used with 'spectral'"):
        pulseox.Oximeter(100, method="spectral", curve=SAMPLE)


def test_there_is_no_spo2_outside_the_valid_range():
    light = pulseox.simulate(20, 50, spo2=73.2)
    last = pulseox.analyze(light.red, light.ir, 50, curve=SAMPLE)[-1]
    assert np.isnan(last.spo2)
    assert last.status & pulseox.Status.OUT_OF_RANGE


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2 of the format.*newer pulseox"),
        ({"version": True}, "whole number"),
        ({"format": "other"}, "no calibration file"),
        ({"kind": "spline"}, "kind must be one of"),
        ({"coefficients": ["1", 2]}, "must be a number"),
        ({"coefficients": [float("nan")]}, "finite"),
        ({"ratio_range": [2, 1]}, "must rise"),
        ({"name": None}, '"name" must be text'),
    ],
)
def test_a_bad_file_is_named_with_its_fault(change, message, tmp_path):
    (tmp_path / "c.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    with pytest.raises(ValueError, match=rf"c\.json: .*{message}"):
        calibration.load(tmp_path / "c.json")


@pytest.mark.fuzz
def test_damage_gives_a_curve_or_a_value_error(tmp_path, fuzz_scale):
    rng, good, path = np.random.default_rng(0), SAMPLE.read_bytes(), tmp_path / "c.json"
    pieces = [b"", b"null", b"[]", b"{}", b"-", b"1e999", b"9" * 400, b"\xff", b'"', b"[" * 5000]
    refused = 0
    for _ in range(300 * fuzz_scale):
        at, piece = rng.integers(len(good)), pieces[rng.integers(len(pieces))]
        path.write_bytes(good[:at] + piece + good[at + rng.integers(6) :])
        try:
            assert np.isfinite(calibration.load(path).coefficients).all()
        except ValueError as error:
            refused += 1
            assert "c.json" in str(error)
    assert refused > 100
