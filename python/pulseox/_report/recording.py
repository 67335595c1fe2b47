"""The report of one recording, as a page or as a figure."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pulseox._analysis.excerpts import Excerpt
from pulseox._model.status import Status, label
from pulseox._model.summary import Summary
from pulseox._model.vitals import Vitals
from pulseox._report import look, spot_checks
from pulseox._report.courses import Courses, causes
from pulseox._report.page import Bars, Block, Facts, Gallery, Picture, Section, Tile, write_page
from pulseox._report.recording_charts import excerpt_chart, hour_charts, whole_chart
from pulseox._report.recording_plots import draw_panel, lay_out, panels_with_data
from pulseox._report.summary_text import (
    BETWEEN_CHECKS,
    GENERIC_CURVE,
    curve_text,
    date_text,
    duration_text,
    is_night,
    share_text,
    summary_rows,
)
from pulseox._report.tables import Table, counted, figure
from pulseox._report.time_ticks import moment_label
from pulseox._util.files import StrPath

_FORMATS = (".png", ".svg", ".pdf")
_MOST_FALLS = 10
_RULES = {
    "level_before": "A fall of 3 points or more from the level before it, lasting 10 s or more.",
    "median": "A fall of 3 points or more below the last 2 minutes' median, for 10 s or more.",
}


def _lowest(spo2: float, below_curve: bool) -> str:
    return "< " * below_curve + figure(spo2, 1)


def _night_tiles(s: Summary) -> list[Tile]:
    def under(level: float, seconds: float, share: float) -> Tile:
        return Tile(
            f"Under {level:g} %",
            duration_text(seconds),
            "",
            f"{share_text(share)} of the time read",
        )

    tiles = [
        Tile(
            "ODI 3 %", figure(s.odi3, 1), "an hour", counted(len(s.desaturations), "desaturation")
        ),
        Tile("ODI 4 %", figure(s.odi4, 1), "an hour", "falls of 4 points or more"),
        Tile(
            "Mean SpO₂", figure(s.mean_spo2, 1), "%", f"{100 * s.coverage:.0f} % of the time read"
        ),
        Tile("Lowest SpO₂", _lowest(s.lowest_spo2, s.time_below_curve > 0), "%"),
        under(90, s.time_under_90, s.share_under_90),
        under(88, s.time_under_88, s.share_under_88),
    ]
    if not math.isnan(s.threshold) and s.threshold not in (88, 90):
        tiles.append(under(s.threshold, s.time_under_threshold, s.share_under_threshold))
    tiles.append(
        Tile("Hypoxic burden", figure(s.hypoxic_burden, 1), "%·min/h", "from oximetry alone")
    )
    if s.pulse_coverage:
        span = f"median; {s.lowest_pulse_rate:.0f} to {s.highest_pulse_rate:.0f}"
        tiles.append(Tile("Pulse rate", figure(s.pulse_rate, 0), "bpm", span))
    return tiles


def _tiles(s: Summary) -> list[Tile]:
    if is_night(s):
        return _night_tiles(s)
    if s.spot_checks:
        return spot_checks.tiles(s)
    tiles = []
    if s.coverage:
        under = f"{duration_text(s.time_under_90)} under 90 %"
        tiles += [
            Tile("SpO₂", figure(s.spo2, 1), "%", f"median; {100 * s.coverage:.0f} % read"),
            Tile("Lowest SpO₂", _lowest(s.lowest_spo2, s.time_below_curve > 0), "%", under),
            Tile("Desaturations", str(len(s.desaturations)), "", "of 3 points or more"),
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
    if s.spot_checks:
        return BETWEEN_CHECKS
    if vitals.method is None:
        return f"{length} of an oximeter's own readings."
    if np.isnan(vitals.ratio).all():
        return f"{length} with a pulse but no R, and so no SpO₂: that takes red and infrared."
    return f"{length} of red and infrared, read by the {vitals.method} method."


def _hours(courses: Courses) -> list[Block]:
    strips, count = hour_charts(courses)
    words = (
        "SpO₂ in per cent, with each fall shaded from its baseline, and below it the pulse rate."
    )
    if len(strips) < count:
        words = f"The {len(strips)} hours with the most falls, of {count}. {words}"
    return [words, *strips] if strips else []


def _bands(s: Summary) -> list[Block]:
    total = sum(s.time_in_bands.values())
    rows = []
    for at, (band, seconds) in enumerate(s.time_in_bands.items()):
        words = f"{duration_text(seconds)} · {share_text(seconds / total)}" if seconds else "none"
        color = look.BLUE if at < 2 else look.RED
        rows.append((f"{band.replace('-', '–')} %", seconds / total, color, words))
    return [Bars(rows)] if rows else []


def _waveform(vitals: Vitals, excerpts: Sequence[Excerpt]) -> list[Block]:
    if not excerpts:
        return []
    words = "The samples as they were recorded, with no filter."
    if "red" in excerpts[0].channels:
        words += " Light that has a level is shown in per cent of it, with the pulses upward."
    return [words, *(excerpt_chart(excerpt, vitals.clock) for excerpt in excerpts)]


def _flag_table(vitals: Vitals) -> list[Block]:
    rows = []
    for flag, spans in causes(vitals, overlap=True).items():
        # A trend has no samples, and no cable to check.
        in_trend = vitals.method is None and flag == Status.MISSING_SAMPLES
        meaning = "The oximeter gave no reading." if in_trend else flag.explain()[0]
        rows.append((label(flag).capitalize(), meaning, duration_text(np.diff(spans).sum())))
    return [Table(("Flag", "What it means", "Time"), rows, words=2)] if rows else []


def _falls(vitals: Vitals, s: Summary) -> list[Block]:
    if not s.desaturations:
        return []
    deepest = sorted(s.desaturations, key=lambda fall: fall.lowest - fall.baseline)[:_MOST_FALLS]
    rows = []
    for fall in sorted(deepest, key=lambda fall: fall.start):
        depth = "> " * fall.below_curve + figure(fall.baseline - fall.lowest, 1)
        levels = figure(fall.baseline, 1), _lowest(fall.lowest, fall.below_curve), depth
        start = moment_label(fall.start, vitals.clock)
        rows.append((start, duration_text(fall.end - fall.start), *levels))
    caption = _RULES[s.desaturation_rule]
    if len(deepest) < len(s.desaturations):
        caption = f"The {len(deepest)} deepest of {len(s.desaturations)}. {caption}"
    start = "Start, h:mm:ss" if vitals.clock is None else "Start"
    return [Table((start, "Length", "Baseline, %", "Lowest, %", "Fall"), rows, caption)]


def _beats(vitals: Vitals, s: Summary) -> list[Block]:
    hrv, pictures = vitals.hrv(), []
    for panel, alt in ("beat", "The average beat"), ("hrv", "Each pulse interval against the next"):
        if panel in panels_with_data(vitals):
            sheet = look.new_figure(2.6, look.WIDTH / 2)
            draw_panel(sheet.add_subplot(), vitals, s, panel)
            pictures.append(Picture(look.embed(sheet), alt))
    blocks: list[Block] = [Gallery(pictures)] if pictures else []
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


def _sections(vitals: Vitals, s: Summary, excerpts: Sequence[Excerpt]) -> list[Section]:
    courses = Courses(vitals, s)
    with look.house_style():
        beats = _beats(vitals, s)
    return [
        ("The whole recording", [whole_chart(courses)] if len(vitals) else []),
        ("Hour by hour", _hours(courses)),
        ("Time in each band of SpO₂", _bands(s)),
        ("Desaturations", _falls(vitals, s)),
        ("The waveform", _waveform(vitals, excerpts)),
        ("Flagged stretches", _flag_table(vitals)),
        ("Beats and their variability", beats),
    ]


def write_report(
    vitals: Vitals,
    path: StrPath,
    *,
    title: str,
    notes: Sequence[str] = (),
    summary: Summary | None = None,
    excerpts: Sequence[Excerpt] = (),
) -> None:
    """Writes one self-contained HTML page. `notes` are sentences to show near the top."""
    s = summary or vitals.summary()
    facts = dict(summary_rows(vitals, s))
    if vitals.curve and "Curve" in facts:
        low, high = vitals.curve.ratio_range
        facts["Formula"] = f"{curve_text(vitals.curve)}, for R from {low:.3g} to {high:.3g}"
    generic = [GENERIC_CURVE] if s.coverage and vitals.curve and vitals.curve.generic else []
    sections = spot_checks.sections(vitals, s) if s.spot_checks else _sections(vitals, s, excerpts)
    write_page(
        path,
        kind="Oximetry report" if is_night(s) else "Recording report",
        title=title,
        lead=(f"{date_text(s.started)}. " if s.started else "") + _lead(vitals, s),
        tiles=_tiles(s),
        notes=[note.replace("`", '"') for note in generic if note not in notes] + list(notes),
        sections=[*sections, ("Summary and method", [Facts(list(facts.items()))])],
    )


def write_figure(
    vitals: Vitals, path: StrPath, *, title: str, summary: Summary | None = None
) -> None:
    """Writes what `Vitals.plot` draws, as PNG, SVG or PDF by the suffix of `path`."""
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise ValueError(f"a figure's name must end in {', '.join(_FORMATS)}; not in {suffix!r}")
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in title)
    with look.house_style():
        sheet = lay_out(
            look.new_figure(1), vitals, summary or vitals.summary(), panels_with_data(vitals)
        )
        style = {"fontsize": 13, "fontweight": "bold", "color": look.INK, "parse_math": False}
        sheet.suptitle(textwrap.fill(shown, 70, max_lines=2), x=0.01, ha="left", **style)
        sheet.savefig(path, format=suffix[1:], dpi=150, bbox_inches="tight", pad_inches=0.25)
