"""Seeded damage. A file is read, or refused with a ValueError; nothing else may happen."""

import contextlib
import csv
import io
import json
import random
import traceback
from pathlib import Path

import numpy as np
import pytest

import pulseox
from pulseox._core import text as native
from pulseox.io._time.dates import DateReader
from pulseox.io._whole_table import read_table

pytestmark = pytest.mark.fuzz

PIECES = [
    *(bytes([code]) for code in b'0123456789,,;\t |\r\n\n"".-+eExX:/#%\0\xff'),
    *(b"nan", b"1e308", b"-1e308", b"1e-320", b"0x", b"9" * 25, b"red", b"time", b"2025-02-30"),
    *(b"12:00:00", b"\xef\xbb\xbf", b" PM", b"Mar", b"ms", b"fs=", "²٣".encode()),
    *(b"[", b"]", b"{", b"}", b"null", b" -> ", b"=", b"\x1b[0m", b"b'", b"\\", b"(", b'"ir": '),
]


def noise(rng, most):
    return b"".join(rng.choices(PIECES, k=rng.randrange(most)))


def test_the_scanner_agrees_with_the_csv_module(fuzz_scale):
    rng = random.Random(0)
    for _ in range(300 * fuzz_scale):
        delimiter, text = rng.choice(",;\t|"), io.StringIO()
        words = ["1.5", "a", "", 'x"y', "p,q;r|s", "u\nv", '"', "-2e3"]
        rows = [["7", *rng.choices(words, k=rng.randrange(4))] for _ in range(rng.randrange(6))]
        end = rng.choice(["\n", "\r\n"])
        csv.writer(text, delimiter=delimiter, lineterminator=end).writerows(rows)
        found = native.split(text.getvalue().encode(), delimiter, True, 99)
        assert [[c.decode().replace('""', '"') for c in row[2]] for row in found] == rows


def test_scanning_noise_in_two_parts_finds_the_same_rows(fuzz_scale):
    rng = random.Random(1)
    for _ in range(1500 * fuzz_scale):
        text, delimiter = noise(rng, 60), rng.choice(",;\t ")
        wanted = [(index, rng.choice(".,xt")) for index in sorted(rng.sample(range(4), 2))]

        def scan(part, complete, delimiter=delimiter, wanted=wanted):
            rows, used, _, _, arrays, _ = native.scan(
                part, delimiter, complete, (1, 3, 9999), wanted
            )
            cells = [
                [part[slice(*v)] if spelling == "t" else repr(v) for v in array[:rows].tolist()]
                for (_, spelling), array in zip(wanted, arrays, strict=True)
            ]
            return list(zip(*cells, strict=True)), used

        first, used = scan(text[: rng.randrange(len(text) + 1)], False)
        whole, _ = scan(text, True)
        assert first + scan(text[used:], True)[0] == whole
        assert len(native.split(text, delimiter, True, 999)) == len(whole)


def test_a_log_in_two_parts_gives_the_same_rows(fuzz_scale):
    rng = random.Random(4)
    for _ in range(1000 * fuzz_scale):
        lines = [rng.choice([b"red=1", b"ir=2", b"", b"1,2"]) + noise(rng, 6) for _ in range(9)]
        log = b"\n".join(line.replace(b"\r", b"") for line in lines) + b"\n"
        columns = rng.random() < 0.5, rng.choice([[b"red", b"ir"], [b"", b""], [b"", b"ir"]])
        whole, _ = native.rows_of_log(log, True, *columns)
        cut = log.index(b"\n", rng.randrange(len(log))) + 1
        first, used = native.rows_of_log(log[:cut], False, *columns)
        assert first + native.rows_of_log(log[used:], True, *columns)[0] == whole
        assert whole.count(b"\n") == log.count(b"\n")


def test_dates_agree_with_numpy_and_survive_noise(fuzz_scale):
    rng = random.Random(2)
    for _ in range(60 * fuzz_scale):
        moments = np.array([rng.randrange(4 * 10**12) for _ in range(9)], "datetime64[ms]")
        reader = DateReader()
        seconds = reader(np.array([*moments.astype("S"), noise(rng, 9)]))
        expected = moments.astype(np.int64) / 1000
        np.testing.assert_allclose(seconds[:9] + reader.origin, expected, rtol=0, atol=1e-5)


def test_damaged_files(fuzz_scale, write):
    rng = random.Random(3)
    originals = [
        "time,red,ir\n" + "".join(f"{10 * n},{5000 + n % 7},{7000 - n % 9}\n" for n in range(40)),
        "Time;SpO2\n" + "".join(f"23:59:{n:02} Mar 06 2025;9{n % 9},5\n" for n in range(30)),
        "".join(f"FE{n:04X} FB{n * 7:04X}\n" for n in range(170, 200)),
        "".join(f"10:00:00.{n:02}0 -> red={n}, ir=3\n" for n in range(30)),
        "# pulseox recording, version 1\n# fs: 50.0\nred,ir,spo2\n" + "1,2,\n" * 9,
        "t,red,ir\n0,1,2\n0.01,2,3\n0.02,1,2\n",
        "".join(f"[10:00:{n:02}.5] {n} - IR value: 7{n} % | Red,{n}\n" for n in range(30)),
        "".join(f"Red: {n}\nIR: 7{n}\n" for n in range(30)),
        "Time,SpO2,ppg\n"
        + "".join(f"00:{n:02},{'97' * (n % 3 == 0)},{n % 5}\n" for n in range(50)),
        "t,SpO2\n" + "".join(f"2026-11-01 01:{n % 60:02}:00,0.97\n" for n in range(30, 90)),
        "ms,red,ir,ambient\n" + "".join(f"{n % 30}0,{50 + n % 30},70,1\n" for n in range(40)),
        "".join(f'{{"t": {n}0, "ppg": {{"red": [1, {n}], "ir": [3, 4]}}}}\n' for n in range(20)),
        '{"fs": 50, "data": [' + ", ".join(['{"red": 1, "ir": 2}'] * 20) + "]}",
        '{"columns": ["red", "ir"], "data": [[1, 2], [3, 4]], "info": {"fs": 50}}',
        "".join(f"{n}0,{n},2,P{c},1,100,5,{n}\n" for n in range(1, 20) for c in "IR"),
        "1700000000.00\n64.000000\n" + "1.5\n-2.5\n" * 9,
        ("1,2,3," * 40 + "4\n") * 2,
        "",
    ]
    outcomes = set()
    for _ in range(700 * fuzz_scale):
        content = bytearray(rng.choice(originals).encode())
        for _ in range(rng.randrange(1, 8)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 5, 200])] = noise(rng, rng.choice([3, 3, 30]))
        path = write(bytes(content))
        with contextlib.suppress(ValueError):
            table = read_table(path)
            assert len({len(table.text(0)), len(table.numbers(len(table.names) - 1))}) == 1
        try:
            recording = pulseox.read(path, **rng.choice([{}, {"fs": 50}, {"red": 0, "ir": 1}]))
        except ValueError as error:
            # One of ours, which says what to do, and not one that slipped out of NumPy.
            outcomes.add(origin(error))
        else:
            assert 0 < recording.fs < np.inf
            outcomes.add("read")
    assert outcomes == {"read", "raise"}


def test_damaged_edf_with_breaks(fuzz_scale, write, broken_edf):
    rng, outcomes = random.Random(5), set()
    for _ in range(150 * fuzz_scale):
        content = bytearray(broken_edf([0, 1, 2, 60, 61]))
        at = rng.randrange(180, len(content))
        damage = noise(rng, 4)[: len(content) - at]
        content[at : at + len(damage)] = damage
        try:
            outcomes.add(bool(pulseox.read(write(bytes(content), "a.edf")).trend))
        except ValueError as error:
            outcomes.add("a.edf: " in str(error))
    assert outcomes == {True}


def origin(error):
    """Where an error came from, unless pulseox raised it on purpose."""
    while error.__cause__ or error.__context__:
        error = error.__cause__ or error.__context__
        if isinstance(error, json.JSONDecodeError):
            return "raise"  # which our message quotes, with its line
    frame = traceback.extract_tb(error.__traceback__)[-1]
    ours = "pulseox" in Path(frame.filename).parts and frame.line.startswith("raise")
    return "raise" if ours else f"{frame}: {error}"
