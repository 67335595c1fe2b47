"""The passes over a file of samples.

One pass finds the rate, the gaps and the faults, and keeps the samples if they are few enough.
A longer file is read a second time, so memory does not grow with it.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator

import numpy as np

from pulseox._core.timing import Repeats
from pulseox._util.arguments import Floats
from pulseox._util.messages import counted
from pulseox.io import _recording_format
from pulseox.io._columns.ambient import choose_ambient
from pulseox.io._columns.shapes import choose_source
from pulseox.io._columns.side import AXES, one_g
from pulseox.io._columns.sign import Words
from pulseox.io._readings import ReadingsColumn
from pulseox.io._request import Request
from pulseox.io._table import Array, Block, Table, Tally
from pulseox.io._time.even_samples import Chunk, size_of
from pulseox.io._time.sample_rate import Timeline
from pulseox.io._time.stamps import Clock, median, modulus_of

_KEPT_BYTES = 128 << 20
_AMBIENT = "{} ambient"  # a colour's, in a chunk
_READING_ROWS = 8  # an unchanged reading is kept this often: once a second at the slowest rate


def _only(block: Block, rows: Array) -> Block:
    return Block(block.lines[rows], {i: v[rows] for i, v in block.columns.items()}, block.share)


def _wrap_test(stamps: Floats) -> Callable[[float, float], bool]:
    """Tells whether a fall among these stamps is a counter's wrap."""

    @functools.cache
    def usual() -> float:
        steps = np.diff(stamps)
        return median(steps[steps > 0])

    return lambda before, after: bool(modulus_of(before, after, usual(), 1.5 * usual()))


class Signals:
    """Some channels of a table. `spo2` is a column of readings that shares their rows.

    Attributes:
        rows: How many the first pass found.
        readings: For each block, some rows that have an SpO2, and its values there.
    """

    def __init__(
        self,
        table: Table,
        channels: dict[str, int],
        clock: Clock | None,
        request: Request,
        spo2: int | None = None,
    ) -> None:
        self._table, self._clock, self._spo2 = table, clock, spo2
        self._own = None if spo2 is None else ReadingsColumn(table, spo2, "spo2")
        self._source = choose_source(table, channels, request.pick)
        self._ambient = choose_ambient(table, request, channels)
        self._channels = channels | {_AMBIENT.format(c): i for c, i in self._ambient.items()}
        self._levels = [role for role in self._channels if role not in AXES]
        columns = [self._channels[role] for role in self._levels]
        self._words = Words(table, columns, request.signed_bits)
        axes = [channels[axis] for axis in AXES if axis in channels]
        self._one_g = one_g(table, axes) if axes else 1.0
        self._kept: list[Chunk] | None = []
        self._repeated: list[Array] = []  # lines
        self.rows = 0
        self.readings: list[tuple[Array, Floats]] = []

    def _blocks(self) -> Iterator[Block]:
        clock, source = self._clock, self._source
        wanted = [*self._channels.values(), *(clock.columns if clock else [])]
        wanted += [i for i in (self._spo2, source.column if source else None) if i is not None]
        wanted += self._own.flags if self._own else []
        before = 0
        for block in self._table.blocks(wanted):
            if source:
                rows = source.rows(block, before)
                before += len(rows)
                block = _only(block, rows)
            if clock:
                # A row with neither a time nor a value is left to show as a gap, if it is one.
                time = block.columns[clock.column]
                empty = (time == b"") | (time == b"nan") if time.dtype.kind == "S" else time != time
                if empty.any():
                    for column in self._channels.values():
                        empty &= np.isnan(block.columns[column])
                    block = _only(block, ~empty)
            if len(block.lines):
                yield block

    def _chunk(self, block: Block) -> Chunk:
        return {role: block.columns[i] for role, i in self._channels.items()}

    def _timed_blocks(self, timeline: Timeline, clock: Clock) -> Iterator[Block]:
        """The blocks without their repeated rows, each given to the timeline on its way."""
        repeats, tally = Repeats(1 + len(self._channels)), Tally()
        for block in self._blocks():
            stamps = clock.stamps(block.columns)
            sent = np.column_stack([stamps, *self._chunk(block).values()])
            if again := repeats.find(sent, _wrap_test(stamps)):
                self._repeated.append(block.lines[again])
                tally.add(self._repeated[-1])
                rest = np.delete(np.arange(len(stamps)), again)
                block, stamps = _only(block, rest), stamps[rest]
            if len(stamps):
                timeline.add(stamps, block.lines, self._chunk(block)[self._levels[0]])
                yield block
        if tally.count:
            rows, where = counted(tally.count, "row"), tally.where(self._table.place)
            self._table.warn(f"Skipped {rows} with the time and values of earlier ones ({where}).")
            self._table.skipped += tally.count

    def _keep_readings(self, spo2: Floats) -> None:
        rows = np.arange(self.rows, self.rows + len(spo2))
        due = (rows % _READING_ROWS == 0) | np.r_[True, spo2[1:] != spo2[:-1]]
        due &= ~np.isnan(spo2)
        self.readings.append((rows[due], spo2[due]))

    def survey(
        self, timeline: Timeline | None, keep_all: bool, progress: Callable[[float], None]
    ) -> None:
        """The first pass."""
        table, clock, missing = self._table, self._clock, Tally()
        unseen = set(self._channels)
        for block in self._timed_blocks(timeline, clock) if timeline and clock else self._blocks():
            chunk = self._chunk(block)
            absent = np.zeros(len(block.lines), bool)
            for role, values in chunk.items():
                unknown = np.isnan(values)
                absent |= unknown
                unseen -= set() if unknown.all() else {role}
                if role in self._levels:
                    self._words.watch(values)
            missing.add(block.lines[absent])
            if self._own and self._spo2 is not None:
                disowned = self._own.disowned(block.columns)
                self._keep_readings(np.where(disowned, np.nan, block.columns[self._spo2]))
            self.rows += len(block.lines)
            if self._kept is not None and (keep_all or 8 * len(chunk) * self.rows <= _KEPT_BYTES):
                self._kept.append(chunk)
            else:
                self._kept = None
            progress(block.share)
        if not self.rows:
            raise ValueError("there are no rows of numbers in it")
        ours = table.format == _recording_format.NAME
        if unseen and not ours:
            label = table.label(self._channels[min(unseen)])
            raise ValueError(f"{label} has no numbers in it. {table.describe()}")
        if missing.count:
            rows, where = counted(missing.count, "row"), missing.where(table.place)
            table.warn(f"A sample is missing in {rows} ({where}).")
        if missing.count > 0.4 * self.rows and not ours:
            table.suspects.append(
                f"{missing.count / self.rows:.0%} of the rows have no sample. If they belong to "
                "other signals, save the light in a file of its own, with a row for each sample."
            )
        self._words.decide()

    def _read_again(self) -> Iterator[Chunk]:
        repeated = np.concatenate(self._repeated or [np.empty(0, np.int64)])
        for block in self._blocks():
            inside = repeated[slice(*np.searchsorted(repeated, block.lines[[0, -1]] + [0, 1]))]
            if inside.size:
                block = _only(block, ~np.isin(block.lines, inside))
            if len(block.lines):
                yield self._chunk(block)

    def chunks(self) -> Iterator[Chunk]:
        """The rows that the first pass saw, even if the file has grown since."""
        left = self.rows
        for chunk in self._kept or self._read_again():
            levels = {
                role: (self._words.convert(values) if role in self._levels else values)[:left]
                for role, values in chunk.items()
            }
            for axis in levels.keys() & AXES:
                levels[axis] = levels[axis] / self._one_g
            for colour in self._ambient:
                with np.errstate(over="ignore"):
                    levels[colour] = levels[colour] - levels.pop(_AMBIENT.format(colour))
            yield levels
            left -= size_of(chunk)
            if left <= 0:
                return
        raise ValueError("the file became shorter while it was being read")
