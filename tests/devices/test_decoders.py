"""What every decoder promises."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pulseox
from pulseox.devices import (
    afe4490,
    arduino,
    berrymed,
    cms50,
    max3010x,
    max86140,
    nfc,
    protocentral,
    teaching,
)

LIGHT = pulseox.simulate(8, 100)
EXACT = [afe4490, arduino, max3010x, max86140, protocentral]
FRAMED = [arduino, max86140, protocentral, teaching]
ALL = [*EXACT, nfc, teaching, berrymed, cms50]


def each(modules):
    return pytest.mark.parametrize("module", modules, ids=lambda m: m.__name__.rpartition(".")[2])


def stream_of(module, rows=slice(None)):
    red, ir = LIGHT.red[rows], LIGHT.ir[rows]
    if module in (berrymed, cms50):
        return module.encode(ir % 100, spo2=red % 30 + 70)
    if module is nfc:
        return nfc.encode(nfc.multiplex(red / 256, ir / 256))
    return teaching.encode(red / 64, ir / 64) if module is teaching else module.encode(red, ir)


def decode(module, chunks):
    decoder = module.Decoder()
    parts = [decoder.feed(chunk) for chunk in chunks]
    names = ("pleth", "pleth") if module in (berrymed, cms50) else ("red", "ir")
    light = np.hstack([[getattr(part, name) for name in names] for part in parts])
    return light, [getattr(decoder, name, 0) for name in ("skipped_bytes", "lost_samples")]


def mangled(data, rng, times):
    data = bytearray(data)
    for _ in range(times):
        at = rng.integers(len(data) + 1)
        data[at : at + rng.integers(20)] = rng.bytes(
            rng.choice([0, 1, 5, 1500], p=[0.3] * 3 + [0.1])
        )
    return bytes(data)


def test_the_devices_are_attributes_of_the_package():
    code = "import pulseox; pulseox.devices.max32664.encode_coefficients; pulseox.devices.nfc.FS"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@each(EXACT)
def test_a_stream_decodes_to_what_was_encoded(module):
    light, losses = decode(module, [stream_of(module)])
    assert_array_equal(light, [LIGHT.red, LIGHT.ir])
    assert losses == [0, 0]


@pytest.mark.fuzz
@each(ALL)
def test_no_chunking_changes_the_result_however_damaged_the_stream(module, cuts, fuzz_scale):
    rng, clean = np.random.default_rng(1), stream_of(module, slice(200))
    for round_ in range(25 * fuzz_scale):
        data = mangled(clean, rng, round_ % 12) if round_ % 5 < 4 else rng.bytes(2000)
        light, losses = decode(module, [data])
        again, same = decode(module, [data[cut] for cut in cuts(len(data), round_)])
        assert_array_equal(again, light)
        assert same == losses
        assert light.shape[1] <= len(data)
        assert_array_equal(np.isnan(light[0]), np.isnan(light[1]))


@each(FRAMED)
@pytest.mark.parametrize("missing", [1, 2, 3, 4, 5])
def test_a_framed_stream_finds_its_place_wherever_bytes_are_lost(module, missing):
    data = stream_of(module, slice(40))
    size = len(data) // 40
    clean, _ = decode(module, [data])
    noticed = 0
    for at in range(20 * size, 21 * size):
        light, (skipped, lost) = decode(module, [data[:at] + data[at + missing :]])
        assert_array_equal(light[:, :20], clean[:, :20])
        np.testing.assert_allclose(light[:, -15:], clean[:, -15:], atol=1.0 * (module is teaching))
        assert light.shape[1] in (39, 40)
        assert np.isnan(light[1]).sum() == lost <= 2
        noticed += lost > 0 and skipped > 0
    # A line that lost only digits is still a line.
    assert noticed >= (1 if module is arduino else size)


@each([max86140, protocentral, teaching])
def test_a_run_of_damaged_frames_keeps_its_length(module):
    data = bytearray(stream_of(module, slice(40)))
    size = len(data) // 40
    data[10 * size : 17 * size] = b"\x99" * 7 * size
    light, losses = decode(module, [data])
    assert losses == [7 * size, 7]
    assert np.flatnonzero(np.isnan(light[0])).tolist() == list(range(10, 17))
    assert light.shape[1] == 40


@each([max86140, protocentral])
def test_joining_in_mid_frame_loses_no_sample(module):
    light, (skipped, lost) = decode(module, [stream_of(module)[2:]])
    assert_array_equal(light[1], LIGHT.ir[1:])
    assert skipped > 0 == lost


@each(ALL)
def test_any_buffer_will_do_but_not_text(module):
    data = stream_of(module, slice(60))
    for same in bytearray(data), memoryview(data), np.frombuffer(data, np.uint8):
        assert len(module.Decoder().feed(same)) == len(module.Decoder().feed(data)) > 0
    with pytest.raises(TypeError, match="must be bytes, not str"):
        module.Decoder().feed("123,456\n")


@each([afe4490, max3010x, max86140, protocentral, teaching])
def test_an_encoder_refuses_what_does_not_fit(module):
    for bad in 2.0**22, np.nan, -np.inf:
        with pytest.raises(ValueError, match="to fit this format"):
            module.encode([1, 2], [1, bad])
    with pytest.raises(ValueError, match="of one length"):
        module.encode([1, 2], [1])
    assert module.encode([], []) == b""
