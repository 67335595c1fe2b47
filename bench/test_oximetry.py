import itertools

import neurokit2
import numpy as np
import pytest
from brainflow.data_filter import DataFilter
from numpy.testing import assert_allclose
from scipy import fft, signal

import pulseox

AC = signal.butter(5, [0.5, 3], "band", fs=100, output="sos")
DC = signal.butter(10, 0.2, fs=100, output="sos")


def scipy_log_rms(red, ir):
    """R and pulse rate each second, with no Python loop and the same thinned spectrum as ours."""
    x = np.stack([red, ir])
    ac, dc = (
        signal.sosfilt(sos, x, zi=signal.sosfilt_zi(sos)[:, None] * x[:, :1])[0] for sos in (AC, DC)
    )
    s = np.divide(ac, dc, out=ac)
    seconds = s.reshape(2, -1, 100)
    energy = np.einsum("csk,csk->cs", seconds, seconds)
    logs = np.log1p(np.sqrt(np.lib.stride_tricks.sliding_window_view(energy, 5, 1).sum(2) / 500))
    windows = np.lib.stride_tricks.sliding_window_view(s[1, 9::10], 50)[::10]
    size = np.log(np.abs(fft.rfft(windows * signal.get_window("hann", 50), 100)[:, 4:32]))
    top = size[:, 1:-1].argmax(axis=1) + 1
    before, at, after = (size[np.arange(len(top)), top + k] for k in (-1, 0, 1))
    return logs[0] / logs[1], 6 * (4 + top + 0.5 * (after - before) / (2 * at - before - after))


def test_log_rms(race, night):
    vitals = race(
        "log_rms, 8 h at 100 Hz",
        lambda: pulseox.analyze(night.red, night.ir, 100, method="log_rms"),
        "the recipe in SciPy",
        lambda: scipy_log_rms(night.red, night.ir),
        target=20,
        samples=night.ir.size,
        reads=[night.red, night.ir],
    )
    ratio, rate = scipy_log_rms(night.red, night.ir)
    assert_allclose(vitals.ratio[4:], ratio, atol=0.002)
    assert_allclose(vitals.pulse_rate[4:], rate, atol=0.5)


@pytest.mark.parametrize("method", ["robust", "log_rms"])
def test_push(race, night, method):
    """The time is the mean over many pushes, so it includes those that complete a reading."""
    chunks = list(
        zip(night.red[:500_000].reshape(-1, 10), night.ir[:500_000].reshape(-1, 10), strict=True)
    )
    stream, oximeter = itertools.cycle(chunks), pulseox.Oximeter(100, method=method)
    state = np.zeros((len(AC), 2))
    race(
        f"push of 10 samples, {method}",
        lambda: oximeter.push(*next(stream)),
        "one sosfilt call",
        lambda: signal.sosfilt(AC, chunks[0][0], zi=state),
        target=20,
        samples=10,
        calls=1000,
    )
    last = pulseox.Vitals.concatenate(oximeter.push(*next(stream)) for _ in range(300))
    assert np.nanmedian(last.spo2) == pytest.approx(97.3, abs=1)


def brainflow(red, ir):
    ends = range(1200, ir.size + 1, 100)
    return [
        DataFilter.get_oxygen_level(ir[end - 1200 : end], red[end - 1200 : end], 100, 0, -25, 110)
        for end in ends
    ]


def neurokit(ir):
    return neurokit2.ppg_findpeaks(neurokit2.ppg_clean(-ir, 100), 100)["PPG_Peaks"]


@pytest.mark.parametrize(("peer", "target"), [("BrainFlow", 100), ("NeuroKit2", 15)])
def test_robust(race, night, peer, target):
    """The peers get a part of the night, since their time for each sample is what counts."""
    red, ir = night.red[:61_100].copy(), night.ir[:61_100].copy()
    hour = night.ir[:360_000]
    vitals = race(
        f"robust, 8 h at 100 Hz ({peer})",
        lambda: pulseox.analyze(night.red, night.ir, 100),
        peer,
        (lambda: brainflow(red, ir)) if peer == "BrainFlow" else (lambda: neurokit(hour)),
        target=target,
        samples=night.ir.size,
        peer_samples=60_000 if peer == "BrainFlow" else hour.size,
        reads=[night.red, night.ir],
    )
    assert_allclose(vitals.spo2[10:], night.spo2[99::100][10:], atol=0.5)
    assert vitals.beats.size == pytest.approx(night.beats.size, abs=10)
    assert np.nanmedian(vitals.respiration_rate) == pytest.approx(15, abs=0.5)
