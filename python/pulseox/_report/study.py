"""The calibration report and the accuracy report."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from pulseox._report import look, study_tables
from pulseox._report.page import Facts, Tile, write_page
from pulseox._report.study_plots import agreement_pictures, course_pictures, curve_picture
from pulseox._report.tables import counted, figure
from pulseox._util.files import StrPath
from pulseox.calibration._accuracy.assessment import Assessment
from pulseox.calibration._accuracy.figures import agreement
from pulseox.calibration._accuracy.limits import CAVEAT, Check, Verdict
from pulseox.calibration._fitting.procedure import Calibration
from pulseox.calibration._sessions import LOGGED


def _calibration_tiles(result: Calibration) -> list[Tile]:
    pairs, (low, high) = result.pairs, result.curve.ratio_range
    levels = pairs.reference[pairs.known]
    error = Tile("RMSE of the fit", figure(result.residual), "points", "not cross-validated")
    if result.score:
        error = Tile("RMSE", figure(result.score.rmse), "points", "on subjects left out")
    return [
        error,
        Tile("Subjects", f"{pairs.subjects():,}", "", counted(len(pairs.sessions), "session")),
        Tile("Pairs", f"{levels.size:,}", "", counted(int(result.outlier.sum()), "outlier")),
        Tile("Reference", f"{levels.min():.0f}–{levels.max():.0f}", "%", "lowest to highest"),
        Tile("Valid R", f"{low:.2f}–{high:.2f}", "", "no SpO₂ outside it"),
    ]


def write_calibration(
    result: Calibration,
    path: StrPath,
    *,
    title: str,
    notes: Sequence[str],
    inputs: Sequence[tuple[str, str]],
    progress: Callable[[float], None],
) -> None:
    """Writes one self-contained page. `inputs` says what was read, and how."""
    pairs = result.pairs
    measured, caption = result.predicted, "Each subject is read by the curve fitted without them."
    if measured is None:
        measured = result.curve(pairs.values)
        caption = "These are the pairs that the curve was fitted to, which flatters it."
    with look.house_style():
        scatter = curve_picture(result)
        found = agreement(measured, pairs.reference, pairs.subject)
        errors = agreement_pictures(pairs, measured, found, caption)
        courses = course_pictures(pairs, result.curve, "R through the curve, %", progress)
    source = "the device's own R" if result.method == LOGGED else f"R by the {result.method} method"
    write_page(
        path,
        kind="Calibration report",
        title=title,
        lead=f"A {result.model.replace('beer_lambert', 'Beer-Lambert')} curve for {source}.",
        tiles=_calibration_tiles(result),
        notes=notes,
        sections=[
            ("The curve", [scatter, Facts(study_tables.curve_rows(result))]),
            ("Agreement", errors),
            ("Models and methods", study_tables.rival_tables(result)),
            ("Groups", study_tables.group_tables(result)),
            ("Subjects", [study_tables.session_table(result)]),
            ("Time courses", courses),
            ("Input", [Facts(inputs)]),
        ],
    )


def _accuracy_tiles(result: Assessment) -> list[Tile]:
    """The three figures behind the verdict, from the pairs that the limits speak of."""
    *_, (which, found) = study_tables.headlines(result).items()
    interval = f"95 % interval {study_tables.span_text(found.arms_interval)}" * (found.subjects > 1)
    limits = f"limits of agreement {study_tables.span_text(found.limits_of_agreement, signed=True)}"
    return [
        Tile(f"Arms{which}", figure(found.arms), "points", interval),
        Tile(f"Bias{which}", figure(found.bias, signed=True), "points", limits * (found.pairs > 1)),
        Tile(f"Pairs{which}", f"{found.pairs:,}", "", f"from {counted(found.subjects, 'subject')}"),
    ]


def write_accuracy(
    result: Assessment,
    verdict: Verdict,
    limits: dict[str, list[Check]],
    path: StrPath,
    *,
    title: str,
    notes: Sequence[str],
    inputs: Sequence[tuple[str, str]],
    progress: Callable[[float], None],
) -> None:
    """Writes one self-contained page. `inputs` says what was read, and how."""
    pairs = result.pairs
    with look.house_style():
        errors = agreement_pictures(
            pairs, pairs.values, result.overall, "No pair is dropped; equal ones overlap."
        )
        courses = course_pictures(pairs, np.asarray, "reading, %", progress)
    levels = pairs.reference[pairs.known]
    caption = (
        "Arms is the root mean square of reading less reference. Its interval takes subjects, not "
        "pairs, as independent. A decade includes its lower end."
    )
    decades = replace(study_tables.accuracy_table("Reference, %", result.levels), caption=caption)
    checks = [study_tables.limit_table(name, found) for name, found in limits.items()]
    write_page(
        path,
        kind="Accuracy report",
        title=title,
        lead=f"SpO₂ readings against a reference that runs from {levels.min():.0f} to "
        f"{levels.max():.0f} %. Pairing: {dict(inputs)['Pairing']}.",
        verdict=(verdict.met, verdict.headline, verdict.reason),
        tiles=_accuracy_tiles(result),
        notes=notes,
        sections=[
            ("Agreement", [*errors, Facts(study_tables.accuracy_rows(result))]),
            ("By decade", [decades]),
            ("Groups", study_tables.accuracy_group_tables(result)),
            ("Limits", [f"Pairs with a reference of 70 % or more count here. {CAVEAT}", *checks]),
            ("Subjects", [study_tables.accuracy_table("Subject", result.subjects, pooled=False)]),
            ("Time courses", courses),
            ("Input", [Facts(inputs)]),
        ],
    )
