"""Summarise recordings: SpO2, pulse rate, breathing and desaturations.

Reads delimited text, serial logs, JSON, xlsx, EDF, WFDB, Parquet, HDF5, NumPy and MATLAB files, and
those of some rings and finger oximeters. Many files, or a folder, give one table with a row for
each.
"""

import argparse
import os
from dataclasses import dataclass
from typing import Any

from pulseox._analysis.one_file import SUMMARY_OPTIONS, Analysis, analyze_file
from pulseox._analysis.tables import Wanted
from pulseox._engine.options import METHODS, SMOOTHINGS, TRANSFORMS, Tuning, default_of, find_curve
from pulseox._model.desaturations import RULES
from pulseox._model.vitals import EPOCH_SECONDS
from pulseox._report.summary_text import (
    BETWEEN_CHECKS,
    GENERIC_CURVE,
    day_table,
    duration_text,
    summary_rows,
    table,
)
from pulseox._util.arguments import within
from pulseox._util.files import check_target, replacing
from pulseox.cli import study_tables
from pulseox.cli.console import note, print_json, printable, progress, warn, with_flags
from pulseox.cli.engine_options import add_averaging, add_curve
from pulseox.cli.input_options import add_input_options
from pulseox.cli.options import Files, UsageError, check_drawing, given
from pulseox.io import Request, check_format, title_of, write_readings

# A file's accelerometer has the rate of its light.
_TUNING = [name for name in Tuning.__annotations__ if name != "accel_fs"]
_ENGINE = ("method", "zero_phase", "interval", *_TUNING)


@dataclass(frozen=True)
class Options:
    """The values of the flags."""

    files: list[str]
    json: bool
    out: str | None
    beats: str | None
    epochs: float | None
    plot: str | None
    report: str | None
    curve: str | None
    jobs: int | None
    scheduler: str | None
    request: Request
    engine: dict[str, Any]  # the other options of `analyze` and `Vitals.summary` that were given

    @property
    def tables(self) -> Wanted:
        """Those that the flags ask for."""
        return Wanted(self.beats is not None, self.epochs)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        action=Files,
        metavar="FILE",
        help="a recording, a folder, or - for standard input",
    )
    add("--json", action="store_true", help="print the summary as JSON")
    add(
        "--out",
        metavar="FILE",
        help="write the readings, the epochs or a table of many files: .csv, .json or .parquet",
    )
    add("--beats", metavar="FILE", help="write a row for each beat, likewise")
    add(
        "--epochs", type=float, metavar="SECONDS", help="give a row for each stretch of this length"
    )
    add("--plot", metavar="FILE", help="draw the readings as .png, .svg or .pdf")
    add("--report", metavar="FILE", help="write a report, of one file or many, as one HTML page")
    add_input_options(parser, without=())

    add("--method", choices=METHODS, help="how R is measured (default: as recorded, or robust)")
    add_averaging(parser)
    add_curve(parser, default=None, shown="as recorded, or generic")
    add = parser.add_argument_group("tuning the engine").add_argument
    add("--interval", type=float, metavar="S", help="seconds between readings (default: 1)")

    def tune(name: str, about: str, **more: Any) -> None:
        add(f"--{name.replace('_', '-')}", help=f"{about} (default: {default_of(name)})", **more)

    tune("hold", "robust: seconds to hold a good value", type=float, metavar="S")
    tune("window", "other methods: seconds a reading", type=float, metavar="S")
    tune("band", "their pass band", type=float, nargs=2, metavar="HZ")
    tune("order", "the poles in their filters", type=int, metavar="N")
    tune("transform", "how they find the pulse", choices=TRANSFORMS)
    tune("smoothing", "for peak_valley", choices=SMOOTHINGS)
    tune("smoothing_width", "the seconds that it spans", type=float, metavar="S")
    add("--zero-phase", action="store_const", const=True, help="log_rms: filter both ways")
    parser.set_defaults(engine=lambda args: given(args, *_ENGINE, *SUMMARY_OPTIONS))

    add = parser.add_argument_group("a night").add_argument
    add("--threshold", type=float, metavar="SPO2", help="also give the time under this SpO2, in %%")
    add(
        "--desaturation-rule",
        choices=RULES,
        help=f"what a fall is measured from (default: {RULES[0]}; release 0.1.0 used median)",
    )

    where = parser.add_argument_group("many files").add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="files at once (default: up to 4)")
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers"
    )


def _check_outputs(options: Options) -> None:
    """Refuses before the work what would fail after it."""
    targets = [
        path
        for path in (options.out, options.beats, options.plot, options.report)
        if path is not None
    ]
    if len({os.path.realpath(path) for path in targets}) < len(targets):
        raise UsageError("--out, --beats, --plot and --report each need a file of their own")
    named = [*options.files, options.request.ir_file, options.curve]
    inputs = ["/dev/stdin" if path == "-" else path for path in named if path]
    for target in targets:
        check_target(target, inputs)
    for table_path in options.out, options.beats:
        if table_path is not None:
            check_format(table_path)
    if options.epochs is not None:
        within("--epochs", options.epochs, *EPOCH_SECONDS, "s")
    if options.plot is not None:
        check_drawing(options.plot)
    if options.report is not None:
        check_drawing(options.report, (".html", ".htm"))


def _write_outputs(options: Options, found: Analysis) -> None:
    title = os.path.basename(title_of(found.path))
    for kind, path in ("beats", options.beats), ("epochs", options.out):
        study_tables.write(path, study_tables.tidy([(found.path, found.tables)], kind), kind)
    if options.out and options.epochs is None:
        write_readings(found.vitals, options.out)
    if options.plot:
        from pulseox._report.recording import write_figure

        with replacing(options.plot) as draft:
            write_figure(found.vitals, draft, title=title, summary=found.summary)
    if options.report:
        from pulseox._report.recording import write_report

        notes = [found.stream.notes[0], *map(with_flags, found.warnings)]
        with replacing(options.report) as draft:
            write_report(
                found.vitals,
                draft,
                title=title,
                notes=notes,
                summary=found.summary,
                excerpts=found.excerpts,
            )


def _summary_text(found: Analysis) -> str:
    rows = dict(summary_rows(found.vitals, found.summary))
    seconds = found.summary.duration
    rows["Duration"] = f"{seconds:.1f} s" if seconds < 20 else duration_text(seconds)
    if found.is_spot_check:
        # One reading has no median, no lowest value and no falls.
        dropped = ("Under 90 %", "Desaturations", "Flags")
        rows = {k: v.split(" median")[0] for k, v in rows.items() if k not in dropped}
        rows |= {"Flags": ", ".join(found.summary.flagged)} if found.summary.flagged else {}
    if "pleth" in found.stream.columns and "spo2" in found.stream.columns:
        rows["SpO2"] += " (the device's own)"
    elif "red" not in found.stream.columns and "pleth" in found.stream.columns:
        rows["SpO2"] = "none: that takes red and infrared, and this is one channel"
    text = table(list(rows.items()))
    if found.summary.spot_checks:
        text += f"\n\n{day_table(found.summary)}\n\n{BETWEEN_CHECKS}"
    return printable(text)


def run(options: Options) -> int:
    """Prints the summary, and writes the files that are asked for."""
    many = (
        len(options.files) > 1 or os.path.isdir(options.files[0]) or options.scheduler is not None
    )
    if many and options.plot:
        raise UsageError("--plot is for one file, analysed on this machine; --report takes many")
    if options.jobs is not None and not 1 <= options.jobs <= 1024:
        raise UsageError(f"--jobs must be 1 to 1024, not {options.jobs}")
    engine = dict(options.engine)
    if options.curve is not None:
        engine["curve"] = find_curve(options.curve)
    _check_outputs(options)
    if many:
        from pulseox.cli.many_files import run_many

        return run_many(options, engine)

    with progress(os.path.basename(title_of(options.files[0]))) as show:
        found = analyze_file(
            options.files[0],
            options.request,
            engine,
            show,
            with_excerpts=bool(options.report),
            tables=options.tables,
        )
    for sentence in found.stream.notes:
        note(sentence)
    for sentence in found.warnings:
        warn(sentence)
    epochs = study_tables.tidy([(found.path, found.tables)], "epochs")
    try:
        if options.json:
            print_json(
                found.record() | ({"epochs": study_tables.records(epochs)} if epochs else {})
            )
        else:
            print(study_tables.epochs_text(epochs) if epochs else _summary_text(found))
        if found.summary.coverage and found.vitals.curve and found.vitals.curve.generic:
            note(GENERIC_CURVE)
    finally:
        # A reader that leaves early, as `head` does, must not cost the files.
        _write_outputs(options, found)
    return 0
