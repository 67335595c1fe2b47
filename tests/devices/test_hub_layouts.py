"""MAX32664 reports that are laid out otherwise than the decoder assumes."""

import pytest

from pulseox.devices import max32664


def test_newer_d_firmware_is_noticed_once():
    fields = {"status": 2, "progress": 100, "pulse_rate": 72, "spo2": 97, "ratio": 0.5}
    data = 23 * max32664.encode_reports(
        10**5, 10**5, fields=fields, variant="D", algorithm_bytes=17
    )
    assert len(data) == 23 * 29
    decoder = max32664.Decoder(variant="D")
    with pytest.warns(UserWarning, match="algorithm_bytes=17") as told:
        for at in range(len(data)):
            decoder.feed(data[at : at + 1])
    assert len(told) == 1
    assert (max32664.Decoder(variant="D", algorithm_bytes=17).feed(data).fields["spo2"] == 97).all()


def test_the_early_block_of_the_user_guides_trace():
    block, early = bytes.fromhex("0029 02B0 63 03DE 00000000"), {"variant": "C-early"}
    with pytest.warns(UserWarning, match='report="extended"'):
        max32664.Decoder(**early, sensor=False).feed(block)
    fields = max32664.Decoder(**early, sensor=False, report="extended").feed(block).fields
    assert [fields[name][0] for name in ("spo2", "pulse_rate", "spo2_confidence")] == [99, 68.8, 99]
