"""Scores every case of a set, and gives the set's figures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pulseox._scoring.cases import CaseSet
from pulseox._scoring.contenders import Contender
from pulseox._scoring.measures import DELAY, Figures, beside_oximeter, measure, tracking

OURS, ESTIMATOR = "ours", "estimator"

_SHARES = ("spo2", "pulse_rate")


@dataclass(frozen=True)
class SetScore:
    """One contender on one set."""

    figures: Figures  # the mean of each over the cases that have it
    cases: dict[str, Figures]

    def worst(self) -> str | None:
        """The case with the most gross errors, or else the fewest right; None if all is right."""

        def badness(figures: Figures) -> tuple[float, float]:
            gross = sum(figures.get(f"{name}.gross", 0) for name in _SHARES)
            missed = sum(100 - figures.get(f"{name}.right", 100) for name in _SHARES)
            return gross + figures.get("false_readings", 0), missed

        name = max(self.cases, key=lambda name: badness(self.cases[name]), default=None)
        return name if name and any(badness(self.cases[name])) else None


def score_set(
    cases: CaseSet, contenders: Mapping[str, Contender], delay: float = DELAY
) -> dict[str, SetScore]:
    """Each contender's score. All see the same cases."""
    each: dict[str, dict[str, Figures]] = {who: {} for who in contenders}
    pairs = {who: [np.empty((2, 0))] for who in contenders}
    for case in cases.cases():
        for who, read in contenders.items():
            readings = read(case)
            each[who][case.name] = measure(case, readings, delay)
            pairs[who].append(beside_oximeter(case, readings))
    return {
        who: SetScore(mean_of(each[who]) | tracking(np.hstack(pairs[who])), each[who])
        for who in contenders
    }


def mean_of(cases: Mapping[str, Figures]) -> Figures:
    """The mean of each figure over the cases that have it."""
    values: dict[str, list[float]] = {}
    for figures in cases.values():
        for name, value in figures.items():
            values.setdefault(name, []).append(value)
    return {name: float(np.mean(all_of)) for name, all_of in values.items()}


def nested(figures: Figures) -> dict[str, Any]:
    """As {"pulse_rate": {"right": ...}}. SpO2 and the pulse rate are None if they have none."""
    groups: dict[str, Any] = dict.fromkeys(_SHARES)
    for name, value in figures.items():
        group, _, figure = name.partition(".")
        groups[group] = (groups.get(group) or {}) | {figure: value} if figure else value
    return groups
