"""The waveform and the early beats of pulseox_display_push."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pulseox

from .firmware import case, hostile, with_gaps
from .loaded import EARLY, LEAD


@pytest.mark.parametrize("fs", [8, 100, 20_000])
def test_the_waveform_is_pythons(library, fs):
    light = with_gaps(case(26 if fs < 1000 else 4, fs))
    light["ir"][3 * fs :] += 60_000
    vitals = pulseox.analyze(**light, waveform=True)
    wave, _ = library.display(light["ir"], fs, vitals)
    assert_allclose(wave, vitals.waveform.ir, atol=1e-3 * np.nanstd(vitals.waveform.ir))


@pytest.mark.parametrize(
    ("options", "least_found"),
    [
        ({"pulse_rate": 35}, 0.99),
        ({"pulse_rate": 72}, 0.99),
        ({"pulse_rate": 200}, 0.99),
        ({"fs": 25, "pulse_rate": [(0, 60), (60, 140)]}, 0.99),
        ({"perfusion": 0.3, "noise": 0.02}, 0.95),
        ({"rhythm": "fibrillation"}, 0.9),
    ],
    ids=str,
)
def test_early_beats_come_soon_after_the_true_upstrokes(library, options, least_found):
    options = {"fs": 100, **options}
    light = pulseox.simulate(60, **options)
    vitals = pulseox.analyze(light.red, light.ir, light.fs)
    _, early = library.display(light.ir, light.fs, vitals)
    apart = early[:, None] - light.beats
    near = (apart > -LEAD) & (apart <= EARLY)
    due = (light.beats > 15) & (light.beats < 59)
    assert near.any(axis=0)[due].mean() >= least_found
    assert near.any(axis=0).sum() >= 0.97 * early.size


def test_there_are_none_without_a_pulse_or_in_movement(library):
    light = case(70, movement=[(20, 40)])
    light["red"][5000:] = light["ir"][5000:] = np.random.default_rng(0).integers(0, 50, 2000)
    _, early = library.display(light["ir"], 100, pulseox.analyze(**light))
    assert np.histogram(early, [10, 20, 23, 40, 52, 70])[0][[0, 2, 4]].tolist() == [12, 0, 0]


def test_it_recovers_from_any_samples(library):
    light = hostile(50)
    wave, early = library.display(light["ir"], 50, pulseox.analyze(**light))
    assert np.isfinite(wave[np.isfinite(light["ir"])]).all()
    assert np.diff(early[-3:]) == pytest.approx(60 / 72, abs=0.1)
