"""No argument crashes the interpreter or ties it up: each is taken, or refused in words."""

import contextlib
import inspect
import warnings

import numpy as np
import pytest

import pulseox
from pulseox import calibration, curves, devices, dsp, fixed

LIGHT = pulseox.simulate(7, 25, bits=16)
X, SOS = LIGHT.ir, dsp.butter(2, 0.2)
PAIR = {"red": LIGHT.red, "ir": X}
CODES = {"red": LIGHT.red // 64, "ir": X // 64}
SAMPLES = {**PAIR, "fs": 25}
VITALS = pulseox.analyze(**SAMPLES)
STUDY = {"ratio": np.linspace(0.4, 1.6, 40), "spo2": np.linspace(99, 70, 40)}
DEVICES = [getattr(devices, name) for name in devices.__all__ if name.islower()]
CALLS = [
    (pulseox.analyze, SAMPLES),
    (pulseox.analyze, {**SAMPLES, "method": "peak_valley"}),
    (pulseox.analyze, {**SAMPLES, "method": "log_rms", "zero_phase": True}),
    (pulseox.analyze_pleth, {"pleth": X, "fs": 25}),
    (pulseox.spot_check, SAMPLES),
    (pulseox.beat_table, {"pleth": -X, "fs": 25}),
    (VITALS.epochs, {"seconds": 2}),
    (pulseox.compare_pulse_rate, {"vitals": VITALS, "beats": LIGHT.beats}),
    (pulseox.Oximeter(25).push, PAIR),
    (pulseox.simulate, {"duration": 2}),
    (pulseox.Vitals.from_trend, {"time": [0, 1], "spo2": [97, 96]}),
    (pulseox.Curve, {"kind": "steps", "coefficients": [1, 99, 80]}),
    (curves.GENERIC, {"ratio": 1}),
    (curves.beer_lambert, {}),
    (curves.polynomial, {"coefficients": [-25, 110]}),
    (dsp.butter, {"order": 2, "cutoff": 0.2}),
    (dsp.Cascade, {"sos": SOS}),
    (dsp.Cascade(SOS).reset, {}),
    (dsp.sosfilt, {"sos": SOS, "x": X}),
    (dsp.sosfiltfilt, {"sos": SOS, "x": X}),
    (dsp.response, {"sos": SOS, "frequencies": [0.1]}),
    (dsp.sliding_median, {"x": X, "window": 5}),
    (dsp.sliding_rms, {"x": X, "window": 5}),
    (dsp.resample, {"x": X, "fs": 25, "new_fs": 10}),
    (dsp.decimate, {"x": X, "factor": 2}),
    (dsp.rfft, {"x": X}),
    (dsp.irfft, {"spectrum": [1, 2, 3], "n": 4}),
    (dsp.goertzel, {"x": X, "frequencies": [1], "fs": 25}),
    (dsp.peak_frequency, {"x": X, "fs": 25}),
    (dsp.peak_frequency, {"x": X, "fs": 25, "transform": "goertzel"}),
    (fixed.analyze, SAMPLES),
    (fixed.analyze, {**SAMPLES, "target": "attiny10"}),
    (fixed.quantize_sos, {"sos": SOS}),
    (fixed.Cascade(fixed.quantize_sos(SOS)).process, {"x": X}),
    (fixed.Cascade.from_coefficients, {"coefficients": [1] * 5, "kind": "q31", "post_shift": 1}),
    (fixed.QFormat, {"bits": 16, "fraction_bits": 15}),
    (fixed.QFormat(16, 15).quantize, {"x": X}),
    (fixed.SlidingRms, {"window": 5}),
    (fixed.Goertzel, {"frequency": 1, "fs": 25}),
    (fixed.isqrt, {"x": X}),
    (calibration.fit, STUDY),
    (calibration.cross_validate, {**STUDY, "subject": np.arange(40) % 2}),
    (calibration.accuracy, {"measured": [90, 95], "reference": [91, 96]}),
    (devices.nfc.Decoder().push, {"codes": X}),
    (devices.max32664.encode_coefficients, {"a": 1, "b": 2, "c": 3}),
    *((module.Decoder, {}) for module in DEVICES),
    *((module.Decoder().feed, {"data": b"1,2\n"}) for module in DEVICES),
    *(
        (module.encode, CODES)
        for module in DEVICES
        if module not in (devices.nfc, devices.max32664, devices.berrymed, devices.cms50)
    ),
    (devices.berrymed.encode, {"pleth": X % 100}),
    (devices.cms50.encode, {"pleth": X % 100}),
    (pulseox.Alerts, {}),
    (pulseox.Alerts().push, {"vitals": pulseox.Vitals()}),
    (devices.nfc.multiplex, CODES),
    (devices.nfc.encode, {"codes": X // 64}),
    (devices.max32664.encode_reports, PAIR),
]
WILD = [
    *(None, True, "", "7", b"\xff", object(), len, {}, {1: 2}, [], [[]], [None], [[1], [1, 2]]),
    *(0, -1, 3, 10**12, 2**63, -(2**63), 10**400, 1e-320, 1e308, np.nan, np.inf, -np.inf, 1j),
    *((0, 0), (3, 1), (np.nan, np.inf), (1e-300, 1e300), np.array(1.0), np.empty((0, 3))),
    *(np.full(X.size, x) for x in (np.nan, -np.inf, 1e308, 5e-324, 0, 2**63 - 1, "a", None)),
    *(X[::-1], X.astype(">f4"), X.astype(np.longdouble), X.astype("M8[s]"), X.reshape(5, 5, 7)),
    np.frombuffer(b"\0" + X.tobytes(), np.float64, offset=1),
    np.full((3, 6), 1e200),
    np.broadcast_to(1.0, 10**13),
    np.broadcast_to(1.0, (10**12, 6)),
]


@pytest.mark.fuzz
@pytest.mark.parametrize(
    ("function", "good"),
    [pytest.param(f, good, id=getattr(f, "__qualname__", "curve")) for f, good in CALLS],
)
def test_each_argument_in_turn(function, good):
    function(**good)
    for name in inspect.signature(function).parameters:
        for value in WILD:
            refusals = ValueError, TypeError, OverflowError, OSError
            with warnings.catch_warnings(), contextlib.suppress(*refusals):
                warnings.simplefilter("ignore")
                function(**{**good, name: value})


@pytest.mark.parametrize(
    "call",
    [
        lambda: pulseox.analyze(WILD[-2], WILD[-2], 100),
        lambda: pulseox.Oximeter(4000, method="log_rms", window=1e9),
        lambda: pulseox.simulate(1e12),
        lambda: pulseox.Curve("polynomial", WILD[-2]),
        lambda: dsp.sosfilt(SOS, WILD[-2]),
        lambda: dsp.sliding_median(X, 10**12),
        lambda: dsp.Cascade(SOS, channels=10**12),
        lambda: dsp.resample(np.broadcast_to(1.0, 10**6), 1, 10**5),
        lambda: dsp.irfft([1, 2], 10**12),
    ],
)
def test_an_absurd_size_is_refused_with_its_limit(call):
    with pytest.raises(ValueError, match=r"limit is \d|must be .* to \d"):
        call()
