"""The report of one recording, as a page or as a figure."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pulseox._model.status import Status, label
from pulseox._model.summary import Summary
from pulseox._model.vitals import Vitals
from pulseox._report import look
from pulseox._report.page import Block, Facts, Picture, Tile, write_page
from pulseox._report.recording_plots import OVER_TIME, causes, lay_out, panels_with_data
from pulseox._report.summary_text import (
    GENERIC_CURVE,
    SHORTEST_FOR_ODI,
    curve_text,
    duration_text,
    summary_rows,
)
from pulseox._report.tables import Table, counted, figure
from pulseox._util.files import StrPath

_FORMATS = (".png", ".svg", ".pdf")
_MOST_FALLS = 10


def _tiles(s: Summary) -> list[Tile]:
    tiles = []
    if s.coverage:
        under = f"{duration_text(s.time_under_90)} under 90 %"
        falls = "of 3 points or more"
        if s.coverage * s.duration >= SHORTEST_FOR_ODI:
            falls = f"ODI 3 %: {s.odi3:.1f} an hour"
        tiles += [
            Tile("SpO₂", figure(s.spo2, 1), "%", f"median; {100 * s.coverage:.0f} % read"),
            Tile("Lowest SpO₂", figure(s.lowest_spo2, 1), "%", under),
            Tile("Desaturations", str(len(s.desaturations)), "", falls),
        ]
    if s.pulse_coverage:
        read = f"median; {100 * s.pulse_coverage:.0f} % read"
        tiles.append(Tile("Pulse rate", figure(s.pulse_rate, 0), "bpm", read))
    if not math.isnan(s.respiration_rate):
        tiles.append(Tile("Breathing", figure(s.respiration_rate, 0), "a minute", "median"))
    return tiles


def _lead(vitals: Vitals, s: Summary) -> str:
    if not len(vitals):
        return "The recording is too short for a single reading."
    length = duration_text(s.duration)
    if not s.coverage and not s.pulse_coverage:
        cause = max(s.flagged, key=lambda name: s.flagged[name], default="")
        return f"{length} with no reading." + (f" The main cause: {cause}." if cause else "")
    if vitals.method is None:
        return f"{length} of an oximeter's own readings."
    if np.isnan(vitals.ratio).all():
        return f"{length} with a pulse but no R, and so no SpO₂: that takes red and infrared."
    return f"{length} of red and infrared, read by the {vitals.method} method."


def _picture(vitals: Vitals, panels: Sequence[str], alt: str, caption: str) -> list[Block]:
    shown = [name for name in panels_with_data(vitals) if name in panels]
    if not shown or not len(vitals):
        return []
    return [Picture(look.embed(lay_out(look.new_figure(1), vitals, shown)), alt, caption)]


def _flag_table(vitals: Vitals) -> list[Block]:
    rows = []
    for flag, spans in causes(vitals, overlap=True).items():
        # A trend has no samples, and no cable to check.
        in_trend = vitals.method is None and flag == Status.MISSING_SAMPLES
        meaning = "The oximeter gave no reading." if in_trend else flag.explain()[0]
        rows.append((label(flag).capitalize(), meaning, duration_text(np.diff(spans).sum())))
    return [Table(("Flag", "What it means", "Time"), rows, words=2)] if rows else []


def _falls(s: Summary) -> list[Block]:
    if not s.desaturations:
        return []
    deepest = sorted(s.desaturations, key=lambda fall: fall.lowest - fall.baseline)[:_MOST_FALLS]
    rows = []
    for fall in sorted(deepest, key=lambda fall: fall.start):
        minutes, seconds = divmod(round(fall.start), 60)
        levels = fall.baseline, fall.lowest, fall.baseline - fall.lowest
        start = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        rows.append((start, duration_text(fall.end - fall.start), *(figure(v, 1) for v in levels)))
    caption = "A fall of 3 points or more below the median of the last 2 minutes, for 10 s or more."
    if len(deepest) < len(s.desaturations):
        caption = f"The {len(deepest)} deepest of {len(s.desaturations)}. {caption}"
    return [Table(("Start, h:mm:ss", "Length", "Baseline, %", "Lowest, %", "Fall"), rows, caption)]


def _beats(vitals: Vitals) -> list[Block]:
    hrv = vitals.hrv()
    blocks = _picture(vitals, ("beat", "hrv"), "The average beat, and the pulse intervals", "")
    if hrv.count > 1:
        head = "Mean, ms", "SDNN, ms", "RMSSD, ms", "pNN50, %", "LF, ms²", "HF, ms²"
        values = hrv.mean_interval, hrv.sdnn, hrv.rmssd, hrv.pnn50, hrv.lf, hrv.hf
        caption = (
            f"From {counted(hrv.count, 'good interval')} of the pulse, not of an ECG: "
            f"{hrv.share_used:.0%} of all. "
            "LF and HF need two unbroken minutes."
        )
        blocks.append(Table(head, [[figure(value, 0) for value in values]], caption, words=0))
    return blocks


def write_report(vitals: Vitals, path: StrPath, *, title: str, notes: Sequence[str] = ()) -> None:
    """Writes one self-contained HTML page. `notes` are sentences to show near the top."""
    s = vitals.summary()
    facts = dict(summary_rows(vitals))
    if vitals.curve and "Curve" in facts:
        low, high = vitals.curve.ratio_range
        facts["Formula"] = f"{curve_text(vitals.curve)}, for R from {low:.3g} to {high:.3g}"
    generic = [GENERIC_CURVE] if s.coverage and vitals.curve and vitals.curve.generic else []
    shaded = "Time from the start."
    if (s.coverage or s.pulse_coverage) and causes(vitals, overlap=True):
        shaded += " Flagged stretches are shaded in the colour of their cause."
    with look.house_style():
        courses = _picture(vitals, OVER_TIME, "The readings over time", shaded)
        beats = _beats(vitals)
    write_page(
        path,
        kind="Recording report",
        title=title,
        lead=_lead(vitals, s),
        tiles=_tiles(s),
        notes=[note.replace("`", '"') for note in generic if note not in notes] + list(notes),
        sections=[
            ("Over time", [*courses, *_flag_table(vitals)]),
            ("Desaturations", _falls(s)),
            ("Beats and their variability", beats),
            ("Summary and method", [Facts(list(facts.items()))]),
        ],
    )


def write_figure(vitals: Vitals, path: StrPath, *, title: str) -> None:
    """Writes what `Vitals.plot` draws, as PNG, SVG or PDF by the suffix of `path`."""
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise ValueError(f"a figure's name must end in {', '.join(_FORMATS)}; not in {suffix!r}")
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in title)
    with look.house_style():
        sheet = lay_out(look.new_figure(1), vitals, panels_with_data(vitals))
        style = {"fontsize": 13, "fontweight": "bold", "color": look.INK, "parse_math": False}
        sheet.suptitle(textwrap.fill(shown, 70, max_lines=2), x=0.01, ha="left", **style)
        sheet.savefig(path, format=suffix[1:], dpi=150, bbox_inches="tight", pad_inches=0.25)
