"""Summarise recordings: SpO2, pulse rate, breathing and desaturations.

Reads delimited text, xlsx, EDF, WFDB, Parquet, NumPy and MATLAB files. Many files, or a folder,
give one table with a row for each.
"""

import argparse
import os
from pathlib import Path
from typing import Any

from pulseox._analysis.one_file import Analysis, analyze_file
from pulseox._engine.options import METHODS, SMOOTHINGS, TRANSFORMS, Tuning
from pulseox._report.summary_text import GENERIC_CURVE, duration_text, summary_rows, table
from pulseox._util.extras import needs
from pulseox._util.files import check_target, replacing
from pulseox.cli.console import note, print_json, printable, progress, warn
from pulseox.cli.engine_options import add_curve, curve_from
from pulseox.cli.input_options import add_input_options, request_from
from pulseox.io._formats.opening import title_of

_ENGINE = ("method", "zero_phase", "interval", *Tuning.__annotations__)
_FIGURE_SUFFIXES = (".png", ".svg", ".pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a recording, a folder, or - for standard input")
    add("--json", action="store_true", help="print the summary as JSON")
    add(
        "--out",
        metavar="FILE",
        help="write the readings, or the table of many files, as .csv, .json or .parquet",
    )
    add("--plot", metavar="FILE", help="draw the readings as .png, .svg or .pdf")
    add("--report", metavar="FILE", help="write a report as one HTML page")
    add_input_options(parser, trend=True)

    add("--method", choices=METHODS, help="how R is measured (default: as recorded, or robust)")
    add_curve(parser, default=None, shown="as recorded, or generic")
    add = parser.add_argument_group("tuning the engine").add_argument
    add("--interval", type=float, metavar="S", help="seconds between readings (default: 1)")
    add("--hold", type=float, metavar="S", help="robust: seconds to hold a good value (default: 4)")
    add("--window", type=float, metavar="S", help="other methods: seconds a reading (default: 5)")
    add("--band", type=float, nargs=2, metavar="HZ", help="their pass band (default: 0.5 3)")
    add("--order", type=int, metavar="N", help="the poles in their filters (default: 10)")
    add("--transform", choices=TRANSFORMS, help="how they find the pulse (default: goertzel)")
    add("--smoothing", choices=SMOOTHINGS, help="for peak_valley (default: mean)")
    add("--zero-phase", action="store_const", const=True, help="log_rms: filter both ways")

    where = parser.add_argument_group("many files").add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="files at once (default: up to 4)")
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers"
    )


def _check_outputs(args: argparse.Namespace) -> None:
    """Refuses before the work what would fail after it."""
    targets = [path for path in (args.out, args.plot, args.report) if path is not None]
    if len({os.path.realpath(path) for path in targets}) < len(targets):
        args.usage_error("--out, --plot and --report each need a file of their own")
    inputs = [*args.files, args.input_ir_file, args.curve]
    inputs = ["/dev/stdin" if path == "-" else path for path in inputs if path]
    for path in targets:
        check_target(path, inputs)
    if args.out is not None:
        from pulseox.io._write import check_format

        check_format(args.out)
    for path, suffixes in (args.plot, _FIGURE_SUFFIXES), (args.report, (".html", ".htm")):
        if path is not None:
            if Path(path).suffix.lower() not in suffixes:
                raise ValueError(f"cannot write {path}: its name must end in {', '.join(suffixes)}")
            with needs("report", "Drawing"):
                import matplotlib  # noqa: F401


def _write_outputs(args: argparse.Namespace, found: Analysis) -> None:
    title = os.path.basename(title_of(found.path))
    if args.out:
        from pulseox.io._write import write_readings

        write_readings(found.vitals, args.out)
    if args.plot:
        from pulseox._report.recording import write_figure

        with replacing(args.plot) as draft:
            write_figure(found.vitals, draft, title=title)
    if args.report:
        from pulseox._report.recording import write_report

        notes = [found.stream.notes[0], *found.warnings]
        with replacing(args.report) as draft:
            write_report(found.vitals, draft, title=title, notes=notes)


def _summary_text(found: Analysis) -> str:
    rows = dict(summary_rows(found.vitals))
    seconds = found.summary.duration
    rows["Duration"] = f"{seconds:.1f} s" if seconds < 20 else duration_text(seconds)
    if found.is_spot_check:
        # One reading has no median, no lowest value and no falls.
        dropped = ("Under 90 %", "Desaturations", "Flags")
        rows = {k: v.split(" median")[0] for k, v in rows.items() if k not in dropped}
        rows |= {"Flags": ", ".join(found.summary.flagged)} if found.summary.flagged else {}
    if "red" not in found.stream.columns and "pleth" in found.stream.columns:
        rows["SpO2"] = "none: that takes red and infrared, and this is one channel"
    return printable(table(list(rows.items())))


def run(args: argparse.Namespace) -> int:
    """Prints the summary, and writes the files that are asked for."""
    many = len(args.files) > 1 or os.path.isdir(args.files[0]) or args.scheduler is not None
    if many and (args.plot or args.report):
        args.usage_error("--plot and --report are for one file, analysed on this machine")
    if args.jobs is not None and not 1 <= args.jobs <= 1024:
        args.usage_error(f"--jobs must be 1 to 1024, not {args.jobs}")
    request = request_from(args)
    given = {name: getattr(args, name) for name in _ENGINE}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if args.curve is not None:
        options["curve"] = curve_from(args.curve)
    _check_outputs(args)
    if many:
        from pulseox.cli.many_files import run_many

        return run_many(args, request, options)

    with progress(os.path.basename(title_of(args.files[0]))) as show:
        found = analyze_file(args.files[0], request, options, show)
    for sentence in found.stream.notes:
        note(sentence)
    for sentence in found.warnings:
        warn(sentence)
    if args.json:
        print_json(found.record())
    else:
        print(_summary_text(found))
    if found.summary.coverage and found.vitals.curve and found.vitals.curve.generic:
        note(GENERIC_CURVE)
    _write_outputs(args, found)
    return 0
