"""Gaps and rates, on a clock that the test turns."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pulseox.cli.console import with_flags
from pulseox.devices import max32664, nfc
from pulseox.live._sources.protocols import open_protocol
from pulseox.live._sources.source import Link
from pulseox.live._sources.stream import Stream

LINE = b"red=1000, ir=2000\n"


class Rig:
    def __init__(self, protocol="arduino", fs=100, **options):
        self.now, self.next, self.ir, self.warnings = 0.0, b"", [], []
        decoder = open_protocol(protocol, options, fs)
        self.stream = Stream("rig", self, decoder, clock=lambda: self.now)

    def read(self):
        if isinstance(self.next, Exception):
            raise self.next
        return self.next

    def write(self, data):
        pass

    def run(self, seconds, data, step=0.02):
        for _ in range(round(seconds / step)):
            self.now, self.next = self.now + step, data
            batch = self.stream.read()
            self.ir += batch.ir.tolist()
            self.warnings += batch.warnings
        return batch.link

    @property
    def missing(self):
        return int(np.isnan(self.ir).sum())


def test_a_wrong_rate_is_measured_and_told_once():
    rig = Rig(fs=125)
    rig.run(20, 2 * LINE)
    assert rig.stream.measured_fs == pytest.approx(100)
    (warning,) = rig.warnings
    assert "100.0 Hz, not the stated 125 Hz" in warning
    assert "25% too high" in warning


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("fs", "warned"), [(100, False), (101, False), (104, True)])
def test_bursts_and_a_backlog_neither_fake_nor_hide_a_wrong_rate(seed, fs, warned):
    rig, rng, sent = Rig(fs=fs), np.random.default_rng(seed), -300
    while rig.now < 60:
        step = rng.uniform(0.01, 0.6)
        due = int(100 * (rig.now + step - rng.uniform(0, 0.15)))
        rig.run(step, max(due - sent, 0) * LINE, step)
        sent = max(sent, due)
    assert (bool(rig.warnings), rig.missing) == (warned, 0)


@pytest.mark.parametrize(
    ("trouble", "link"),
    [(b"", Link.SILENT), (ConnectionError(), Link.LOST), (b"\xfe\x00\x93", Link.UNREADABLE)],
)
def test_a_gap_is_as_long_as_it_lasted(trouble, link):
    rig = Rig()
    assert rig.run(6, 2 * LINE) is Link.LIVE
    assert rig.run(7, trouble) is link
    assert rig.missing == pytest.approx(700, abs=3), "it is marked as it goes"
    assert rig.run(6, b"\n" + 2 * LINE) is Link.LIVE
    assert len(rig.ir) == pytest.approx(1900, abs=3)
    assert len(rig.warnings) == 2
    assert "coming again" in rig.warnings[1]


def test_a_late_burst_is_no_gap():
    rig = Rig()
    rig.run(1, 2 * LINE), rig.run(1.5, b""), rig.run(0.02, 152 * LINE)
    assert (len(rig.ir), rig.missing, rig.warnings) == (252, 0, [])


def test_time_starts_at_the_first_sample():
    rig = Rig()
    assert rig.run(30, b"") is Link.WAITING
    rig.run(1, 2 * LINE)
    assert len(rig.ir) == 100
    assert ["No samples have come" in warning for warning in rig.warnings] == [True]


def test_the_wrong_protocol_is_named_as_a_cause():
    rig = Rig("protocentral")
    assert rig.run(3, LINE) is Link.UNREADABLE
    assert 'protocol="arduino"' in rig.warnings[0]
    assert "--protocol arduino" in with_flags(rig.warnings[0])


def test_a_reconnection_keeps_the_header_and_drops_the_cut_line():
    rig = Rig()
    for data in b"ir,red\n5,6\n7,", ConnectionError(), b"8\n5,6\n":
        rig.run(0.02, data)
    assert_array_equal(np.unique(rig.ir), [5, np.nan])


def test_samples_that_a_decoder_holds_stay_before_the_gap():
    rig = Rig("nfc", None)
    rig.run(0.02, nfc.encode(nfc.multiplex([450] * 50, [600] * 50))), rig.run(4, b"")
    assert_array_equal(rig.ir[:51], [600] * 50 + [np.nan])
    assert rig.stream.defaults == {"method": "log_rms"}


def test_reports_that_the_hubs_counter_skips_are_missing_samples():
    data = max32664.encode_reports(np.arange(300), np.arange(300), counter=True)
    size, rig = len(data) // 300, Rig("max32664", counter=True)
    rig.run(0.02, data[5 * size : 254 * size]), rig.run(0.02, data[258 * size :])
    assert_array_equal(rig.ir, np.r_[5:254, [np.nan] * 4, 258:300])


def test_damage_is_told_once():
    rig, damaged = Rig(), LINE + b"red=10\xff0, ir=2000\n"
    rig.run(0.02, damaged)
    assert len(rig.warnings) == 1
    rig.run(0.98, damaged)
    assert rig.missing == 50
    assert ["damaged" in warning for warning in rig.warnings] == [True]
