"""The robust method on public recordings, by the scorer that comes with them.

The bounds are a little under the figures in docs/accuracy.md, and guard against a step back.
"""

import json
import subprocess
import sys

import pytest

BOUNDS = {
    "capnobase": {
        "rate_right": (99.5, 100),
        "beat_f1": (99.85, 100),
        "interval_mae_ms": (0, 6.3),
        "breath_shown": (85, 100),
        "breath_mae": (0, 1.5),
    },
    "bidmc": {
        "rate_right": (90, 100),
        "rate_wrong": (0, 7),
        "breath_shown": (75, 100),
        "breath_mae": (0, 2),
    },
    "phone": {"rate_right": (97.5, 100), "rate_wrong": (0, 1.5)},
    "treadmill": {"rate_right": (90, 100), "rate_mae": (0, 2.5)},
    "oximeter": {"shown": (75, 100), "r": (-1, -0.85)},
    "clips": {"shown": (90, 100), "r": (-1, -0.93)},
    "model-clean": {"spo2_right": (99.5, 100), "spo2_arms": (0, 0.3)},
    "model-weak": {"spo2_right": (94, 100), "spo2_wrong": (0, 4)},
    "model-motion": {"spo2_right": (90, 100), "spo2_wrong": (0, 1)},
    "alarms": {"rate_right": (72, 100), "rate_gross": (0, 2), "sure_gross": (0, 0.25)},
    "rhythms": {
        "sinus_irregular": (0, 1),
        "premature_irregular": (80, 100),
        "af_irregular": (90, 100),
    },
    "bami": {"rate_right": (93, 100), "rate_gross": (0, 0.7)},
    "arms": {"rate_right": (80, 100), "rate_gross": (0, 1.5)},
    "welltory": {"rate_right": (91, 100), "rmssd_off": (0, 0)},
    "gym": {"rate_right": (68, 100), "rate_gross": (0, 3.5), "false_falls": (0, 0.5)},
    "gym-blind": {"rate_right": (66, 100), "rate_gross": (0, 2.5), "false_falls": (0, 0.5)},
    "model-tapping": {"spo2_right": (92, 100), "spo2_gross": (0, 1), "rate_gross": (0, 1)},
    "model-shaking": {"spo2_right": (85, 100), "spo2_gross": (0, 1), "rate_right": (92, 100)},
    "model-uneven": {"spo2_right": (99, 100), "rate_right": (95, 100), "rate_gross": (0, 1)},
    "model-stopped": {"false_readings": (0, 0)},
    "nopulse": {"false_readings": (0, 0)},
}


def test_scores(data):
    scorer = data.parent / "score.py"
    if not scorer.exists():
        pytest.skip("the scorer is not beside the recordings")
    command = [sys.executable, scorer, "--json", "--cases", data / "cases"]
    scores = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    outside = {
        (name, figure): scores[name][figure]
        for name, bounds in BOUNDS.items()
        for figure, (low, high) in bounds.items()
        if not low <= scores[name][figure] <= high
    }
    assert not outside
