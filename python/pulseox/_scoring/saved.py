"""A run as a file, and what has got worse since it was saved. docs/scoring.md gives the format."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pulseox._scoring.measures import Figures
from pulseox._scoring.runs import OURS, SetScore, mean_of, nested
from pulseox._simulation import Scenario
from pulseox._util.files import StrPath, replacing

_FORMAT, _VERSION = "pulseox scores", 1
_DIGITS = 2

# The points by which a set's figure may move. It is negative where a fall is the bad way.
TOLERANCES = {
    "spo2.right": -1.0,
    "spo2.gross": 0.3,
    "spo2.sure_gross": 0.2,
    "pulse_rate.right": -1.0,
    "pulse_rate.gross": 0.3,
    "pulse_rate.sure_gross": 0.2,
    "false_readings": 0.3,
    "spo2.false_falls": 0.3,
    "respiration_rate.right": -2.0,
    "respiration_rate.gross": 1.0,
    "beats.f1": -1.0,
}


@dataclass
class SavedRun:
    """The scores are by contender and then by set."""

    options: dict[str, Any] = field(default_factory=dict)
    scores: dict[str, dict[str, SetScore]] = field(default_factory=dict)
    scenarios: dict[str, list[Scenario]] = field(default_factory=dict)

    def updated(self, now: SavedRun) -> SavedRun:
        """With a later run's scores. Its sets and cases are added, and none is taken away."""
        scores = {who: dict(sets) for who, sets in self.scores.items()}
        for who, sets in now.scores.items():
            for name, score in sets.items():
                before = scores.setdefault(who, {}).get(name, score)
                cases = before.cases | score.cases
                whole = len(cases) == len(score.cases)
                scores[who][name] = SetScore(score.figures if whole else mean_of(cases), cases)
        scenarios = dict(self.scenarios)
        for kind, many in now.scenarios.items():
            scenarios[kind] = max(many, scenarios.get(kind, []), key=len)
        return SavedRun(now.options, scores, scenarios)


@dataclass(frozen=True)
class Setback:
    """A figure of a set that is worse than it was, and the case that lost the most."""

    of_set: str
    figure: str
    before: float
    now: float
    case: str


def setbacks(name: str, before: SetScore, now: SetScore) -> Iterator[Setback]:
    """Compares a set over the cases that both runs have."""
    shared = [case for case in before.cases if case in now.cases]
    means = mean_of({case: before.cases[case] for case in shared})
    for figure, tolerance in TOLERANCES.items():
        # What is no longer given at all is neither right nor wrong.
        changes = {
            case: round(now.cases[case].get(figure, 0), _DIGITS) - before.cases[case][figure]
            for case in shared
            if figure in before.cases[case]
        }
        change = sum(changes.values()) / max(len(changes), 1)
        if change / tolerance > 1:
            case = (max if tolerance > 0 else min)(changes, key=changes.__getitem__)
            yield Setback(name, figure, means[figure], means[figure] + change, case)


def _rounded(figures: Figures) -> Figures:
    return {name: round(value, _DIGITS) for name, value in figures.items()}


def _text(value: Any, depth: int) -> str:
    """JSON with a line for each item down to `depth`, so that a change shows as a short diff."""
    if not depth or not value or not isinstance(value, (dict, list)):
        return json.dumps(value, separators=(",", ":"), allow_nan=False)
    if isinstance(value, list):
        return "[\n" + ",\n".join(_text(item, depth - 1) for item in value) + "\n]"
    items = (f"{json.dumps(key)}:{_text(item, depth - 1)}" for key, item in value.items())
    return "{\n" + ",\n".join(items) + "\n}"


def save_run(run: SavedRun, path: StrPath) -> None:
    """Writes it whole, or not at all."""
    sets = {
        name: {"cases": len(score.cases), **nested(_rounded(score.figures))}
        for name, score in run.scores[OURS].items()
    }
    cases = {
        who: {
            name: {
                case: [_rounded(figures).get(figure) for figure in TOLERANCES]
                for case, figures in score.cases.items()
            }
            for name, score in scores.items()
        }
        for who, scores in run.scores.items()
    }
    scenarios = {kind: [one.to_dict() for one in many] for kind, many in run.scenarios.items()}
    head = {"format": _FORMAT, "version": _VERSION, "options": run.options, "held": [*TOLERANCES]}
    sections = [(name, value, 0) for name, value in head.items()]
    sections += [("sets", sets, 1), ("cases", cases, 3), ("scenarios", scenarios, 2)]
    text = ",\n".join(f'"{name}":{_text(value, depth)}' for name, value, depth in sections)
    with replacing(path) as draft:
        draft.write_text(f"{{\n{text}\n}}\n", encoding="utf-8", newline="\n")


def load_run(path: StrPath) -> SavedRun:
    """The reverse of `save_run`."""
    advice = "`pulseox score --save` writes one"
    try:
        content = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not a saved run, or is damaged ({error}); {advice}") from None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise ValueError(f"{path} is not a saved run; {advice}")
    if content.get("version") != _VERSION:
        raise ValueError(
            f"{path} is in version {content.get('version')!r:.20} of the format, and this pulseox "
            f"reads version {_VERSION}; upgrade pulseox"
        )
    try:
        scores = {
            who: {name: _score(content, who, name) for name in sets}
            for who, sets in content["cases"].items()
        }
        scenarios = {
            kind: [Scenario.from_dict(stated) for stated in many]
            for kind, many in content["scenarios"].items()
        }
        if not scores[OURS]:
            raise ValueError("it holds no set")
        return SavedRun(dict(content["options"]), scores, scenarios)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise ValueError(
            f"{path} is damaged, or from a later pulseox ({type(error).__name__}: {error}); "
            "upgrade pulseox, or save the run again"
        ) from None


def _score(content: Mapping[str, Any], who: str, name: str) -> SetScore:
    cases = {}
    for case, row in content["cases"][who][name].items():
        held = zip(content["held"], row, strict=True)
        cases[case] = {figure: value for figure, value in held if value is not None}
        if not all(map(math.isfinite, cases[case].values())):
            raise ValueError(f"a figure of {case} is not a number")
    figures: Figures = {}
    for group, value in content["sets"][name].items() if who == OURS else ():
        if isinstance(value, dict):
            figures |= {f"{group}.{figure}": number for figure, number in value.items()}
        elif value is not None and group != "cases":
            figures[group] = value
    return SetScore(figures, cases)
