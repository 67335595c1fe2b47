"""Public recordings as their owners saved them. Their folder's README gives sources and results."""

import json

import pytest

from pulseox.cli import main

MAX30102 = "--fs 25 --red 0 --ir 1"


@pytest.fixture
def analyze(data, capsys):
    def run(name, flags=""):
        assert main(["analyze", str(data / "files" / name), "--json", *flags.split()]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(
    ("name", "flags", "fs", "ratio", "pulse", "warning"),
    [
        ("smartcare.csv", "", 100, 0.45, 97, "gap"),
        ("smartcare-artefacts.csv", "", 100, 0.68, 75, "gap"),
        ("host-timestamps.csv", "--method log_rms", 98, 2.1, 71, "swapped"),
        ("maxim-evalkit.csv", "--red LEDC2 --ir LEDC1", 64, 0.85, None, "below the table"),
        ("max30102-good.csv", MAX30102, 25, 0.42, 60, None),
        ("max30102-fast.csv", MAX30102, 25, 0.44, 127, None),
        ("glia.txt", "--red 5 --ir 1", 100, 0.76, 57, "for the time"),
        ("opensignals.txt", "--red 2 --ir 3", 1000, 0.88, 82, None),
        ("signed-hex.dat", "--fs 25 --method log_rms", 25, 0.54, 75, "as signed"),
    ],
)
def test_red_and_ir(name, flags, fs, ratio, pulse, warning, analyze):
    found = analyze(name, flags)
    assert found["fs"] == pytest.approx(fs, rel=0.015)
    assert found["ratio"] == pytest.approx(ratio, abs=0.04)
    assert pulse is None or found["pulse_rate"] == pytest.approx(pulse, abs=5)
    assert warning is None or warning in " ".join(found["warnings"])


@pytest.mark.parametrize(
    ("name", "flags", "ratio", "pulse"),
    [("host-timestamps.csv", "", 2.1, 71), ("signed-hex.dat", "--fs 25", 0.54, 75)],
)
def test_noise_pulls_the_listed_ratio_toward_1_but_not_the_default_methods(
    name, flags, ratio, pulse, analyze
):
    """The listed R is a plain band-pass RMS. In these files the default is over 0.04 from it."""
    found = analyze(name, flags)
    assert 0 < (found["ratio"] - ratio) / (ratio - 1) < 0.12
    assert found["pulse_rate"] == pytest.approx(pulse, abs=5)
    assert ("swapped" in " ".join(found["warnings"])) == (ratio > 1.5)


def test_clipping_is_flagged(analyze):
    found = analyze("max30102-clipped.csv", MAX30102)
    assert found["flagged"]["clipping"] > 0
    assert "clipping" in " ".join(found["warnings"])


def test_no_finger_gives_no_reading_and_the_reason(analyze):
    found = analyze("max30102-no-finger", MAX30102)
    assert found["spo2"] is found["ratio"] is found["pulse_rate"] is None
    assert "No finger" in found["warnings"][0] or "No pulse" in found["warnings"][0]


@pytest.mark.parametrize("name", ["a103l.hea", "a103l.mat"])
def test_wfdb_pleth(name, analyze):
    found = analyze(name)
    assert (found["fs"], found["columns"], found["spo2"]) == (250, {"pleth": "PLETH"}, None)
    assert found["pulse_coverage"] > 0.5


def test_trends(analyze):
    night = analyze("o2ring-night.csv")
    assert (night["fs"], night["duration"], night["spo2"]) == (0.25, 7818 * 4, 94)
    assert night["flagged"] == {"missing samples": 12}
    for subject, rows in (1, 1090), (3, 1066), (5, 927):
        found = analyze(f"hypoxia-oximeters-{subject}.csv", "--spo2 spo2_5")
        assert (found["fs"], found["duration"]) == (1, rows)
