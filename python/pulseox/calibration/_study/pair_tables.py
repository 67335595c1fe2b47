"""Reading tables in which each row has a value and its reference, side by side."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from pulseox._util.arguments import Floats
from pulseox._util.messages import message_of, say
from pulseox.calibration._fitting.fit import SWAPPED, is_constant
from pulseox.calibration._sessions import Session
from pulseox.calibration._study.align import (
    ENOUGH_RANGE,
    LATEST,
    MAX_LAG,
    each_second,
    is_sparse,
    pair_logs,
)
from pulseox.calibration._study.columns import Choices, Ledger, Sheet
from pulseox.calibration._study.plateaus import plateaus
from pulseox.calibration._values import Mask

VALUE_OPTIONS = {"R": "ratio", "reading": "measured"}
_NOTABLE_LAG = 5  # seconds


def _check(role: str, values: Floats, reference: Floats) -> None:
    """Refuses a subject whose rows would spoil the rest."""
    needed = {"the reference": reference} | ({"R": values} if role == "R" else {})
    for name, column in needed.items():
        if np.isnan(column).all():
            raise ValueError(f"{name} has no values: all are missing, or codes such as 0 or 127")
    known = ~np.isnan(values + reference)
    if role != "R" or known.sum() < 3 or np.ptp(reference[known]) < ENOUGH_RANGE:
        return
    if is_constant(values[known]):
        raise ValueError(f"R is constant, at {values[known][0]:g}; check the sensor and the column")
    r = np.corrcoef(values[known], reference[known])[0, 1]
    if known.sum() >= 5 and r > 0.5:
        raise ValueError(f"R must fall as SpO2 rises, but their correlation is {r:+.2f}; {SWAPPED}")


def _course(time: Floats, reference: Floats, seconds: int) -> tuple[Floats | None, Mask]:
    """The times and the plateaus, if the rows are a log. They only illustrate, so may be absent."""
    timed = np.abs(time) < LATEST
    if timed.sum() > 1 and np.all(np.diff(time[timed]) >= 0) and np.ptp(time[timed]):
        time = np.interp(np.arange(time.size), np.flatnonzero(timed), time[timed])
        with suppress(ValueError):
            log = each_second("the reference", time, reference)
            second = np.floor(time + 0.5).astype(np.int64) - log.start
            # What a sparse reference did between its samples is not known.
            return time, plateaus(log.values, seconds)[second] & (log.samples is None)
    return None, np.zeros(time.size, bool)


def _lag_advice(session: Session, falls: bool) -> list[str]:
    if session.time is not None and not is_sparse(session.time[~np.isnan(session.reference)]):
        with suppress(ValueError):
            logs = (each_second("", session.time, v) for v in (session.values, session.reference))
            found = pair_logs(*logs, falls=falls, lag=None, max_lag=MAX_LAG, plateau=0)
            if abs(found.lag) >= _NOTABLE_LAG:
                side = "behind" if found.lag > 0 else "ahead"
                return [
                    f"the reference runs about {abs(found.lag):.0f} s {side}. A table's rows are "
                    "taken as they stand; a list of sessions has them aligned."
                ]
    return []


def _times(sheet: Sheet, choices: Choices, count: int) -> Floats:
    given, unit = choices.request.time, choices.request.time_unit
    if given is False:
        return np.full(count, np.nan)
    if given is not None:
        return sheet.table.seconds(sheet.need("time", given, "time"), unit=unit)
    try:
        return sheet.table.seconds(sheet.matches("time")[0], unit=unit)
    except (IndexError, ValueError):
        return np.full(count, np.nan)


def table_sessions(
    sheet: Sheet, name: str, role: str, choices: Choices, ledger: Ledger
) -> Iterator[Session | str]:
    """A session for each subject and group, or what is wrong with it.

    `role` is "R" or "reading". Without a subject column, the table is the subject `name`.
    """
    table = sheet.table
    ledger.scope["every row, as it stands"] = None
    named = [table.find(given) for given in choices.reference]
    givens: list[str | None] = [*choices.values] or [None]
    columns = [sheet.need(role, given, VALUE_OPTIONS[role], named) for given in givens]
    references = sheet.reference(columns)
    reference = references[0]
    who = sheet.find("subject", choices.subject, "subject")
    subjects = [name] * reference.size if who is None else sheet.subjects(who)
    groups, time = sheet.groups(), _times(sheet, choices, reference.size)
    numbers = {table.names[at]: sheet.values(at, role) for at in columns}

    rows: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(zip(subjects, *groups.values(), strict=True)):
        if key[0]:
            rows.setdefault(key, []).append(row)
        elif not np.isnan(reference[row]):
            raise ValueError(f"row {row + 1} below the header has no subject; fill in every row")
    for (subject, *labels), own in rows.items():
        where = f"subject {subject}, {sheet.path}"
        try:
            true = ledger.mean_reference([values[own] for values in references], where)
            course, steady = _course(time[own], true, choices.plateau)
            for column, values in numbers.items():
                read = ledger.clean(role, values[own], where, choices.ratio_scale)
                _check(role, read, true)
                member = dict(zip(groups, labels, strict=True))
                member |= {"column": column} if len(numbers) > 1 else {}
                every = np.ones(len(own), bool)
                made = Session(subject, str(sheet.path), member, course, read, true, steady, every)
                ledger.warn(where, *_lag_advice(made, role == "R"))
                yield made
        except ValueError as error:
            yield say("{}: {}", where, message_of(error))
