"""`pulseox parity --tolerance`. test_compare_readings.py has the comparison itself."""

import json

import numpy as np
import pytest

import pulseox
from pulseox import curves

TOLERANCE = "--tolerance", "spo2=2,pulse_rate=3"
LIGHT = pulseox.simulate(90, 50, spo2=[(0, 98), (45, 84), (90, 96)], pulse_rate=[(0, 64), (90, 90)])


@pytest.fixture
def parity(command, tmp_path, monkeypatch):
    """Runs the command on finger.csv and a log.txt of the given lines."""
    monkeypatch.chdir(tmp_path)
    table = np.column_stack([20 * np.arange(LIGHT.ir.size), LIGHT.red, LIGHT.ir])
    np.savetxt("finger.csv", table, "%d", ",", header="time_ms,red,ir", comments="")

    def run(*args, form="t={0}, HR={1}, SPO2={2}", **options):
        vitals = pulseox.analyze(LIGHT.red, LIGHT.ir, 50, **options)
        columns = np.nan_to_num([vitals.time + 5, vitals.pulse_rate, vitals.spo2], nan=-999)
        lines = [form.format(*row) for row in np.rint(columns).astype(int).T]
        (tmp_path / "log.txt").write_text("\n".join(lines))
        return command("parity", "finger.csv", "log.txt", *args)

    return run


def test_a_right_firmware_passes(parity, tmp_path):
    status, out, err = parity(*TOLERANCE, "--plot", "a.svg")
    assert status == 0 and "5 s behind us" in out and "PASS" in out
    assert "The log's spo2 is SPO2." in err
    assert "Pulse rate: 100.0 % within 3" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_a_wrong_curve_fails_with_the_flag_that_mends_it(parity):
    status, out, _ = parity("--tolerance", "spo2=1", "--json", curve=curves.MAX30101)
    found = json.loads(out)
    assert status == 1 and not found["passed"] and found["agreements"]["spo2"]["worst"]
    assert "--curve max30101" in found["causes"][0]
    assert "--curve max30101" in parity("--tolerance", "spo2=1", curve=curves.MAX30101)[1]
    assert parity("--tolerance", "spo2=1", "--curve", "max30101", curve=curves.MAX30101)[0] == 0


def test_the_flags_reach_the_comparison(parity):
    status, _, err = parity(*TOLERANCE, form="{1},{2}")
    assert status == 1 and "--log-columns" in err
    named = "--log-columns", "pulse_rate=0,spo2=1"
    assert parity(*TOLERANCE, *named, "--log-fs", 1, form="{1},{2}")[0] == 0
    assert parity(*TOLERANCE, "--lag", 30)[0] == 1
    ours, kernel = (parity(*TOLERANCE, *more) for more in ([], ["--method", "max32664"]))
    assert ours != kernel == parity(*TOLERANCE, "--target", "max32664")


def test_the_log_may_follow_a_flag(parity, command):
    assert parity(*TOLERANCE) == command("parity", "finger.csv", *TOLERANCE, "log.txt")


def test_a_log_without_a_tolerance_is_told_of_it(parity):
    status, _, err = parity()
    assert status == 1 and "give --tolerance" in err


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["--tolerance", "2"], "as in spo2=2"),
        (["--tolerance", "spo2=x"], "as in spo2=2"),
        (["--tolerance", "spo2=1,spo2=2"], "each name once"),
        (["--tolerance", "hr=3"], "pulse_rate"),
        (["--tolerance", "spo2=nan"], "tolerance of spo2"),
        (["--lag", "3"], "give --tolerance"),
        ([*TOLERANCE, "--shift", "2"], "do not go with"),
        ([*TOLERANCE, "--plot", "log.txt"], "must end in"),
    ],
)
def test_wrong_usage(parity, capsys, args, words):
    with pytest.raises(SystemExit) as stop:
        parity(*args)
    assert stop.value.code == 2 and words in capsys.readouterr().err
