"""The table of beats and HRV, beside NeuroKit2's."""

import neurokit2
import numpy as np
import pytest

import pulseox


def test_beat_table(race, night):
    hour, minutes = -night.ir[:360_000], -night.ir[:30_000]
    table = race(
        "`beat_table`",
        lambda: pulseox.beat_table(hour, 100),
        "NeuroKit2 `ppg_process`",
        lambda: neurokit2.ppg_process(minutes, 100),
        target=50,
        samples=hour.size,
        peer_samples=minutes.size,
    )
    theirs = neurokit2.ppg_process(minutes, 100)[1]["PPG_Peaks"] / 100
    assert np.median(np.nanmin(np.abs(table.peak - theirs[:, None]), axis=1)) < 0.02


def swaying(beats):
    """Steady waves in both bands."""
    turns = 2 * np.pi * 0.8 * np.arange(beats)
    return 800 + 40 * np.sin(0.1 * turns) + 20 * np.sin(0.25 * turns)


def wandering(beats):
    """Noise in both bands."""
    return 800 + np.convolve(np.random.default_rng(0).normal(0, 15, beats), np.ones(4), "valid")


@pytest.mark.parametrize(
    ("intervals", "minutes", "within"), [(swaying, 5, 0.02), (wandering, 120, 0.15)]
)
def test_hrv_is_neurokits(note, intervals, minutes, within):
    ms = np.round(intervals(75 * minutes))
    peaks = np.r_[0, np.cumsum(ms)].astype(int)
    vitals = pulseox.Vitals(beats=peaks / 1000, beat_intervals=np.r_[np.nan, ms / 1000])
    ours = vitals.hrv(keep_all=True)
    theirs = {
        name.removeprefix("HRV_"): value
        for table in (
            neurokit2.hrv_time(peaks, 1000),
            neurokit2.hrv_nonlinear(peaks[:300], 1000),
            neurokit2.hrv_frequency(peaks, 1000, normalize=False),
        )
        for name, value in table.iloc[0].items()
    }
    same = [theirs[name] for name in ("MeanNN", "SDNN", "RMSSD", "pNN50")]
    assert [ours.mean_interval, ours.sdnn, ours.rmssd, ours.pnn50] == pytest.approx(same)
    # Its other non-linear figures are slow, so it gets only the first beats.
    first = vitals.between(end=peaks[300] / 1000).hrv(keep_all=True)
    assert [first.sd1, first.sd2] == pytest.approx([theirs["SD1"], theirs["SD2"]])
    # Its windows are longer, so they weigh the minutes and the bands' edges differently.
    near = [theirs["LF"], theirs["HF"], theirs["LFHF"]]
    near.append(100 * theirs["LFn"] / (theirs["LFn"] + theirs["HFn"]))
    ratios = np.divide([ours.lf, ours.hf, ours.lf_hf, ours.lf_nu], near)
    note(f"LF, HF, LF/HF and LF n.u. over NeuroKit2's, {intervals.__name__}: {ratios.round(2)}")
    assert ratios == pytest.approx(1, abs=within)
