"""Another oximeter's exported readings."""

from __future__ import annotations

import numpy as np

from pulseox._model.vitals import Vitals
from pulseox._util.arguments import Floats
from pulseox._util.messages import say
from pulseox.io._table import Table, Tally, bounded, counted
from pulseox.io._time.stamps import Clock, median

# Oximeters write 0, 127, 255 or 511 where they have no reading.
_REAL = {"spo2": (0, 100), "pulse_rate": (0, 254)}


def _as_written(values: Floats, step: float) -> Floats:
    """The shortest decimals that the file's integers stand for: 90, where scaling gave 89.998."""
    result = values
    for decimals in (2, 1, 0) if step else ():
        # Some writers truncate, so allow a whole step where that is small beside the last digit.
        reach = step * (0.999999 if step < 0.1 * 10.0**-decimals else 0.500001)
        rounded = np.round(values, decimals)
        result = np.where(np.abs(rounded - values) <= reach, rounded, result)
    return result


def read_trend(
    table: Table, channels: dict[str, int], clock: Clock | None, stated: float | None
) -> tuple[Vitals, float, float | None]:
    """The readings, how many there are in a second, and the first one's time."""
    wanted = [channels["spo2"], *(clock.columns if clock else [])]
    rate = channels.get("pulse_rate")
    if rate is not None and table.rates.get(rate) != table.rates.get(wanted[0]):
        table.warn(f"{table.label(rate)} has another rate than the SpO2, and was not read.")
        channels.pop("pulse_rate")
    blocks = list(table.blocks([*channels.values(), *wanted]))
    if not blocks:
        raise ValueError("there are no rows of numbers in it")
    lines = np.concatenate([block.lines for block in blocks])
    columns = {i: np.concatenate([block.columns[i] for block in blocks]) for i in blocks[0].columns}

    def tell(sentence: str, rows: np.ndarray) -> None:
        if rows.size:
            tally = Tally()
            tally.add(lines[rows])
            table.warn(sentence.format(counted(len(rows), "row"), tally.where(table.place)))

    values = {}
    for role, column in channels.items():
        low, high = _REAL[role]
        columns[column] = _as_written(bounded(columns[column]), table.steps.get(column, 0.0))
        codes = (columns[column] <= low) | (columns[column] > high + 0.01)
        values[role] = np.where(codes, np.nan, np.minimum(columns[column], high))
        label = table.label(column).replace("{", "{{").replace("}", "}}")
        tell(
            f"Took impossible values of {label} as missing, in {{}} ({{}}).", np.flatnonzero(codes)
        )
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
    table.skipped += len(time) - len(rows)
    since = time[rows] - time[rows[0]]
    pulse = values["pulse_rate"][rows] if "pulse_rate" in values else None
    trend = Vitals.from_trend(since, values["spo2"][rows], pulse_rate=pulse)
    fs = 1 / median(np.diff(since)) if len(rows) > 1 else stated or 1.0
    return trend, float(f"{fs:.6g}"), float(time[rows[0]]) if clock else None
