"""The accuracy of a whole study: in all, by level, by group, and between groups."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pulseox.calibration._accuracy.figures import Accuracy, agreement
from pulseox.calibration._accuracy.statistics import signed_rank
from pulseox.calibration._fitting.fit import rms
from pulseox.calibration._sessions import DECADES, SKIN, Pairs, Session
from pulseox.calibration._values import Mask, Tell

JUDGED = "70-100"
SKIN_RANGES = ("70-85", "over 85")

_FEWEST_SUBJECTS = 10
_MOST_COMPARED = 10  # values of one column; every two of them make a test


@dataclass(frozen=True)
class Comparison:
    """Wilcoxon's signed-rank test on the Arms of each subject who is in both groups."""

    by: str
    first: str
    second: str
    subjects: int
    median_difference: float
    statistic: float
    p: float


@dataclass(frozen=True, eq=False)
class Assessment:
    """Everything that `pulseox accuracy` reports, but for the limits."""

    pairs: Pairs
    overall: Accuracy
    levels: dict[str, Accuracy]
    groups: dict[str, dict[str, Accuracy]]
    subjects: dict[str, Accuracy]
    skin_bias: dict[str, dict[str, float]]  # by range of the reference, then by group
    comparisons: list[Comparison]


def widest_gap(biases: dict[str, float]) -> float:
    """The largest difference between two groups; NaN without two."""
    return max(biases.values()) - min(biases.values()) if len(biases) > 1 else math.nan


def _each(pairs: Pairs, parts: Sequence[tuple[str, Mask]]) -> dict[str, Accuracy]:
    none = math.nan, math.nan
    return {
        name: agreement(pairs.values[rows], pairs.reference[rows], pairs.subject[rows])
        if (rows & pairs.known).any()
        else Accuracy(math.nan, none, math.nan, none, 0, 0, 1.0)
        for name, rows in parts
        if rows.any()
    }


def _skin_bias(pairs: Pairs) -> dict[str, dict[str, float]]:
    error, level = pairs.values - pairs.reference, pairs.reference
    ranges = (level >= 70) & (level <= 85) & pairs.known, (level > 85) & pairs.known
    return {
        name: {
            tone: float(error[rows & inside].mean())
            for tone, rows in pairs.groups(SKIN)
            if (rows & inside).any()
        }
        for name, inside in zip(SKIN_RANGES, ranges, strict=True)
    }


def _comparisons(pairs: Pairs, by: str, tell: Tell) -> Iterator[Comparison]:
    error = pairs.values - pairs.reference
    arms = {
        name: {
            subject: rms(error[rows & pairs.known & (pairs.subject == subject)])
            for subject in np.unique(pairs.subject[rows & pairs.known])
        }
        for name, rows in pairs.groups(by)
    }
    if len(arms) > _MOST_COMPARED:
        tell(f"{by} has over {_MOST_COMPARED} values, so they are not tested two by two.")
        return
    for (first, one), (second, other) in itertools.combinations(arms.items(), 2):
        differences = np.array(
            [one[subject] - other[subject] for subject in one if subject in other]
        )
        if differences.size:
            figures = float(np.median(differences)), *signed_rank(differences)
            yield Comparison(by, first, second, differences.size, *figures)


def assess(sessions: Sequence[Session], tell: Tell) -> Assessment:
    """The sessions' values are SpO2, and some row has both a value and a reference."""
    pairs = Pairs(sessions)
    level = pairs.reference
    overall = agreement(pairs.values, level, pairs.subject)
    if overall.subjects == 1:
        only = sessions[pairs.session[pairs.known][0]]
        tell(
            f"There is one subject only ({only.subject}, in {only.source}), so Arms has no "
            "confidence interval, and these figures may not hold for anyone else."
        )
    elif overall.subjects < _FEWEST_SUBJECTS:
        tell(f"With only {overall.subjects} subjects, the interval of Arms is only rough.")
    levels = [(name, (level >= low) & (level < high)) for name, low, high in DECADES]
    levels.append((JUDGED, level >= 70))
    if pairs.plateau.any() and not pairs.plateau.all():
        levels.append(("on plateaus", pairs.plateau))
    return Assessment(
        pairs=pairs,
        overall=overall,
        levels=_each(pairs, levels),
        groups={by: _each(pairs, list(pairs.groups(by))) for by in pairs.columns},
        subjects=_each(pairs, [(name, pairs.subject == at) for at, name in enumerate(pairs.names)]),
        skin_bias=_skin_bias(pairs) if SKIN in pairs.columns else {},
        comparisons=[test for by in pairs.columns for test in _comparisons(pairs, by, tell)],
    )
