"""One page for many nights."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pulseox._model.summary import Summary
from pulseox._report import look
from pulseox._report.page import Block, Picture, Tile, write_page
from pulseox._report.summary_text import date_text, duration_text, is_night
from pulseox._report.tables import Table, counted, figure
from pulseox._util.files import StrPath

_NOON = dt.timedelta(hours=12)  # a night that starts before it belongs to the evening before
_LEAST_TOP = 5  # of an axis, so that quiet nights look quiet
_HEAD = (
    *("File", "Started", "Length", "Read, %", "Mean SpO₂", "Lowest"),
    *("ODI 3 %", "ODI 4 %", "Under 90 %, min"),
)


class Night(NamedTuple):
    """A file's figures, or why it has none."""

    name: str
    summary: Summary | None
    error: str
    warnings: Sequence[str]


def _evening(s: Summary) -> int | None:
    """As a count of days."""
    return (s.started - _NOON).toordinal() if isinstance(s.started, dt.datetime) else None


def _row(name: str, s: Summary) -> list[str]:
    odi = (s.odi3, s.odi4) if is_night(s) else (math.nan, math.nan)
    return [
        name,
        date_text(s.started) if s.started else "-",
        duration_text(s.duration),
        "spot checks" if s.spot_checks else figure(100 * s.coverage, 0),
        figure(s.mean_spo2, 1),
        "< " * (s.time_below_curve > 0) + figure(s.lowest_spo2, 1),
        *(figure(value, 1) for value in (*odi, s.time_under_90 / 60)),
    ]


def _by_date(nights: list[Summary]) -> list[Block]:
    if not nights:
        return []
    dated = [s for s in nights if _evening(s)]
    shown = dated or nights
    days = np.array([_evening(s) or at + 1 for at, s in enumerate(shown)], np.float64)
    caption = "Each night stands at the date of its evening."
    if not dated:
        caption = "The files have no dates, so the nights stand in the table's order."
    elif undated := len(nights) - len(dated):
        caption += f" Not shown, for lack of a date: {counted(undated, 'night')}."
    with look.house_style():
        sheet = look.new_figure(4.4)
        above, below = sheet.subplots(2, sharex=True)
        look.dress(above, "Desaturations an hour", ticks=4)
        look.dress(below, "Minutes under 90 %", ticks=4)
        for ax, values, color in (
            (above, [s.odi3 for s in shown], look.BLUE),
            (above, [s.odi4 for s in shown], look.AMBER),
            (below, [s.time_under_90 / 60 for s in shown], look.RED),
        ):
            look.dots(ax, days, np.array(values), color)
        for ax in above, below:
            top = max(_LEAST_TOP, ax.get_ylim()[1])
            ax.set_ylim(-0.04 * top, 1.04 * top)
        look.day_axis(below, days.min(), days.max(), dated=bool(dated))
        key = [("●", look.BLUE, "ODI 3 %"), ("●", look.AMBER, "ODI 4 %")]
        alt = "ODI and time under 90 %, night by night"
        return [Picture(look.embed(sheet), alt, caption, key=key)]


def _tiles(nights: list[Summary], failed: int) -> list[Tile]:
    def usual(name: str, values: list[float], unit: str) -> Tile:
        span = f"median; {min(values):.1f} to {max(values):.1f}"
        return Tile(name, figure(float(np.median(values)), 1), unit, span)

    tiles = [Tile("Nights", f"{len(nights):,}", "", f"{counted(failed, 'file')} failed")]
    if nights:
        tiles += [
            usual("ODI 3 %", [s.odi3 for s in nights], "an hour"),
            usual("ODI 4 %", [s.odi4 for s in nights], "an hour"),
            usual("Under 90 %", [s.time_under_90 / 60 for s in nights], "min"),
        ]
    return tiles


def write_nights(
    files: Sequence[Night], path: StrPath, *, title: str, notes: Sequence[str] = ()
) -> None:
    """Writes one self-contained HTML page. Files with a date come first, in its order."""

    def order(s: Summary) -> tuple[float, str]:
        evening = _evening(s)
        return (evening, str(s.started)) if evening else (math.inf, "")

    read = [(file.name, file.summary) for file in files if file.summary]
    read.sort(key=lambda each: order(each[1]))
    nights = [s for _, s in read if is_night(s)]
    failed = [(file.name, file.error) for file in files if not file.summary]
    warned = [(file.name, " ".join(file.warnings)) for file in files if file.warnings]
    caption = "An ODI takes 30 minutes of SpO₂, without which a file is not counted as a night."
    tables = {
        "Files that failed": Table(("File", "Reason"), failed, words=2),
        "Each recording": Table(_HEAD, [_row(*each) for each in read], caption, words=2),
        "Warnings": Table(("File", "Warning"), warned, words=2),
    }
    write_page(
        path,
        kind="Oximetry report",
        title=title,
        lead=f"{counted(len(files), 'file')}, of which {len(read):,} could be read.",
        tiles=_tiles(nights, len(failed)),
        notes=notes,
        sections=[
            ("Night by night", _by_date(nights)),
            *((heading, [table] * bool(table.rows)) for heading, table in tables.items()),
        ],
    )
