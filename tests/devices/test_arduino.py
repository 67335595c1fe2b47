import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from pulseox.devices import arduino


def pairs(text, **options):
    decoded = arduino.Decoder(**options).feed(text.encode())
    return np.column_stack([decoded.red, decoded.ir])


@pytest.mark.parametrize(
    "line",
    [
        "123,456",
        " 123\t456 ",
        "123; 456;",
        "red=123, ir=456",
        "Red:123 IR:456",
        "IR: 456, RED: 123",
        " R[123] IR[456] G[0]",
        "red=123, ir=456, HR=-999, HRvalid=0, SPO2=-999, SPO2Valid=0",
        "irValue=456 red_raw=123",
        "12:30:05.120 -> red=123, ir=456",
        "1.23e2,+456.00",
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_the_ways_that_sketches_print(line, end):
    assert pairs((line + end) * 2).tolist() == [[123, 456]] * 2


@pytest.mark.parametrize(
    "line",
    [
        "123",
        "123,",
        ",456",
        "nan,nan",
        "1,2,3",
        "12x3,456",
        "1\x0023,456",
        "1.2.3,456",
        "1e999,456",
        "red=123",
        "red=1 23, ir=456",
        "red=123, ir=4#6",
        "red=1, ir=2, red=3",
        "#23,456",
    ],
)
def test_a_damaged_line_is_a_missing_sample(line):
    good = "red=123, ir=456" if "red" in line else "123,456"
    decoder = arduino.Decoder()
    decoded = decoder.feed(f"{good}\n{line}\n{good}\n".encode())
    assert_array_equal(decoded.ir, [456, np.nan, 456])
    assert (decoder.lost_samples, decoder.skipped_bytes) == (1, len(line))


def test_messages_take_no_time():
    text = "Initializing...\n\xff\x00\n1,2\nPlace your finger\nTemp: 31.5 °C\n# gain 2\n\n3,4\n"
    assert pairs(text).tolist() == [[1, 2], [3, 4]]


def test_two_lines_run_together_are_two_missing_samples():
    assert_array_equal(pairs("11,22\n11,2211,22\n11,22\n")[:, 0], [11, np.nan, np.nan, 11])


def test_a_header_names_the_columns():
    assert pairs("ms,IR,Red\n10,456,123\n").tolist() == [[123, 456]]
    assert pairs("\ufeffir,red\n456,123\n").tolist() == [[123, 456]]
    assert pairs('"IR (counts)","Red (counts)"\n456,123\n').tolist() == [[123, 456]]
    assert pairs("ir red\n456 123\n").tolist() == [[123, 456]]
    assert pairs("red,ir,spo2,status\n1,2,,\n3,4,97,0\n").tolist() == [[1, 2], [3, 4]]


def test_a_message_that_names_both_colours_is_no_header():
    assert pairs("Sampling IR and red now\n1,2\n").tolist() == [[1, 2]]


def test_more_columns_are_never_guessed():
    text = "10,456,123\n20,457,124\n"
    assert not pairs(text).size
    assert pairs(text, red_column=2, ir_column=1).tolist() == [[123, 456], [124, 457]]
    with pytest.raises(ValueError, match="two columns"):
        arduino.Decoder(red_column=1)


def test_stated_columns_recover_from_a_first_line_that_was_cut():
    decoded = pairs("6,123\n10,456,123\n20,457,124\n30,458,125\n", red_column=2, ir_column=1)
    assert decoded[-2:].tolist() == [[124, 457], [125, 458]]


def test_an_endless_line_is_no_sample():
    assert pairs("1," + "0" * 2000 + "\n3,4\n").tolist() == [[3, 4]]


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False), min_size=1),
    st.sampled_from(["plain", "equals", "plotter"]),
)
def test_any_number_reads_back_exactly(values, style):
    decoded = arduino.Decoder().feed(arduino.encode(values, values[::-1], style=style))
    assert_array_equal([decoded.red, decoded.ir], [values, values[::-1]])
