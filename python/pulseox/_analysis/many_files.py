"""Many files, on any executor."""

from __future__ import annotations

import contextlib
import dataclasses
import inspect
import os
import queue
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pulseox._analysis.one_file import SUMMARY_OPTIONS, analyze_file
from pulseox._analysis.tables import NO_TABLES, Columns, Wanted
from pulseox._engine.options import find_curve
from pulseox._engine.oximeter import Oximeter
from pulseox._model.hrv import Hrv
from pulseox._model.summary import Summary, check_options
from pulseox._util.files import StrPath
from pulseox._util.messages import collect_warnings, message_of, say
from pulseox.io import READING_OPTIONS, FileError, Request, is_recording_file


@dataclass(frozen=True, kw_only=True)
class FileResult:
    """What `analyze_files` found in one file.

    Attributes:
        path: The file, as it was given.
        error: Why it could not be analysed; None if it was.
        summary: Its figures; None if there is an error.
        fs: The sample rate that was used, Hz; None if there is an error.
        warnings: Sentences on what was skipped or guessed, and on why there is no reading.
    """

    path: str
    error: str | None = None
    summary: Summary | None = None
    fs: float | None = None
    warnings: list[str] = field(default_factory=list)
    _record: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    _tables: dict[str, Columns] = field(default_factory=dict, repr=False, compare=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_record": {}, "_tables": {}} | state)  # which earlier releases lacked

    @property
    def hrv(self) -> Hrv | None:
        """The variability of its pulse; None if there is an error."""
        return Hrv(**self._record["hrv"]) if "hrv" in self._record else None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C in a batch, with the results of the files that were finished."""

    def __init__(self, results: list[FileResult]) -> None:
        super().__init__()
        self.results = results


def find_files(paths: Iterable[StrPath]) -> tuple[list[str], list[str]]:
    """The paths with each folder replaced by its recordings; and what was passed over in those."""
    files: list[str] = []
    others: list[str] = []
    for path in [os.fspath(given) for given in paths]:
        if not os.path.isdir(path):
            files.append(path)
            continue
        for entry in sorted(Path(path).iterdir()):
            if (known := is_recording_file(entry)) is not None:
                (files if known else others).append(str(entry))
    return files, others


def _cause(error: BaseException, where: str) -> str:
    if isinstance(error, OSError) and error.strerror:
        other = f"{error.filename}: " if error.filename not in (None, where) else ""
        return other + error.strerror
    if isinstance(error, (ValueError, ModuleNotFoundError)):
        # The result names the file already.
        about_this = isinstance(error, FileError) and str(error).startswith(f"{where}: ")
        return message_of((error.__cause__ or error) if about_this else error)
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _analyze_one(
    path: str,
    where: str,
    request: Request,
    options: Mapping[str, Any],
    tables: Wanted,
    stop: threading.Event | None,
    _batch: bytes,
) -> FileResult:
    """Runs on a worker, whose working folder may differ; so `where` is absolute."""

    def check(share: float) -> None:
        if stop and stop.is_set():
            raise CancelledError

    try:
        found = analyze_file(where, request, options, check, tables=tables)
        record = found.record() | {"file": path}
    except Exception as error:
        return FileResult(path=path, error=_cause(error, where))
    summary, fs = found.summary, found.stream.fs
    return FileResult(
        path=path,
        summary=summary,
        fs=fs,
        warnings=found.warnings,
        _record=record,
        _tables=found.tables,
    )


def _as_completed(futures: Iterable[Future[FileResult]]) -> Iterator[Future[FileResult]]:
    """In short waits, since on Windows Ctrl-C cannot end a long one."""
    done: queue.SimpleQueue[Future[FileResult]] = queue.SimpleQueue()
    left = 0
    for future in futures:
        future.add_done_callback(done.put)
        left += 1
    while left:
        with contextlib.suppress(queue.Empty):
            yield done.get(timeout=0.2)
            left -= 1


def run_batch(
    files: list[str],
    request: Request,
    options: Mapping[str, Any],
    executor: Executor | None,
    progress: Callable[[float], None] = lambda share: None,
    tables: Wanted = NO_TABLES,
) -> list[FileResult]:
    """`analyze_files` for the command: its messages keep their options as data."""
    if "-" in files or request.ir_file is not None:
        raise ValueError(say("standard input and {ir_file} are for one recording, not for many"))
    # A wrong option is one error, and not one for each file.
    engine = {name: value for name, value in options.items() if name != "zero_phase"}
    check_options(**{name: engine.pop(name) for name in SUMMARY_OPTIONS if name in engine})
    if isinstance(options.get("curve"), (str, os.PathLike)):
        engine["curve"] = find_curve(options["curve"])
        options = {**options, "curve": engine["curve"]}
    with collect_warnings():
        Oximeter(100, **engine)
    # Ctrl-C reaches only the main thread, which must tell the others.
    stop = threading.Event() if isinstance(executor, ThreadPoolExecutor) else None
    # Dask reuses the result of a call with the same arguments, though the file may have changed.
    batch = os.urandom(16)
    tasks = [(path, os.path.abspath(path), request, options, tables, stop, batch) for path in files]
    results: dict[int, FileResult] = {}
    futures: dict[Future[FileResult], int] = {}

    def finish(index: int, result: FileResult | BaseException) -> None:
        if isinstance(result, BaseException):
            result = FileResult(path=files[index], error=f"not analysed: {_cause(result, '')}")
        results[index] = result
        progress(len(results) / len(files))

    try:
        for index, task in enumerate(tasks):
            try:
                if executor is None:
                    finish(index, _analyze_one(*task))
                else:
                    futures[executor.submit(_analyze_one, *task)] = index
            except BrokenExecutor as error:
                finish(index, error)
        for future in _as_completed(futures):
            failure = CancelledError() if future.cancelled() else future.exception()
            finish(futures[future], failure or future.result())
    except KeyboardInterrupt:
        for future, index in futures.items():
            if future.done() and not future.cancelled() and not future.exception():
                results[index] = future.result()
        raise Interrupted([results[index] for index in sorted(results)]) from None
    finally:
        for future in futures:
            future.cancel()
        if stop:
            stop.set()
    return [results[index] for index in range(len(files))]


def analyze_files(
    paths: StrPath | Iterable[StrPath], *, executor: Executor | None = None, **options: Any
) -> list[FileResult]:
    """Analyses each file as `pulseox analyze` does.

    A bad file, or a lost worker, gives a result with an `error` and does not stop the rest.

    Args:
        paths: Files, or folders, which stand for the recordings directly in them.
        executor: Any `concurrent.futures.Executor`, such as a pool of threads or processes, or a
            Dask client's `get_executor()`. Without one, the files are analysed in turn.
        **options: Those of `pulseox.read`, `pulseox.Oximeter` and `Vitals.summary`, and
            `zero_phase`.

    Returns:
        A result for each file, in the same order.

    Raises:
        TypeError: If an option is unknown.
        ValueError: If an option is out of range, or is for one recording only.
    """
    reading = READING_OPTIONS
    known = {*reading, *inspect.signature(Oximeter).parameters, "zero_phase", *SUMMARY_OPTIONS}
    if unknown := sorted(set(options) - known):
        raise TypeError(f"{unknown[0]!r} is an option of neither pulseox.read nor pulseox.Oximeter")
    request = Request(**{name: value for name, value in options.items() if name in reading})
    engine = {k: value for k, value in options.items() if k not in reading and value is not None}
    files, _ = find_files([paths] if isinstance(paths, (str, os.PathLike)) else paths)
    results = run_batch(files, request, engine, executor)
    return [
        dataclasses.replace(
            result,
            error=result.error and str(result.error),
            warnings=[*map(str, result.warnings)],
        )
        for result in results
    ]
