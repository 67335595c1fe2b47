import struct
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pulseox
from pulseox.devices import teaching

WORDS = ("ir_difference", "ir_level", "red_difference", "red_level")


def light(seconds, scale=64):
    truth = pulseox.simulate(seconds, 160, bits=None, noise=0, variability=0)
    return truth.red / scale, truth.ir / scale


def words(packets):
    return np.array([getattr(packets, name) for name in WORDS])


def test_a_packet_in_the_default_and_in_another_layout():
    packets = teaching.Decoder().feed(struct.pack(">4H", 2050, 3000, 2040, 1000))
    assert words(packets).ravel().tolist() == [2050, 3000, 2040, 1000]
    other = teaching.Decoder(fields=WORDS[::-1], byte_order="little", bits=16)
    packets = other.feed(struct.pack("<4H", 1000, 2040, 60000, 2050))
    assert words(packets).ravel().tolist() == [2050, 60000, 2040, 1000]


def test_each_packet_is_acknowledged_once():
    decoder, data = teaching.Decoder(acknowledgement=0x41), teaching.encode(*light(1))
    replies = []
    for chunk in data[:7], data[7:8], b"", data[8:30]:
        decoder.feed(chunk)
        replies.append(decoder.reply())
    assert replies == [b"", b"A", b"", b"AA"]


def test_a_timeout_drops_a_short_packet_and_asks_again():
    decoder, data = teaching.Decoder(), teaching.encode(*light(1))
    decoder.feed(data[:8]), decoder.reply(), decoder.feed(data[8:15])
    assert decoder.reply() == b""
    assert (len(decoder.timeout()), decoder.reply()) == (0, b"\x06")
    levels = teaching.Decoder().feed(data).ir_level
    assert_array_equal(decoder.feed(data[16:]).ir_level, [np.nan, *levels[2:]])
    assert (decoder.skipped_bytes, decoder.lost_samples) == (7, 1)


@pytest.mark.parametrize("offset_error", [0, 7])
def test_the_restored_pulse_does_not_drift_and_is_finer_than_the_level(offset_error):
    red, ir = light(600, scale=256)
    data = teaching.encode(red, ir, bits=10, offset=512 + offset_error)
    packets = teaching.Decoder(bits=10).feed(data)
    late = slice(60 * 160, None)
    for restored, level, true in (
        (packets.ir, packets.ir_level, ir),
        (packets.red, packets.red_level, red),
    ):
        assert np.abs(restored - true)[late].max() < 0.15
        assert (restored - true)[late].std() < 0.2 * (level - true).std()
    plain_sum = ir[0] + np.cumsum(packets.ir_difference - 512) / 100
    assert (abs(plain_sum[-1] - ir[-1]) > 1000) == bool(offset_error)


def test_the_readings_are_those_of_the_light_even_if_the_amplifier_inverts():
    packets = teaching.Decoder(gain=-80).feed(teaching.encode(*light(30), gain=-80))
    vitals = pulseox.analyze(packets.red, packets.ir, packets.fs, method="peak_valley")
    assert np.nanmedian(vitals.spo2) == pytest.approx(97, abs=0.3)


def test_a_step_in_the_light_is_followed_at_once_and_is_no_damage():
    red, ir = light(4)
    red[300:] /= 3
    ir[300:] /= 3
    decoder = teaching.Decoder()
    assert_allclose(decoder.feed(teaching.encode(red, ir)).ir, ir, atol=1)
    assert decoder.skipped_bytes == 0


def test_the_log_reads_back_with_its_gaps(tmp_path):
    data = bytearray(teaching.encode(*light(10)))
    data[800:880] = b"\xff" * 80
    packets = teaching.Decoder().feed(data)
    teaching.write_log(tmp_path / "log.txt", packets)
    table = np.loadtxt(tmp_path / "log.txt")
    assert table.shape == (1590, 7)
    assert_allclose(table[1], [6.25, *words(packets)[:, 1], packets.ir[1], packets.red[1]])
    with pytest.warns(UserWarning, match="gap"):
        again = teaching.read_log(tmp_path / "log.txt")
    assert again.fs == pytest.approx(160)
    assert_array_equal(words(again), words(packets))
    assert_allclose([again.red, again.ir], [packets.red, packets.ir])


def test_a_log_in_whole_milliseconds_whose_last_columns_have_no_dc(tmp_path):
    red, ir = light(20)
    packets = teaching.Decoder().feed(teaching.encode(red, ir))
    time = np.floor(np.arange(ir.size) * 6.25)
    table = np.column_stack([time, *words(packets), ir - ir.mean(), red - red.mean()])
    np.savetxt(tmp_path / "log.txt", table, "%.3f", "\t", newline="\r\n")
    again = teaching.read_log(tmp_path / "log.txt")
    assert again.fs == pytest.approx(160, abs=0.02)
    assert_allclose([again.red, again.ir], [red, ir], atol=1)


def test_a_log_from_the_first_release_opens():
    packets = teaching.read_log(Path(__file__).with_name("teaching-log.txt"))
    assert (len(packets), packets.fs) == (80, pytest.approx(160))
    assert_allclose(packets.ir, np.loadtxt(Path(__file__).with_name("teaching-log.txt"))[:, 5])


def test_a_file_that_is_no_such_log_is_refused(tmp_path):
    np.savetxt(tmp_path / "log.txt", np.ones((50, 3)))
    with pytest.raises(ValueError, match="has 3 columns"):
        teaching.read_log(tmp_path / "log.txt")
    with pytest.raises(ValueError, match="too large for 10 bits"):
        teaching.read_log(Path(__file__).with_name("teaching-log.txt"), bits=10)


@pytest.mark.parametrize("bits", [8, 10, 14])
def test_another_width_of_converter_is_noticed(bits, tmp_path):
    light = pulseox.simulate(10, teaching.FS, bits=None)
    data = teaching.encode(*np.array([light.red, light.ir]) / 2 ** (18 - bits), bits=bits)
    right = teaching.Decoder(bits=bits).feed(data)
    teaching.write_log(tmp_path / "log.txt", right)
    with pytest.warns(UserWarning, match=f"bits={bits} was used"):
        np.testing.assert_allclose(teaching.read_log(tmp_path / "log.txt").ir, right.ir)
    if bits < 12:
        with pytest.warns(UserWarning, match=f"give bits={bits}"):
            teaching.Decoder().feed(data)
