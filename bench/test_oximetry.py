import itertools
import sys

import neurokit2
import numpy as np
import pytest
from brainflow.data_filter import DataFilter
from brainflow.exit_codes import BrainFlowError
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
        "`log_rms`",
        lambda: pulseox.analyze(night.red, night.ir, 100, method="log_rms"),
        "The recipe in SciPy",
        lambda: scipy_log_rms(night.red, night.ir),
        target=12,
        samples=night.ir.size,
        reads=[night.red, night.ir],
    )
    ratio, rate = scipy_log_rms(night.red, night.ir)
    assert_allclose(vitals.ratio[4:], ratio, atol=0.002)
    assert_allclose(vitals.pulse_rate[4:], rate, atol=0.5)


def brainflow(red, ir):
    """A reading a second, each from the last 12 s. It refuses some, and logs each unless told."""
    DataFilter.disable_data_logger()
    readings = []
    for end in range(1200, ir.size + 1, 100):
        window = ir[end - 1200 : end], red[end - 1200 : end]
        try:
            readings.append(DataFilter.get_oxygen_level(*window, 100, 0, -25, 110))
        except BrainFlowError:
            readings.append(np.nan)
    return readings


def beside_brainflow(race, work, target, red, ir, accel=None):
    """BrainFlow gets five minutes of the signal, since its time for each sample is what counts."""
    readings = 300
    part = [x[: 1100 + 100 * readings].astype(float) for x in (red, ir)]
    vitals = race(
        f"Default method, {work}",
        lambda: pulseox.analyze(red, ir, 100, accel=accel),
        "BrainFlow",
        lambda: brainflow(*part),
        target=target,
        samples=ir.size,
        peer_samples=100 * readings,
        reads=[red, ir],
    )
    theirs = brainflow(*part)
    assert len(theirs) == readings
    return vitals, theirs


def check_the_night(vitals, night):
    assert_allclose(vitals.spo2[10:], night.spo2[99::100][10:], atol=0.5)
    assert vitals.beats.size == pytest.approx(night.beats.size, abs=10)
    assert np.nanmedian(vitals.respiration_rate) == pytest.approx(15, abs=0.5)


@pytest.mark.parametrize("dtype", ["float64", "int32"])
def test_clean(race, night, dtype):
    red, ir = night.red.astype(dtype), night.ir.astype(dtype)
    vitals, theirs = beside_brainflow(race, f"clean, {dtype}", 180, red, ir)
    check_the_night(vitals, night)
    assert np.median(theirs) == pytest.approx(98, abs=3)


def test_clean_beside_neurokit(race, night):
    hour = night.ir[:360_000]

    def peaks():
        return neurokit2.ppg_findpeaks(neurokit2.ppg_clean(-hour, 100), 100)["PPG_Peaks"]

    vitals = race(
        "Default method, clean, float64",
        lambda: pulseox.analyze(night.red, night.ir, 100),
        "NeuroKit2",
        peaks,
        target=30,
        samples=night.ir.size,
        peer_samples=hour.size,
        reads=[night.red, night.ir],
    )
    check_the_night(vitals, night)
    assert len(peaks()) == pytest.approx(np.sum(night.beats < 3600), rel=0.01)


def shaken(spans):
    """An hour, with random shaking of about twice the pulse's RMS."""
    return pulseox.simulate(3600, 100, movement=spans, movement_size=1.2)


def check_in_movement(vitals):
    """Readings may be withheld, but those that are shown must be right."""
    for values, truth, error in (vitals.spo2, 97, 4), (vitals.pulse_rate, 72, 10):
        shown = values[np.isfinite(values)]
        assert shown.size > 0.3 * len(vitals)
        assert np.mean(np.abs(shown - truth) < error) > 0.9


def test_shaking(race):
    light = shaken([(start + 60, start + 240) for start in range(0, 3600, 300)])
    vitals, _ = beside_brainflow(race, "shaken 3 minutes in 5", 30, light.red, light.ir)
    check_in_movement(vitals)


def test_no_pulse(race):
    light = pulseox.simulate(3600, 100, perfusion=0, noise=0.1)
    vitals, _ = beside_brainflow(race, "noise with no pulse", 30, light.red, light.ir)
    assert np.isnan(vitals.spo2).all()
    assert np.isnan(vitals.pulse_rate).all()


WITH_ACCEL = """
import sys, timeit, numpy, pulseox
light = dict(numpy.load(sys.argv[1]))
print(min(timeit.repeat(lambda: pulseox.analyze(fs=100, **light), number=1, repeat=5)))
"""


def test_with_accel(race, note, measure, request, tmp_path):
    """No peer takes an accelerometer, so BrainFlow only sets the scale."""
    light = shaken([(30, 3600)])
    arrays = {"red": light.red, "ir": light.ir, "accel": light.accel}
    vitals, _ = beside_brainflow(race, "shaken, with `accel`", None, **arrays)
    assert np.mean(np.abs(vitals.pulse_rate - 72) < 5) > 0.9
    if other := request.config.getoption("--against"):
        np.savez(path := tmp_path / "light.npz", **arrays)
        turns = [
            [
                float(measure("-c", WITH_ACCEL, path, python=python).output)
                for python in (sys.executable, other)
            ]
            for _ in range(3)
        ]
        ours, theirs = 1e9 * np.min(turns, axis=0) / light.ir.size
        note(f"With accel: {ours:.0f} ns, {ours / theirs:.2f} of the other version's {theirs:.0f}")


@pytest.mark.parametrize(
    ("method", "size", "target"), [("robust", 10, 25), ("robust", 100, 8), ("log_rms", 10, 25)]
)
def test_push_and_read(race, night, method, size, target):
    """The time is the mean over many pushes, so it includes those that complete a reading."""
    red, ir = (x[:500_000].reshape(-1, size) for x in (night.red, night.ir))
    stream = itertools.cycle(list(zip(red, ir, strict=True)))
    oximeter, shown = pulseox.Oximeter(100, method=method), []
    chunk, state = red[0], np.zeros((len(AC), 2))

    def push():
        for reading in oximeter.push(*next(stream)):
            shown.append(reading.spo2)

    race(
        f"`push` {size} and read `.spo2`, {'default' if method == 'robust' else f'`{method}`'}",
        push,
        "One SciPy `sosfilt`",
        lambda: signal.sosfilt(AC, chunk, zi=state),
        target=target,
        samples=size,
        calls=1000,
    )
    assert np.mean(np.abs(np.array(shown) - 97.3) < 1.5) > 0.98
