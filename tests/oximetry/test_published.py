import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import pulseox
from pulseox import Status

PUBLISHED = ["log_rms", "peak_to_peak", "peak_valley", "spectral"]


def scipy_log_rms(red, ir, fs, ends, zero_phase):
    def through(sos, x):
        if zero_phase:
            return signal.sosfiltfilt(sos, x)
        return signal.sosfilt(sos, x, zi=signal.sosfilt_zi(sos) * x[0])[0]

    ac = signal.butter(5, [0.5, 3], "band", fs=fs, output="sos")
    dc = signal.butter(10, 0.2, fs=fs, output="sos")
    logs = []
    for x in red, ir:
        s = through(ac, x) / through(dc, x)
        logs.append([np.log1p(np.sqrt(np.mean(s[end - round(5 * fs) : end] ** 2))) for end in ends])
    return np.divide(*logs)


@pytest.mark.parametrize("zero_phase", [False, True])
@pytest.mark.parametrize(
    ("fs", "duration"), [(12, 60), (25, 2000), (50, 60), (97.56, 60), (1000, 40)]
)
def test_log_rms_is_the_scipy_recipe(simd, fs, duration, zero_phase):
    sim = pulseox.simulate(duration, fs, spo2=[(10, 99), (40, 75)], noise=0.02)
    vitals = pulseox.analyze(sim.red, sim.ir, fs, method="log_rms", zero_phase=zero_phase)
    ends = vitals.time + (2.5 if zero_phase else 0)
    expected = scipy_log_rms(
        sim.red, sim.ir, fs, np.ceil(ends[ends >= 5] * fs - 1e-6).astype(int), zero_phase
    )
    assert len(expected) >= duration - 5
    assert_allclose(vitals.ratio[ends >= 5], expected, atol=1e-5)


@pytest.mark.parametrize("zero_phase", [False, True])
def test_log_rms_is_the_scipy_recipe_on_a_real_recording(data, zero_phase):
    table = np.genfromtxt(data / "files" / "glia.txt", delimiter=",")[1000:4000]
    red, ir = table[:, 5], table[:, 1]
    vitals = pulseox.analyze(red, ir, 100, method="log_rms", zero_phase=zero_phase)
    expected = scipy_log_rms(red, ir, 100, range(500, 3001, 100), zero_phase)
    assert_allclose(vitals.ratio[-len(expected) :], expected, atol=0.002)


@pytest.mark.parametrize(
    "options",
    [
        *({"method": method} for method in PUBLISHED),
        {"method": "peak_valley", "smoothing": "median"},
        {"method": "log_rms", "transform": "fft"},
        {"method": "log_rms", "order": 4, "band": (0.6, 4), "window": 8},
    ],
)
@pytest.mark.parametrize(("spo2", "bpm"), [(97, 60), (75, 131)])
def test_each_method_finds_the_truth(options, spo2, bpm):
    sim = pulseox.simulate(40, spo2=spo2, pulse_rate=bpm, variability=0, respiration_rate=0)
    vitals = pulseox.analyze(sim.red, sim.ir, sim.fs, **options)
    settled = vitals.time > 15
    assert_allclose(vitals.spo2[settled], spo2, atol=0.6)
    assert_allclose(vitals.pulse_rate[settled], bpm, atol=0.5)
    # Their perfusion index is the height of what the band-pass lets through.
    band = options.get("order", 10) // 2, options.get("band", (0.5, 3))
    sos = signal.butter(*band, "band", fs=100, output="sos")
    passed = signal.sosfilt(sos, np.log(sim.ir / sim.ir.mean()))
    assert_allclose(vitals.perfusion_index[settled], 100 * np.ptp(passed[-500:]), rtol=0.02)
    assert not vitals.status[settled].any()


@pytest.mark.parametrize("method", PUBLISHED)
def test_sensor_noise_gives_no_reading(method):
    sim = pulseox.simulate(30, perfusion=0, noise=0.1)
    vitals = pulseox.analyze(sim.red, sim.ir, sim.fs, method=method)
    assert np.isnan(vitals.spo2).all()
    assert vitals[-1].status == Status.NO_PULSE


@pytest.mark.parametrize("at", [1000, 1001, 1004, 1050, 1092, 1099])
@pytest.mark.parametrize(("gain", "is_step"), [(1.3, True), (0.7, True), (1.2, False)])
def test_a_step_is_found_anywhere_in_a_block(simd, at, gain, is_step):
    sim = pulseox.simulate(12)
    sim.red[at:] *= gain
    vitals = pulseox.analyze(sim.red, sim.ir, sim.fs, method="log_rms")
    assert bool(vitals[-1].status & Status.MOVEMENT) == is_step


def test_zero_phase_works_around_a_gap():
    sim = pulseox.simulate(60)
    sim.ir[3000] = np.nan
    vitals = pulseox.analyze(sim.red, sim.ir, sim.fs, method="log_rms", zero_phase=True)
    spoilt = np.abs(vitals.time - 30.005) < 2.5
    assert (vitals.status[spoilt] == Status.MISSING_SAMPLES).all()
    assert_allclose(vitals.spo2[~spoilt], 97, atol=0.5)
