"""The channels beside red and infrared: green, and an accelerometer with its unit."""

from __future__ import annotations

import re

import numpy as np

from pulseox._model.names import is_derived, plain
from pulseox._util.messages import Option, listed, say
from pulseox.io._table import Table

AXES = ("x", "y", "z")

_GREEN = re.compile(r"(?:led|ppg|raw)?(?:green|grn)(?:led|ppg|raw|light|counts?)?|pggreenppg")
_AXIS = re.compile(
    r"(?:raw)?(?:a|acc|acce?l|accelerometer|acceleration)(?:raw)?([xyz])(?:m?g|ms2)?"
)
_GRAVITY = 9.80665  # m/s²
# What gravity reads in each unit, and the range that a sensor in hard movement may give for it.
_UNITS = {"g": (1.0, 0.5, 3), "m/s²": (_GRAVITY, 5, 30), "mg": (1000.0, 800, 1600)}
_STEADY_SHARE = 0.3  # of the acceleration is its mean, unless gravity has been filtered out


def mention_unused(table: Table, chosen: dict[str, int]) -> None:
    """Notes the columns that would help through movement, and how to ask for them."""
    names = {
        at: plain(name[:200], keep_unit=False)
        for at, name in enumerate(table.names)
        if at not in chosen.values() and table.kinds[at] == "number" and not is_derived(name)
    }
    green = [at for at, name in names.items() if _GREEN.fullmatch(name)]
    if green and "red" in chosen and "green" not in chosen:
        flag = Option("green", table.names[green[0]])
        table.notes.append(say("Not used: {}. {} adds it.", table.label(green[0]), flag))
    axes = {found[1]: at for at, name in names.items() if (found := _AXIS.fullmatch(name))}
    if len(axes) == len(AXES) and AXES[0] not in chosen and chosen.keys() & {"ir", "pleth"}:
        labels = listed([table.label(axes[axis]) for axis in AXES])
        table.notes.append(
            say("Not used: the accelerometer in {}. {accel} with those columns adds it.", labels)
        )


def _unit_in(name: str) -> str | None:
    words = plain(name[:200])
    if re.search("ms(?:ec)?2$", words):
        return "m/s²"
    return next((unit for unit in ("mg", "g") if words.endswith(unit)), None)


def one_g(table: Table, columns: list[int]) -> float:
    """What 1 g reads in an accelerometer's columns, from gravity. It says which unit that is."""
    heads = [table.head(column) for column in columns]
    rows = np.column_stack([head[: min(map(len, heads))] for head in heads])
    rows = rows[np.isfinite(rows).all(axis=1)]
    size = float(np.median(np.linalg.norm(rows, axis=1))) if rows.size else 0
    has_gravity = size > 0 and np.linalg.norm(rows.mean(axis=0)) > _STEADY_SHARE * size
    for unit, (gravity, least, most) in _UNITS.items():
        if has_gravity and least < size < most:
            table.notes.append(f"The accelerometer is in {unit}, since gravity reads {size:.3g}.")
            return gravity
    if has_gravity and size > _UNITS["m/s²"][2]:
        table.warn(f"Took the accelerometer to be in counts, with gravity's {size:.5g} to 1 g.")
        return size
    if stated := _unit_in(table.names[columns[0]]):
        table.notes.append(f"The accelerometer is in {stated}, as its name says.")
        return _UNITS[stated][0]
    table.warn(
        "The accelerometer shows no gravity, so its unit was taken to be g. If it is not, end its "
        "columns' names with (mg) or (m/s2)."
    )
    return 1.0
