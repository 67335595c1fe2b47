"""Protocentral's boards and the finger oximeters, on bytes built from their described layouts."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pulseox.devices import berrymed, cms50, protocentral

NAN = np.nan


def frame(payload, kind=2):
    return b"\x0a\xfa" + struct.pack("<HB", len(payload), kind) + payload + b"\x00\x0b"


# A frame; and its red, infrared, SpO2 and pulse rate.
BOARDS = {
    "afe4490": (frame(struct.pack("<iiBB", -5, 70000, 97, 72)), [70000, -5, 97, 72]),
    "pulse-express": (bytes.fromhex("0AFA090002D204C9FD0000000000000B"), [-567, 1234, NAN, NAN]),
    "max86150": (frame(struct.pack("<hHH", -9, 40000, 50000)), [40000, 50000, NAN, NAN]),
    "healthypi4": (
        frame(struct.pack("<hhiiH6B", 1, 2, 600000, -500000, 3700, 14, 96, 61, 80, 120, 0)),
        [-500000, 600000, 96, 61],
    ),
    "healthypi5": (
        frame(struct.pack("<iiBiih3B", 1, 2, 0, 500000, 600000, 3700, 0, 61, 14)),
        [500000, 600000, NAN, 61],
    ),
}


@pytest.mark.parametrize("board", BOARDS)
def test_a_board_is_known_by_its_frames_length(board):
    data, expected = BOARDS[board]
    decoder = protocentral.Decoder()
    got = decoder.feed(b"Starting up\r\n" + data * 3 + data[:7] + data[9:] + data)
    columns = np.array([got.red, got.ir, got.spo2, got.pulse_rate]).T
    assert_array_equal(columns, [expected] * 3 + [[NAN] * 4, expected])
    assert decoder.board == board
    again = decoder.feed(protocentral.encode([7], [8], board=board))
    assert (again.red, again.ir, decoder.board) == ([7], [8], board)


def test_the_colours_can_be_swapped():
    assert protocentral.Decoder(swap=True).feed(BOARDS["max86150"][0]).red == [50000]


def test_the_healthypi_firmware_that_sends_red_alone():
    light = frame(struct.pack("<8hBh", *range(8), 95, 3700), kind=4)
    got = protocentral.Decoder().feed((frame(bytes(50), kind=3) + light) * 2)
    assert_array_equal(got.red, [*range(8)] * 2)
    assert_array_equal([got.ir, got.spo2], [[NAN] * 16, [95] * 16])


def last(module, packet):
    got = module.Decoder().feed(bytes.fromhex(packet) * 8)
    assert len(got) == 8
    return got.pleth[-1], got.spo2[-1], got.pulse_rate[-1]


@pytest.mark.parametrize(
    ("module", "packet", "expected"),
    [
        (berrymed, "85 32 47 02 61", (50, 97, 130)),
        (berrymed, "85 32 47 02 61 10 11", (50, 97, 130)),  # with respiration
        (berrymed, "85 32 67 7F 7F", (50, NAN, NAN)),  # searching
        (berrymed, "85 32 17 48 61", (0, NAN, NAN)),  # no finger
        (berrymed, "A5 32 07 48 61", (0, NAN, NAN)),  # unplugged
        (cms50, "A5 11 07 13 61", (17, 97, 19)),  # there the same bit means "falling"
        (cms50, "95 32 07 48 61", (0, NAN, NAN)),
        (cms50, "01 88 85 B2 87 82 E1 80 80", (50, 97, 130)),
        (cms50, "01 8A 85 B2 87 FF FF 80 80", (50, NAN, NAN)),
        (cms50, "01 81 85 B2 87 C8 E1 80 80", (0, NAN, NAN)),  # probe error
    ],
)
def test_a_finger_oximeters_packet(module, packet, expected):
    assert_array_equal(last(module, packet), expected)


def test_berrymeds_long_frame_has_a_checksum_and_a_rate():
    data = bytearray(b"\xff\xaa" + bytes(18))
    data[4], data[6], data[12], data[18] = 96, 140, 33, 200
    data[19] = sum(data) % 256
    decoder = berrymed.Decoder()
    got = decoder.feed(data * 7 + data[:12] + b"\x22" + data[13:] + data)
    assert_array_equal(got.pleth, [33] * 7 + [NAN, 33])
    assert (got.spo2[0], got.pulse_rate[0], decoder.fs) == (96, 140, 200)


FINGERS = [(berrymed, {}), (cms50, {"packet_size": 5}), (cms50, {"packet_size": 9})]


@pytest.mark.parametrize(("module", "options"), FINGERS)
def test_a_lost_byte_costs_one_packet_wherever_it_is(module, options):
    wave, rate = np.arange(40) + 1, np.linspace(40, 250, 40).round()
    data = module.encode(wave, spo2=91, pulse_rate=rate, **options)
    size = len(data) // 40
    for at in range(20 * size, 21 * size):
        got = module.Decoder().feed(data[:at] + data[at + 1 :])
        assert_array_equal(got.pleth, np.where(wave == 21, NAN, wave))
        assert_array_equal(got.pulse_rate, np.where(wave == 21, NAN, rate))


@pytest.mark.fuzz
@pytest.mark.parametrize("module", [berrymed, cms50, protocentral])
def test_noise_gives_no_samples(module, fuzz_scale):
    assert not len(module.Decoder().feed(np.random.default_rng(0).bytes(300_000 * fuzz_scale)))


@pytest.mark.parametrize("module", [berrymed, cms50])
def test_a_finger_encoder_refuses_what_does_not_fit(module):
    with pytest.raises(ValueError, match="scale it"):
        module.encode([500])
    with pytest.raises(ValueError, match="one for each"):
        module.encode([1, 2, 3], spo2=[97, 96])


def long_frame(count, flags=0):
    data = bytearray([0xFF, 0xAA, count % 256, flags, 96, 0, 70, *bytes(5), 33, *bytes(5), 100])
    return bytes([*data, sum(data) % 256])


def test_berrymeds_flags_disown_its_values():
    got = berrymed.Decoder().feed(b"".join(map(long_frame, range(5), [0, 0, 1, 2, 4])))
    assert_array_equal(got.pleth, [33, 33, 0, 0, 33])
    assert_array_equal([got.spo2, got.pulse_rate], [[96, 96, *[NAN] * 3], [70, 70, *[NAN] * 3]])


@pytest.mark.parametrize("piece", [7, 20, 4000])
def test_berrymeds_counter_shows_frames_that_never_came(piece):
    lost, damaged = [3, 14, 15, 16, 17, 30], [20, 31]
    frames = {at: long_frame(240 + at) for at in range(40) if at not in lost}
    frames |= {at: frames[at][:-1] + b"\x01" for at in damaged}
    data, decoder = b"".join(frames.values()), berrymed.Decoder()
    pleth = np.concatenate(
        [decoder.feed(data[at : at + piece]).pleth for at in range(0, 800, piece)]
    )
    assert np.flatnonzero(np.isnan(pleth)).tolist() == sorted(lost + damaged)
    assert (pleth.size, decoder.lost_samples) == (40, 8)
