"""Columns of ambient light. Left in the levels, it adds to their DC and biases R."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import cast

import numpy as np

from pulseox._core import text as _native
from pulseox._model.names import plain
from pulseox._util.messages import listed, say
from pulseox.io._request import Request
from pulseox.io._table import Column, Table
from pulseox.io._time.stamps import median

_COLOURS = ("red", "ir")
_AMBIENT = re.compile(r"(?i)ambient|(?<![a-z])(amb|dark|aled\d?)(?![a-z])|(red|ir)amb")
# A level from which it has been taken already, and what is no light in the same counts.
_CORRECTED = re.compile(r"(?i)minus|sub|corr|cancel|removed|diff|(?<![a-z])(net|no)(?![a-z])|\d-a")
_OTHER = re.compile(r"(?i)temp|lux|humid|press|nois|°|flag|ovf|overflow|status|tag|dac")


def _is_of(ambient: str, level: str) -> bool:
    """Whether it is named after that level, as ALED1 is after LED1."""
    return bool(level) and plain(level) in plain(ambient)


def _by_name(table: Table, channels: dict[str, int]) -> dict[str, int]:
    if any(_CORRECTED.search(table.names[channels[colour]]) for colour in _COLOURS):
        return {}
    found = {
        i: _native.colours_in(name.replace("amb", " amb"))
        for i, name in enumerate(table.names)
        if _AMBIENT.search(name) and not (_CORRECTED.search(name) or _OTHER.search(name))
        if table.kinds[i] == "number" and i not in channels.values()
        if table.length(i) == table.length(channels["ir"])
        if np.nan_to_num(table.head(i)).any()
    }
    if not found:
        return {}
    labels = listed([table.label(i) for i in found][:8])
    each = {
        colour: [i for i, named in found.items() if named == [colour]]
        or [i for i in found if _is_of(table.names[i], table.names[channels[colour]])]
        or [i for i, named in found.items() if not (named or re.search(r"\d", table.names[i]))]
        for colour in _COLOURS
    }
    if any(len(columns) != 1 for columns in each.values()):
        table.warn(
            f"The ambient light in {labels} was not subtracted, since it is not clear which colour "
            + say("it belongs to. R is biased if the levels hold it; {ambient} names the columns.")
        )
        return {}
    chosen = {colour: columns[0] for colour, columns in each.items()}
    for colour, column in chosen.items():
        ambient, level = table.head(column), table.head(channels[colour])
        if np.isnan(ambient).mean() > 0.5 or not abs(median(ambient)) < abs(median(level)):
            table.warn(
                f"The ambient light in {labels} is sparse or outweighs the levels, so it was not "
                + say("subtracted; {ambient} or {ambient:off} settles it.")
            )
            return {}
    table.warn(
        f"Subtracted the ambient light in {labels} from red and IR, since it would bias R. "
        + say("If the device has done that already, give {ambient:off}.")
    )
    return chosen


def choose_ambient(table: Table, request: Request, channels: dict[str, int]) -> dict[str, int]:
    """The column to subtract from each colour, if any."""
    given = request.ambient
    if given is False:
        return {}
    if not set(_COLOURS) <= set(channels):
        if given is not None:
            raise ValueError(say("{ambient} needs red and IR in one file"))
        return {}
    if given is None:
        return _by_name(table, channels)
    several = isinstance(given, Sequence) and not isinstance(given, str)
    columns = [*map(table.find, cast("Sequence[Column]", given if several else [given]))]
    for column in columns:
        if table.kinds[column] != "number" or column in channels.values():
            raise ValueError(f"{table.label(column)} cannot be ambient light. {table.describe()}")
    return {"red": columns[0], "ir": columns[-1]}
