import bottleneck
import ipp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage, signal
from threadpoolctl import threadpool_limits

from pulseox import dsp

SOS = signal.butter(10, [0.5, 3], "band", fs=100, output="sos")


@pytest.mark.skipif(not ipp.library(), reason="needs the ipp wheel, on Linux with AVX2")
@pytest.mark.parametrize(("sections", "target"), [(1, 1.5), (2, 2), (5, 3), (10, 6)])
def test_one_channel_beside_ipp(race, sections, target):
    sos = signal.butter(sections, [0.5, 3], "band", fs=100, output="sos")
    x = np.random.default_rng(0).standard_normal(200_000)
    y = race(
        f"`sosfilt`, {sections} section{'s' * (sections > 1)}, one channel",
        lambda: dsp.sosfilt(sos, x),
        "IPP",
        lambda: ipp.sosfilt(sos, x),
        target=target,
        samples=x.size,
        reads=[x],
    )
    for found in y, ipp.sosfilt(sos, x):
        assert_allclose(found, signal.sosfilt(sos, x), atol=1e-9)


@pytest.mark.parametrize(
    ("work", "shape", "target"), [("one channel", 200_000, 5), ("16 channels", (16, 50_000), 9)]
)
def test_ten_sections(race, work, shape, target):
    x = np.random.default_rng(0).standard_normal(shape)
    y = race(
        f"`sosfilt`, 10 sections, {work}",
        lambda: dsp.sosfilt(SOS, x),
        "SciPy",
        lambda: signal.sosfilt(SOS, x),
        target=target,
        samples=x.size,
        reads=[x],
    )
    assert_allclose(y, signal.sosfilt(SOS, x), atol=1e-9)


SLIDING = {
    ("rms", "bottleneck"): lambda x, n: np.sqrt(bottleneck.move_mean(x * x, n)),
    ("rms", "SciPy"): lambda x, n: np.sqrt(ndimage.uniform_filter1d(x * x, n, origin=n // 2)),
    ("median", "bottleneck"): bottleneck.move_median,
    ("median", "SciPy"): lambda x, n: ndimage.median_filter(x, n, origin=n // 2),
}


@pytest.mark.parametrize(("statistic", "peer"), SLIDING)
def test_sliding(race, statistic, peer):
    x, window = np.random.default_rng(0).standard_normal(200_000), 501
    y = race(
        f"Sliding {statistic.replace('rms', 'RMS')} of {window}",
        lambda: dsp.Sliding(statistic, window).process(x),
        peer,
        lambda: SLIDING[statistic, peer](x, window),
        target=2.2 if (statistic, peer) == ("rms", "bottleneck") else 1,
        samples=x.size,
        reads=[x],
    )
    assert_allclose(y[window:], SLIDING[statistic, peer](x, window)[window:], atol=1e-9)


@pytest.fixture(scope="module")
def windows():
    return np.random.default_rng(0).standard_normal((3200, 500))


def test_goertzel(race, windows):
    """The peer's table of cosines and sines is made beforehand, and its product is a real one."""
    hertz = np.linspace(0.5, 4, 32)
    table = np.exp(-2j * np.pi * np.outer(np.arange(500), hertz) / 100).view(float)
    with threadpool_limits(1):
        values = race(
            "`goertzel`, 32 frequencies in windows of 500",
            lambda: dsp.goertzel(windows, hertz, fs=100),
            "A BLAS matrix product",
            lambda: windows @ table,
            target=1.1,
            samples=windows.size,
            reads=[windows],
        )
    assert_allclose(values, (windows @ table).view(complex), atol=1e-9)


def test_rfft(race, windows):
    spectra = race(
        "`rfft`, windows of 500",
        lambda: dsp.rfft(windows),
        "NumPy",
        lambda: np.fft.rfft(windows),
        target=1.1,
        samples=windows.size,
        reads=[windows],
    )
    assert_allclose(spectra, np.fft.rfft(windows), atol=1e-9)
