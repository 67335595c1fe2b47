"""Delimited text, as people and programs save it."""

import gzip
import io
import re
import sys

import numpy as np
import pytest

import pulseox
from pulseox.io import _limits, _signals, _stream
from pulseox.io._text import delimited as _text
from pulseox.io._whole_table import read_table


def joined(lines, end="\n"):
    return end.join(lines) + end


def cells(change, separator=","):
    """Rewrites each row's three cells."""
    return lambda ls: [
        ls[0].replace(",", separator),
        *(separator.join(change(*map(int, line.split(",")))) for line in ls[1:]),
    ]


def grouped(mark):
    return lambda *row: [f"{value:,}".replace(",", mark) for value in row]


QUIET = {
    "bom": lambda ls: joined(ls).encode("utf-8-sig"),
    "utf-16": lambda ls: joined(ls, "\r\n").encode("utf-16"),
    "utf-16-be, no bom": lambda ls: joined(ls).encode("utf-16-be"),
    "utf-16-le, no bom": lambda ls: joined(ls).encode("utf-16-le"),
    "utf-32": lambda ls: joined(ls).encode("utf-32"),
    "cp1252 title": lambda ls: joined(["Messung für Jürgen", *ls]).encode("cp1252"),
    "shift-jis title": lambda ls: joined(["測定の結果", *ls]).encode("cp932"),
    "gzip": lambda ls: gzip.compress(joined(ls).encode()),
    "crlf": lambda ls: joined(ls, "\r\n"),
    "cr": lambda ls: joined(ls, "\r"),
    "cr cr lf": lambda ls: joined(ls, "\r\r\n"),
    "no last line end": "\n".join,
    "semicolons": lambda ls: [s.replace(",", ";") for s in ls],
    "tabs": lambda ls: [s.replace(",", "\t") for s in ls],
    "bars": lambda ls: [s.replace(",", "|") for s in ls],
    "markdown": lambda ls: [f"| {s.replace(',', ' | ')} |" for s in [ls[0], "-,-,-", *ls[1:]]],
    "aligned": lambda ls: ["".join(f"{c:>10}" for c in s.split(",")) for s in ls],
    "spaces and a unit": lambda ls: ["Time (ms) Red IR", *(s.replace(",", " ") for s in ls[1:])],
    "padded": lambda ls: [f" {s.replace(',', ' , ')} " for s in ls],
    "quoted": lambda ls: ['"' + s.replace(",", '","') + '"' for s in ls],
    "trailing separator": lambda ls: [f"{s}," for s in ls],
    "trailing separator in rows only": lambda ls: [ls[0], *(f"{s}," for s in ls[1:])],
    "upper case": lambda ls: [ls[0].upper(), *ls[1:]],
    "other names": lambda ls: ["Timestamp [ms],redValue,Infra-Red", *ls[1:]],
    "full-width": lambda ls: ["Time（ｍｓ）,Red,IR", ls[1].replace("0", "０"), *ls[2:]],
    "reversed": lambda ls: [",".join(s.split(",")[::-1]) for s in ls],
    "pandas index": lambda ls: [f"{i - 1 if i else ''},{s}" for i, s in enumerate(ls)],
    "savetxt header": lambda ls: [f"# {ls[0]}", *ls[1:]],
    "title": lambda ls: ["Red and IR, night 3", "", "Subject,12", "Gain,1,2", *ls],
    "padded title": lambda ls: ["Report,,", ",,", *ls],
    "long preamble": lambda ls: [*(f"setting {i},{i}" for i in range(300)), *ls],
    "sep line": lambda ls: ["sep=;", *(s.replace(",", ";") for s in ls)],
    "group header": lambda ls: ["Clock,Sensor,Sensor", *ls],
    "units row": lambda ls: ["time,red,ir", "ms,counts,counts", *ls[1:]],
    "blank lines": lambda ls: [x for s in ls for x in (s, "", "  ")],
    "bare separators": lambda ls: [*ls[:9], ",,", *ls[9:], ",,", ",,"],
    "comments": lambda ls: [*ls[:50], "# moved,1,2", *ls[50:], "# end"],
    "remarks": lambda ls: [f"{ls[0]},note", *ls[1:7], f'{ls[7]},"a, ""b""\nc"', *ls[8:]],
    "a stray quote": lambda ls: [f"{ls[0]},note", *ls[1:7], f'{ls[7]},"oh', *ls[8:]],
    "a text column": lambda ls: [f"id,{ls[0]}", *(f"Ann Lee,{s}" for s in ls[1:])],
    "nul padding": lambda ls: joined(ls) + "\0" * 300,
    "exponents": cells(lambda *row: [f"{v:.18e}" for v in row]),
    "points": cells(lambda *row: [f"+{v}.0" for v in row]),
    "decimal commas": cells(lambda *row: [f"{v},0" for v in row], ";"),
    "quoted decimal commas": cells(lambda *row: [f'"{v},00"' for v in row]),
    "decimal commas and spaces": cells(lambda *row: [f"{v},0" for v in row], " "),
    "thousands commas": cells(lambda *row: [f'"{v:,}"' for v in row]),
    "thousands points": cells(grouped("."), ";"),
    "thousands spaces": cells(grouped("\u202f"), ";"),
    "units in cells": cells(lambda t, r, i: [f"{t} ms", f"{r} nA", f"{i} nA"]),
    "0x": cells(lambda t, r, i: [str(t), hex(r), hex(i)]),
    "hex": cells(lambda t, r, i: [str(t), f"{r:06X}", f"{i:06X}"]),
    "labels": lambda ls: cells(lambda t, r, i: [f"ms={t}", f" red={r}", f" ir={i}"])(ls)[1:],
    "plotter": lambda ls: cells(lambda t, r, i: [f"ms:{t}", f"Red: {r}", f"IR: {i}"], " ")(ls)[1:],
}
SKIPPED = {
    "footer": (lambda ls: [*ls, "", "Stopped at,20000", "The end"], "lines 2003 and 2004"),
    "totals": (lambda ls: [*ls, "Total,123456789,123456789"], "line 2002"),
    "fence": (lambda ls: ["```csv", *ls, "```"], "line 2003"),
    "cut between cells": (lambda ls: joined(ls) + "20000,10", "line 2002"),
    "cut after a separator": (lambda ls: joined(ls) + f"20000,{ls[-1].split(',')[1]},", "2002"),
    "cut in the last cell": (lambda ls: joined(ls) + "20000" + ls[-1][5:-1], "line 2002"),
    "message": (lambda ls: [*ls[:500], "Battery low", *ls[500:]], "line 501"),
    "a row put aside": (lambda ls: [*ls[:500], f"#{ls[500]}", *ls[500:]], "line 501"),
    "the last row put aside": (lambda ls: [*ls, f"#{ls[-1]}"], "line 2002"),
    "early message": (lambda ls: [*ls[:3], "Ready", *ls[3:]], "line 4"),
    "header again": (lambda ls: [*ls[:500], ls[0], *ls[500:]], "line 501"),
}


@pytest.mark.parametrize("name", QUIET)
def test_another_spelling_gives_the_same_samples(name, lines, write, same):
    recording = pulseox.read(write(QUIET[name](lines)))
    same(recording)
    assert recording.warnings == []


@pytest.mark.parametrize("name", SKIPPED)
def test_skipped_lines_change_nothing_and_are_named(name, lines, write, same):
    change, where = SKIPPED[name]
    recording = pulseox.read(write(change(lines)))
    same(recording)
    (warning,) = recording.warnings
    assert where in warning


@pytest.mark.parametrize("name", ["utf-16", "cr", "cr cr lf", "remarks", "labels", "gzip"])
def test_chunks_and_a_second_pass_change_nothing(name, lines, write, clean, monkeypatch):
    monkeypatch.setattr(_text, "_CHUNK", 1002)
    monkeypatch.setattr(_signals, "_KEPT_BYTES", 5000)
    path = write(
        QUIET[name]([*lines[:1500], "14990,?!,1", *lines[1501:]])
        if name[0] in "uc"
        else QUIET[name](lines)
    )
    with _stream.open_stream(path, _stream.Request()) as stream:
        red = np.concatenate([chunk["red"] for chunk in stream.chunks()])
    known = ~np.isnan(red)
    np.testing.assert_array_equal(red[known], clean[1][known])
    assert all("line 1501" in warning for warning in stream.warnings)
    assert np.flatnonzero(~known).tolist() == [1499] * (name[0] in "uc")


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("cell", ["", "nan", "N/A", "--", "#DIV/0!", "inf", "1e999", "12x", "1,2"])
def test_a_bad_cell_is_missing_and_keeps_its_place(cell, timed, lines, write, clean):
    lines[700] = re.sub(",[0-9]+,", f",{cell},", lines[700])
    recording = pulseox.read(write(lines), time=None if timed else False, fs=100)
    expected = clean[1].copy()
    expected[699] = np.nan
    np.testing.assert_array_equal(recording.red, expected)
    assert recording.warnings
    assert all("701" in warning or "gap" in warning for warning in recording.warnings)


def test_a_run_of_empty_cells_is_missing_data(lines, write):
    rows = [line.partition(",")[2] for line in lines]
    rows[301:401] = [","] * 100
    red = pulseox.read(write(rows), fs=100).red
    assert len(red) == 2000
    assert np.flatnonzero(np.isnan(red)).tolist() == list(range(300, 400))


def test_numbers_are_rounded_as_python_rounds_them(write):
    rng = np.random.default_rng(0)
    values = rng.normal(size=3000) * 10.0 ** rng.integers(-300, 300, 3000) ** rng.integers(
        0, 2, 3000
    )
    forms = ["{!r}", "{:.3f}", "{:.25e}", "{:.15g}", "{:.9E}"]
    texts = [
        forms[i % 5].format(v if i % 5 != 1 else v % 1e6) for i, v in enumerate(values.tolist())
    ]
    texts += ["9007199254740993", "1e22", "1e23", "5e-324", "0.1", ".5", "5.", "-0", "1" * 30]
    read = read_table(write(["x", *texts])).numbers("x")
    assert read.tolist() == [float(text) for text in texts]


def test_a_comma_that_could_be_either_is_named(clean, write, same):
    rows = ["red;ir", *(f"{r:,.0f};{i:,.0f}" for _, r, i in zip(*clean, strict=True))]
    guessed = pulseox.read(write(rows), fs=100)
    same(guessed, 1000)
    assert 'decimal="point"' in guessed.warnings[0]
    told = pulseox.read(write(rows), fs=100, decimal="point")
    same(told)
    assert told.warnings == []


def test_decimal_commas_between_commas_are_refused(lines, write):
    with pytest.raises(ValueError, match="no header that fits its 5 columns"):
        pulseox.read(write(cells(lambda t, r, i: [str(t), f"{r},5", f"{i},5"])(lines)))


def test_serial_monitor_stamps(clean, write, same):
    rows = [f"10:00:{t / 1000:06.3f} -> {r:.0f},{i:.0f}" for t, r, i in zip(*clean, strict=True)]
    recording = pulseox.read(write(rows), red=1, ir=2)
    same(recording)
    assert recording.start == 36000


def test_standard_input(lines, same, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(joined(lines).encode("utf-16"))))
    same(pulseox.read("-"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n\n  \n", "empty"),
        (b"time,red,ir\n", "no rows of numbers"),
        (b"Dear reader,\nthis is a letter.\n", "no rows of numbers"),
        (bytes(range(256)) * 20, "neither text nor"),
        (gzip.compress(b"red,ir\n" + b"1,2\n" * 9999)[:-20], "cut off"),
        ((b"1," * (_limits.COLUMNS + 1) + b"\n") * 20, "limit is 4096"),
        (b"1" * (3 * _limits.LINE_BYTES), "line 1 is longer than the limit"),
        (b"red,ir\n" + b"1,2\n" * 99 + b"1" * (_limits.LINE_BYTES + 9) + b"\n1,2\n", "line 101 is"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_refused_by_name(content, cause, write):
    with pytest.raises(ValueError, match=f"recording.csv: .*{cause}"):
        pulseox.read(write(content), fs=100)
