"""What can be compared, and what each is called in a device's log."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from pulseox._model.names import plain, role_of, study_columns
from pulseox._util.arguments import choice, within


class Quantity(NamedTuple):
    """A column of `Vitals`. A logged value of 0 or less, or over `highest`, is no reading."""

    title: str
    unit: str
    highest: float
    names: str = ""  # a pattern, where the shared column names have none


QUANTITIES = {
    # An unclamped curve can pass 100 %, and a doubled rate 300 bpm. Codes lie further out.
    "spo2": Quantity("SpO2", "%", 120),
    "pulse_rate": Quantity("Pulse rate", "bpm", 500),
    "ratio": Quantity("R", "", 20),
    "perfusion_index": Quantity("Perfusion index", "%", 100, "pi|perf|perfusion(index)?"),
    "respiration_rate": Quantity("Breathing rate", "/min", 120, "rr|resp(iration|iratory)?(rate)?"),
}
# The other columns of a log that mean something here.
_SAMPLE_COUNT = "n|samples?|sample(index|count|number|no)"
_UPTIME = "uptime([mu]?s)?"
_FLAG = re.compile(r"(?:is)?(in)?valid(?:ity)?(?:flag)?|ok$")


@functools.lru_cache(maxsize=1024)
def meaning_of(name: str) -> str | None:
    """A quantity, "time", "sample", "red" or "ir", if a log's column is named as one."""
    bare = plain(name, keep_unit=False)
    if _FLAG.search(bare):
        return None
    for key, quantity in QUANTITIES.items():
        if bare and re.fullmatch(quantity.names, bare):
            return key
    if study_columns("R", [name]):
        return "ratio"
    if re.fullmatch(_UPTIME, bare):
        return "time"
    return "sample" if re.fullmatch(_SAMPLE_COUNT, bare) else role_of(name)


def flag_of(name: str, key: str) -> bool | None:
    """If this column says whether `key` is valid, the value that means yes: True, or False."""
    bare = plain(name, keep_unit=False)
    flag = _FLAG.search(bare)
    if not flag:
        return None
    # Maxim's sample code puts a type's letters first, as in ch_spo2_valid.
    subject = re.sub(r"^(ch|b)(?=hr|spo2)", "", _FLAG.sub("", bare))
    about_all = subject in ("", "data", "reading", "signal")
    return not flag[1] if about_all or meaning_of(subject) == key else None


def checked_tolerance(tolerance: Mapping[str, float]) -> dict[str, float]:
    """Refuses an unknown quantity, and a tolerance that is no size."""
    if not isinstance(tolerance, Mapping):
        raise TypeError(f'tolerance must be a dict such as {{"spo2": 2}}, not {tolerance!r}')
    if not tolerance:
        raise ValueError(f"give a tolerance for at least one of {', '.join(QUANTITIES)}")
    for key in tolerance:
        choice("a tolerance's name", key, tuple(QUANTITIES))
    sizes = {k: within(f"the tolerance of {k}", v, 0, math.inf) for k, v in tolerance.items()}
    if math.inf in sizes.values():
        raise ValueError("a tolerance must be finite; leave out what should not be compared")
    return sizes
