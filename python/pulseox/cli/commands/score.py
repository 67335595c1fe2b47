"""Score SpO2 and the pulse rate against the truth: ours, and your own algorithm's beside it.

Without a folder it scores simulated scenarios, which show whether a change helps or harms, and say
nothing of clinical accuracy.
"""

from __future__ import annotations

import argparse
import os
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pulseox import _scoring as scoring
from pulseox._engine.options import METHODS, find_curve
from pulseox._scoring import ESTIMATOR, OURS, CaseSet, Contender, SavedRun
from pulseox._simulation import KINDS, draw, kind_named
from pulseox._util.files import check_target, replacing
from pulseox.cli import score_text
from pulseox.cli.console import note, print_json, progress
from pulseox.cli.engine_options import add_curve
from pulseox.cli.options import UsageError, check_drawing, given

_USUAL_CASES = 20
_LONGEST_DELAY = 60  # s
_SETTINGS = ("method", "curve", "averaging", "delay")


@dataclass(frozen=True)
class Options:
    """The values of the flags."""

    folder: Path | None
    public: bool
    sets: list[str] | None
    cases: int | None
    list: bool
    estimator: str | None
    settings: dict[str, Any]  # those of _SETTINGS that were given
    json: bool
    save: str | None
    against: str | None
    force: bool
    tables: str | None
    case: str | None
    out: str | None
    plot: str | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    add = parser.add_argument_group("what is scored").add_argument
    add("folder", nargs="?", type=Path, help="recordings with references (default: simulate)")
    add("--public", action="store_true", help="the public recordings in $PULSEOX_DATA")
    add("--sets", nargs="+", metavar="NAME", help="only these; join kinds as in leap+tremor")
    add("--cases", type=int, metavar="N", help=f"in each simulated set (default: {_USUAL_CASES})")
    add("--list", action="store_true", help="describe each kind of scenario, and score nothing")

    add = parser.add_argument_group("who is scored, and how").add_argument
    add("--estimator", metavar="MODULE:FUNCTION", help="your own, as function(red, ir, fs)")
    add("--method", choices=METHODS, help="ours (default: robust)")
    add_curve(parser, default=None, shown="generic, which the simulated sensors have")
    add("--averaging", type=float, metavar="S", help="robust: seconds behind each reading, 2 to 16")
    add(
        "--delay", type=float, metavar="S", help=f"that SpO2 may trail (default: {scoring.DELAY:g})"
    )

    add = parser.add_argument_group("results").add_argument
    add("--json", action="store_true", help="print JSON, with every figure, in place of the table")
    add("--save", metavar="FILE", help="store the scores and the scenarios, as JSON")
    add("--against", metavar="FILE", help="score a saved run's cases; exit with 1 if any is worse")
    add("--force", action="store_true", help="with --against and --save, save even if it is worse")
    add("--tables", metavar="PAGE", help="write the figures into a Markdown page's marked tables")

    add = parser.add_argument_group("one simulated case").add_argument
    add("--case", metavar="KIND:SEED", help="score it alone, and say what it is made of")
    add("--out", metavar="FILE", help="write its samples as .csv, and its reference beside them")
    add("--plot", metavar="FILE", help="draw it as .png, .svg or .pdf")
    parser.set_defaults(settings=lambda args: given(args, *_SETTINGS))


def _check(options: Options) -> None:
    recorded = options.folder is not None or options.public
    if options.folder is not None and options.public:
        raise UsageError("give a folder or --public, not both")
    if options.cases is not None and options.cases < 1:
        raise UsageError("--cases must be 1 or more")
    if not 0 <= options.settings.get("delay", 0) <= _LONGEST_DELAY:
        raise UsageError(f"--delay must be 0 to {_LONGEST_DELAY} s")
    if (options.out or options.plot) and not options.case:
        raise UsageError("--out and --plot need --case")
    if options.case and (
        recorded or options.sets or options.cases or options.save or options.tables
    ):
        raise UsageError("--case is one simulated case, so it takes no folder, sets or results")
    if options.force and not (options.save and options.against):
        raise UsageError("--force needs --against and --save")
    if options.out and Path(options.out).suffix != ".csv":
        raise ValueError(f"cannot write {options.out}: its name must end in .csv")
    if options.plot:
        check_drawing(options.plot)
    if options.tables:
        os.stat(options.tables)
    for target in filter(None, (options.save, options.out, options.plot, options.tables)):
        check_target(target, [options.settings.get("curve", "")])


def _recorded(folder: Path) -> dict[str, CaseSet]:
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder; give one of recordings and their references")
    sets = scoring.recorded_sets(folder) or scoring.archived_sets(folder)
    if not sets:
        raise ValueError(f"{folder} holds no file named *.reference.csv")
    return {one.name: one for one in sets}


def _public() -> dict[str, CaseSet]:
    if not os.environ.get("PULSEOX_DATA"):
        raise ValueError("--public needs PULSEOX_DATA to name the folder of public recordings")
    return _recorded(Path(os.environ["PULSEOX_DATA"]))


def _simulated(kind: str, count: int | None, saved: SavedRun) -> CaseSet:
    """A saved run's scenarios come first, as they were; any more are drawn."""
    frozen = saved.scenarios.get(kind, [])[:count]
    seeds = range(len(frozen), count or len(frozen) or _USUAL_CASES)
    return scoring.simulated_set(kind, [*frozen, *(draw(kind, seed) for seed in seeds)])


def _chosen_sets(options: Options, saved: SavedRun) -> list[CaseSet]:
    names = options.sets or [*saved.scores.get(OURS, ())]
    if options.folder is not None or options.public:
        found = _public() if options.folder is None else _recorded(options.folder)
        if absent := [name for name in names if name not in found]:
            raise ValueError(f"there is no set {absent[0]!r} there; it has {', '.join(found)}")
        return [found[name] for name in dict.fromkeys(names) or found]
    sets = {}
    for name in names or KINDS:
        if kind := name if name in saved.scenarios else kind_named(name):
            sets[kind] = _simulated(kind, options.cases, saved)
        elif os.environ.get("PULSEOX_DATA") and name in (public := _public()):
            sets[name] = public[name]
        elif options.sets:
            raise UsageError(f"--sets: there is no kind {name!r}; --list describes them all")
        else:
            raise ValueError(f"{options.against} is a run on recordings; give their folder too")
    return [*sets.values()]


def _contenders(options: Options, settings: dict[str, Any]) -> dict[str, Contender]:
    engine = {name: value for name, value in settings.items() if name != "delay"}
    if "curve" in engine:
        engine["curve"] = find_curve(engine["curve"])
    contenders = {OURS: scoring.ours(**engine)}
    if options.estimator:
        contenders[ESTIMATOR] = scoring.estimator(options.estimator)
    return contenders


def _one_case(options: Options, saved: SavedRun, contenders: dict[str, Contender]) -> CaseSet:
    name, _, seed = str(options.case).rpartition(":")
    kind = kind_named(name)
    if kind is None or not re.fullmatch("[0-9]+", seed):
        raise UsageError("--case takes a kind and a seed, as in leap:3; --list describes the kinds")
    frozen = [one for one in saved.scenarios.get(kind, []) if one.seed == int(seed)]
    scenario = frozen[0] if frozen else draw(kind, int(seed))
    stated = scenario.to_dict()
    note(f"{' + '.join(scenario.kinds)}, for {scenario.seconds:g} s")
    for part in {"part": "Sensor", **stated["sensor"]}, *stated["parts"]:
        note(f"  {part.pop('part')}: {', '.join(f'{key} {value}' for key, value in part.items())}")
    case = scoring.case_of(kind, scenario)
    if options.out:
        note(f"Wrote {options.out} and {scoring.write_case(case, options.out)}.")
    if options.plot:
        from pulseox._report.case_plot import write_case_plot

        titles = {OURS: "pulseox", ESTIMATOR: "yours"}
        with replacing(options.plot) as draft:
            write_case_plot(
                case, {titles[who]: read(case) for who, read in contenders.items()}, draft
            )
        note(f"Wrote {options.plot}.")
    return CaseSet(kind, lambda: [case])


def _scored(
    options: Options, sets: list[CaseSet], contenders: dict[str, Contender], now: SavedRun
) -> None:
    """Fills in `now`, and prints the scores."""
    results = {}
    with progress("Scoring") as show:
        for done, one in enumerate(sets):
            show(done / len(sets))
            delay = now.options.get("delay", scoring.DELAY)
            results[one.name] = scoring.score_set(one, contenders, delay)
            if one.scenarios:
                now.scenarios[one.name] = [*one.scenarios]
    now.scores = {who: {name: row[who] for name, row in results.items()} for who in contenders}
    if options.json:
        print_json({name: score_text.as_json(row) for name, row in results.items()})
        return
    width = max(16, *(len(name) + 1 for name in results))
    print(score_text.heading(width))
    for name, row in results.items():
        print(*score_text.rows(name, row, width), sep="\n")


def _has_got_worse(options: Options, saved: SavedRun, now: SavedRun) -> bool:
    """Says what has. An estimator that the saved run lacks is held against our saved scores."""
    found, compared = [], 0
    for who, scores in now.scores.items():
        before = saved.scores.get(who, saved.scores[OURS])
        for name in filter(before.__contains__, scores):
            lost = before[name].cases.keys() - scores[name].cases.keys()
            if lost and name not in saved.scenarios:
                raise ValueError(f"{options.against} has the case {min(lost)}, which is now absent")
            found += [(who, one) for one in scoring.setbacks(name, before[name], scores[name])]
            compared += 1
    if not compared:
        raise ValueError(f"{options.against} has none of these sets, so nothing can be compared")
    for who, one in found:
        whose = " (yours)" * (who == ESTIMATOR)
        note(
            f"WORSE: {one.of_set}{whose}: {one.figure} went from {one.before:.2f} to "
            f"{one.now:.2f}, most of all in {one.case}"
        )
    if not found:
        note(f"Nothing is worse than in {options.against}.")
    elif found[0][1].of_set in saved.scenarios:
        look = ["--against", str(options.against), "--case", found[0][1].case, "--plot", "case.png"]
        note(f"To look at one: pulseox score {shlex.join(look)}")
    return bool(found)


def run(options: Options) -> int:
    """Scores, and then compares and stores."""
    if options.list:
        print(*(f"{name:18}{about}" for name, about in KINDS.items()), sep="\n")
        return 0
    _check(options)
    saved = scoring.load_run(options.against) if options.against else SavedRun()
    inherited = {name: saved.options[name] for name in _SETTINGS if name in saved.options}
    now = SavedRun(inherited | options.settings)
    contenders = _contenders(options, now.options)
    sets = [_one_case(options, saved, contenders)] if options.case else _chosen_sets(options, saved)
    _scored(options, sets, contenders, now)

    worse = bool(options.against and not options.case and _has_got_worse(options, saved, now))
    if options.tables:
        rows = scoring.fill_tables(options.tables, now.scores[OURS])
        note(f"Wrote {rows} rows in {options.tables}.")
    if options.save and worse and not options.force:
        note(f"{options.save} was not written; --force would accept what is worse.")
    elif options.save:
        scoring.save_run(saved.updated(now), options.save)
        note(f"Wrote {options.save}.")
    return int(worse)
