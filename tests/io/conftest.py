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


@pytest.fixture
def broken_edf():
    """The bytes of an EDF+D file, laid out as its specification says: SpO2 in records of 1 s."""

    def make(onsets):
        def fields(width, *values):
            return b"".join(str(value).ljust(width).encode() for value in values)

        header = fields(8, 0) + fields(80, "X X X X", "Startdate X X X X")
        header += fields(8, "01.01.25", "22.00.00", 768) + fields(44, "EDF+D")
        header += fields(8, len(onsets), 1) + fields(4, 2) + fields(16, "SaO2", "EDF Annotations")
        header += fields(80, "", "") + fields(8, "%", "", 0, -1, 100, 1, 0, -32768, 100, 32767)
        header += fields(80, "", "") + fields(8, 1, 8) + fields(32, "", "")
        notes = (f"+{onset}\x14\x14".encode().ljust(16, b"\0") for onset in onsets)
        return header + b"".join(bytes([90 + n % 10, 0]) + note for n, note in enumerate(notes))

    return make
