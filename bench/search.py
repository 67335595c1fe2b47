"""Looks for faults in the default method, on scenarios that nobody has seen.

A second is at fault if the default method is gross or silent there, though a witness is right. The
witnesses are the published methods, and fresh streams of the default method that have seen only the
last 15 to 30 s. The kinds are listed by their share of such seconds, each with its worst case.
"""

import argparse
import secrets
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from pulseox._scoring import Readings, case_of, judge, ours
from pulseox._simulation import KINDS, draw, kind_named

FIRST_SEED = 1_000  # the gate's are below this
LAST_SEED = 10**9
SETTLING = 15  # s that a fresh stream is given, and then listened to for
STEADY = 12  # s for which a witness must stay right, since any method is right now and then
QUANTITIES = ("pulse_rate", "spo2")
WIDE = (0.4, 4.2)  # Hz
PUBLISHED = {
    "log_rms": {"method": "log_rms"},
    "spectral": {"method": "spectral", "band": WIDE, "window": 8},
}


def fresh_streams(case):
    """The readings of streams that start one after another, each once it has settled."""
    parts = []
    for start in range(0, case.seconds.size - SETTLING, SETTLING):
        span = slice(round(start * case.fs), round((start + 2 * SETTLING) * case.fs))
        clip = replace(case, channels={name: x[span] for name, x in case.channels.items()})
        readings = ours()(clip)
        late = readings.time > SETTLING
        parts.append(
            [start + readings.time[late], *(readings.columns[q][late] for q in QUANTITIES)]
        )
    time, *columns = np.hstack(parts)
    return Readings(time, dict(zip(QUANTITIES, columns, strict=True)))


def steadily(right):
    """Those of the right seconds that are in a long enough run."""
    window = np.ones(STEADY)
    ends = np.convolve(right, window)[: right.size] == STEADY
    return np.convolve(ends, window)[STEADY - 1 :] > 0


def faults(kind, seed):
    """A scenario's name; and for each quantity, its seconds and those at fault."""
    scenario = draw(kind, seed)
    case = case_of(kind, scenario)
    witnesses = {name: ours(**options)(case) for name, options in PUBLISHED.items()}
    witnesses["fresh"] = fresh_streams(case)
    default, found = ours()(case), {}
    for quantity in filter(case.references.__contains__, QUANTITIES):
        judged = judge(case, default, quantity)
        if not judged.time.size:
            continue
        silent = np.isnan(judged.value) & ~judged.right
        vouched = {
            name: steadily(judge(case, readings, quantity).right) & (judged.gross | silent)
            for name, readings in witnesses.items()
        }
        at_fault = np.any([*vouched.values()], axis=0)
        counts = {"gross": at_fault & judged.gross, "silent": at_fault & silent, **vouched}
        found[quantity] = {"seconds": judged.time.size} | {k: v.sum() for k, v in counts.items()}
    return case.name, found


def search(kinds, count, first_seed, jobs=1):
    """A row for each kind and quantity with a fault, the worst first."""
    work = [(kinds[k % len(kinds)], first_seed + k) for k in range(count)]
    with ProcessPoolExecutor(jobs) as pool:
        spread = pool.map if jobs > 1 else map
        results = list(spread(faults, *zip(*work, strict=True)))
    cases = defaultdict(dict)
    for (kind, _), (name, found) in zip(work, results, strict=True):
        for quantity, counts in found.items():
            cases[kind, quantity][name] = counts
    rows = []
    for (kind, quantity), each in cases.items():
        sums = {
            key: sum(counts[key] for counts in each.values()) for key in next(iter(each.values()))
        }
        shares = {key: 100 * value / sums["seconds"] for key, value in sums.items()}
        worst = max(each, key=lambda name: badness(each[name]))
        if badness(shares):
            witness = max([*PUBLISHED, "fresh"], key=sums.__getitem__)
            rows.append({"kind": kind, "of": quantity, **shares, "by": witness, "worst": worst})
    return sorted(rows, key=badness, reverse=True)


def badness(counts):
    """A gross reading costs far more than a missing one."""
    return 3 * counts["gross"] + counts["silent"]


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--count", type=int, default=4000, help="scenarios to draw (default: 4000)")
    add("--kinds", nargs="+", default=[*KINDS], help="as `pulseox score --list` names them")
    add("--seed", type=int, help="the first, to repeat a search (default: a new one)")
    add("--top", type=int, default=20, help="rows to print (default: 20)")
    add("--jobs", type=int, default=1, help="processes (default: 1)")
    args = parser.parse_args(argv)
    kinds = [kind_named(name) or parser.error(f"there is no kind {name!r}") for name in args.kinds]
    if min(args.count, args.jobs) < 1 or (args.seed or 0) < 0:
        parser.error("--count and --jobs must be 1 or more, and --seed 0 or more")
    seed = FIRST_SEED + secrets.randbelow(LAST_SEED) if args.seed is None else args.seed
    rows = search(kinds, args.count, seed, args.jobs)
    print(f"{args.count} scenarios from seed {seed}; % of seconds at fault")
    print(f"{'Kind':18}{'Of':12}{'gross':>6}{'silent':>8}  {'Witness':10}Worst case")
    for row in rows[: args.top]:
        print("{kind:18}{of:12}{gross:6.1f}{silent:8.1f}  {by:10}{worst}".format(**row))
    print("`pulseox score --case KIND:SEED --plot case.png` draws one." if rows else "No fault.")


if __name__ == "__main__":
    main()
