import math

import numpy as np
import pytest
from scipy import interpolate, signal

import pulseox


def of(beats):
    return pulseox.Vitals(beats=beats, beat_intervals=np.diff(beats, prepend=np.nan))


def sinus(seed=0, **options):
    return pulseox.simulate(300, 25, seed=seed, **options).beats


def missed(beats, at):
    return np.delete(beats, at)


def extra(share):
    return lambda beats, at: np.insert(beats, at, beats[at] - share * (beats[at] - beats[at - 1]))


def moved(seconds):
    return lambda beats, at: beats + seconds * (np.arange(beats.size) == at)


@pytest.mark.parametrize("fault", [missed, extra(0.5), extra(0.08), moved(-0.15), moved(0.2)])
@pytest.mark.parametrize("seed", range(3))
def test_intervals_around_a_wrong_beat_are_left_out(fault, seed):
    beats = sinus(seed)
    true = of(beats).hrv()
    for at in 250, 170, 40:
        beats = fault(beats, at)
    hrv = of(beats).hrv()
    assert (hrv.rmssd, hrv.sdnn) == pytest.approx((true.rmssd, true.sdnn), rel=0.03)
    assert hrv.hf == pytest.approx(true.hf, rel=0.15)
    assert 0.97 < hrv.share_used == hrv.count / (beats.size - 1) < 0.985
    everything = of(beats).hrv(keep_all=True)
    assert everything.share_used == 1
    assert everything.rmssd == pytest.approx(1000 * np.sqrt(np.mean(np.diff(beats, 2) ** 2)))


@pytest.mark.parametrize("variability", [0, 0.02, 0.06, 0.1])
@pytest.mark.parametrize("breaths", [6, 15])
def test_sinus_arrhythmia_is_kept(variability, breaths):
    vitals = of(sinus(variability=variability, respiration_rate=breaths))
    assert vitals.hrv().share_used > 0.97
    assert vitals.hrv().rmssd == pytest.approx(vitals.hrv(keep_all=True).rmssd, rel=0.04, abs=1e-6)


def test_a_sigh_in_a_steady_pulse_is_kept():
    intervals = np.full(100, 0.8)
    intervals[50:57] *= 1 - np.array([0.04, 0.1, 0.16, 0.18, 0.14, 0.08, 0.03])
    assert of(np.cumsum(intervals)).hrv().share_used == 1


def test_frequent_premature_beats():
    hrv = of(sinus(rhythm="premature")).hrv()
    assert hrv.rmssd == pytest.approx(of(sinus()).hrv().rmssd, rel=0.1)
    assert hrv.share_used == pytest.approx(0.8, abs=0.04)
    for beats in sinus(rhythm="bigeminy"), np.cumsum([1, 0.75, 1.25] * 100):
        assert not of(beats).hrv().rmssd > 50


def test_lf_and_hf_are_those_of_scipys_spline_and_welch():
    beats = sinus(variability=0.04, respiration_rate=20, pulse_rate=60)
    spline = interpolate.CubicSpline(beats[1:], 1000 * np.diff(beats), bc_type="natural")
    hz, density = signal.welch(spline(np.arange(beats[1], beats[-1], 0.25)), 4, nperseg=480)
    bands = [(hz > low - 1e-9) & (hz < high - 1e-9) for low, high in ((0.04, 0.15), (0.15, 0.4))]
    hrv = of(beats).hrv()
    assert [hrv.lf, hrv.hf] == pytest.approx([density[band].sum() * hz[1] for band in bands])


def test_pnn50_counts_differences_over_50_ms_among_all_intervals():
    assert of(np.cumsum([0, 0.8, 0.85, 0.8, 0.86, 0.84])).hrv().pnn50 == 20


@pytest.mark.parametrize("count", range(4))
def test_very_few_beats(count):
    hrv = of(np.arange(float(count))).hrv()
    assert hrv.count == max(count - 1, 0)
    assert hrv.share_used == 1 if count > 1 else math.isnan(hrv.share_used)


def test_intervals_on_each_side_of_a_hole_are_no_neighbours():
    beats, intervals = np.array([1, 2, 3, 20, 20.9]), np.array([1, 1, 1, 0.9, 0.9])
    assert pulseox.Vitals(beats=beats, beat_intervals=intervals).hrv(keep_all=True).rmssd == 0


def test_sd1_and_sd2_are_the_spreads_of_the_poincare_plot_turned_by_45_degrees():
    beats = sinus(variability=0.05)
    ms = 1000 * np.diff(beats)
    turned = (ms[:-1] + 1j * ms[1:]) * np.exp(-1j * np.pi / 4)
    hrv = of(beats).hrv()
    assert (hrv.sd1, hrv.sd2) == pytest.approx((turned.imag.std(ddof=1), turned.real.std(ddof=1)))


def swaying(seconds):
    """Beats whose intervals have 800 ms² at 0.1 Hz, and 200 ms² at 0.25 Hz."""
    beats = [0.0]
    while beats[-1] < seconds:
        turns = 2 * np.pi * beats[-1]
        beats.append(beats[-1] + 0.6 + 0.04 * np.sin(0.1 * turns) + 0.02 * np.sin(0.25 * turns))
    return np.array(beats)


@pytest.mark.parametrize("seconds", [101, 118, 300])
def test_the_balance_of_known_waves(seconds):
    hrv = of(swaying(seconds)).hrv()
    assert (hrv.lf, hrv.hf, hrv.lf_hf) == pytest.approx((800, 200, 4), rel=0.05)
    assert (hrv.lf_nu, hrv.hf_nu) == pytest.approx((80, 20), abs=1)


def test_a_stretch_that_is_too_short_for_a_figure_gives_nan():
    hrv = of(swaying(95)).hrv()
    assert hrv.hf == pytest.approx(200, rel=0.05)
    assert np.isnan([hrv.lf, hrv.lf_hf, hrv.lf_nu, hrv.hf_nu]).all()
    assert np.isnan([of(swaying(50)).hrv().hf, of(swaying(1)).hrv().sd1]).all()


def test_coverage_is_the_share_of_the_time_with_intervals():
    light = pulseox.simulate(200, 50)
    assert pulseox.analyze(light.red, light.ir, 50).hrv().coverage > 0.98
    light.red[5000:] = light.ir[5000:] = 0
    hrv = pulseox.analyze(light.red, light.ir, 50).hrv()
    assert hrv.coverage == pytest.approx(0.5, abs=0.02)
    assert hrv.share_used > 0.95
