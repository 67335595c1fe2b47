"""The tracker's weights fit the clues that the core gives today, and its lessons are sound."""

import importlib
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from pulseox._simulation import KINDS, draw

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture
def training(monkeypatch, tool):
    tool("g++", "g++")
    monkeypatch.syspath_prepend(ROOT)
    names = "clues", "header", "lessons"
    return SimpleNamespace(**{n: importlib.import_module(f"bench.training.{n}") for n in names})


def test_the_weights_were_trained_on_todays_clues(training):
    advice = "the tracker's clues have changed; run `make train`"
    assert training.clues.checksum() == training.header.constant("kCluesChecksum"), advice
    # Or a clue could change unseen.
    for part in "overall", "bins":
        seen = np.concatenate([getattr(c, part)[c.awake] for c in training.clues.witnesses()])
        assert np.ptp(seen.reshape(-1, seen.shape[-1]).astype(int), axis=0).all(), part


def test_every_kind_is_taught_and_no_case_that_judges(training):
    lessons = training.lessons
    assert runpy.run_path(str(ROOT / "bench/search.py"))["LAST_SEED"] < lessons.FIRST_SEED
    assert lessons.SHARES.keys() | lessons.COMPANIONS.keys() <= KINDS.keys()
    rng = np.random.default_rng(0)
    taught = {kind for _ in range(3000) for kind in lessons.kind_of(rng).split("+")}
    assert taught == KINDS.keys() - {"anything"}


def test_the_truth_of_a_pulse_that_stops(training):
    scenario = draw("stopped", 1)
    stop, truth = int(scenario.parts[-1].start), training.lessons.truth_of(scenario.render())
    assert np.allclose(truth[3 : stop - 5], scenario.parts[0].rate, rtol=0.15)
    assert np.isnan(truth[stop + 1]) and (truth[stop + 4 :] == training.lessons.NONE).all()


def test_plain_beats_are_taught_both_asleep_and_awake(training):
    made = draw("round pulse+bursts", 3).render()
    asleep, awake = (
        training.clues.clues_of(made.channels, made.fs, None, b) for b in (True, False)
    )
    assert asleep.awake.mean() < awake.awake.mean()
    assert (awake.fresh == awake.awake & ~np.r_[False, awake.awake[:-1]]).all()
