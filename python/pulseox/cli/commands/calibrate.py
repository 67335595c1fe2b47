"""Fit an oximeter's curve to a study, and cross-validate it.

For each session it resamples R and the reference to 1 Hz, finds the lag and the plateaus, drops
outliers and fits, after Maxim's application note 6845. Sparse samples of a reference each make
one pair, and a table of pairs is fitted as it stands.
"""

from __future__ import annotations

import argparse
import math
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from pulseox._engine.options import METHODS
from pulseox._util.arguments import within
from pulseox._util.files import check_target, replacing
from pulseox.calibration._fitting.models import MODELS
from pulseox.cli.console import note, print_json, progress
from pulseox.cli.options import UsageError
from pulseox.cli.study_options import StudyOptions, Warnings, add_study, print_blocks, title_of
from pulseox.fixed._oximeter import TARGETS

if TYPE_CHECKING:
    from pulseox.calibration._fitting.procedure import Calibration


@dataclass(frozen=True)
class Options(StudyOptions):
    """The values of the flags."""

    out: str | None
    model: str
    method: str | None
    min_dc: float | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    add = parser.add_argument
    add("--out", metavar="FILE", help="write the calibration, as JSON, for --curve and Oximeter")
    add("--model", choices=MODELS, default="quadratic", help="(default: quadratic)")
    add(
        "--method",
        choices=(*METHODS, *TARGETS),
        help="the method or integer kernel that measures R from raw light (default: robust), "
        "or that measured a logged R",
    )
    add(
        "--min-dc",
        type=float,
        metavar="COUNTS",
        help="warn of light levels under this (default: 150000; 300000 where site is wrist)",
    )
    add_study(parser, "R, reference, subject")


def _evidence(result: Calibration) -> dict[str, object]:
    """What the calibration file keeps of the study. It names no subject."""
    return {
        "model": result.model,
        "subjects": result.pairs.subjects(),
        "pairs": int(result.pairs.known.sum()),
        "outliers": int(result.outlier.sum()),
        "fit_rmse": result.residual,
        "rmse": result.score.rmse if result.score else None,
    }


def _print(
    result: Calibration, inputs: list[tuple[str, str]], warnings: Warnings, json: bool
) -> None:
    from pulseox._report import study_tables
    from pulseox._report.summary_text import table

    if not json:
        rows = table(study_tables.curve_rows(result) + inputs)
        tables = study_tables.rival_tables(result) + study_tables.group_tables(result)
        print_blocks(rows, *(f"{one.caption}\n{one}" for one in tables))
        return
    fields = "subject", "source", "groups", "lag", "correlation"
    sessions = [{name: getattr(s, name) for name in fields} for s in result.pairs.sessions]
    print_json(
        {
            "curve": asdict(result.curve),
            **_evidence(result),
            "max32664": result.hub_bytes,
            "scores": [asdict(score) for score in result.scores],
            "sessions": sessions,
            "pairing": dict(inputs)["Pairing"],
            "warnings": warnings,
        }
    )


def run(options: Options) -> int:
    """Prints the curve and the comparisons, and writes the files that were asked for."""
    from pulseox._model.curve_file import encode
    from pulseox.calibration._fitting.procedure import calibrate
    from pulseox.calibration._sessions import LOGGED, sensor_of
    from pulseox.calibration._study.columns import Ledger
    from pulseox.calibration._study.logs import Purpose
    from pulseox.calibration._study.reading import read_study

    targets = [path for path in (options.out, options.report) if path]
    if len({Path(path).resolve() for path in targets}) < len(targets):
        raise UsageError("--out and --report name the same file")
    for path in targets:
        check_target(path, options.study)
    if options.report:
        from pulseox._report.study import write_calibration
    least_dc = None if options.min_dc is None else within("--min-dc", options.min_dc, 0, math.inf)
    choices = replace(options.choices, values=[] if options.ratio is None else [options.ratio])

    warnings, title = Warnings(), title_of(options.study)
    ledger, method = Ledger(), options.method or METHODS[0]
    purpose = Purpose([method, *(name for name in METHODS if name != method)], least_dc=least_dc)
    with progress("Reading the study") as show:
        study = read_study(options.study, purpose, choices, ledger, show)
    warnings.tell(*ledger.warnings())
    for path in targets:
        check_target(path, ledger.files)
    if LOGGED in study:
        method = options.method or LOGGED
        study = {method: study[LOGGED]}
    advice: list[str] = []
    with progress("Cross-validating") as show:
        sensor = sensor_of(study[method], options.sensor)
        result = calibrate(study, method, options.model, sensor, advice.append, show)
    warnings.tell(*advice)
    result = replace(result, curve=replace(result.curve, name=f"{options.model} fit to {title}"))

    if options.out:
        with replacing(options.out) as draft:
            known = sorted({session.fingerprint for session in result.pairs.sessions} - {""})
            draft.write_bytes(encode(result.curve, _evidence(result) | {"recordings": known}))
    if options.report:
        with replacing(options.report) as draft, progress("Drawing the report") as show:
            write_calibration(
                result, draft, title=title, notes=warnings, inputs=ledger.rows(), progress=show
            )
    _print(result, ledger.rows(), warnings, options.json)
    if targets:
        note(f"Wrote {' and '.join(targets)}.")
    if not options.out and not options.json:
        note("The curve is not saved; add --out calibration.json to keep it.")
    return 0
