"""What a report shows of spot checks."""

from __future__ import annotations

import datetime as dt

import numpy as np

from pulseox._model.clock import DAY, since_midnight
from pulseox._model.summary import Summary
from pulseox._model.vitals import Vitals
from pulseox._report import look
from pulseox._report.page import Picture, Section, Tile
from pulseox._report.summary_text import day_table
from pulseox._report.tables import figure

_LEAST_SPAN = 10  # points of SpO2 on the axis


def tiles(s: Summary) -> list[Tile]:
    """The count, and the spread."""
    spread = s.spot_checks
    middle = f"half are {spread['lower_quartile']:.0f} to {spread['upper_quartile']:.0f}"
    return [
        Tile("Spot checks", f"{spread['count']:,.0f}"),
        Tile("Median SpO₂", figure(s.spo2, 1), "%", middle),
        Tile("Lowest SpO₂", figure(s.lowest_spo2, 1), "%"),
        Tile("Highest SpO₂", figure(spread["highest"], 1), "%"),
    ]


def sections(vitals: Vitals, s: Summary) -> list[Section]:
    """Every check as a dot, under each day's median; and a row for each day."""
    medians = [day["median"] for day in s.spot_checks_by_day.values()]
    with look.house_style():
        sheet = look.new_figure(2.8)
        ax = sheet.add_subplot()
        look.dress(ax, "SpO₂, %", color=look.BLUE)
        if isinstance(clock := vitals.clock, dt.datetime):
            first = clock.date().toordinal()
            days = first + (vitals.time + since_midnight(clock)) / DAY
            starts = [dt.date.fromisoformat(day).toordinal() for day in s.spot_checks_by_day]
        else:
            days = 1 + vitals.time / DAY
            starts = [int(day.split()[1]) for day in s.spot_checks_by_day]
        look.dots(ax, days, vitals.spo2, look.BLUE)
        ax.hlines(medians, starts, np.add(starts, 1), look.AMBER, linewidth=2)
        ax.set_ylim(look.span_at_least(vitals.spo2, _LEAST_SPAN))
        look.day_axis(ax, starts[0], starts[-1] + 1, dated=isinstance(clock, dt.datetime))
        caption = "Each dot is a check, and each line a day's median."
        picture = Picture(look.embed(sheet), "SpO₂ at each check", caption)
    return [("The checks", [picture]), ("Day by day", [day_table(s)])]
