import bottleneck
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage, signal

from pulseox import dsp

SOS = signal.butter(10, [0.5, 3], "band", fs=100, output="sos")


@pytest.mark.parametrize(
    ("work", "shape", "target"), [("one channel", 200_000, 5), ("16 channels", (16, 50_000), 9)]
)
def test_ten_sections(race, work, shape, target):
    x = np.random.default_rng(0).standard_normal(shape)
    y = race(
        f"10 sections, {work}",
        lambda: dsp.sosfilt(SOS, x),
        "SciPy sosfilt",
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
        f"Sliding {statistic} of {window} ({peer})",
        lambda: dsp.Sliding(statistic, window).process(x),
        peer,
        lambda: SLIDING[statistic, peer](x, window),
        target=1,
        samples=x.size,
        reads=[x],
    )
    assert_allclose(y[window:], SLIDING[statistic, peer](x, window)[window:], atol=1e-9)
