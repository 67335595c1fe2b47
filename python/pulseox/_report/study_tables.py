"""The tables of a calibration and of an accuracy study, for the terminal and for the page."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from pulseox._report.summary_text import curve_text
from pulseox._report.tables import Table, figure
from pulseox.calibration._accuracy.assessment import JUDGED, Assessment, widest_gap
from pulseox.calibration._accuracy.figures import Accuracy
from pulseox.calibration._accuracy.limits import PROFILES, Check
from pulseox.calibration._fitting.fit import PERCENTILES, rms
from pulseox.calibration._fitting.procedure import Calibration, Score
from pulseox.calibration._sessions import SKIN

_VERDICTS = {True: "met", False: "NOT MET", None: "not checked"}
_SCORE_HEAD = ("Pairs", "RMSE", "Bias", *(f"P{rank}" for rank in PERCENTILES))


def _score_cells(score: Score) -> list[str]:
    errors = score.bias, *score.percentiles.values()
    return [f"{score.pairs:,}", figure(score.rmse), *(figure(e, signed=True) for e in errors)]


def curve_rows(result: Calibration) -> list[tuple[str, str]]:
    """The curve and what it rests on."""
    pairs, (low, high) = result.pairs, result.curve.ratio_range
    top, bottom = result.curve(low), result.curve(high)
    rows = [
        ("Curve", curve_text(result.curve)),
        ("Model", result.model),
        ("R method", result.method),
        (
            "Valid for",
            f"R from {low:.3f} to {high:.3f}, where it gives {top:.0f} to {bottom:.0f} %",
        ),
        ("Subjects", f"{pairs.subjects():,}"),
        ("Pairs", f"{pairs.known.sum():,}, of which {result.outlier.sum():,} dropped as outliers"),
        ("Fit", f"RMSE {result.residual:.2f} on the pairs that were kept"),
    ]
    if result.score:
        rows.append(("Cross-validated", f"RMSE {result.score.rmse:.2f}, one subject out at a time"))
    if result.hub_bytes:
        rows.append(("MAX32664 bytes", result.hub_bytes))
    return rows


def _rivals(result: Calibration) -> Iterable[tuple[str, str, list[Score]]]:
    """The models on the chosen method, then the methods under the chosen model."""
    yield "model", f"R by {result.method}", [s for s in result.scores if s.method == result.method]
    methods = [score for score in result.scores if score.model == result.model]
    if len({score.method for score in methods}) > 1:
        yield "method", f"the {result.model} model", methods


def rival_tables(result: Calibration) -> list[Table]:
    """The models, and the R methods, by their cross-validated errors."""
    tables = []
    for varied, fixed, scores in _rivals(result):
        whole = [score for score in scores if score.by is None]
        if whole:
            rows = [(getattr(score, varied), *_score_cells(score)) for score in whole]
            caption = f"Errors on left-out subjects, in points, with {fixed}; P is a percentile."
            chosen = whole.index(result.score) if result.score in whole else None
            tables.append(Table((varied.capitalize(), *_SCORE_HEAD), rows, caption, marked=chosen))
    return tables


def group_tables(result: Calibration) -> list[Table]:
    """Each group's errors under the chosen curve, and its RMSE under each rival."""
    chosen = result.method, result.model
    own = [s for s in result.scores if s.by and (s.method, s.model) == chosen]
    if not own:
        return []
    rows = [(f"{s.by}: {s.group}", str(s.subjects), *_score_cells(s)) for s in own]
    tables = [Table(("Group", "Subjects", *_SCORE_HEAD), rows, "The chosen curve, in each group.")]
    for varied, fixed, scores in _rivals(result):
        rmse = {(getattr(s, varied), s.by, s.group): s.rmse for s in scores}
        names = list(dict.fromkeys(name for name, *_ in rmse))
        rows = [
            (f"{s.by}: {s.group}", *(figure(rmse.get((n, s.by, s.group), math.nan)) for n in names))
            for s in own
        ]
        tables.append(Table(("Group", *names), rows, f"The RMSE of each {varied}, with {fixed}."))
    return tables


def session_table(result: Calibration) -> Table:
    """Each session's lag, pairs and cross-validated error."""
    pairs, rows = result.pairs, []
    timed = any(not math.isnan(session.lag) for session in pairs.sessions)
    for at, session in enumerate(pairs.sessions):
        own = pairs.known & (pairs.session == at)
        errors = ["-", "-"]
        if result.predicted is not None and own.any():
            error = (result.predicted - pairs.reference)[own]
            errors = [figure(rms(error)), figure(error.mean(), signed=True)]
        rows.append(
            (
                session.subject,
                *(session.groups.get(name, "") for name in pairs.columns),
                *(figure(session.lag, 0), figure(session.correlation, 3))[: 2 * timed],
                *(f"{own.sum():,}", f"{result.outlier[own].sum():,}", *errors),
            )
        )
    words = "Subject", *(name.capitalize() for name in pairs.columns)
    head = *words, *("Lag, s", "Correlation")[: 2 * timed], "Pairs", "Outliers", "RMSE", "Bias"
    caption = "RMSE and bias are from the curve that was fitted without that subject."
    caption += " The lag is the seconds by which the reference trails R." * timed
    return Table(head, rows, caption, words=len(words))


def span_text(ends: Sequence[float], *, signed: bool = False) -> str:
    """Such as "1.20 to 1.85"."""
    return "-" if math.isnan(ends[0]) else " to ".join(figure(end, signed=signed) for end in ends)


def headlines(result: Assessment) -> dict[str, Accuracy]:
    """All pairs, and those that the limits speak of if these are fewer; by the end of a name."""
    judged = result.levels.get(JUDGED)
    if judged and 0 < judged.pairs < result.overall.pairs:
        return {", all levels": result.overall, f", {JUDGED} %": judged}
    return {"": result.overall}


def accuracy_rows(result: Assessment) -> list[tuple[str, str]]:
    """The headline figures."""
    overall, rows = result.overall, []
    for which, part in headlines(result).items():
        interval = f" (95 % interval {span_text(part.arms_interval)})" * (part.subjects > 1)
        rows += [
            (f"Arms{which}", f"{part.arms:.2f}{interval}"),
            (f"Bias{which}", figure(part.bias, signed=True)),
            (f"Limits of agreement{which}", span_text(part.limits_of_agreement, signed=True)),
        ]
    return [
        *rows,
        ("No reading", f"{100 * overall.no_reading:.1f} % of the reference's values"),
        ("Subjects", f"{overall.subjects:,}"),
        ("Pairs", f"{overall.pairs:,}"),
    ]


def accuracy_table(name: str, parts: dict[str, Accuracy], *, pooled: bool = True) -> Table:
    """A row for each part. Unless `pooled`, each is one subject, and so has no interval."""
    head = ["Subjects", "Pairs", "Arms", "95 % interval", "Bias", "Limits of agreement"]
    rows = [
        [
            *(f"{part.subjects:,}", f"{part.pairs:,}", figure(part.arms)),
            *(span_text(part.arms_interval), figure(part.bias, signed=True)),
            span_text(part.limits_of_agreement, signed=True),
        ]
        for part in parts.values()
    ]
    shown = range(len(head)) if pooled else (1, 2, 4, 5)
    return Table(
        (name, *(head[at] for at in shown), "No reading, %"),
        [
            (label, *(row[at] for at in shown), figure(100 * part.no_reading, 1))
            for (label, part), row in zip(parts.items(), rows, strict=True)
        ],
        marked=list(parts).index(JUDGED) if pooled and JUDGED in parts else None,
    )


def accuracy_group_tables(result: Assessment) -> list[Table]:
    """The groups, the bias between skin tones, and the paired tests."""
    parts = {
        f"{by}: {name}": part for by, found in result.groups.items() for name, part in found.items()
    }
    tables = [accuracy_table("Group", parts)] if parts else []
    if tones := list(result.groups.get(SKIN, ())):
        rows = [
            (
                levels,
                *(figure(biases.get(tone, math.nan), signed=True) for tone in tones),
                figure(widest_gap(biases)),
            )
            for levels, biases in result.skin_bias.items()
        ]
        caption = "Bias by skin tone: the mean error of each group's pairs."
        tables.append(Table(("Reference, %", *tones, "Largest difference"), rows, caption))
    if result.comparisons:
        rows = [
            (
                f"{test.by}: {test.first} less {test.second}",
                *(str(test.subjects), figure(test.median_difference, signed=True)),
                *(f"{test.statistic:g}", "< 0.001" if test.p < 0.001 else figure(test.p, 3)),
            )
            for test in result.comparisons
        ]
        caption = (
            "Wilcoxon signed-rank tests on each subject's Arms: two-sided, and not adjusted for "
            "their number. With under 6 subjects, p cannot fall below 0.05."
        )
        tables.append(Table(("Compared", "Subjects", "Median difference", "W", "p"), rows, caption))
    return tables


def limit_table(profile: str, checks: Sequence[Check]) -> Table:
    """Which of one profile's limits the data meets."""
    rows = [(check.limit, _VERDICTS[check.met], check.found) for check in checks]
    return Table((PROFILES[profile].title, "Result", "This data"), rows, words=3, style="limits")
