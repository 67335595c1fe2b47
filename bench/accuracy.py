"""`pulseox score`, for programs that call this script: fewer kinds and figures, and no delay."""

import argparse
import contextlib
import io
import json
import sys

from pulseox import cli

SETS = [
    *("clean", "weak", "alternans", "bigeminy", "premature", "fibrillation", "deep breaths"),
    *("shaking", "tapping", "venous", "stopped"),
]
QUANTITIES = ("spo2", "pulse_rate")
FIGURES = ("shown", "right", "gross")


def scored(args):
    """What `pulseox score --json` prints."""
    flags = [args.folder] if args.folder else ["--sets", *args.sets]
    for name in "cases", "method", "curve", "averaging":
        if getattr(args, name) is not None:
            flags.append(f"--{name}={getattr(args, name)}")
    printed, said = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(said):
        try:
            failed = cli.main(["score", "--json", "--delay=0", *flags])
        except SystemExit:
            failed = True
    if failed:
        sys.exit(said.getvalue().splitlines()[-1])
    sys.stderr.write(said.getvalue())
    return json.loads(printed.getvalue())


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?")
    parser.add_argument("--sets", nargs="+", default=SETS)
    for flag in "--cases", "--method", "--curve", "--averaging":
        parser.add_argument(flag)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args(argv)
    scores = {
        name: {"cases": row["cases"]}
        | {of: row[of] and {figure: row[of].get(figure) for figure in FIGURES} for of in QUANTITIES}
        for name, row in scored(args).items()
    }
    if args.json:
        print(json.dumps(scores))
        return
    print(f"{'% of seconds':22}{'SpO2':>7}{'':14}{'Pulse':>7}")
    print(f"{'Set':16}{'Cases':>6}" + "".join(f"{figure:>7}" for figure in 2 * FIGURES))
    for name, row in scores.items():
        values = [(row[of] or {}).get(figure) for of in QUANTITIES for figure in FIGURES]
        cells = (f"{'-':>7}" if value is None else f"{value:7.1f}" for value in values)
        print(f"{name:16}{row['cases']:6}" + "".join(cells))


if __name__ == "__main__":
    main()
