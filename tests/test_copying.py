"""Every public stateful object copies and pickles in mid-stream, or refuses with TypeError."""

import copy
import dataclasses
import enum
import functools
import inspect
import math
import pickle
import types

import numpy as np
import pytest

import pulseox
from pulseox import _core, devices, dsp, fixed

pytestmark = pytest.mark.engine

LIGHT = pulseox.simulate(30, 100, bits=16, pulse_rate=[(0, 60), (30, 90)])
RED, IR = LIGHT.red.astype(np.int64), LIGHT.ir.astype(np.int64)
PAIRS = np.column_stack([RED, IR])
BAND = dsp.butter(2, (0.5, 4), "bandpass", fs=100)


def damaged(stream):
    """Bytes are lost here and there, so that a decoder has losses to remember."""
    return bytes(byte for at, byte in enumerate(stream) if at % 997 != 500)


def process(stream, x):
    return stream.process(x), getattr(stream, "overflows", None)


def push(stream, pairs):
    return stream.push(*pairs.T)


def feed(stream, data):
    names = "skipped_bytes", "lost_samples", "pending_bytes", "lost_reports"
    return stream.feed(data), [getattr(stream, name, None) for name in names]


def decoder(module, stream, **options):
    return functools.partial(module.Decoder, **options), feed, damaged(stream)


def cascade(kind, x):
    design = fixed.quantize_sos(dsp.butter(2, 10, fs=100) * [2, 2, 2, 1, 1, 1], kind=kind)
    return functools.partial(fixed.Cascade, design), process, x


# How to make each object, how to give it input, and that input.
STREAMS = {
    "Oximeter": (lambda: pulseox.Oximeter(100), push, PAIRS),
    "dsp.Cascade": (lambda: dsp.Cascade(BAND, channels=2), lambda s, x: s.process(x.T), PAIRS),
    "dsp.Goertzel": (lambda: dsp.Goertzel([1, 1.2, 3], fs=100), process, IR),
    "dsp.Resampler": (lambda: dsp.Resampler(100, 64), process, IR),
    **{
        f"dsp.Sliding {name}": (functools.partial(dsp.Sliding, name, 150), process, IR)
        for name in ("rms", "mean", "median", "min", "max")
    },
    "fixed.Cascade q15": cascade("q15", IR // 2),
    "fixed.Cascade q31": cascade("q31", IR),
    "fixed.Cascade 32x64": cascade("32x64", IR),
    "fixed.Goertzel": (lambda: fixed.Goertzel(1.2, 100), process, IR),
    "fixed.SlidingRms": (lambda: fixed.SlidingRms(150), process, IR),
    "fixed.Oximeter max32664": (lambda: fixed.Oximeter(100), push, PAIRS),
    "fixed.Oximeter attiny10": (lambda: fixed.Oximeter(100, target="attiny10"), push, PAIRS),
    **{
        name: decoder(getattr(devices, name), getattr(devices, name).encode(RED, IR))
        for name in ("afe4490", "arduino", "max3010x", "max86140", "protocentral")
    },
    **{
        name: decoder(getattr(devices, name), getattr(devices, name).encode(IR % 100, spo2=95))
        for name in ("berrymed", "cms50")
    },
    "Alerts": (
        lambda: pulseox.Alerts(no_reading_for=2),
        lambda alerts, part: (alerts.push(part), alerts.active),
        pulseox.Vitals.from_trend(
            range(1200), np.resize([97] * 9 + [85] * 19 + [np.nan] * 4, 1200)
        ),
    ),
    "max32664": decoder(
        devices.max32664, devices.max32664.encode_reports(RED, IR, counter=True), counter=True
    ),
    "nfc": decoder(devices.nfc, devices.nfc.encode(devices.nfc.multiplex(RED / 128, IR / 64))),
    "teaching": decoder(devices.teaching, devices.teaching.encode(RED / 16, IR / 16)),
}


def through_pickle(protocol, stream):
    return pickle.loads(pickle.dumps(stream, protocol))


COPIES = [copy.copy, copy.deepcopy]
PICKLES = [functools.partial(through_pickle, p) for p in range(pickle.HIGHEST_PROTOCOL + 1)]


def plain(result):
    if dataclasses.is_dataclass(result):
        return {name: plain(value) for name, value in vars(result).items()}
    return [plain(part) for part in result] if isinstance(result, tuple) else result


@pytest.mark.filterwarnings("ignore:These reports give")  # lost bytes put a hub's out of step
@pytest.mark.parametrize("name", STREAMS)
def test_a_twin_goes_on_from_the_same_point_and_shares_nothing(name):
    make, give, samples = STREAMS[name]
    for cut in 0, *np.random.default_rng(0).integers(1, len(samples) // 2, 3), 503:
        stream, untouched = make(), make()
        give(stream, samples[:cut])
        give(untouched, samples[:cut])
        expected = plain(give(untouched, samples[cut:]))
        twins = [way(way(stream)) for way in COPIES + PICKLES]
        for each in [*twins, stream]:
            np.testing.assert_equal(plain(give(each, samples[cut:])), expected)


@pytest.mark.parametrize("way", COPIES + PICKLES)
def test_live_readings_refuse(way):
    with pytest.raises(TypeError):
        way(pulseox.live.readings("simulate", speed=math.inf, duration=1))


def public_classes(module):
    for value in (getattr(module, name) for name in module.__all__):
        if isinstance(value, types.ModuleType):
            yield from public_classes(value)
        elif inspect.isclass(value):
            yield value


def is_a_value(kind):
    frozen = dataclasses.is_dataclass(kind) and kind.__dataclass_params__.frozen
    return frozen or issubclass(kind, (enum.Enum, tuple, BaseException))


def test_no_public_stateful_class_is_left_out():
    tested = {type(make()) for make, _, _ in STREAMS.values()}
    assert {kind for kind in public_classes(pulseox) if not is_a_value(kind)} == tested


def test_a_pickle_moves_between_instruction_sets(simd):
    bank = dsp.Goertzel([1, 1.2, 3], fs=100)
    bank.process(IR[:1000])
    saved = pickle.dumps(bank)
    _core.dsp.simd_select("scalar")
    np.testing.assert_allclose(pickle.loads(saved).process(IR[1000:]), bank.process(IR[1000:]))


def test_a_damaged_pickle_is_refused():
    saved = bytearray(pickle.dumps(dsp.Sliding("median", 100)))
    saved[len(saved) // 2] ^= 1
    with pytest.raises(ValueError, match="this saved Sliding is damaged"):
        pickle.loads(saved)
