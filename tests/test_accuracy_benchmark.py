"""bench/accuracy.py counts as its page says."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import pulseox

ROOT = Path(__file__).resolve().parents[1]
main = runpy.run_path(str(ROOT / "bench" / "accuracy.py"))["main"]


def test_simulated_sets(capsys):
    main(["--cases", "1", "--json"])
    scores = json.loads(capsys.readouterr().out)
    assert scores["clean"]["spo2"] == {"shown": 100, "right": 100, "gross": 0}
    assert scores["stopped"]["pulse_rate"]["gross"] == 0
    assert 30 < scores["stopped"]["pulse_rate"]["shown"] < 45
    main(["--cases", "1", "--sets", "clean", "--curve", "teaching", "--method", "log_rms"])
    assert capsys.readouterr().out.split()[-8:-4] == ["clean", "1", "100.0", "0.0"]


def test_a_folder(tmp_path, capsys):
    light, folder = pulseox.simulate(52, 50, spo2=90), tmp_path / "rest"
    folder.mkdir()
    table = np.column_stack([light.red, light.ir])
    np.savetxt(folder / "a.csv", table, "%d", ",", header="red,ir", comments="")
    (folder / "read.json").write_text('{"fs": 50}')
    # Ten seconds each: right, wrong, grossly wrong, and unknown.
    rows = [f"{12 + k},{('91', '95', '99', '')[k // 10]}" for k in range(40)]
    (folder / "a.reference.csv").write_text("\n".join(["time,spo2", *rows]))
    main([str(tmp_path), "--json"])
    spo2 = pytest.approx({"shown": 100, "right": 100 / 3, "gross": 100 / 3})
    expected = {"rest": {"cases": 1, "spo2": spo2, "pulse_rate": None}}
    assert json.loads(capsys.readouterr().out) == expected
    (folder / "a.csv").unlink()
    with pytest.raises(SystemExit, match="needs one recording named a"):
        main([str(tmp_path)])
