"""Which columns, rate and sign are used, and what is said about it."""

import numpy as np
import pytest

import pulseox
from pulseox._model.names import role_of, time_unit_in
from pulseox.devices import teaching


def rows(*columns, header=None, separator=","):
    body = [separator.join(map(str, row)) for row in zip(*columns, strict=True)]
    return [header, *body] if header else body


@pytest.mark.parametrize(
    ("role", "names"),
    [
        ("red", ["Red", "RED_ADC", "redValue", "rawred", "PPG Red (a.u.)", "660nm", "LED2 red"]),
        ("ir", ["IR", "irValue", "IRLed", "Infra Red", "InfraRed", "INFRARED", "ppg_ir", "940 nm"]),
        ("pleth", ["PLETH", "Pleth,", "ppg", "Plethysmogram", "BVP", "SpO2 Pleth"]),
        ("spo2", ["Sp O2", "SpO2", "SPO2_PCT", "SpO₂ (%)", "Oxygen Level", "SaO2", "spo2 2"]),
        ("pulse_rate", ["Pulse Rate", "PR", "HR (bpm)", "heartRate"]),
        ("time", ["t", "Time [s]", "TIMESTAMP_MS", "millis", "t_us", "DateTime", "seconds"]),
        (None, ["Red Drv 1", "IR current (mA)", "red/ir", "filtered", "Air", "SPO2_STATUS", ""]),
    ],
)
def test_names(role, names):
    assert {name: role_of(name) for name in names} == dict.fromkeys(names, role)


def test_units_in_names():
    units = {"Time (µs)": "us", "TIME (ΜS)": "us", "timeMs": "ms", "t[s]": "s", "micros": "us"}
    units |= {"time": None, "timestamps": None, "ts": None, "t (?s)": None, "h:min:s": None}
    assert {name: time_unit_in(name) for name in units} == units


@pytest.mark.parametrize("red", ["LED A (nA)", "led a", "LED_A", 1, "1", np.int64(1)])
def test_a_column_is_a_name_in_any_case_or_an_index(red, clean, write, same):
    same(pulseox.read(write(rows(*clean, header="ms,LED A (nA),LED B")), red=red, ir=2))


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("ms,a,b", {}, 'Give red= and ir=.*The columns are 0 "ms", 1 "a", 2 "b"'),
        ("ms,red 1,red 2", {}, '"red 1" and "red 2" could each be red; choose one with red='),
        ("ms,green,ir", {}, '"ir" is ir, but which is the other colour'),
        ("ms,a,a", {"red": "a", "ir": 2}, "columns 1 and 2 are all named 'a'"),
        ("ms,red,ir", {"red": "blue"}, "no column 'blue'"),
        ("ms,red,ir", {"red": 3}, "no column 3"),
        ("ms,red,ir", {"red": -1}, "no column -1"),
        ("ms,red,ir", {"red": 1, "ir": 1}, "must differ"),
        ("ms,red,ir", {"time": "red"}, "both the time and a signal"),
        ("ms,red,ir", {"time": False}, "no stated sample rate.*fs="),
        ("ms,green,red,ir", {}, '"ir" has no numbers'),
        ("ir,red", {}, "no header that fits its 3 columns"),
        ("ms,red,ir", {"fs": float("nan")}, "fs must be"),
        ("ms,red,ir", {"accel": "xyz"}, "three columns"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(header, options, message, clean, write):
    with pytest.raises(ValueError, match=message):
        pulseox.read(write(rows(*clean, header=header)), **options)


def test_every_guess_is_said_and_can_be_settled(clean, write, same):
    path = write(rows(*clean))
    guessed, told = pulseox.read(path), pulseox.read(path, red=1, ir=2, time=0)
    same(guessed)
    same(told)
    assert "column 1 was taken for red" in guessed.warnings[0]
    assert "column 0 for the time" in guessed.warnings[1]
    assert told.warnings == []
    assert "red column 1, ir column 2, time column 0 (ms); 100 Hz" in told.notes[0]


def test_a_level_that_settles_is_no_clock(clean, write, same):
    settling = np.rint(9e4 * (1 - np.exp(-np.arange(2000) / 300)))
    recording = pulseox.read(write(rows(settling, *clean[1:])), red=1, ir=2, fs=100)
    same(recording)
    assert recording.warnings == []


def test_red_and_ir_come_before_a_pleth_unless_it_is_asked_for(clean, write):
    path = write(rows(*clean, -clean[2], header="ms,red,ir,pleth"))
    assert pulseox.read(path).pleth is None
    pleth = pulseox.read(path, pleth="pleth")
    assert pleth.red is None
    np.testing.assert_array_equal(pleth.pleth, -clean[2])


def test_accelerometer(clean, write):
    axes = np.random.default_rng(0).normal(size=(3, 2000))
    path = write(rows(*clean, *axes, header="ms,red,ir,ax,ay,az"))
    np.testing.assert_array_equal(pulseox.read(path, accel=["ax", "ay", 5]).accel, axes.T)


@pytest.mark.parametrize(
    "line",
    [
        "# fs: 100",
        "Sample Rate (Hz),100",
        "sampling_frequency = 0.1 kHz",
        '# {"sampling rate": 100}',
    ],
)
def test_a_rate_in_the_preamble(line, clean, write, same):
    path = write([line, *rows(*clean[1:], header="red,ir")])
    same(pulseox.read(path))
    overruled = pulseox.read(path, fs=50)
    assert overruled.fs == 50
    assert "the header says 100 Hz" in overruled.warnings[0]


def hex_rows(clean, offset, bits=24):
    words = [(level.astype(int) + offset) % 2**bits for level in clean[1:]]
    return rows(*([f"{w:0{bits // 4}X}" for w in column] for column in words), separator=" ")


@pytest.mark.parametrize(("middle", "said"), [(-500_000, "as signed"), (2**23, "unsigned")])
def test_the_sign_of_hexadecimal_words_is_said(middle, said, clean, write):
    offset = middle - int(clean[2].mean())
    recording = pulseox.read(write(hex_rows(clean, offset)), red=0, ir=1, fs=100)
    np.testing.assert_array_equal(recording.ir, clean[2] + offset)
    assert said in recording.warnings[0]


def test_a_sign_that_cannot_be_told_must_be_given(clean, write):
    path, options = write(hex_rows(clean, 0xA00000)), {"red": 0, "ir": 1, "fs": 100}
    with pytest.raises(ValueError, match="signed_bits=24 or signed_bits=0"):
        pulseox.read(path, **options)
    for bits, offset in (0, 0xA00000), (24, -0x600000):
        recording = pulseox.read(path, signed_bits=bits, **options)
        np.testing.assert_array_equal(recording.red, clean[1] + offset)
        assert recording.warnings == []
    with pytest.raises(ValueError, match="does not fit in 22 bits"):
        pulseox.read(path, signed_bits=22, **options)


@pytest.mark.parametrize("has_dc", [True, False])
def test_the_teaching_log(has_dc, tmp_path):
    truth = pulseox.simulate(20, 160)
    red, ir = (3000 * level / level.max() for level in (truth.red, truth.ir))
    path = tmp_path / "log.txt"
    teaching.write_log(path, teaching.Decoder().feed(teaching.encode(red, ir)))
    if not has_dc:
        table = np.loadtxt(path)
        table[:, 5:] -= table[:, 5:].mean(axis=0)
        np.savetxt(path, table)
    recording = pulseox.read(path)
    assert recording.fs == 160
    assert "seven-column log" in recording.warnings[0]
    np.testing.assert_allclose(recording.red, red[: len(recording.red)], atol=1)
    np.testing.assert_allclose(recording.ir, ir[: len(recording.ir)], atol=1)


def test_two_files(clean, write, same):
    time, red, ir = clean
    same(pulseox.read(write(rows(red), "a"), ir_file=write(rows(ir), "b"), fs=100))
    late = write(rows(time[5:], ir[5:], header="ms,value"), "late")
    recording = pulseox.read(write(rows(time[:-3], red[:-3], header="ms,value")), ir_file=late)
    np.testing.assert_array_equal(recording.red, np.r_[red[:-3], [np.nan] * 3])
    np.testing.assert_array_equal(recording.ir, np.r_[[np.nan] * 5, ir[5:]])
    assert "aligned by their timestamps" in recording.warnings[0]


def test_two_files_that_do_not_belong_together(clean, write):
    time, red, ir = clean
    for a, b, message in [
        (rows(red), rows(ir[:900]), "red has 2000 samples and IR has 900"),
        (rows(time, red), rows(2 * time, ir), "drift apart"),
        (rows(time, red), rows(time + 10**6, ir), "do not overlap"),
        (rows(ir, header="IR"), rows(red, header="Red"), "which column is red"),
        (rows(red), [], "b: the file is empty"),
    ]:
        with pytest.raises(ValueError, match=message):
            pulseox.read(write(a, "a"), ir_file=write(b, "b"), fs=100)


@pytest.mark.parametrize("suffix", [".csv", ".npy"])
def test_huge_numbers_do_not_upset_the_guessing(suffix, tmp_path):
    table = np.c_[np.arange(200) * 10.0, 5000 + np.arange(200) % 7]
    table[50:52, 1] = 1e308, -1e308
    path = tmp_path / f"unnamed{suffix}"
    np.save(path, table) if suffix == ".npy" else np.savetxt(path, table)
    np.testing.assert_array_equal(pulseox.read(path).pleth, table[:, 1])
