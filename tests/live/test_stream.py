"""Gaps and rates, on a clock that the test turns."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pulseox
from pulseox.cli.console import with_flags
from pulseox.devices import berrymed, cms50, max32664, nfc, protocentral
from pulseox.live._sources.protocols import PROTOCOLS, open_protocol
from pulseox.live._sources.source import PLETH, Link
from pulseox.live._sources.stream import Stream

LINE = b"red=1000, ir=2000\n"


class Rig:
    def __init__(self, protocol="arduino", fs=100, **options):
        self.now, self.next, self.ir, self.warnings = 0.0, b"", [], []
        self.red, self.sent = [], []
        decoder = open_protocol(protocol, options, fs)
        self.stream = Stream("rig", self, decoder, clock=lambda: self.now)

    def read(self):
        if isinstance(self.next, Exception):
            raise self.next
        return self.next

    def write(self, data):
        self.sent += [(self.now, data)] if data else []

    def run(self, seconds, data, step=0.02):
        for _ in range(round(seconds / step)):
            self.now, self.next = self.now + step, data
            batch = self.stream.read()
            self.ir += batch.ir.tolist()
            self.red += [] if batch.red is None else batch.red.tolist()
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


RESULTS = ", HR=75, HRvalid=1, SPO2=97, SPO2Valid=1"
RF_RESULTS = "\n--RF--\n4\t97.5\t72\t0:0:4\t25.1\n------"


def analogue(ir):
    return 512 - (ir - 160000) // 8


# The true rate, the banner, and the line of sample i.
SKETCHES = {
    "basic": (33, "MAX30105 Basic Readings Example", lambda i, r, x: f" R[{r}] IR[{x}] G[310]"),
    "plotter": (12.5, "Initializing..." + "\n60400" * 500, lambda i, r, x: x),
    "heart rate": (
        87,
        "Initializing...\nPlace your",
        lambda i, r, x: f"IR={x}, BPM=7.50, Avg BPM=7",
    ),
    "rd117": (25, "Press any key", lambda i, r, x: f"red={r}, ir={x}" + RESULTS * (i >= 100)),
    "by rf": (
        25,
        "Time[s]\tSpO2\tHR",
        lambda i, r, x: f"{i % 100}\t{r}\t{x}" + RF_RESULTS * (i % 100 == 99),
    ),
    "max30100": (100, "Initializing MAX30100..SUCCESS", lambda i, r, x: f"{x // 4}\t{r // 4}"),
    "pulsesensor": (48.7, "", lambda i, r, x: f"72,833,{analogue(x)}"),
    "processing": (48.7, "", lambda i, r, x: f"S{analogue(x)}" + "\nB72\nQ833" * (i % 40 == 9)),
    "getting started": (48.7, "", lambda i, r, x: f"Signal {analogue(x)}"),
}


def printed(text):
    return f"{text}\n".replace("\n", "\r\n").encode()


@pytest.mark.parametrize("name", SKETCHES)
def test_each_sketch_has_its_rate_measured_and_gives_readings(name):
    fs, banner, line = SKETCHES[name]
    light, rig = pulseox.simulate(25, fs, spo2=94, pulse_rate=66, variability=0), Rig(fs=None)
    rig.run(0.02, printed(banner)), rig.run(1.5, b"")
    late = np.random.default_rng(0).uniform(0, 0.016, light.ir.size)  # USB delivers unevenly
    for i, step in enumerate(
        np.diff(np.maximum.accumulate(light.time + late), prepend=-1).clip(1e-9)
    ):
        rig.run(step, printed(line(i, int(light.red[i]), int(light.ir[i]))), step)
        assert rig.stream.settled or i < 6 * fs
    assert rig.stream.fs == pytest.approx(fs, rel=0.01)
    assert (len(rig.ir), rig.missing) == (light.ir.size, 0)
    if rig.red:
        vitals = pulseox.analyze(rig.red, rig.ir, rig.stream.fs)
        assert vitals.spo2[-1] == pytest.approx(94, abs=1)
        assert len(rig.warnings) == (name in ("by rf", "max30100"))
    else:
        vitals = pulseox.analyze_pleth(rig.ir, rig.stream.fs)
        assert np.corrcoef(rig.ir, light.ir)[0, 1] < -0.99, "the pulses point up"
        assert ["one channel" in warning for warning in rig.warnings] == [True]
    assert vitals.pulse_rate[-1] == pytest.approx(66, abs=1.5)


def test_the_guess_names_the_flags():
    rig = Rig()
    rig.run(0.2, b"7\t51200\t60400\n8\t51201\t60401\n9\t51202\t60402\n10\t51203\t60403\n")
    assert with_flags(rig.warnings[0]).endswith("give --red 2 --ir 1.")


def test_a_gap_while_the_rate_is_measured_keeps_its_length():
    rig = Rig(fs=None)
    assert rig.run(2, LINE) is Link.MEASURING
    rig.run(3, ConnectionError())
    assert rig.run(8, b"\n" + LINE) is Link.LIVE
    assert (rig.stream.fs, len(rig.ir)) == (50, pytest.approx(650, abs=2))


def test_a_rate_that_cannot_be_used_or_measured_is_an_error():
    with pytest.raises(ValueError, match="arrive at 2 Hz"):
        Rig(fs=None).run(20, LINE, 0.5)
    rig = Rig(fs=None)
    rig.run(0.02, 1000 * LINE)
    with pytest.raises(ValueError, match="ended before it could be measured; state it with fs="):
        rig.run(0.02, EOFError())


PLETH_BYTES = np.arange(20) + 30


@pytest.mark.parametrize(
    ("protocol", "data", "words"),
    [
        ("arduino", np.random.default_rng(0).bytes(50), "wrong baud rate"),
        ("arduino", b"\x00\x80\x00\xf8\x80", "--baud, such as 9600"),
        ("arduino", protocentral.encode([1, 2], [3, 4]), "--protocol protocentral."),
        ("arduino", berrymed.encode(PLETH_BYTES), "--protocol berrymed, or with --protocol cms50"),
        ("berrymed", cms50.encode(PLETH_BYTES), "--protocol cms50."),
        ("cms50", LINE, "--protocol arduino."),
        ("max3010x", LINE, "--protocol arduino."),
        ("arduino", b"1\t97.5\t72\t0:0:4\t25.1\r\n", 'last said: "1 97.5 72 0:0:4 25.1"'),
    ],
)
def test_unreadable_bytes_are_told_for_what_they_are(protocol, data, words):
    rig = Rig(protocol)
    rig.run(4.5, data)
    (warning,) = rig.warnings
    assert words in with_flags(warning)


def test_a_sketchs_own_complaint_is_passed_on_but_a_slow_start_is_none():
    rig, slow = Rig(), Rig()
    rig.run(0.02, b"MAX30105 was not found. Please check wiring/power. \r\n"), rig.run(3, b"")
    assert '"MAX30105 was not found. Please check wiring/power."' in rig.warnings[0]
    slow.run(2, b""), slow.run(0.02, b"Initializing...\r\n"), slow.run(5, b""), slow.run(1, LINE)
    assert slow.warnings == slow.sent == rig.sent == []


def test_light_that_wraps_at_16_bits_is_a_caution():
    rig = Rig()
    for ir in 65000, 0, 65400, 65500:
        rig.run(0.02, b"red=40000, ir=%d\n" % ir)
    assert not rig.stream.cautions
    rig.run(0.02, b"red=40000, ir=90\n")
    assert "Lower the LED current" in rig.stream.cautions["light wraps"]
    rig.run(0.02, b"red=40000, ir=70000\n")
    assert not rig.stream.cautions


def test_another_sketchs_channels_are_not_mixed_in():
    rig = Rig()
    rig.run(1, b"Signal 512\n"), rig.run(1, LINE)
    assert rig.stream.layout == PLETH
    assert_array_equal(np.unique(rig.ir), [512, np.nan])
    assert any("other channels" in warning for warning in rig.warnings)


def test_a_cms50_is_kept_alive_and_asked_again_when_it_stops():
    rig = Rig("cms50", None)
    rig.run(21, cms50.encode([50] * 6), 0.1)
    times, commands = zip(*rig.sent, strict=True)
    assert set(commands) == {bytes.fromhex("7D81AF808080808080")}
    assert np.diff([0, *times, 21]).max() <= 5
    rig.run(2, b"")
    assert rig.sent[-1][1] == cms50.START_COMMAND


@pytest.mark.fuzz
@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.filterwarnings("ignore:These reports give")  # as random bytes should
def test_no_bytes_break_a_stream_or_reach_the_terminal(protocol, fuzz_scale):
    rng = np.random.default_rng(0)
    parts = [LINE, b"5,6\n", b"S512\n", b"Press any key", b"\n", berrymed.encode(PLETH_BYTES)]
    parts += [protocentral.encode([1], [2], board=name) for name in ("pulse-express", "max86150")]
    parts += [cms50.encode(PLETH_BYTES), b"", b"\x1b[", b"1e999,-1e308\n"]
    for _ in range(3 * fuzz_scale):
        rig = Rig(protocol)
        for _ in range(40):
            data = parts[rng.integers(len(parts))] * rng.integers(8) + rng.bytes(rng.choice([0, 9]))
            step = rng.choice([0.02, 1.5])
            rig.run(3 * step, ConnectionError() if rng.random() < 0.1 else data, step)
        assert all(warning.isprintable() for warning in rig.warnings)


@pytest.mark.parametrize("burst", [0.05, 0.3, 1.0])
def test_a_rate_is_measured_through_bursts(burst):
    rig, rng, sent = Rig("protocentral", None), np.random.default_rng(0), 0
    while not rig.stream.settled:
        step = rng.uniform(0.5, 1.5) * burst
        due = int(97 * (rig.now + step * rng.uniform(0.7, 1)))
        rig.run(step, protocentral.encode([5] * (due - sent), [6] * (due - sent)), step)
        sent = due
    assert rig.now < 17 + 4.5 * burst and len(rig.ir) == sent
    assert rig.stream.fs == pytest.approx(97, rel=0.015)


def test_sparkfuns_spo2_sketch_at_its_true_10_hz():
    """Its lines are 80 and 120 ms apart in turn, and infrared is one sample later than red."""
    light, rig = pulseox.simulate(60, 25, spo2=94, pulse_rate=66), Rig(fs=None)
    rows = np.cumsum([2, 3] * 290)
    for i, (row, step) in enumerate(zip(rows, np.diff(rows, prepend=0) / 25, strict=True)):
        line = f"red={light.red[row]:.0f}, ir={light.ir[row + 1]:.0f}" + RESULTS * (i >= 100)
        rig.run(step, printed(line), step)
    assert (rig.stream.fs, rig.warnings) == (pytest.approx(10, rel=0.01), [])
    summary = pulseox.analyze(rig.red, rig.ir, rig.stream.fs).summary()
    assert summary.coverage > 0.8
    assert (summary.spo2, summary.pulse_rate) == pytest.approx((94, 66), abs=1.5)


@pytest.mark.parametrize("asleep", [8, 3 * 3600])
def test_a_suspension_is_a_gap_of_its_own_length(asleep):
    rig = Rig()
    rig.run(10, 2 * LINE)
    rig.now += asleep
    assert rig.run(10, 2 * LINE).value == "live"
    assert len(rig.ir) == pytest.approx(100 * (asleep + 20), abs=5)
    assert rig.missing >= 100 * asleep - 5 and "asleep" in rig.warnings[0]
