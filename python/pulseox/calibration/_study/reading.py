"""Reading a study: lists of sessions, each with two logs, or tables of pairs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from pulseox._util.messages import message_of, say
from pulseox.calibration._sessions import LOGGED, Session
from pulseox.calibration._study.columns import Choices, Ledger, Sheet
from pulseox.calibration._study.logs import Entry, Purpose, read_session
from pulseox.calibration._study.pair_tables import table_sessions
from pulseox.io import read_list, read_table, to_number

_LIST = "study.csv"
_MOST_PROBLEMS = 10


def _numbers(sheet: Sheet, role: str, count: int) -> list[float | None]:
    at = sheet.find(role)
    if at is None:
        return [None] * count
    cells = sheet.table.text(at)
    # No rate or lag is written with a mark between its thousands, so a comma marks decimals.
    values = [to_number(cell.replace(",", "."), ".") for cell in cells]
    for value, cell in zip(values, cells, strict=True):
        if cell and not math.isfinite(value):
            raise ValueError(f"{role} must be a number or blank, not {cell!r}")
    return [None if math.isnan(value) else value for value in values]


def _entries(sheet: Sheet, choices: Choices, ledger: Ledger) -> Iterator[Entry]:
    def cells(role: str) -> list[str]:
        at = sheet.find(role)
        return [""] * len(subjects) if at is None else sheet.table.text(at)

    def beside(name: str) -> Path:
        # A list written on Windows must work elsewhere.
        path = sheet.path.parent / name
        return path if path.exists() else sheet.path.parent / name.replace("\\", "/")

    subjects = sheet.subjects(sheet.need("subject", choices.subject, "subject"))
    groups, references = sheet.groups(), cells("reference log")
    rates, lags = (_numbers(sheet, role, len(subjects)) for role in ("fs", "lag"))
    notes = cells("note")
    for subject, note in zip(subjects, notes, strict=True):
        if note:
            ledger.warn(f"subject {subject}" if len(set(notes)) > 1 else sheet.path.name, note)
    for row, (subject, recording) in enumerate(zip(subjects, cells("recording"), strict=True)):
        if not subject or not recording:
            raise ValueError(f"row {row + 1} below the header needs a subject and a recording")
        files = beside(recording), beside(references[row] or recording)
        member = {name: labels[row] for name, labels in groups.items()}
        rate = choices.request.fs if rates[row] is None else rates[row]
        yield Entry(subject, *files, member, rate, lags[row])


def _blame(error: ValueError, *files: Path) -> str:
    """The message with the files in front, unless the reader has named one there already."""
    names = [*dict.fromkeys(map(str, files))]
    named = str(error).startswith(tuple(f"{name}: " for name in names))
    return message_of(error) if named else say("{}: {}", " and ".join(names), message_of(error))


def _refuse_repeats(paths: Sequence[Path]) -> None:
    seen = set()
    for path in paths:
        if path.resolve() in seen:
            raise ValueError(
                f"{path} is given twice as a subject's file, so its pairs would count twice; "
                "remove one"
            )
        seen.add(path.resolve())


def _stop_for(problems: Sequence[str]) -> None:
    """Leaving a subject out changes the result, so that is for the user to decide."""
    if len(problems) == 1:
        raise ValueError(problems[0])
    if problems:
        shown = problems[:_MOST_PROBLEMS]
        lines = say("\n  {}" * len(shown), *shown)
        more = f"\n  and {len(problems) - _MOST_PROBLEMS} more" * (len(problems) > _MOST_PROBLEMS)
        raise ValueError(
            say("{} sessions cannot be used; mend or remove them:{}{}", len(problems), lines, more)
        )


def read_study(
    inputs: Sequence[str],
    purpose: Purpose,
    choices: Choices,
    ledger: Ledger,
    progress: Callable[[float], None],
) -> dict[str, list[Session]]:
    """The sessions under each R method, the main one first; or under "logged"."""
    paths = [Path(given) / _LIST if Path(given).is_dir() else Path(given) for given in inputs]
    _refuse_repeats(paths)
    distinct = len({path.stem for path in paths}) == len(paths)
    request = choices.request
    entries: list[Entry] = []
    found: list[Session | str] = []
    for path in paths:
        table = read_list(path, purpose.role, request.sheet)
        table = table or read_table(path, decimal=request.decimal, sheet=request.sheet)
        sheet = Sheet(path, choices, ledger, table)
        try:
            if sheet.matches("recording") and not sheet.matches(purpose.role):
                entries += _entries(sheet, choices, ledger)
            else:
                name = path.stem if distinct else str(path)
                found += table_sessions(sheet, name, purpose.role, choices, ledger)
        except ValueError as error:
            raise ValueError(_blame(error, path)) from None
        ledger.warn(str(path), *sheet.table.warnings)
    _refuse_repeats([entry.recording for entry in entries])
    if entries and len(choices.values) > 1:
        raise ValueError("a list of sessions takes one column of readings; give each sensor a row")

    problems = [item for item in found if isinstance(item, str)]
    study = {LOGGED: [item for item in found if isinstance(item, Session)]}
    for done, entry in enumerate(entries):
        progress(done / len(entries))
        try:
            for method, session in read_session(entry, purpose, choices, ledger).items():
                study.setdefault(method, []).append(session)
        except OSError as error:
            file = error.filename or entry.recording
            problems.append(f"subject {entry.subject}, {file}: {error.strerror or error}")
        except ValueError as error:
            files = entry.recording, entry.reference
            problems.append(say("subject {}, {}", entry.subject, _blame(error, *files)))
    _stop_for(problems)
    study = {method: sessions for method, sessions in study.items() if sessions}
    if not study:
        raise ValueError(f"{paths[0]} has no rows of data")
    if LOGGED in study and len(study) > 1:
        logged, raw = study[LOGGED][0], study[purpose.methods[0]][0]
        raise ValueError(
            f"subject {logged.subject}, {logged.source} has a logged {purpose.role}, and subject "
            f"{raw.subject}, {raw.source} has raw light; they differ, so use one kind throughout"
        )
    return study
