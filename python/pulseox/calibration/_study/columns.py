"""Which column of a study's file is which, and what was made of each."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from pulseox._model.names import study_columns
from pulseox._util.arguments import Floats
from pulseox._util.messages import Option, counted, listed, say
from pulseox.calibration._sessions import SKIN
from pulseox.calibration._study import skin
from pulseox.calibration._study.plateaus import SHORTEST
from pulseox.calibration._values import likeness, percentages, ratios, visible
from pulseox.curves import Curve
from pulseox.io import Request, WholeTable, read_table

_GROUPS = ("finger", "hand", "site", "device", "sex", "ita", SKIN)
_REFERENCES_APART = 2.0  # points, RMS; each is usually good to about that
_MOST_IMPOSSIBLE = 0.05  # of the rows


@dataclass(frozen=True)
class Choices:
    """What the user said about a study's files. A column is a name, or an index from 0."""

    request: Request  # how to read them; its sheet is that of a list or a table of pairs
    values: Sequence[str] = ()  # the columns of R, or of readings
    reference: Sequence[str] = ()  # several are averaged
    subject: str | None = None
    reference_time: str | None = None
    skin: str | None = None
    by: Sequence[str] = ()
    reference_fs: float | None = None
    ratio_scale: float = 1.0
    hub: Mapping[str, Any] | None = None  # the options of its decoder, for files of its reports
    max_lag: float | None = None
    plateau: int = SHORTEST


@dataclass
class Ledger:
    """What was read and how, for the report, so that nothing is guessed in silence."""

    files: list[Path] = field(default_factory=list)
    columns: dict[str, dict[str, None]] = field(default_factory=dict)
    missing: dict[str, list[int]] = field(default_factory=dict)
    doubts: dict[str, dict[str, None]] = field(default_factory=dict)
    scope: dict[str, None] = field(default_factory=dict)  # how the pairs were made
    curves: dict[Curve, None] = field(default_factory=dict)  # that raw light was read with
    flagged: dict[str, int] = field(default_factory=dict)  # rows, by what disowned them
    subjects: dict[str, str] = field(default_factory=dict)  # the first name of each likeness

    def warn(self, where: str, *sentences: str) -> None:
        """Records doubts about one file or subject."""
        for sentence in sentences:
            self.doubts.setdefault(sentence, {})[where] = None

    def warnings(self) -> list[str]:
        """Each doubt once, however many files share it."""
        sentences: list[str] = []
        for text, places in self.doubts.items():
            more = f" and {len(places) - 3} more" * (len(places) > 3)
            sentences.append(say("{}{}: {}", "; ".join([*places][:3]), more, text))
        return sentences + [
            f"Left out {counted(n, 'row')} {why}." for why, n in self.flagged.items()
        ]

    def use(self, role: str, name: str) -> None:
        """Records the column that played a role."""
        self.columns.setdefault(role, {})[name] = None

    def clean(self, role: str, values: Floats, where: str, scale: float = 1.0) -> Floats:
        """The values of R or of SpO2, with NaN for the missing ones, which are counted."""
        if role == "R":
            values = ratios(role, values / scale)
        else:
            values = percentages(f"the {role}", values, lambda text: self.warn(where, text))
        counts = self.missing.setdefault(role, [0, 0])
        counts[0] += int(np.isnan(values).sum())
        counts[1] += values.size
        return values

    def mean_reference(self, columns: Sequence[Floats], where: str) -> Floats:
        """One reference's values, or the mean of several where each has one."""
        each = np.array([self.clean("reference", values, where) for values in columns])
        if len(each) > 1:
            self.scope[f"against the mean of {len(each)} references, where each has a value"] = None
            apart = np.ptp(each, axis=0)
            apart = apart[~np.isnan(apart)]
            if apart.size and (size := np.sqrt(np.mean(apart**2))) > _REFERENCES_APART:
                self.warn(where, f"the references differ by {size:.1f} points (RMS); check them.")
        return np.asarray(each.mean(axis=0))

    def rows(self) -> list[tuple[str, str]]:
        """A name and a value for each line."""
        used = [f"{role} from {', '.join(names)}" for role, names in self.columns.items()]
        gaps = [f"{role} {lost:,} of {n:,}" for role, (lost, n) in self.missing.items() if lost]
        return [
            ("Columns", "; ".join(used)),
            ("Pairing", "; ".join(self.scope)),
            ("Missing values", "; ".join(gaps) or "none"),
        ]


class Sheet:
    """A table whose columns are found by their role."""

    def __init__(
        self, path: Path, choices: Choices, ledger: Ledger, table: WholeTable | None = None
    ) -> None:
        self.table = table or read_table(path, decimal=choices.request.decimal)
        self.path, self._choices, self._ledger = path, choices, ledger
        ledger.files.append(path)

    def matches(self, role: str, taken: Sequence[int] = ()) -> list[int]:
        """The columns whose names suit the role best."""
        return study_columns(role, self.table.names, taken)

    def find(
        self, role: str, given: str | int | None = None, option: str = "", taken: Sequence[int] = ()
    ) -> int | None:
        """The column that the user named, or else the one whose name suits, if there is one."""
        found = self.matches(role, taken) if given is None else [self.table.find(given)]
        if len(found) > 1:
            names = " or ".join(repr(self.table.names[at]) for at in found)
            remedy = say("choose with {}", Option(option)) if option else "rename one"
            raise ValueError(say("the {} may be in {}; {}", role, names, remedy))
        if found and option:
            self._ledger.use(role, repr(self.table.names[found[0]]))
        return found[0] if found else None

    def need(
        self, role: str, given: str | int | None, option: str, taken: Sequence[int] = ()
    ) -> int:
        """As `find`, for a column that must be there."""
        found = self.find(role, given, option, taken)
        if found is None:
            names = ", ".join(self.table.names[:12]) + ", ..." * (len(self.table.names) > 12)
            there = f"there are {names}" if any(self.table.names) else "there is no header"
            raise ValueError(
                f"no column is named as the {role} ({there}); "
                + say("name it with {}", Option(option))
            )
        return found

    def values(self, column: int, role: str) -> Floats:
        """R or SpO2, without what a validity flag disowns."""
        key, flagged = "ratio" if role == "R" else "spo2", self._ledger.flagged
        values = self.table.vouched(column, key)
        if count := int(np.sum(np.isnan(values) & (self.table.numbers(column) > 0))):
            flags = listed([repr(name) for name in self.table.flags_of(column, key)])
            why = f"of {'R' if role == 'R' else f'the {role}'} that {flags} flagged"
            flagged[why] = flagged.get(why, 0) + count
        # A code lies further out, and no reference reads over 100 %.
        if role == "reference" and np.mean((values > 101) & (values < 120)) > _MOST_IMPOSSIBLE:
            raise ValueError(
                "the reference is often over 100, so it is no SpO2; is it a pulse rate? "
                + say("Name the column with {reference}")
            )
        return values

    def reference(self, taken: Sequence[int]) -> list[Floats]:
        """Each column of reference values. `taken` are those of what is set beside them."""
        givens: list[str | None] = [*self._choices.reference] or [None]
        columns = [self.need("reference", given, "reference", taken) for given in givens]
        if len({*columns, *taken}) < len(columns) + len(taken):
            raise ValueError("one column is named twice; each reference needs one of its own")
        return [self.values(column, "reference") for column in columns]

    def _labels(self, column: int) -> list[str]:
        cells = self.table.text(column)
        labels = {cell: visible(cell) for cell in set(cells)}
        return [labels[cell] for cell in cells]

    def subjects(self, column: int) -> list[str]:
        """Each row's subject. It says where it joins two spellings, and where it does not."""
        cells, ledger, where = self.table.text(column), self._ledger, str(self.path)
        names = {cell: visible(cell) for cell in dict.fromkeys(cells)}
        for cell, name in names.items():
            if name and name != cell:
                ledger.warn(
                    where, f"the subject {cell!r} has odd spacing, and was read as {name!r}."
                )
            if (first := ledger.subjects.setdefault(likeness(name), name)) != name:
                ledger.warn(
                    where,
                    f"the subjects {first!r} and {name!r} look alike, and count as two. If they "
                    "are one person, spell them the same.",
                )
        return [names[cell] for cell in cells]

    def groups(self) -> dict[str, list[str]]:
        """The cells of each column that puts rows into groups."""
        choices = self._choices
        found = {name: self.find(name) for name in _GROUPS if name != SKIN}
        found[SKIN] = self.find(SKIN, choices.skin, "skin")
        for given in choices.by:
            if (at := self.table.find(given)) not in found.values():
                found[self.table.names[at]] = at
        groups = {name: self._labels(at) for name, at in found.items() if at is not None}
        for name, cells in groups.items():
            # "Index" and "index" are one finger.
            spelling = {cell.casefold(): cell for cell in reversed(cells)}
            band: Callable[[str], str]
            band = {SKIN: skin.monk_band, "ita": skin.ita_band, "sex": skin.sex_of}.get(name, str)
            if name == SKIN and skin.is_fitzpatrick(self.table.names[found[name] or 0], spelling):
                band = skin.fitzpatrick_band
            label = {key: band(cell) for key, cell in spelling.items()}
            groups[name] = [label[cell.casefold()] for cell in cells]
        return groups
