"""Decides which columns to read. What is guessed is said, and what is ambiguous is refused."""

from __future__ import annotations

import re

import numpy as np

from pulseox._model.names import is_derived, plain, role_of
from pulseox._util.messages import Option, listed, say
from pulseox.io import _recording_format
from pulseox.io._columns.shapes import ACROSS, runs_across
from pulseox.io._columns.side import AXES, mention_unused
from pulseox.io._columns.time_column import rises
from pulseox.io._formats.several import offer
from pulseox.io._request import Request
from pulseox.io._table import Table, bounded
from pulseox.io._text.sketch import guessed_order, light_among
from pulseox.io._time.stamps import median

# What a sleep study derives from a channel, and names after it.
_SUMMARY = re.compile(r"(?i)(?<![a-z])(amp|amplitude|stat|events?|b-?b)(?![a-z])")
_OPTICAL = re.compile(r"(?i)(?<![a-z])(ledc?|pd|slot|optical|green)(?![a-z])")
_UNLIKE = 20  # times, between the level of a colour and that of a column that is not the other


def _named(table: Table, role: str, taken: set[int], *, required: bool = True) -> int | None:
    """The one column whose name gives it this role."""
    found = [i for i, name in enumerate(table.names) if i not in taken and role_of(name) == role]
    found = [i for i in found if not _SUMMARY.search(table.names[i])] or found
    if len(found) > 1:
        problem = f"{listed([table.label(i) for i in found[:8]])} could each be {role}"
        advice = say("choose one with {}", Option(role))
        if role == "pleth":
            advice += say(", or give {red} and {ir} if two of them are those colours")
        if required and table.records:
            raise ValueError(say("{}. {}", offer(table.records), table.describe()))
        if required:
            raise ValueError(say("{}; {}. {}", problem, advice, table.describe()))
        table.warn(say("{}, so none was read; {}.", problem, advice))
    return found[0] if len(found) == 1 else None


def _is_teaching_log(table: Table) -> bool:
    """Seven columns: ms; each colour's difference and level; each colour restored."""
    if len(table.names) != 7 or set(table.kinds) != {"number"} or not rises(table, 0):
        return False
    rows = np.array([table.head(i) for i in range(7)])
    rows = rows[:, np.isfinite(rows).all(axis=0)]
    for difference, restored in (rows[1, 1:], np.diff(rows[5])), (rows[3, 1:], np.diff(rows[6])):
        if len(restored) < 50 or not (np.ptp(difference) and np.ptp(restored)):
            return False
        if not np.corrcoef(difference, restored)[0, 1] > 0.8:
            return False
    return True


def _unnamed(table: Table, request: Request) -> dict[str, int]:
    """The channels of a table with no header, where its shape leaves little choice."""
    if re.search(r"(?i)(?<![a-z])(red|ir|infrared|pleth|ppg|spo2)(?![a-z])", table.preamble):
        return {}
    if _is_teaching_log(table):
        # A restored signal that has drifted, or has lost its DC, would give a wrong R.
        level, restored = (
            bounded(np.r_[table.whole(i), table.whole(j)]) for i, j in ((4, 2), (6, 5))
        )
        sound = not (np.abs(restored - level) > 0.05 * np.abs(level)).mean() > 0.01
        red, ir = (6, 5) if sound else (4, 2)
        which = "restored signals" if sound else "levels, which the restored signals stray from"
        table.warn(
            "Took this for the teaching oximeter's seven-column log, and read red and IR from its "
            f"{which} (columns {red} and {ir}); " + say("{red} and {ir} settle it.")
        )
        return {"red": red, "ir": ir}
    signals = light_among(table, _signals(table, request))
    if len(signals) == 2:
        table.warn(guessed_order(*signals))
        return dict(zip(("red", "ir"), signals, strict=True))
    if len(signals) == 1:
        table.warn(
            f"There is no header, so column {signals[0]} was taken for a pleth; "
            + say("{pleth} or {spo2} settles it.")
        )
        return {"pleth": signals[0]}
    return {}


def _signals(table: Table, request: Request) -> list[int]:
    """The columns of numbers that are not a clock, in a narrow table."""
    time = None if request.time is None or request.time is False else table.find(request.time)
    return [
        i
        for i, kind in enumerate(table.kinds if len(table.kinds) <= 8 else [])
        if kind == "number" and i != time and role_of(table.names[i]) != "time"
        if 2 * np.isfinite(head := table.head(i)).sum() > len(head) and not rises(table, i)
    ]


def choose_one(table: Table, request: Request, role: str) -> dict[str, int]:
    """The column of a file that holds only red, or only IR."""
    given = getattr(request, role)
    column = _named(table, role, set()) if given is None else table.find(given)
    if column is None:
        signals = _signals(table, request)
        other = "ir" if role == "red" else "red"
        if len(signals) != 1 or role_of(table.names[signals[0]]) == other:
            raise ValueError(
                say("which column is {}? Say with {}. {}", role, Option(role), table.describe())
            )
        column = signals[0]
    return {role: column}


def _may_be_other_colour(table: Table, column: int, colour: int) -> bool:
    name = table.names[column]
    if column == colour or table.kinds[column] != "number" or role_of(name) or is_derived(name):
        return False
    level, usual = (abs(median(table.head(i))) for i in (column, colour))
    return not (_UNLIKE * level < usual or rises(table, column))


def _by_name(table: Table, chosen: dict[str, int]) -> dict[str, int]:
    asked = bool(chosen)
    for role in "red", "ir":
        if role not in chosen and (found := _named(table, role, set(chosen.values()))) is not None:
            chosen[role] = found
    letter = [i for i, name in enumerate(table.names) if plain(name) == "r"]
    if "red" not in chosen and "ir" in chosen and len(letter) == 1:
        table.warn(say("Took {} for red; {red} settles it.", table.label(letter[0])))
        chosen["red"] = letter[0]
    if len(chosen) == 1:
        ((role, column),) = chosen.items()
        others = range(min(len(table.names), 64))
        if not (asked or any(_may_be_other_colour(table, i, column) for i in others)):
            table.warn(
                f"{table.label(column)} is the only colour, so it was read as a pleth, which gives "
                + say("no R. If red and IR have a file each, give red's, and IR's with {ir_file}.")
            )
            return {"pleth": column}
        raise ValueError(
            f"{table.label(column)} is {role}, "
            + say(
                "but which is the other colour? Give {}; or {ir_file} if IR is in another file; or "
                "{pleth} for the pulse of one channel. {}",
                Option("ir" if role == "red" else "red"),
                table.describe(),
            )
        )
    for role in () if chosen else ("pleth", "spo2"):
        if (found := _named(table, role, set())) is not None:
            return {role: found}
    return chosen


def _device_spo2(table: Table, pleth: int) -> dict[str, int]:
    """A device's own SpO2, in a file that has no two colours to compute ours from."""
    if {"red", "ir"} <= set(map(role_of, table.names)):
        return {}
    if table.format == _recording_format.NAME and not _recording_format.has_own_spo2(
        table.preamble
    ):
        return {}
    column = _named(table, "spo2", {pleth}, required=False)
    return {} if column is None or table.kinds[column] != "number" else {"spo2": column}


def _mention_light(table: Table) -> None:
    optical = [
        table.label(i)
        for i, name in enumerate(table.names)
        if _OPTICAL.search(name) and not is_derived(name)
    ]
    if optical:
        table.warn(
            f"Read the device's own SpO2. To analyse {listed(optical[:16])} instead, "
            + say("give {red} and {ir}, or {pleth}.")
        )


def choose_channels(table: Table, request: Request) -> dict[str, int]:
    """The columns of red and ir; of a pleth, an spo2 or both; and of what goes with them."""
    given = {role: getattr(request, role) for role in ("red", "ir", "pleth", "spo2")}
    chosen = {role: table.find(column) for role, column in given.items() if column is not None}
    if not chosen and not any(table.names):
        chosen = _unnamed(table, request)
    elif not chosen or len({"red", "ir"} & set(chosen)) == 1:
        extra = {"pleth": chosen.pop("pleth")} if "pleth" in chosen else {}
        chosen = _by_name(table, chosen) | extra
    if not chosen and runs_across(table):
        raise ValueError(ACROSS[0].lower() + ACROSS[1:])
    if not chosen:
        raise ValueError(
            say(
                "which columns hold the signal? Give {red} and {ir}, or {pleth}, or {spo2} for "
                "another oximeter's readings. {}",
                table.describe(),
            )
        )
    if set(chosen) == {"pleth"}:
        chosen |= _device_spo2(table, chosen["pleth"])
    elif set(chosen) == {"spo2"}:
        if request.spo2 is None:
            _mention_light(table)
        rate = request.pulse_rate
        column = (
            _named(table, "pulse_rate", set(), required=False) if rate is None else table.find(rate)
        )
        chosen |= {} if column is None else {"pulse_rate": column}
    chosen |= {axis: table.find(c) for axis, c in zip(AXES, request.accel or (), strict=False)}
    if request.green is not None:
        if "red" not in chosen:
            raise ValueError(say("{green} goes with red and IR; for green alone, give {pleth}"))
        if (green := table.find(request.green)) in chosen.values():
            raise ValueError(f"{table.label(green)} cannot be both green and another channel")
        chosen["green"] = green
    mention_unused(table, chosen)
    if chosen.get("red", -1) == chosen.get("ir"):
        raise ValueError(f"red and IR are both {table.label(chosen['ir'])}; they must differ")
    for role in "red", "ir":
        if role in chosen and {role, role_of(table.names[chosen[role]])} == {"red", "ir"}:
            table.warn(f"As asked, {table.label(chosen[role])} was read as {role}.")
    return chosen
