"""Rows that arrived twice, as when a radio link sends a packet again."""

from __future__ import annotations

import numpy as np

from pulseox._util.arguments import Floats
from pulseox.io._table import Array
from pulseox.io._time.stamps import median, modulus_of

_REMEMBERED = 2048  # rows
_MOST_IN_VAIN = 200  # searches in one block that find nothing, as in stamps that merely jitter


class Repeats:
    """Takes a file's rows block by block."""

    def __init__(self) -> None:
        self._before: Floats | None = None
        self._in_run = False  # the block before ended among repeated rows

    def find(self, stamps: Floats, channels: list[Floats]) -> Array | None:
        """Which of these rows have the time and the values of earlier ones; None if none has."""
        known = 0 if self._before is None else self._before.shape[1]
        last = -np.inf if self._before is None else self._before[0, -1]
        rising = not self._in_run and stamps[0] > last and (stamps[1:] > stamps[:-1]).all()
        start = -_REMEMBERED if rising else 0
        rows = np.empty((1 + len(channels), known + len(stamps[start:])))
        rows[:, :known] = 0 if self._before is None else self._before
        for row, values in zip(rows, (stamps, *channels), strict=True):
            row[known:] = values[start:]
        self._before = rows[:, -_REMEMBERED:].copy()
        if rising:
            return None
        repeated = np.zeros(rows.shape[1], bool)
        self._mark_runs(rows, repeated, known)
        _mark_within_stamps(rows, repeated)
        self._in_run = bool(repeated[-1])
        return repeated[known:] if repeated[known:].any() else None

    def _mark_runs(self, rows: Floats, repeated: Array, known: int) -> None:
        """Where the time goes back to an earlier row, and the rows go on as they did there."""
        falls = np.flatnonzero(rows[0, 1:] < rows[0, :-1]) + 1
        if not (falls.size or self._in_run):
            return
        steps = np.diff(rows[0])
        usual = median(steps[steps > 0])
        in_vain = 0
        for at in [known] * self._in_run + falls[falls >= known].tolist():
            before, after = rows[0, at - 1 : at + 1]
            if repeated[at] or (after < before and modulus_of(before, after, usual, 1.5 * usual)):
                continue
            first = max(0, at - _REMEMBERED)
            same = np.flatnonzero((rows[:, first:at] == rows[:, at : at + 1]).all(axis=0))
            if same.size:
                source, count = first + same[-1], 1
                # In pieces that double, so that a run costs no more than its length.
                while at + count < len(repeated):
                    again = rows[:, at + count : at + 2 * count]
                    equal = (again == rows[:, source + count :][:, : again.shape[1]]).all(axis=0)
                    count += len(equal) if equal.all() else int(equal.argmin())
                    if not equal.all():
                        break
                repeated[at : at + count] = True
            elif (in_vain := in_vain + 1) > _MOST_IN_VAIN:
                return


def _mark_within_stamps(rows: Floats, repeated: Array) -> None:
    """Where a row, or a packet whose rows share one stamp, comes twice in a row."""
    starts = np.flatnonzero(np.r_[True, rows[0, 1:] != rows[0, :-1]])
    sizes = np.diff(starts, append=len(repeated))
    twice = (sizes % 2 == 0) & (rows[1:, starts] == rows[1:, starts + sizes // 2]).all(axis=0)
    # With a coarse clock, two rows may well be alike by chance.
    pairs = sizes == 2
    if np.count_nonzero(twice & pairs) > 0.9 * np.count_nonzero(pairs) > 20 * np.sum(sizes > 4):
        repeated[starts[twice & pairs] + 1] = True
    twice &= sizes > 4
    for start, half in zip(starts[twice].tolist(), (sizes[twice] // 2).tolist(), strict=True):
        first, second = rows[:, start : start + half], rows[:, start + half : start + 2 * half]
        if (first == second).all() and (first != first[:, :1]).any():
            repeated[start + half : start + 2 * half] = True
    # The block may end in the middle of the second copy.
    usual, last = int(median(sizes)), rows[:, starts[-1] :]
    if 2 < usual < sizes[-1] < 2 * usual and (last != last[:, :1]).any():
        repeated[starts[-1] + usual :] |= (last[:, usual:] == last[:, :-usual]).all()
