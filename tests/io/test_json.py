"""JSON and JSON Lines, as the standard library and pandas write them."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest

import pulseox
from pulseox.io._formats import records


def rows(frame):
    return frame.to_dict("records")


def packets(frame):
    return [
        {"ms": int(part.ms.iloc[-1]), "ir": part.ir.tolist(), "red": part.red.tolist()}
        for _, part in frame.groupby(frame.index // 20)
    ]


def as_lines(values):
    return "".join(f"{json.dumps(value)}\n" for value in values)


SHAPES = {
    **{
        orient: lambda f, orient=orient: f.to_json(orient=orient)
        for orient in ("records", "columns", "index", "split", "table", "values")
    },
    "lines": lambda f: f.to_json(orient="records", lines=True),
    "lists as lines": lambda f: as_lines(f.values.tolist()),
    "arrays": lambda f: json.dumps(f.to_dict("list"), indent=1),
    "nested arrays": lambda f: json.dumps(
        {"info": {"sampleRate": 100, "who": "me"}, "ppg": f[["ir", "red"]].to_dict("list")}
    ),
    "nested records": lambda f: json.dumps({"a": {"b": rows(f)}, "events": [{"x": 1}]}, indent=1),
    "objects in records": lambda f: as_lines(
        {"ms": r["ms"], "ppg": {"red": r["red"], "ir": r["ir"]}, "acc": [0, 0, 1]} for r in rows(f)
    ),
    "settings first": lambda f: as_lines([{"fs": 100, "who": "me"}, *rows(f[["red", "ir"]])]),
    "keyed records": lambda f: json.dumps({f"-N{n:x}": row for n, row in enumerate(rows(f))}),
    "packets": lambda f: json.dumps(packets(f)),
    "packets as lines": lambda f: as_lines(packets(f)),
    "packets of records": lambda f: as_lines(
        {"id": "a", "samples": rows(f[n : n + 50])} for n in range(0, 2000, 50)
    ),
    "dates and text": lambda f: f.assign(
        ms=pd.Timestamp("2025-01-01") + pd.to_timedelta(f.ms, "ms"), red=f.red.astype(str)
    ).to_json(orient="records", date_format="iso"),
    "utf-16": lambda f: f.to_json(orient="records").encode("utf-16"),
    "gzip": lambda f: gzip.compress(f.to_json(orient="records", lines=True).encode()),
    "pasted": lambda f: f"// night 3\n```json\n{f.to_json(orient='records')}\n```\n",
    "over a table": lambda f: '{"who": "me"}\n' + f.to_csv(index=False),
}


@pytest.fixture
def frame(clean):
    return pd.DataFrame(dict(zip(["ms", "red", "ir"], clean, strict=True)))


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_same_samples(shape, frame, write, same, monkeypatch):
    monkeypatch.setattr(records, "_BATCH", 300)
    same(pulseox.read(write(SHAPES[shape](frame), "a.json")))


@pytest.mark.parametrize("shape", ["records", "lines", "nested records"])
def test_a_file_that_is_cut_off_keeps_its_whole_records(shape, frame, write):
    text = SHAPES[shape](frame)
    recording = pulseox.read(write(text[: text.index("15000") + 2], "a.json"))
    np.testing.assert_array_equal(recording.red, frame.red[:1500])
    assert len(recording.warnings) == 1


def test_null_is_a_missing_sample(frame, write):
    frame.loc[7, ["red", "ir"]] = np.nan
    recording = pulseox.read(write(frame[["red", "ir"]].to_json(orient="records")), fs=100)
    np.testing.assert_array_equal(recording.ir, frame.ir)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[" * 200_000, "nested deeper"),
        ('{"a":' * 40 + "1" + "}" * 40, "nested deeper"),
        (("[" * 40 + "1" + "]" * 40 + "\n") * 3, "nested deeper"),
        (json.dumps([{f"k{n}": 1} for n in range(5000)]), "over 4096 fields"),
        ('{"red": [1, 2],\n"ir": [1 2]}', "not valid JSON at line 2"),
        ('{"who": "me"}', "no columns of samples"),
    ],
    ids=lambda value: value[:14],
)
def test_refusals(text, cause, write):
    with pytest.raises(ValueError, match=cause):
        pulseox.read(write(text, "a.json"), fs=100)
