"""Bytes written out from the data sheets' layouts, not by our encoders."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pulseox.devices import afe4490, max3010x, max86140, protocentral


def light(samples):
    return samples.red.tolist(), samples.ir.tolist()


def test_afe4490_words_are_22_bits_and_signed_whatever_the_top_two_hold():
    words = bytes.fromhex("1FFFFF 200000  FFFFFF 3FFFFF  C00001 E00000")
    decoded = afe4490.Decoder(registers="subtracted").feed(words)
    assert light(decoded) == ([2**21 - 1, -1, 1], [-(2**21), -1, -(2**21)])
    assert decoded.ir[0] * afe4490.VOLTS_PER_COUNT == -1.2


def test_afe4490_ambient_is_subtracted_from_its_own_led():
    words = bytes.fromhex("001000 000010 002000 FFFFFE")
    assert light(afe4490.Decoder().feed(words)) == ([4080], [8194])
    assert light(afe4490.Decoder(red_led=1).feed(words)) == ([8194], [4080])
    assert light(afe4490.Decoder(subtract_ambient=False).feed(words)) == ([4096], [8192])


@pytest.mark.parametrize("registers", ["raw", "subtracted", "all"])
@pytest.mark.parametrize("red_led", [1, 2])
def test_afe4490_flickering_room_light_leaves_no_trace(registers, red_led):
    options = {"registers": registers, "red_led": red_led}
    data = afe4490.encode([5, -6, 7], [8, 9, 10], ambient=[900, -40, 0], **options)
    decoder = afe4490.Decoder(**options)
    assert light(decoder.feed(data + b"\0")) == ([5, -6, 7], [8, 9, 10])
    assert decoder.pending_bytes == 1


def test_a_protocentral_frame():
    frame = b"\x0a\xfa\x0a\x00\x02" + struct.pack("<iiBB", 654321, -123456, 97, 0) + b"\x00\x0b"
    decoded = protocentral.Decoder().feed(frame)
    assert light(decoded) == ([-123456], [654321])
    assert_array_equal([decoded.spo2, decoded.pulse_rate], [[97], [np.nan]])
    assert protocentral.encode([-123456], [654321], spo2=97) == frame


def test_a_protocentral_value_beyond_22_bits_is_damage():
    data = bytearray(protocentral.encode([1, 2, 3], [4, 5, 6]))
    data[17 + 8] = 0x10
    assert_array_equal(protocentral.Decoder().feed(data).ir, [4, np.nan, 6])


def test_max3010x_words_are_18_bits_with_red_first():
    assert light(max3010x.Decoder().feed(bytes.fromhex("FFFFFF FD0203"))) == ([262143], [66051])
    slots = ("green", "ir", "red")
    words = bytes.fromhex("000000 000002 000003")
    assert light(max3010x.Decoder(slots=slots).feed(words)) == ([3], [2])
    assert max3010x.encode([3], [2], slots=slots) == words


def tagged(*pairs):
    return b"".join((tag << 19 | value).to_bytes(3, "big") for tag, value in pairs)


def test_max86140_keeps_substituted_values_and_passes_over_other_words():
    decoder = max86140.Decoder()
    data = tagged((25, 9), (1, 2**19 - 1), (2, 20), (31, 5), (13, 11), (30, 0), (30, 0), (14, 21))
    assert light(decoder.feed(data)) == ([20, 21], [2**19 - 1, 11])
    assert (decoder.skipped_bytes, decoder.lost_samples) == (0, 0)


def test_max86141_with_two_photodiodes():
    options = {"red_tag": 8, "ir_tag": 7, "tags": (1, 7, 2, 8)}
    data = tagged((1, 0), (7, 70), (2, 0), (8, 80))
    substituted = tagged((1, 0), (19, 71), (2, 0), (20, 81))
    assert light(max86140.Decoder(**options).feed(data + substituted)) == ([80, 81], [70, 71])
    assert max86140.encode([80], [70], **options) == data


@pytest.mark.parametrize(
    ("module", "options", "words"),
    [
        (afe4490, {"registers": "some"}, "one of raw"),
        (afe4490, {"registers": "subtracted", "subtract_ambient": False}, "already gone"),
        (max3010x, {"slots": ("red", "red")}, "red, ir once each"),
        (max3010x, {"slots": "redir"}, "must be a list"),
        (max86140, {"red_tag": 1}, "both 1"),
        (max86140, {"tags": (1, 3)}, "must hold red_tag"),
    ],
)
def test_options_that_cannot_be_right_are_refused(module, options, words):
    with pytest.raises(ValueError, match=words):
        module.Decoder(**options)
