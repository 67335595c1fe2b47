"""`pulseox analyze` on many recordings: where the work runs, and the summary table."""

from __future__ import annotations

import contextlib
import math
import os
import re
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._analysis.many_files import FileResult, Interrupted, find_files, run_batch
from pulseox._model.epochs import HRV_COLUMNS, hrv_row
from pulseox._report.summary_text import GENERIC_CURVE, date_text, duration_text, is_night
from pulseox._util.extras import needs
from pulseox._util.files import check_target, replacing
from pulseox._util.messages import listed
from pulseox._util.strict_json import plain
from pulseox.cli import study_tables
from pulseox.cli.console import note, print_json, progress, warn, with_flags
from pulseox.io import write_table

if TYPE_CHECKING:
    from pulseox.cli.commands.analyze import Options

_FIGURES = (
    *("fs", "duration", "spo2", "lowest_spo2", "ratio", "pulse_rate", "respiration_rate"),
    *("perfusion_index", "coverage", "pulse_coverage", "time_under_90", "odi3", "odi4"),
)
# These come after the text columns, which keep the places that they had in release 0.1.0.
_NIGHT_FIGURES = (
    *("mean_spo2", "share_under_90", "longest_under_90", "time_under_88", "share_under_88"),
    *("threshold", "time_under_threshold", "share_under_threshold", "longest_under_threshold"),
    *("time_below_curve", "mean_fall_depth", "mean_fall_duration", "hypoxic_burden"),
    *("lowest_pulse_rate", "highest_pulse_rate"),
)
_OUR_HEADERS = (
    ",".join(("file", *_FIGURES)).encode(),
    b"file,time,onset,upstroke,",
    b"file,start,end,duration,",
    *(b'{"format": "pulseox %s"' % kind for kind in (b"summaries", b"beats", b"epochs")),
)
_SHOWN = (
    ("Hz", "fs", ".4g"),
    ("SpO2", "spo2", ".1f"),
    ("Lowest", "lowest_spo2", ".1f"),
    ("R", "ratio", ".3f"),
    ("Pulse", "pulse_rate", ".0f"),
    ("SpO2 read", "coverage", ".0%"),
)
_SHOWN_FOR_NIGHTS = (
    ("ODI 3", "odi3", ".1f"),
    ("ODI 4", "odi4", ".1f"),
    ("<90", "share_under_90", ".1%"),
)


@contextlib.contextmanager
def _executor(options: Options) -> Iterator[Executor]:
    if options.scheduler is None:
        # The scanner and the engine let go of the GIL, so threads are enough.
        with ThreadPoolExecutor(options.jobs or min(4, os.cpu_count() or 1)) as pool:
            yield pool
        return
    with needs("dask", "--scheduler"):
        from distributed import Client
    try:
        client: Any = Client(options.scheduler, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise ValueError(
            f"cannot reach a Dask scheduler at {options.scheduler} ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints"
        ) from error
    with client:
        if not client.nthreads():
            note(f"Waiting for a worker; `dask worker {options.scheduler}` starts one.")
        yield client.get_executor()


def _is_summary(path: str) -> bool:
    """Whether a file is a table that this command wrote."""
    with contextlib.suppress(OSError), open(path, "rb") as file:
        start = file.read(200)
        if not start.startswith(b"PAR1"):
            return start.startswith(_OUR_HEADERS)
        file.seek(max(0, os.path.getsize(path) - (1 << 16)))
        return bool(re.search(rb'"format": "pulseox (summaries|beats|epochs)"', file.read()))
    return False


def _record(result: FileResult) -> dict[str, Any]:
    blank: dict[str, Any] = {
        "file": result.path,
        **dict.fromkeys(_FIGURES + _NIGHT_FIGURES, math.nan),
        "started": None,
        "warnings": [],
    }
    return blank | result._record | {"error": result.error}


def _write(path: str, records: list[dict[str, Any]], hrv: list[dict[str, float]]) -> None:
    def cell(value: list[str] | str | None) -> str | None:
        if isinstance(value, list):
            return " ".join(map(with_flags, value))
        return value and with_flags(value)

    def texts(name: str) -> np.ndarray:
        cells = [record.get(name) for record in records]
        return np.array([cell(value) for value in cells], object)

    columns = {
        "file": texts("file"),
        **{name: np.array([record[name] for record in records], float) for name in _FIGURES},
        **{name: texts(name) for name in ("method", "curve", "warnings", "error")},
        "started": np.array([plain(record["started"]) for record in records], object),
        **{name: np.array([record[name] for record in records], float) for name in _NIGHT_FIGURES},
        "desaturation_rule": texts("desaturation_rule"),
        **{name: np.array([row[name] for row in hrv], float) for name in HRV_COLUMNS},
    }
    write_table(path, columns, "summaries", {})


def _report(path: str, given: list[str], results: list[FileResult], notes: list[str]) -> None:
    from pulseox._report.nights import Night, write_nights

    names = [os.path.basename(result.path) for result in results]
    if len(set(names)) < len(names):
        names = [result.path for result in results]
    nights = [
        Night(name, r.summary, with_flags(r.error or ""), [*map(with_flags, r.warnings)])
        for name, r in zip(names, results, strict=True)
    ]
    title = os.path.basename(os.path.abspath(given[0])) if len(given) == 1 else "Recordings"
    with replacing(path) as draft:
        write_nights(nights, draft, title=title, notes=[n.replace("`", '"') for n in notes])


def _table(records: list[dict[str, Any]], nights: list[bool]) -> str:
    shown = [*_SHOWN, *(_SHOWN_FOR_NIGHTS if any(nights) else ())]
    dated = any(r["started"] for r in records)
    rows = [["File", *["Started"] * dated, "Duration", *(title for title, _, _ in shown), ""]]
    for record, night in zip(records, nights, strict=True):
        r: dict[str, Any] = record if night else record | {"odi3": math.nan, "odi4": math.nan}
        figures = [study_tables.cell(r[name], form) for _, name, form in shown]
        if math.isfinite(r["lowest_spo2"]) and r["time_below_curve"]:
            figures[2] = f"<{figures[2]}"
        started = [date_text(r["started"]) if r["started"] else "-"] * dated
        count = len(r["warnings"])
        state = "failed" if r["error"] else f"{count} warning{'s' * (count > 1)}" * (count > 0)
        duration = "-" if r["error"] else duration_text(r["duration"])
        rows.append([r["file"], *started, duration, *figures, state])
    return study_tables.aligned(rows)


def run_many(options: Options, engine: dict[str, Any]) -> int:
    """Returns 1 if any file failed."""
    files, others = find_files(options.files)
    # An earlier run may have left its table in the folder.
    files = [path for path in files if path in options.files or not _is_summary(path)]
    if others:
        shown = [os.path.basename(path) for path in others[:5]]
        more = [f"{len(others) - 5} more"] * (len(others) > 5)
        note(f"Passed over {listed(shown + more)}, as folders or not recordings.")
    if not files:
        raise ValueError(f"there are no recordings directly in {listed(options.files)}")
    for target in filter(None, (options.out, options.beats, options.report)):
        check_target(target, files)
    with _executor(options) as executor:
        try:
            with progress(f"{len(files)} files") as show:
                results = run_batch(files, options.request, engine, executor, show, options.tables)
        except Interrupted as stopped:
            # Before the workers are waited for, in case one is slow to stop.
            note(f"Stopped, with {len(stopped.results)} of {len(files)} files done.")
            if stopped.results:
                _show(options, stopped.results)
            raise
    return _show(options, results)


def _show(options: Options, results: list[FileResult]) -> int:
    records = [_record(result) for result in results]
    for result in results:
        for sentence in result.warnings:
            warn(f"{result.path}: {with_flags(sentence)}")
        if result.error:
            note(f"pulseox: error: {result.path}: {with_flags(result.error)}")
    generic = any(record.get("generic_curve") and record["coverage"] for record in records)
    if generic:
        note(GENERIC_CURVE)
    failed = sum(result.error is not None for result in results)
    if failed:
        note(f"{failed} of {len(results)} files could not be analysed.")
    tables = [(result.path, result._tables) for result in results]
    epochs = study_tables.tidy(tables, "epochs")
    try:
        study_tables.write(options.beats, study_tables.tidy(tables, "beats"), "beats")
        study_tables.write(options.out, epochs, "epochs")
        if options.out and options.epochs is None:
            _write(options.out, records, [hrv_row(result.hrv) for result in results])
        if options.report:
            _report(options.report, options.files, results, [GENERIC_CURVE] * generic)
    finally:
        # A full disk must not cost the results of a long run.
        if options.json:
            more = {"epochs": study_tables.records(epochs)} if epochs else {}
            print_json({"files": records, "failed": failed, **more})
        elif epochs:
            print(study_tables.epochs_text(epochs))
        else:
            print(_table(records, [bool(r.summary and is_night(r.summary)) for r in results]))
    return 1 if failed else 0
