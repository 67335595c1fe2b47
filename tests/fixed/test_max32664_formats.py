import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pulseox.devices import max32664 as hub

# From Maxim's AN6845, UG6806 and UG6924.
PUBLISHED = [
    ((1.5958422, -34.6596622, 112.6898759), "00026F60 FFCB1D12 00ABF37B"),
    ((-16.666666, 8.333333, 100), "FFE69196 000CB735 00989680"),
    ((0, -26.224999, 112.317421), "00000000 FFD7FBDD 00AB61FE"),
]
LAYOUTS = [
    ({"variant": "A"}, 18),
    ({"variant": "A", "report": "extended"}, 23),
    ({"variant": "C"}, 42),
    ({"variant": "C", "algorithm_bytes": 20}, 38),
    ({"variant": "C", "report": "extended", "slots": 12, "red_slot": 7, "ir_slot": 8}, 92),
    ({"variant": "C-early"}, 27),
    ({"variant": "D"}, 23),
]


@pytest.mark.parametrize(("values", "text"), PUBLISHED)
def test_the_nine_published_coefficients(values, text):
    assert hub.encode_coefficients(*values) == bytes.fromhex(text)
    assert hub.decode_coefficients(bytes.fromhex(text)) == pytest.approx(values, abs=1e-5)


def test_decoded_coefficients_encode_to_the_same_bytes():
    steps = np.random.default_rng(0).integers(-(2**31), 2**31, (2000, 3)) >> np.array([0, 8, 16])
    for row in [*steps, np.array([-(2**31), 2**31 - 1, 0])]:
        data = row.astype(">i4").tobytes()
        assert hub.encode_coefficients(*hub.decode_coefficients(data)) == data


@pytest.mark.parametrize("value", [21474.83648, -21474.83649, np.nan, np.inf, 1e300])
def test_a_coefficient_that_does_not_fit(value):
    with pytest.raises(ValueError, match=r"b must be -21474\.83648 to"):
        hub.encode_coefficients(0, value, 0)


def test_commands():
    values, text = PUBLISHED[0]
    for variant, place in {"A": "020B", "C": "0700", "C-early": "0500", "D": "0406"}.items():
        written = hub.write_coefficients_command(*values, variant=variant)
        assert written == bytes.fromhex(f"50{place}{text}")
        assert hub.read_coefficients_command(variant=variant) == bytes.fromhex(f"51{place}")
    assert hub.write_coefficients_command(*values, variant="D", index=0x0B)[:3].hex() == "50040b"
    assert [hub.enable_command(variant=v).hex() for v in "ACD"] == ["520201", "520701", "520402"]
    assert hub.enable_command(variant="A", mode=2).hex() == "520202"
    assert hub.enable_command(variant="C", mode=2).hex() == "520702"
    assert hub.output_mode_command().hex() == "100003"
    assert hub.output_mode_command(sensor=False, counter=True).hex() == "100006"
    with pytest.raises(ValueError, match="variant must be one of"):
        hub.read_coefficients_command(variant="B")
    with pytest.raises(ValueError, match=r"0xFE: it is busy"):
        hub.reply_payload(b"\xfe")


def test_the_report_in_maxims_guide():
    reply = bytes.fromhex("00 036A43 030492 000000 002E15 FCD8 0004 023E 0276 63 03E4 03")
    got = hub.Decoder(accel=True).feed(hub.reply_payload(reply))
    assert (got.ir.tolist(), got.red.tolist()) == ([223811], [197778])
    assert got.slots.tolist() == [[223811, 197778, 0, 11797]]
    assert got.accel.tolist() == [[-0.808, 0.004, 0.574]]
    fields = {"pulse_rate": 63, "pulse_confidence": 99, "spo2": 99.6, "finger_state": 3}
    assert {name: value[0] for name, value in got.fields.items()} == fields
    again = hub.encode_reports(got.red, got.ir, fields=got.fields, accel=got.accel)
    assert again == reply[1:10] + bytes(3) + reply[13:]


@pytest.mark.parametrize(
    ("options", "ratio_at", "spo2_at", "ratio"),
    [
        ({"variant": "A", "report": "extended"}, 6, 3, 5),
        ({"variant": "C"}, 8, 11, 500),
        ({"variant": "C", "report": "extended"}, 41, 44, 500),
        ({"variant": "C-early"}, 0, 3, 5),
        ({"variant": "D"}, 8, 6, 500),
        ({"variant": "D", "ratio_scale": 10}, 8, 6, 5),
    ],
)
def test_r_and_spo2_lie_where_the_guides_say(options, ratio_at, spo2_at, ratio):
    data = hub.encode_reports(fields={"ratio": 0.5, "spo2": 97.5}, **options)
    expected = bytearray(len(data))
    expected[ratio_at : ratio_at + 2] = ratio.to_bytes(2, "big")
    expected[spo2_at : spo2_at + 2] = (975).to_bytes(2, "big")
    assert data == expected


@pytest.mark.fuzz
@pytest.mark.parametrize(("options", "size"), LAYOUTS)
@pytest.mark.filterwarnings("ignore:These reports give")  # as random bytes should
def test_any_bytes_in_any_chunks_survive_a_round_trip(options, size, cuts, fuzz_scale):
    for seed in range(3 * fuzz_scale):
        data = np.random.default_rng(seed).bytes(50 * size + 7)
        whole, decoder = hub.Decoder(**options).feed(data), hub.Decoder(**options)
        parts = [decoder.feed(data[cut]) for cut in cuts(len(data), seed)]
        assert (len(whole), decoder.report_bytes, decoder.pending_bytes) == (50, size, 7)
        assert_array_equal(np.concatenate([part.red for part in parts]), whole.red)
        stream = hub.encode_reports(whole.red, whole.ir, fields=whole.fields, **options)
        again = hub.Decoder(**options).feed(stream)
        assert_array_equal(again.ir, whole.ir)
        for name, values in whole.fields.items():
            assert_array_equal(np.concatenate([part.fields[name] for part in parts]), values)
            assert_array_equal(again.fields[name], values)


def test_the_counter_shows_lost_reports():
    data = hub.encode_reports(np.arange(600), np.arange(600), counter=True)
    decoder = hub.Decoder(counter=True)
    decoder.feed(data[: 19 * 250])
    assert decoder.feed(data[19 * 260 :]).red[0] == 260
    assert decoder.lost_reports == 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"red": [1.5], "ir": [1]}, "red must be a whole number"),
        ({"red": [1], "ir": [2**24]}, "not 16777216"),
        ({"red": [1, 2], "ir": [1]}, "ir must have the shape"),
        ({"red": [1]}, "both red and ir"),
        ({"fields": {"spo2": np.nan}}, "spo2 must be 0 to 6553.5"),
        ({"fields": {"ratio": 0.5}}, "no field 'ratio'"),
        ({"variant": "D", "accel": [0, 0, 1]}, "no accelerometer"),
        ({"variant": "D", "report": "extended"}, "must be one of normal"),
    ],
)
def test_what_cannot_be_encoded(arguments, message):
    with pytest.raises(ValueError, match=message):
        hub.encode_reports(**arguments)
