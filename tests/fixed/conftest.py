import subprocess

import numpy as np
import pytest

import pulseox

BITS = {"max32664": 19, "attiny10": 16}


@pytest.fixture(params=BITS)
def target(request):
    return request.param


@pytest.fixture(scope="session")
def counts():
    """Simulated red and IR that fit a target."""

    def simulate(target, seconds, fs, **options):
        light = pulseox.simulate(seconds, fs, bits=BITS[target], **options)
        return light.red.astype(np.int64), light.ir.astype(np.int64)

    return simulate


@pytest.fixture(scope="session")
def hostile(counts):
    """A pulse, and then every way to reach the ends of a target's range, and a pulse again."""

    def samples(target, fs):
        rng, top, n = np.random.default_rng(1), 2 ** BITS[target] - 1, round(3 * fs)
        wave = np.sin(2 * np.pi * np.arange(4 * n) / fs) * [[1], [0.9]]
        pulse = np.array(counts(target, 14, fs, pulse_rate=90))
        parts = [
            *(pulse, rng.integers(0, top + 1, (2, n)), top * rng.integers(0, 2, (2, n))),
            *(top * (0.7 + 0.29 * wave), np.zeros((2, n)), pulse >> [[9], [0]], pulse),
        ]
        return np.concatenate(parts, axis=1).astype(np.int64)

    return samples


class Firmware:
    """An exported folder."""

    def __init__(self, folder):
        self.folder = folder

    def make(self, *goals, check=True):
        done = subprocess.run(["make", "-s", *goals], cwd=self.folder, capture_output=True)
        assert done.returncode == 0 or not check, done.stderr.decode()
        return done

    def read(self, name):
        self.make(name)
        return (self.folder / name).read_bytes()

    def plant(self, name, right, wrong):
        path = self.folder / name
        assert path.read_text().count(right) == 1
        path.write_text(path.read_text().replace(right, wrong))

    def feed(self, red, ir, word):
        data = np.column_stack([red, ir]).astype(word).tobytes()
        (self.folder / "input.bin").write_bytes(data)
        return data


@pytest.fixture
def export(command, tmp_path):
    def write(target, fs, *more):
        assert command("export", tmp_path / target, "--target", target, "--fs", fs, *more)[0] == 0
        return Firmware(tmp_path / target)

    return write
