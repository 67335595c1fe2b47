"""The stages are those of the engine: each method's R follows from them."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

import pulseox

LIGHT = pulseox.simulate(30, 160, spo2=90, noise=0.03)


def by_log_rms(seen, light):
    return np.log1p(np.sqrt(np.mean(seen.s[:, seen.window] ** 2, axis=1)))


def by_peak_to_peak(seen, light):
    return np.ptp(seen.ac[:, seen.window], axis=1) / light[:, seen.window].mean(axis=1)


def by_peak_valley(seen, light):
    high, low = (np.take_along_axis(seen.smoothed, at, 1) for at in (seen.peaks, seen.valleys))
    return np.median((high - low) / (high + low), axis=1)


def by_spectrum(seen, light):
    return seen.spectrum.max(axis=1)


@pytest.mark.parametrize("gap", [False, True])
@pytest.mark.parametrize(
    ("options", "size", "within"),
    [
        ({}, by_log_rms, 1e-5),
        ({"zero_phase": True, "at": 20}, by_log_rms, 1e-5),
        ({"window": 8, "band": (0.6, 4), "order": 4}, by_log_rms, 1e-5),
        ({"method": "peak_to_peak"}, by_peak_to_peak, 1e-6),
        ({"method": "peak_valley"}, by_peak_valley, 1e-3),
        ({"method": "peak_valley", "smoothing": "none"}, by_peak_valley, 1e-3),
        (
            {"method": "peak_valley", "smoothing": "median", "smoothing_width": 0.2},
            by_peak_valley,
            1e-3,
        ),
        ({"method": "spectral"}, by_spectrum, 1e-2),
    ],
)
def test_r_follows_from_the_stages(options, size, within, gap):
    light = np.array([LIGHT.red, LIGHT.ir])
    light[:, 1600 : 1600 + 20 * gap] = np.nan
    seen = pulseox.stages(*light, 160, **options)
    assert np.divide(*size(seen, light)) == pytest.approx(seen.reading.ratio, abs=within)
    assert 60 * seen.frequency[seen.spectrum[1].argmax()] == pytest.approx(72, abs=3)


def test_ac_and_dc_are_scipys():
    seen = pulseox.stages(LIGHT.red, LIGHT.ir, 160)
    for stage, sos in (
        (seen.ac, signal.butter(5, [0.5, 3], "band", fs=160, output="sos")),
        (seen.dc, signal.butter(10, 0.2, fs=160, output="sos")),
    ):
        expected = signal.sosfilt(sos, LIGHT.ir, zi=signal.sosfilt_zi(sos) * LIGHT.ir[0])[0]
        assert_allclose(stage[1], expected, atol=0.01)


def test_the_smoothing_can_be_resized_or_turned_off():
    def smoothed(**options):
        return pulseox.stages(LIGHT.red, LIGHT.ir, 160, method="peak_valley", **options).smoothed[1]

    assert_array_equal(smoothed(smoothing="none"), LIGHT.ir)
    for width, samples in (None, 7), (0.1, 17):
        expected = np.convolve(LIGHT.ir, np.ones(samples) / samples, "valid")
        assert_allclose(smoothed(smoothing_width=width)[samples - 1 :], expected)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "robust"}, "one of log_rms"),
        ({"method": "peak_valley", "smoothing_width": 2}, "0 to 1 s"),
        ({"smoothing_width": 0.1}, "option of peak_valley"),
        ({"window": 40}, "no reading has a pulse"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        pulseox.stages(LIGHT.red, LIGHT.ir, 160, **options)


def test_a_recording_and_a_simulation_plot_themselves():
    trend = pulseox.Vitals.from_trend([1, 2, 3], [95, 96, 97])
    for thing, first, values in (
        (LIGHT, "red", LIGHT.red),
        (pulseox.Recording(fs=160, pleth=LIGHT.ir, accel=LIGHT.accel), "pleth", LIGHT.ir),
        (pulseox.Recording(fs=1, trend=trend), "spo2", trend.spo2),
    ):
        ax = thing.plot().axes[0]
        assert ax.get_label() == first
        assert_array_equal(ax.lines[0].get_ydata(), values)
        plt.close("all")
