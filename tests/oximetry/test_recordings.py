"""The robust method on public recordings.

The bounds are a little under the figures in docs/accuracy.md, and guard against a step back.
"""

import pytest

from pulseox._scoring import archived_sets, ours, score_set

BOUNDS = {
    "capnobase": {
        "pulse_rate.right": (99.5, 100),
        "beats.f1": (99.85, 100),
        "beats.interval_error": (0, 6.3),
        "respiration_rate.shown": (85, 100),
        "respiration_rate.mean_error": (0, 1.5),
    },
    "bidmc": {
        "pulse_rate.right": (90, 100),
        "pulse_rate.wrong": (0, 7),
        "respiration_rate.shown": (75, 100),
        "respiration_rate.mean_error": (0, 2),
    },
    "phone": {"pulse_rate.right": (97.5, 100), "pulse_rate.wrong": (0, 1.5)},
    "treadmill": {"pulse_rate.right": (90, 100), "pulse_rate.mean_error": (0, 2.5)},
    "oximeter": {"ratio.shown": (75, 100), "ratio.correlation": (-1, -0.85)},
    "clips": {"ratio.shown": (90, 100), "ratio.correlation": (-1, -0.93)},
    "model-clean": {"spo2.right": (99.5, 100), "spo2.rms_error": (0, 0.3)},
    "model-weak": {"spo2.right": (94, 100), "spo2.wrong": (0, 4)},
    "model-motion": {"spo2.right": (90, 100), "spo2.wrong": (0, 1)},
    "alarms": {
        "pulse_rate.right": (72, 100),
        "pulse_rate.gross": (0, 2),
        "pulse_rate.sure_gross": (0, 0.25),
    },
    "rhythms": {
        "irregular.sinus": (0, 1),
        "irregular.premature": (80, 100),
        "irregular.fibrillation": (90, 100),
    },
    "bami": {"pulse_rate.right": (93, 100), "pulse_rate.gross": (0, 0.7)},
    "arms": {"pulse_rate.right": (80, 100), "pulse_rate.gross": (0, 1.5)},
    "welltory": {"pulse_rate.right": (91, 100), "rmssd.off": (0, 0)},
    "gym": {
        "pulse_rate.right": (68, 100),
        "pulse_rate.gross": (0, 3.5),
        "spo2.false_falls": (0, 0.5),
    },
    "gym-blind": {
        "pulse_rate.right": (66, 100),
        "pulse_rate.gross": (0, 2.5),
        "spo2.false_falls": (0, 0.5),
    },
    "model-tapping": {"spo2.right": (92, 100), "spo2.gross": (0, 1), "pulse_rate.gross": (0, 1)},
    "model-shaking": {"spo2.right": (85, 100), "spo2.gross": (0, 1), "pulse_rate.right": (92, 100)},
    "model-uneven": {
        "spo2.right": (99, 100),
        "pulse_rate.right": (95, 100),
        "pulse_rate.gross": (0, 1),
    },
    "model-stopped": {"false_readings": (0, 0)},
    "nopulse": {"false_readings": (0, 0)},
}


@pytest.mark.parametrize("name", BOUNDS)
def test_scores(data, name):
    (cases,) = (one for one in archived_sets(data) if one.name == name)
    figures = score_set(cases, {"ours": ours()})["ours"].figures
    outside = {
        figure: figures[figure]
        for figure, (low, high) in BOUNDS[name].items()
        if not low <= figures[figure] <= high
    }
    assert not outside
