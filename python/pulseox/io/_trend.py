"""Another oximeter's exported readings."""

from __future__ import annotations

import numpy as np

from pulseox._model.vitals import Vitals
from pulseox._util.arguments import Floats
from pulseox._util.messages import counted, say
from pulseox.io._readings import ReadingsColumn
from pulseox.io._recording_format import NAME as RECORDING
from pulseox.io._table import Array, Table, Tally
from pulseox.io._time.stamps import Clock, median

_OVERDUE = 1.5  # usual steps after a reading


def _spacing(values: Floats) -> int:
    """The usual number of rows from one reading to the next."""
    steps = np.diff(np.flatnonzero(~np.isnan(values)))
    return int(median(steps)) if len(steps) > 2 else 1


def _neighbours(values: Floats) -> tuple[Array, Array, Array]:
    """Each row, and those of the readings before and after it, or else of the nearest one."""
    rows, known = np.arange(len(values)), np.flatnonzero(~np.isnan(values))
    before = np.maximum(np.searchsorted(known, rows, "right") - 1, 0)
    return rows, known[before], known[np.minimum(np.searchsorted(known, rows), len(known) - 1)]


def _due(values: Floats, spacing: int) -> Array:
    """The rows that hold a reading, and those where one was due and did not come."""
    rows, before, after = _neighbours(values)
    missed = ((rows - before) % spacing == 0) & (np.abs(after - rows) >= spacing)
    return np.asarray((rows == before) | missed)


def _nearest(values: Floats, reach: int) -> Floats:
    """Each row's nearest reading, if there is one within so many rows."""
    if np.isnan(values).all():
        return values
    rows, before, after = _neighbours(values)
    nearest = np.where(np.abs(rows - before) <= np.abs(after - rows), before, after)
    return np.where(np.abs(nearest - rows) < reach, values[nearest], np.nan)


def held(time: Floats, values: Floats, wanted: Floats, *, strict: bool = False) -> Floats:
    """The newest reading at each wanted time; NaN once the next is overdue, or 1 s if strict."""
    if not time.size:
        return np.full(len(wanted), np.nan)
    newest = np.searchsorted(time, wanted + 1e-6) - 1
    patience = max(1.0, _OVERDUE * median(np.diff(time))) if time.size > 1 else 1.0
    patience = 1.0 if strict else patience
    return np.where((newest >= 0) & (wanted - time[newest] < patience), values[newest], np.nan)


def each_second(
    table: Table, column: int, time: Floats, spo2: Floats, seconds: float
) -> Vitals | None:
    """A device's SpO2 beside its pleth, once a second for that long; None if it has none."""
    wanted = np.arange(np.ceil(max(seconds, time.max(initial=0) + 1) - 1e-6), dtype=np.float64)
    spo2 = ReadingsColumn(table, column, "spo2").cleaned(spo2)
    known = ~np.isnan(spo2)
    # Our own recording has a reading each second, so one that is absent was missing.
    spo2 = held(time[known], spo2[known], wanted, strict=table.format == RECORDING)
    if not (spo2 > 1).any():
        table.warn(f"{table.label(column)} holds no SpO2 in per cent, and was not read.")
        return None
    return Vitals.from_trend(wanted, spo2)


def read_trend(
    table: Table, channels: dict[str, int], clock: Clock | None, stated: float | None
) -> tuple[Vitals, float, float | None]:
    """The readings, how many there are in a second, and the first one's time."""
    wanted = [channels["spo2"], *(clock.columns if clock else [])]
    rate = channels.get("pulse_rate")
    if rate is not None and table.rates.get(rate) != table.rates.get(wanted[0]):
        table.warn(f"{table.label(rate)} has another rate than the SpO2, and was not read.")
        channels.pop("pulse_rate")
    readers = {role: ReadingsColumn(table, column, role) for role, column in channels.items()}
    wanted += [flag for reader in readers.values() for flag in reader.flags]
    blocks = list(table.blocks([*channels.values(), *wanted]))
    if not blocks:
        raise ValueError("there are no rows of numbers in it")
    lines = np.concatenate([block.lines for block in blocks])
    columns = {i: np.concatenate([block.columns[i] for block in blocks]) for i in blocks[0].columns}

    def tell(sentence: str, rows: Array) -> None:
        if rows.size:
            tally = Tally()
            tally.add(lines[rows])
            table.warn(sentence.format(counted(len(rows), "row"), tally.where(table.place)))

    values = {}
    for role, column in channels.items():
        reader, logged = readers[role], ~np.isnan(columns[column])
        disowned = reader.disowned(columns)
        reader.tell_disowned(int(np.sum(disowned & logged)))
        values[role] = reader.cleaned(np.where(disowned, np.nan, columns[column]))
        codes = np.isnan(values[role]) & logged & ~disowned
        label = table.label(column).replace("{", "{{").replace("}", "}}")
        tell(
            f"Took impossible values of {label} as missing, in {{}} ({{}}).", np.flatnonzero(codes)
        )
    readers["spo2"].refuse_a_signal(columns[channels["spo2"]])
    if clock:
        time = clock.slow_seconds(columns)
    elif stated:
        time = np.arange(len(lines)) / stated
    else:
        raise ValueError(
            say(
                "the readings have no times. Give their column with {time}, or the readings in a "
                "second with {fs}. {}",
                table.describe(),
            )
        )
    tell("Skipped {} with no time ({}).", np.flatnonzero(~np.isfinite(time)))
    rows = np.flatnonzero(np.isfinite(time))
    if (spacing := _spacing(values["spo2"][rows])) > 1:
        table.notes.append(f"There is an SpO2 in one row of {spacing}, so those rows were read.")
        if "pulse_rate" in values:
            values["pulse_rate"] = _nearest(values["pulse_rate"], spacing)
        rows = rows[_due(values["spo2"][rows], spacing)]
    passed_over = np.count_nonzero(np.isfinite(time)) - len(rows)
    tell("Sorted the rows, since {} went back in time ({}).", rows[1:][np.diff(time[rows]) < 0])
    rows = rows[np.argsort(time[rows], kind="stable")]
    repeated = np.r_[False, np.diff(time[rows] - time[rows[0]]) <= 0]
    if repeated.mean() > 0.5:
        raise ValueError(
            say(
                "most readings share their time with another. Give {time:off}, and the readings in "
                "a second with {fs}"
            )
        )
    tell("Skipped {} with the time of an earlier one ({}).", rows[repeated])
    rows = rows[~repeated]
    table.skipped += len(time) - len(rows) - int(passed_over)
    since = time[rows] - time[rows[0]]
    pulse = values["pulse_rate"][rows] if "pulse_rate" in values else None
    trend = Vitals.from_trend(since, values["spo2"][rows], pulse_rate=pulse)
    fs = 1 / median(np.diff(since)) if len(rows) > 1 else stated or 1.0
    return trend, float(f"{fs:.6g}"), float(time[rows[0]]) if clock else None
