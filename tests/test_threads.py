"""Threads that share an object take turns. `.ci/run threads` runs this under ThreadSanitizer."""

import copy
import pickle
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pulseox
from pulseox import _core, devices, dsp, fixed

THREADS, ROUNDS = 4, 12
LIGHT = pulseox.simulate(30, 100, bits=16)
RED, IR = LIGHT.red.astype(np.int64), LIGHT.ir.astype(np.int64)
BAND = dsp.butter(2, (0.5, 4), "bandpass", fs=100)


def together(work):
    """What `work` gives in each round of each thread."""
    start = threading.Barrier(THREADS)

    def rounds(_):
        start.wait()
        return [work() for _ in range(ROUNDS)]

    with ThreadPoolExecutor(THREADS) as pool:
        return [result for results in pool.map(rounds, range(THREADS)) for result in results]


def process(stream, n):
    return stream.process(IR[:n] // 2)


def push(stream, n):
    # The gap changes the status from one reading to the next.
    ir = IR[:n] if isinstance(stream, fixed.Oximeter) else np.where(np.arange(n) < 120, 0, IR[:n])
    return [repr(reading) for reading in stream.push(RED[:n], ir)]


STREAMS = {
    "Oximeter": (lambda: pulseox.Oximeter(100), push),
    "Oximeter waveform": (lambda: pulseox.Oximeter(100, waveform=True), push),
    "Oximeter log_rms": (lambda: pulseox.Oximeter(100, method="log_rms"), push),
    "dsp.Cascade": (lambda: dsp.Cascade(BAND), process),
    "dsp.Goertzel": (lambda: dsp.Goertzel([1, 1.2, 3], fs=100), process),
    "dsp.Resampler": (lambda: dsp.Resampler(100, 64), process),
    "dsp.Sliding": (lambda: dsp.Sliding("median", 50), process),
    "fixed.Cascade": (lambda: fixed.Cascade(fixed.quantize_sos(dsp.butter(2, 9, fs=100))), process),
    "fixed.Goertzel": (lambda: fixed.Goertzel(1.2, 100), process),
    "fixed.SlidingRms": (lambda: fixed.SlidingRms(150), process),
    "fixed.Oximeter": (lambda: fixed.Oximeter(100), push),
}


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="Python has a GIL")
def test_importing_leaves_the_gil_off():
    assert not sys._is_gil_enabled()


@pytest.mark.parametrize("n", [500, 2500], ids=["short calls", "long calls"])
@pytest.mark.parametrize("name", STREAMS)
def test_a_shared_stream_gives_what_one_thread_would_get(name, n):
    make, give = STREAMS[name]
    shared, alone = make(), make()

    def work():
        pickle.loads(pickle.dumps(copy.copy(shared)))
        getattr(shared, "latest", None)
        return give(shared, n)

    # Every call is given the same samples, so the order of the turns does not matter.
    expected = [give(alone, n) for _ in range(THREADS * ROUNDS)]
    assert sorted(map(pickle.dumps, together(work))) == sorted(map(pickle.dumps, expected))


@pytest.mark.parametrize("name", ["arduino", "protocentral", "teaching"])
def test_a_shared_decoder_loses_no_sample(name):
    device = getattr(devices, name)
    data = device.encode(RED[:200] // 16, IR[:200] // 16)
    shared, alone = device.Decoder(), device.Decoder()
    shared.feed(data)
    alone.feed(data)
    expected = sum(len(alone.feed(data).ir) for _ in range(THREADS * ROUNDS))
    assert sum(together(lambda: len(shared.feed(data).ir))) == expected


def test_threads_read_one_result_whose_arrays_are_made_on_demand():
    stream = pulseox.Oximeter(100)
    results = [stream.push(RED[at : at + 300], IR[at : at + 300]) for at in range(0, 3000, 300)]
    for spo2 in together(lambda: np.concatenate([vitals.spo2 for vitals in results])):
        np.testing.assert_array_equal(spo2, pulseox.analyze(RED, IR, 100).spo2)


def test_functions_share_their_input_a_curve_and_a_file(tmp_path):
    path = tmp_path / "light.csv"
    np.savetxt(path, np.column_stack([RED, IR]), "%d", ",", header="red,ir", comments="")

    def work():
        _core.dsp.simd_select(dsp.simd_path())
        return (
            pulseox.read(path, fs=100).analyze().spo2,
            pulseox.analyze(RED, IR, 100, method="log_rms", zero_phase=True).spo2,
            pulseox.spot_check(RED[:500], IR[:500], 100).spo2,
            pulseox.curves.GENERIC(IR / RED),
            dsp.rfft(IR),
        )

    np.testing.assert_equal(together(work), [work()] * THREADS * ROUNDS)
