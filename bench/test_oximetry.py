import itertools
import os
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import neurokit2
import numpy as np
import pytest
from brainflow.data_filter import DataFilter
from brainflow.exit_codes import BrainFlowError
from numpy.testing import assert_allclose
from scipy import fft, signal

import pulseox
from pulseox._scoring import archived_sets
from pulseox._simulation import draw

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


def neurokit_peaks(ir):
    return neurokit2.ppg_findpeaks(neurokit2.ppg_clean(-ir, 100), 100)["PPG_Peaks"]


@pytest.fixture
def beside_brainflow(race, against):
    """BrainFlow gets five minutes of the signal, since its time for each sample is what counts."""

    def run(work, target, **light):
        readings = 300
        part = [light[name][: 1100 + 100 * readings].astype(float) for name in ("red", "ir")]
        vitals = race(
            f"Default method, {work}",
            lambda: pulseox.analyze(fs=100, **light),
            "BrainFlow",
            lambda: brainflow(*part),
            target=target,
            samples=light["ir"].size,
            peer_samples=100 * readings,
            reads=[light["red"], light["ir"]],
        )
        against(f"Default method, {work}", **light)
        theirs = brainflow(*part)
        assert len(theirs) == readings
        return vitals, theirs

    return run


def simulated_people():
    """Clean scenarios, each with a rate, a shape, a perfusion and a sensor of its own."""
    for seed in range(1000, 1024):
        drawn = draw("clean", seed)
        made = replace(drawn, seconds=300.0, sensor=replace(drawn.sensor, fs=100.0)).render()
        yield made.channels


def real_shapes():
    if not os.environ.get("PULSEOX_DATA"):
        pytest.skip("set PULSEOX_DATA to the folder of public recordings")
    sets = {each.name: each for each in archived_sets(Path(os.environ["PULSEOX_DATA"]))}
    for case in sets["model-clean"].cases():
        yield case.channels


@pytest.fixture(scope="module", params=[real_shapes, simulated_people])
def clean(request):
    """Five minutes of each person, end to end, and over again until that makes eight hours."""
    people = list(request.param())
    red, ir = (np.concatenate([each[name] for each in people]) for name in ("red", "ir"))
    rates = [np.nanmedian(pulseox.analyze(fs=100, **each).pulse_rate) for each in people]
    red, ir = (np.resize(x.astype(float), 8 * 3600 * 100) for x in (red, ir))
    name = request.param.__name__.replace("_", " ")
    return SimpleNamespace(name=name, red=red, ir=ir, rates=np.resize(rates, 8 * 12))


def check_each_person(vitals, clean):
    """Nearly all is read, and each has the rate that they have alone."""
    assert np.isfinite(vitals.spo2).mean() > 0.9
    assert_allclose(np.nanmedian(vitals.pulse_rate.reshape(-1, 300), axis=1), clean.rates, atol=1)


@pytest.mark.parametrize("dtype", ["float64", "int32"])
def test_answers_on_a_known_night(night, dtype):
    """Untimed. Our answers and the peers' are held to a signal whose truth is exact."""
    red, ir = night.red.astype(dtype), night.ir.astype(dtype)
    vitals = pulseox.analyze(red, ir, 100)
    assert_allclose(vitals.spo2[10:], night.spo2[99::100][10:], atol=0.5)
    assert vitals.beats.size == pytest.approx(night.beats.size, abs=10)
    assert np.nanmedian(vitals.respiration_rate) == pytest.approx(15, abs=0.5)
    theirs = brainflow(*(x[:31_100].astype(float) for x in (red, ir)))
    assert np.median(theirs) == pytest.approx(98, abs=3)
    peaks = neurokit_peaks(night.ir[:360_000])
    assert len(peaks) == pytest.approx(np.sum(night.beats < 3600), rel=0.01)


@pytest.mark.parametrize("dtype", ["float64", "int32"])
def test_clean(beside_brainflow, clean, dtype):
    red, ir = clean.red.astype(dtype), clean.ir.astype(dtype)
    vitals, theirs = beside_brainflow(f"{clean.name}, {dtype}", 130, red=red, ir=ir)
    check_each_person(vitals, clean)
    assert np.isfinite(theirs).mean() > 0.9


def test_clean_beside_neurokit(race, clean):
    hour = clean.ir[:360_000]

    def peaks():
        """A person at a time, since its threshold is one for the whole recording."""
        return np.concatenate([neurokit_peaks(each) for each in hour.reshape(12, -1)])

    vitals = race(
        f"Default method, {clean.name}, float64",
        lambda: pulseox.analyze(clean.red, clean.ir, 100),
        "NeuroKit2",
        peaks,
        target=26,
        samples=clean.ir.size,
        peer_samples=hour.size,
        reads=[clean.red, clean.ir],
    )
    check_each_person(vitals, clean)
    assert len(peaks()) == pytest.approx(np.sum(vitals.beats < 3600), rel=0.1)


def shaken(spans):
    """An hour, with random shaking of about twice the pulse's RMS."""
    return pulseox.simulate(3600, 100, movement=spans, movement_size=1.2)


def check_in_movement(vitals):
    """Readings may be withheld, but those that are shown must be right."""
    for values, truth, error in (vitals.spo2, 97, 4), (vitals.pulse_rate, 72, 10):
        shown = values[np.isfinite(values)]
        assert shown.size > 0.3 * len(vitals)
        assert np.mean(np.abs(shown - truth) < error) > 0.9


def test_shaking(beside_brainflow):
    light = shaken([(start + 60, start + 240) for start in range(0, 3600, 300)])
    vitals, _ = beside_brainflow("shaken 3 minutes in 5", 25, red=light.red, ir=light.ir)
    check_in_movement(vitals)


def test_no_pulse(beside_brainflow):
    light = pulseox.simulate(3600, 100, perfusion=0, noise=0.1)
    vitals, _ = beside_brainflow("noise with no pulse", 25, red=light.red, ir=light.ir)
    assert np.isnan(vitals.spo2).all()
    assert np.isnan(vitals.pulse_rate).all()


def test_with_accel(beside_brainflow):
    """No peer takes an accelerometer, so BrainFlow only sets the scale."""
    light = shaken([(30, 3600)])
    arrays = {"red": light.red, "ir": light.ir, "accel": light.accel}
    vitals, _ = beside_brainflow("shaken, with `accel`", 15, **arrays)
    assert np.mean(np.abs(vitals.pulse_rate - 72) < 5) > 0.9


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
