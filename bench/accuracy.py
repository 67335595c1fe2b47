"""Scores SpO2 and the pulse rate against the truth, on simulated sets or a folder of recordings.

docs/contributing.md gives the folder's form, and what each figure means.
"""

import argparse
import json
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import pulseox

WARM_UP = 12  # seconds that are not scored
RATE_WINDOW = 8  # seconds of true beats behind a simulated reference rate
NEAREST = 2  # seconds within which a second must have a reference, to be scored
REFERENCE = ".reference.csv"
FIGURES = ("shown", "right", "gross")

MOVING = [(30, 70), (90, 130)]
FALL = [(0, 97), (40, 97), (65, 80), (100, 80), (125, 96)]

# Each set's options for `simulate`, from a random generator and the perfusion index.
SETS = {
    "clean": lambda rng, pi: {},
    "weak": lambda rng, pi: {"perfusion": 0.2, "noise": 0.02},
    "alternans": lambda rng, pi: {"rhythm": "alternans", "weak_height": rng.uniform(0.4, 0.8)},
    "bigeminy": lambda rng, pi: {"rhythm": "bigeminy", "weak_height": rng.uniform(0.4, 0.8)},
    "premature": lambda rng, pi: {"rhythm": "premature", "weak_height": rng.uniform(0.4, 0.8)},
    "fibrillation": lambda rng, pi: {"rhythm": "fibrillation"},
    "deep breaths": lambda rng, pi: {"respiration_depth": rng.uniform(0.3, 0.6)},
    "shaking": lambda rng, pi: moving(rng, pi),
    "tapping": lambda rng, pi: moving(rng, pi, tapping_rate=rng.uniform(60, 240)),
    "venous": lambda rng, pi: moving(rng, pi, movement_ratio=rng.uniform(1.4, 1.8)),
    "stopped": lambda rng, pi: {"perfusion": [(60, pi), (60.5, 0)]},
}


@dataclass
class Case:
    """Our readings, and a reference: arrays named `time`, and `spo2` or `pulse_rate` or both.

    A reference of NaN is unknown. One of 0 says that there was no pulse to read.
    """

    vitals: pulseox.Vitals
    reference: dict


def moving(rng, perfusion, **more):
    # A pulse's RMS is about a third of its height, so this is 0.6 to 3 times the pulse.
    return {"movement": MOVING, "movement_size": perfusion * rng.uniform(0.2, 1), **more}


def simulated(name, seed, options):
    rng = np.random.default_rng([seed, *name.encode()])
    perfusion, rate = rng.uniform(0.8, 4), rng.uniform(50, 120)
    person = {
        "spo2": FALL if seed % 2 else rng.uniform(85, 99),
        "pulse_rate": [(0, rate), (150, rate * rng.uniform(0.85, 1.15))],
        "perfusion": perfusion,
        "dicrotic": rng.uniform(0.1, 0.6),
        "respiration_rate": rng.uniform(10, 22),
    }
    fs = rng.choice([25, 50, 100, 200])
    light = pulseox.simulate(150, fs, seed=seed, **person | SETS[name](rng, perfusion))
    time = np.arange(WARM_UP, 150.0)
    count = np.arange(light.beats.size)
    beats = np.interp(time, light.beats, count) - np.interp(time - RATE_WINDOW, light.beats, count)
    spo2, rate = np.interp(time, light.time, light.spo2), 60 * beats / RATE_WINDOW
    if name == "stopped":
        # A last good value may be held for a few seconds.
        spo2[time > 60] = rate[time > 60] = np.nan
        spo2[time >= 70] = rate[time >= 70] = 0
    vitals = pulseox.analyze(light.red, light.ir, fs, **options)
    return Case(vitals, {"time": time, "spo2": spo2, "pulse_rate": rate})


def recorded(reference, options):
    name = reference.name.removesuffix(REFERENCE)
    paths = [path for path in sorted(reference.parent.iterdir()) if path.stem == name]
    paths = [path for path in paths if path.suffix == ".hea"] or paths
    if len(paths) != 1:
        raise ValueError(f"{reference} needs one recording named {name}.*, but has {len(paths)}")
    table = np.genfromtxt(reference, delimiter=",", names=True, ndmin=1, encoding="utf-8-sig")
    columns = {column: table[column] for column in table.dtype.names or ()}
    if "time" not in columns or not columns.keys() & {"spo2", "pulse_rate"} or not table.size:
        raise ValueError(f"{reference} needs rows of time, and of spo2 or pulse_rate or both")
    if not (np.diff(columns["time"]) > 0).all():
        raise ValueError(f"{reference}: time must rise from each row to the next")
    settings = reference.with_name("read.json")
    how = json.loads(settings.read_text("utf-8")) if settings.exists() else {}
    return Case(pulseox.read(paths[0], **how).analyze(**options), columns)


def pairs(case, name):
    """Our value and the reference's, for each second that has a reference."""
    time, known = case.vitals.time, case.reference["time"]
    nearest = np.rint(np.interp(time, known, np.arange(known.size))).astype(int)
    truth = case.reference.get(name, np.full(known.size, np.nan))[nearest]
    scored = (time >= WARM_UP) & (np.abs(known[nearest] - time) <= NEAREST) & ~np.isnan(truth)
    return np.array([getattr(case.vitals, name)[scored], truth[scored]])


def score(cases, name):
    """The per cent of seconds with a reading, with a right one, and with a grossly wrong one."""
    ours, truth = np.concatenate([pairs(case, name) for case in cases], axis=1)
    if not truth.size:
        return None
    shown, error = ~np.isnan(ours), np.abs(ours - truth)
    near, far = (3, 7) if name == "spo2" else (np.maximum(5, 0.05 * truth), 0.2 * truth)
    right = np.where(truth == 0, ~shown, error <= near)
    shares = shown, right, (error > far) & ~right
    return {
        figure: 100 * float(share.mean()) for figure, share in zip(FIGURES, shares, strict=True)
    }


def gather(args):
    """The cases of each set."""
    options = {name: getattr(args, name) for name in ("method", "curve", "averaging")}
    options = {name: value for name, value in options.items() if value is not None}
    if args.folder is None:
        seeds = range(args.cases)
        return {name: [simulated(name, seed, options) for seed in seeds] for name in args.sets}
    sets = {}
    for reference in sorted(args.folder.rglob(f"*{REFERENCE}")):
        name = reference.parent.relative_to(args.folder).as_posix()
        sets.setdefault(name, []).append(recorded(reference, options))
    if not sets:
        raise ValueError(f"{args.folder} holds no file named *{REFERENCE}")
    return sets


def print_table(scores):
    print(f"{'% of seconds':22}{'SpO2':>7}{'':14}{'Pulse':>7}")
    print(f"{'Set':16}{'Cases':>6}" + "".join(f"{figure:>7}" for figure in 2 * FIGURES))
    for name, row in scores.items():
        cells = [
            f"{row[value][figure]:7.1f}" if row[value] else f"{'-':>7}"
            for value in ("spo2", "pulse_rate")
            for figure in FIGURES
        ]
        print(f"{name:16}{row['cases']:6}" + "".join(cells))


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", nargs="?", type=Path, help="recordings with references (default: simulate)")
    add("--sets", nargs="+", choices=SETS, default=list(SETS), help="the simulated sets to run")
    add("--cases", type=int, default=20, help="recordings in each simulated set (default: 20)")
    add("--method", help="as for pulseox.analyze")
    add("--curve", help="the same; a simulated sensor has the generic curve")
    add("--averaging", type=float, help="the same")
    add("--json", action="store_true", help="print JSON in place of the table")
    args = parser.parse_args(argv)
    if args.cases < 1:
        parser.error("--cases must be 1 or more")
    try:
        sets = gather(args)
    except (OSError, TypeError, ValueError) as error:
        sys.exit(str(error))
    scores = {
        name: {"cases": len(cases), **{of: score(cases, of) for of in ("spo2", "pulse_rate")}}
        for name, cases in sets.items()
    }
    if args.json:
        print(json.dumps(scores))
    else:
        print_table(scores)


if __name__ == "__main__":
    main()
