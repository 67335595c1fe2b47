"""`pulseox analyze --beats` and `--epochs`: the tables of one file or many, as one each."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pulseox._analysis.tables import Columns
from pulseox._util.strict_json import plain
from pulseox.cli.console import printable
from pulseox.io import write_table

_SHOWN = (
    ("From, s", "start", ".10g"),
    ("Pulse", "pulse_rate", ".1f"),
    ("SpO2", "spo2", ".1f"),
    ("Breaths", "respiration_rate", ".1f"),
    ("RMSSD", "rmssd", ".0f"),
    ("LF/HF", "lf_hf", ".2f"),
    ("Read", "pulse_coverage", ".0%"),
)


def tidy(files: Sequence[tuple[str, Mapping[str, Columns]]], kind: str) -> Columns:
    """The rows of each file's table of that kind, behind its name. Empty if no file has one."""
    tables = [(path, own[kind]) for path, own in files if kind in own]
    if not tables:
        return {}
    names = [path for path, table in tables for _ in next(iter(table.values()))]
    columns = {name: np.concatenate([table[name] for _, table in tables]) for name in tables[0][1]}
    return {"file": np.array(names, object), **columns}


def write(path: str | None, table: Columns, kind: str) -> None:
    """If it was asked for, and there is one."""
    if path and table:
        write_table(path, table, kind, {})


def records(table: Columns) -> list[dict[str, Any]]:
    """A row at a time, for JSON."""
    return [
        dict(zip(table, row, strict=True)) for row in zip(*map(plain, table.values()), strict=True)
    ]


def cell(value: float, form: str) -> str:
    """A figure, or a dash where there is none."""
    return "-" if math.isnan(value) else f"{value:{form}}"


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Columns of figures, between a file's name and a remark. A name keeps to its one line."""
    rows = [[printable(name).replace("\n", "\\n"), *rest] for name, *rest in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), remark]).rstrip()
        for name, *cells, remark in rows
    )


def epochs_text(table: Columns) -> str:
    """Their main figures."""
    rows = [["File", *(title for title, _, _ in _SHOWN), ""]]
    for at, path in enumerate(table.get("file", ())):
        rows.append([path, *(cell(table[name][at], form) for _, name, form in _SHOWN), ""])
    return aligned(rows)
