"""A column of another device's readings, for a night's summary, a study and parity alike."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from pulseox._model.names import flag_in, hub_flag_in, meaning_of, plain
from pulseox._model.quantities import QUANTITIES, is_fraction, without_codes
from pulseox._util.arguments import Floats
from pulseox._util.messages import counted, listed, say
from pulseox.io._table import Array, Table, bounded
from pulseox.io._text.cells import decode, to_number

_WORDS = {
    **dict.fromkeys(("true", "t", "yes", "y", "valid", "ok", "good"), 1.0),
    **dict.fromkeys(("false", "f", "no", "n", "invalid", "bad"), 0.0),
}
_STATES = ("status", "state", "flag")  # these are flags only if they hold the words above
_STRAY_SHARE = 0.0005  # of the values, at a level that they only passed through
_COARSEST_GRID = 0.45  # 8 bits for 100 % have steps of 0.39
_MOST_FLAGS = 6
_HIGHEST_CODE = 127  # above it, values that vary are a signal


def _as_written(values: Floats, step: float) -> Floats:
    """The shortest decimals that the file's integers stand for: 90, where scaling gave 89.998."""
    result = values
    for decimals in (2, 1, 0) if step else ():
        # Some writers truncate, so allow a whole step where that is small beside the last digit.
        reach = step * (0.999999 if step < 0.1 * 10.0**-decimals else 0.500001)
        rounded = np.round(values, decimals)
        result = np.where(np.abs(rounded - values) <= reach, rounded, result)
    return result


def _whole_on_a_grid(values: Floats, step: float) -> bool:
    """Whether whole numbers went through a coarse scale, as where 96 and 93 are 96.09 and 93.36."""
    # Each whole number then has one value near it. A device that gives tenths has many.
    levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    levels = levels[counts > _STRAY_SHARE * counts.sum()]
    if not step or levels.size < 2 or np.abs(levels - levels.round(1)).max() <= min(step, 0.005):
        return False
    alone = np.unique(levels.round()).size == levels.size
    return bool(alone and np.abs(levels - levels.round()).max() < _COARSEST_GRID)


def _truths(cells: Array) -> Floats:
    """A flag's cells as numbers, with NaN where one says nothing."""
    if cells.dtype.kind != "S":
        return cells
    spellings, places = np.unique(cells, return_inverse=True)
    words = [decode(cell).lower() for cell in spellings.tolist()]
    return np.array([_WORDS.get(word, to_number(word, ".")) for word in words])[places]


class ReadingsColumn:
    """The column that holds the quantity `key`.

    Attributes:
        flags: The columns that say whether it is valid, and whether each says so by being set.
    """

    def __init__(self, table: Table, column: int, key: str) -> None:
        self._table, self._column, self._key = table, column, key
        self._refuse_another_quantity()
        found = ((at, self._sense(at)) for at in range(len(table.names)) if at != column)
        self.flags = dict([(at, yes) for at, yes in found if yes is not None][:_MOST_FLAGS])

    def _refuse_another_quantity(self) -> None:
        table, name = self._table, self._table.names[self._column]
        label = table.label(self._column)
        # "Pulse ox" is no pulse rate.
        if self._key == "spo2" and meaning_of(name) == "pulse_rate" and "ox" not in name.lower():
            raise ValueError(f"{label} is named as a pulse rate, not as SpO2. {table.describe()}")
        if self._key == "ratio" and plain(name) == "ratio" and self._is_rf_sketch():
            raise ValueError(
                f"{label} is an autocorrelation in the output of the MAX30102_by_RF sketch, and "
                "not the ratio of ratios. Build the sketch with DEBUG on, to log the light itself"
            )

    def _is_rf_sketch(self) -> bool:
        return {"spo2", "hr", "corr"} <= set(map(plain, self._table.names))

    def _is_the_devices_spo2(self) -> bool:
        return plain(self._table.names[self._column], keep_unit=False) == "spo2"

    def _sense(self, at: int) -> bool | None:
        """Whether a column that is set makes this one valid; None if it is no flag of this one."""
        table = self._table
        if len({(table.rates.get(i), table.length(i)) for i in (at, self._column)}) > 1:
            return None
        if table.kinds[at] == "text" and plain(table.names[at]) in _STATES:
            return True if b"invalid" in np.char.lower(table.head(at)).tolist() else None
        if hub := hub_flag_in(table.names[at]):
            names_spo2, sense = hub
            # A ring's "Motion" is a count, and no word against its SpO2.
            truths = _truths(table.head(at))
            about = self._key == "ratio" or (names_spo2 and self._is_the_devices_spo2())
            return sense if about and np.isin(truths[~np.isnan(truths)], (0, 1)).all() else None
        if not (flag := flag_in(table.names[at])):
            return None
        subject, sense = flag
        names = [plain(name, keep_unit=False) for name in table.names]
        if subject in names and subject:
            return sense if subject == names[self._column] else None
        named = names[self._column].startswith(subject) or meaning_of(subject) == self._key
        return sense if named else None

    def disowned(self, columns: Mapping[int, Array]) -> Array:
        """The rows that a flag marks as invalid. `columns` has this one and the flags."""
        rows = np.zeros(len(columns[self._column]), bool)
        for at, sense in self.flags.items():
            truths = _truths(columns[at])
            rows |= truths <= 0 if sense else truths > 0
        return rows

    def tell_disowned(self, count: int) -> None:
        """Says how many readings the flags took out."""
        if count:
            flags = listed([self._table.label(at) for at in self.flags])
            where = f"{counted(count, 'row')} that {flags} marks as invalid"
            self._table.notes.append(
                f"Took {self._table.label(self._column)} as missing in {where}."
            )

    def cleaned(self, values: Floats, *, judged: bool = False) -> Floats:
        """In the quantity's own unit, and with NaN for codes. See `without_codes`."""
        table, label = self._table, self._table.label(self._column)
        values, step = bounded(values), table.steps.get(self._column, 0.0)
        if self._key == "spo2" and is_fraction(values):
            table.notes.append(f"{label} is a fraction of 1, and was read in per cent.")
            values, step = np.round(100 * values, 9), 100 * step
        readings = without_codes(self._key, _as_written(values, step), judged=judged)
        stored = np.where(np.isnan(readings), np.nan, values)
        if self._key in ("spo2", "pulse_rate") and _whole_on_a_grid(stored, step):
            readings = stored.round()
        return readings if judged else np.minimum(readings, int(QUANTITIES[self._key].highest))

    def refuse_a_signal(self, values: Floats) -> None:
        """For a column of light, under a name that was meant for SpO2."""
        high, table = values[values > _HIGHEST_CODE], self._table
        if 2 * len(high) > len(values) and len(np.unique(high[:1000])) > 10:
            raise ValueError(
                f"{table.label(self._column)} holds values such as {high[0]:g}, which are no SpO2 "
                "in per cent. "
                + say("If they are light, give {red} and {ir}, or {pleth}. {}", table.describe())
            )
