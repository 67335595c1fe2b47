import numpy as np
import pytest

import pulseox


@pytest.fixture(scope="session")
def clean():
    """Twenty simulated seconds at 100 Hz: whole milliseconds, red and IR."""
    truth = pulseox.simulate(20, 100)
    return np.arange(2000) * 10, np.rint(truth.red), np.rint(truth.ir)


@pytest.fixture
def write(tmp_path):
    """Saves text, bytes or a list of lines, and returns the path."""

    def save(content, name="recording.csv"):
        if isinstance(content, list):
            content = "".join(f"{line}\n" for line in content)
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def lines(clean):
    """The clean recording as lines of text, with a header."""
    return ["time_ms,red,ir", *(f"{t},{r:.0f},{i:.0f}" for t, r, i in zip(*clean, strict=True))]


@pytest.fixture
def same(clean):
    """Asserts that a recording is the clean one, exactly."""

    def check(recording, scale=1):
        assert recording.fs == 100
        np.testing.assert_array_equal(recording.red, clean[1] / scale)
        np.testing.assert_array_equal(recording.ir, clean[2] / scale)

    return check
