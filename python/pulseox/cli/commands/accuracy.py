"""Measure SpO2 readings against a reference: Arms, bias, agreement and published limits.

Every row of a table of pairs counts. A list of sessions is first paired as for `calibrate`, and
scored on its plateaus or its blood samples; raw light in it is read
with --method and --curve, and a logged R that --ratio names with --curve.
"""

from __future__ import annotations

import argparse
import os
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pulseox._engine.options import UNSTATED_CURVE, find_curve
from pulseox._util.arguments import Floats
from pulseox._util.files import check_target, replacing
from pulseox._util.messages import collect_warnings
from pulseox.calibration._accuracy.limits import (
    CAVEAT,
    PROFILES,
    USUAL_PROFILE,
    Check,
    Verdict,
    check_limits,
    verdict,
)
from pulseox.cli.console import note, print_json, progress
from pulseox.cli.engine_options import add_curve, add_method
from pulseox.cli.options import UsageError
from pulseox.cli.study_options import StudyOptions, Warnings, add_study, print_blocks, title_of

if TYPE_CHECKING:
    from pulseox.calibration._accuracy.assessment import Assessment
    from pulseox.calibration._sessions import Session
    from pulseox.curves import Curve


@dataclass(frozen=True)
class Options(StudyOptions):
    """The values of the flags."""

    require: str | None
    method: str
    curve: str | None
    measured: list[str]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    parser.add_argument(
        "--require",
        choices=PROFILES,
        help="exit with 1 unless the data meets all of these limits; the verdict is on them, "
        f"or on {USUAL_PROFILE}",
    )
    add_method(parser)
    add_curve(parser, default=None, shown="as recorded, or generic")
    add_study(parser, "measured, reference, subject").add_argument(
        "--measured",
        metavar="COLUMN",
        action="append",
        default=[],
        help="the readings; repeat it to compare sensors that are side by side",
    )


def _check_readings(sessions: list[Session], warnings: Warnings) -> None:
    silent = [s for s in sessions if np.isnan(s.values + s.reference)[s.used].all()]
    for session in silent:
        cause = (
            f"subject {session.subject}, {session.source}: no reading stands beside a reference; "
            "all are missing, or codes such as 0 or 127"
        )
        if len(silent) == len(sessions):
            raise ValueError(cause)
        warnings.tell(f"{cause}.")


def _through(curve: Curve, sessions: list[Session], warnings: Warnings) -> list[Session]:
    """The sessions with SpO2 in place of their logged R, as a display would show it."""
    from pulseox.calibration._sessions import LOGGED
    from pulseox.calibration._values import scale_advice

    low, high = curve.ratio_range
    pooled = np.concatenate([session.values for session in sessions])
    if (advice := scale_advice(pooled)) and not low <= np.nanmedian(pooled) <= high:
        raise ValueError(advice)
    if curve.method not in (None, LOGGED):
        warnings.tell(
            f"This curve was fitted to the R of the method {curve.method!r}, and is scored on a "
            "logged R. Methods differ in R, so use the same one or calibrate again."
        )

    def spo2(ratio: Floats) -> Floats:
        return np.where((ratio >= low) & (ratio <= high), np.clip(curve(ratio), 0, 100), np.nan)

    return [
        replace(s, values=spo2(s.values), trace=s.trace and (s.trace[0], spo2(s.trace[1])))
        for s in sessions
    ]


def _flattery(options: Options, curve: Curve, sessions: list[Session]) -> list[str]:
    """A warning, if the curve was fitted to these recordings."""
    from pulseox._model.curve_file import study_of

    if not options.curve or curve.generic or not os.path.isfile(options.curve):
        return []
    study = study_of(options.curve)
    known = study.get("recordings")
    if known and isinstance(known, list):
        seen = sum(session.fingerprint in known for session in sessions)
        how = f"was fitted to {seen} of these {len(sessions)} recordings"
    else:
        # The files of release 0.1.0, and fits to a logged R, have only their study's name and size.
        same_size = study.get("subjects") == len({session.subject for session in sessions})
        seen = same_size and curve.name.endswith(f" fit to {title_of(options.study)}")
        how = "was fitted to a study of this name and size"
    advice = (
        "so the figures are flattered. Measure accuracy on subjects that the curve has not seen."
    )
    return [f"The curve {how}, {advice}"] if seen else []


def _print_text(
    result: Assessment,
    judged: Verdict,
    limits: dict[str, list[Check]],
    inputs: list[tuple[str, str]],
) -> None:
    from pulseox._report import study_tables
    from pulseox._report.summary_text import table

    print_blocks(
        f"{judged.headline}.",
        table(study_tables.accuracy_rows(result) + inputs),
        study_tables.accuracy_table("Reference, %", result.levels),
        *(f"{one.caption}\n{one}".lstrip() for one in study_tables.accuracy_group_tables(result)),
        *(study_tables.limit_table(name, checks) for name, checks in limits.items()),
        CAVEAT,
    )


def _print_json(
    result: Assessment,
    judged: Verdict,
    limits: dict[str, list[Check]],
    pairing: str,
    warnings: Warnings,
) -> None:
    print_json(
        {
            **asdict(result.overall),
            "by_level": {name: asdict(part) for name, part in result.levels.items()},
            "by_subject": {name: asdict(part) for name, part in result.subjects.items()},
            "by_group": {
                by: {name: asdict(part) for name, part in parts.items()}
                for by, parts in result.groups.items()
            },
            "skin_bias": result.skin_bias,
            "wilcoxon": [asdict(test) for test in result.comparisons],
            "limits": {name: [asdict(check) for check in found] for name, found in limits.items()},
            "verdict": asdict(judged),
            "pairing": pairing,
            "limits_note": CAVEAT,
            "warnings": warnings,
        }
    )


def run(options: Options) -> int:
    """Prints the figures, and writes the report if one was asked for."""
    from pulseox._report.summary_text import GENERIC_CURVE
    from pulseox.calibration._accuracy.assessment import assess
    from pulseox.calibration._sessions import LOGGED, sensor_of
    from pulseox.calibration._study.columns import Ledger
    from pulseox.calibration._study.logs import Purpose
    from pulseox.calibration._study.reading import read_study

    if options.report:
        check_target(options.report, [*options.study, options.curve or ""])
        from pulseox._report.study import write_accuracy
    if options.ratio is not None and options.measured:
        raise UsageError("give --measured or --ratio, not both")
    warnings, ledger = Warnings(), Ledger()
    with collect_warnings() as doubts:
        curve = find_curve(options.curve) if options.curve else UNSTATED_CURVE
    purpose, values = Purpose([options.method], curve), options.measured
    if options.ratio is not None:
        purpose, values = Purpose([options.method]), [options.ratio]
    with progress("Reading the study") as show:
        choices = replace(options.choices, values=values)
        study = read_study(options.study, purpose, choices, ledger, show)
    warnings.tell(*doubts, *ledger.warnings())
    (sessions,) = study.values()
    inputs, used = ledger.rows(), [*ledger.curves]
    if options.ratio is not None:
        sessions, used = _through(curve, sessions, warnings), [curve]
    elif LOGGED not in study:
        inputs.append(("Method", options.method))
    elif options.curve:
        raise ValueError(
            "--curve is for raw light or --ratio, and this study has SpO2 readings; leave it out"
        )
    inputs += [("Curve", ", ".join(each.name for each in used))] * bool(used)
    if any(each.generic for each in used):
        warnings.tell(GENERIC_CURVE)
    _check_readings(sessions, warnings)
    flattery = _flattery(options, curve, sessions)
    warnings.tell(*flattery)
    result = assess(sessions, warnings.tell)
    limits = check_limits(result, sensor_of(sessions, options.sensor))
    profile = options.require or USUAL_PROFILE
    judged = verdict(profile, limits[profile])
    if flattery:
        headline = f"{judged.headline}, on data that the curve was fitted to"
        judged = replace(judged, met=False if judged.met is False else None, headline=headline)

    if options.report:
        title = title_of(options.study)
        with (
            replacing(options.report, ledger.files) as draft,
            progress("Drawing the report") as show,
        ):
            write_accuracy(
                result,
                judged,
                limits,
                draft,
                title=title,
                notes=warnings,
                inputs=inputs,
                progress=show,
            )
    if options.json:
        _print_json(result, judged, limits, dict(inputs)["Pairing"], warnings)
    else:
        _print_text(result, judged, limits, inputs)
    if options.report:
        note(f"Wrote {options.report}.")
    unmet = [check.limit for check in limits.get(options.require or "", []) if not check.met]
    if unmet:
        note(f"Of the {options.require} limits, the data does not meet: {'; '.join(unmet)}.")
    return int(bool(unmet))
