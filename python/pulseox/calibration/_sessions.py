"""A study in memory: its sessions, and their pairs pooled."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pulseox._util.arguments import Floats
from pulseox.calibration._values import Indices, Mask, subject_codes

LOGGED = "logged"  # in place of a method, for values that a device worked out itself
SKIN = "skin"
SKIN_BANDS = ("light (Monk 1-4)", "medium (Monk 5-7)", "dark (Monk 8-10)")
FITZPATRICK_BANDS = (
    "light (Fitzpatrick I-II)",
    "medium (Fitzpatrick III-IV)",
    "dark (Fitzpatrick V-VI)",
)
ITA_BANDS = ("over -50°", "-50° or less")
DECADES = (("under 70", 0, 70), ("70-80", 70, 80), ("80-90", 80, 90), ("90-100", 90, math.inf))


@dataclass(frozen=True, eq=False)
class Session:
    """One sensor on one subject, row by row beside the reference."""

    subject: str
    source: str  # the file
    groups: dict[str, str]  # such as {"finger": "index"}
    time: Floats | None
    values: Floats  # R to calibrate, or SpO2 to check
    reference: Floats
    plateau: Mask
    used: Mask  # the rows that count
    lag: float = math.nan
    correlation: float = math.nan
    # Where each row is a sample of a sparse reference: the device's times and values throughout.
    trace: tuple[Floats, Floats] | None = None
    fingerprint: str = ""  # of its raw light, by which a curve knows what it was fitted to


def natural_order(text: str) -> list[tuple[int, str]]:
    """A key that sorts "s2" before "s10", and the skin bands from light to dark."""
    if text in (bands := SKIN_BANDS + FITZPATRICK_BANDS):
        return [(-1, str(bands.index(text)))]
    return [(len(p) * p.isdecimal(), p) for p in re.split(r"(\d+)", text.casefold())]


class Pairs:
    """The rows that count and have a reference. A value may be NaN, which is no reading."""

    def __init__(self, sessions: Sequence[Session]) -> None:
        self.sessions = sessions
        rows = [s.used & ~np.isnan(s.reference) for s in sessions]

        def pooled(name: str) -> Floats:
            return np.concatenate(
                [getattr(s, name)[r] for s, r in zip(sessions, rows, strict=True)]
            )

        self.values, self.reference = pooled("values"), pooled("reference")
        self.plateau: Mask = pooled("plateau").astype(bool)
        self.session: Indices = np.repeat(np.arange(len(sessions)), [r.sum() for r in rows])
        self.names, codes = subject_codes([s.subject for s in sessions])
        self.subject: Indices = codes[self.session]
        self.known: Mask = ~np.isnan(self.values)
        self.columns = list(dict.fromkeys(name for s in sessions for name in s.groups))

    def subjects(self, rows: Mask | bool = True) -> int:
        """How many subjects have a pair among the rows."""
        return np.unique(self.subject[self.known & rows]).size

    def groups(self, column: str) -> Iterator[tuple[str, Mask]]:
        """Each value of a grouping column, and its rows. A blank is in no group."""
        labels = [s.groups.get(column, "") for s in self.sessions]
        for label in sorted(set(labels) - {""}, key=natural_order):
            yield label, np.array([one == label for one in labels])[self.session]


def coverage(reference: Floats) -> tuple[bool, str]:
    """Whether the levels spread over 70 to 100 %, and how they do.

    No source says what even is. Here they reach 73 and 97, and each decade has half its share.
    """
    if not reference.size:
        return False, "no pairs"
    shares = {name: np.mean((reference >= a) & (reference < b)) for name, a, b in DECADES[1:]}
    even = min(shares.values()) >= 1 / 6 and reference.min() <= 73 and reference.max() >= 97
    split = ", ".join(f"{100 * share:.0f} % in {name}" for name, share in shares.items())
    return bool(even), f"{reference.min():.0f} to {reference.max():.0f} %; {split}"


def sensor_of(sessions: Sequence[Session], given: str | None) -> str:
    """The kind that the user gave, or else the one that the sessions' site takes."""
    wrists = all("wrist" in session.groups.get("site", "").casefold() for session in sessions)
    return given or ("reflective" if wrists else "transmissive")
