"""The reading pipeline: a file as a stream of even samples.

One pass finds the rate, the gaps and the faults, and keeps the samples if they are few enough.
A longer file is read a second time, so memory does not grow with it.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pulseox._model.clock import ClockTime
from pulseox._model.vitals import Vitals
from pulseox._util.files import StrPath
from pulseox._util.messages import say
from pulseox.io import _recording_format
from pulseox.io._columns.channels import AXES, choose_channels, choose_one
from pulseox.io._columns.sign import Words
from pulseox.io._columns.time_column import choose_clock
from pulseox.io._formats.opening import named, open_table, title_of
from pulseox.io._request import Request
from pulseox.io._table import Array, Table, Tally, counted
from pulseox.io._time.even_samples import Chunk, on_grid, size_of
from pulseox.io._time.sample_rate import FASTEST, SLOWEST, Timeline, Timing
from pulseox.io._time.stamps import Clock
from pulseox.io._time.wall_clock import wall_clock
from pulseox.io._trend import read_trend

_KEPT_BYTES = 128 << 20


@dataclass
class Stream:
    """An open file. `Recording` documents most of the fields.

    Attributes:
        samples: How many `chunks` gives.
        rate_from: "timestamps", "header" or "option".
        skipped: The number of rows that were left out or could not be read.
        preamble: The text above the table.
        clock: What the clock read at the first sample, if the file says.
    """

    fs: float
    start: float | None
    samples: int
    chunks: Callable[[], Iterator[Chunk]]
    format: str
    columns: dict[str, str | int]
    rate_from: str
    skipped: int
    notes: list[str]
    warnings: list[str]
    preamble: str
    trend: Vitals | None = None
    clock: ClockTime | None = None


def _stated_rate(table: Table, request: Request, channels: dict[str, int]) -> float | None:
    signals = [column for role, column in channels.items() if role != "pulse_rate"]
    rates = {table.rates.get(column) for column in signals}
    if len(rates) > 1:
        each = ", ".join(f"{table.label(i)} {table.rates.get(i, 0):g} Hz" for i in signals)
        raise ValueError(f"the channels have different rates ({each}); choose ones that agree")
    return rates.pop()


def _compare_rates(
    table: Table, fs: float, rate_from: str, stated: dict[str, float | None]
) -> None:
    timed = rate_from == "timestamps"
    for who, rate in stated.items():
        if rate and abs(rate / fs - 1) > 0.01:
            used = "The timestamps give" if timed else say("{fs} gives")
            undo = say(" To use the stated rate, give {time:off}.") if timed else ""
            table.warn(
                say(
                    "{} a sample rate of {:.5g} Hz, which was used, but {} says {:g} Hz. A wrong "
                    "rate gives a wrong pulse.{}",
                    used,
                    fs,
                    who,
                    rate,
                    undo,
                )
            )


class _Signals:
    """The passes over a file of samples."""

    def __init__(
        self, table: Table, channels: dict[str, int], clock: Clock | None, request: Request
    ) -> None:
        self._table, self._channels, self._clock = table, channels, clock
        self._levels = [role for role in channels if role not in AXES]
        self._words = Words(table, [channels[role] for role in self._levels], request.signed_bits)
        self._kept: list[Chunk] | None = []
        self.rows = 0

    def _blocks(self) -> Iterator[tuple[Chunk, dict[int, Array], Array, float]]:
        clock = self._clock
        wanted = [*self._channels.values(), *(clock.columns if clock else [])]
        for lines, columns, share in self._table.blocks(wanted):
            if clock:
                # A row with neither a time nor a value is left to show as a gap, if it is one.
                time = columns[clock.column]
                empty = time == b"" if time.dtype.kind == "S" else np.isnan(time)
                if empty.any():
                    for column in self._channels.values():
                        empty &= np.isnan(columns[column])
                    lines, columns = lines[~empty], {i: v[~empty] for i, v in columns.items()}
            if len(lines):
                yield (
                    {role: columns[i] for role, i in self._channels.items()},
                    columns,
                    lines,
                    share,
                )

    def survey(
        self, timeline: Timeline | None, keep_all: bool, progress: Callable[[float], None]
    ) -> None:
        """The first pass."""
        table, missing = self._table, Tally()
        unseen = set(self._channels)
        for chunk, columns, lines, share in self._blocks():
            if timeline and self._clock:
                timeline.add(self._clock.stamps(columns), lines)
            absent = np.zeros(len(lines), bool)
            for role, values in chunk.items():
                unknown = np.isnan(values)
                absent |= unknown
                unseen -= set() if unknown.all() else {role}
                if role in self._levels:
                    self._words.watch(values)
            missing.add(lines[absent])
            self.rows += len(lines)
            if self._kept is not None and (keep_all or 8 * len(chunk) * self.rows <= _KEPT_BYTES):
                self._kept.append(chunk)
            else:
                self._kept = None
            progress(share)
        if not self.rows:
            raise ValueError("there are no rows of numbers in it")
        if unseen and table.format != _recording_format.NAME:
            label = table.label(self._channels[min(unseen)])
            raise ValueError(f"{label} has no numbers in it. {table.describe()}")
        if missing.count:
            rows, where = counted(missing.count, "row"), missing.where(table.place)
            table.warn(f"A sample is missing in {rows} ({where}).")
        self._words.decide()

    def chunks(self) -> Iterator[Chunk]:
        """The rows that the first pass saw, even if the file has grown since."""
        left = self.rows
        for chunk in self._kept or (chunk for chunk, *_ in self._blocks()):
            yield {
                role: (self._words.convert(values) if role in self._levels else values)[:left]
                for role, values in chunk.items()
            }
            left -= size_of(chunk)
            if left <= 0:
                return
        raise ValueError("the file became shorter while it was being read")


def _open(
    table: Table,
    request: Request,
    only: str | None,
    keep_all: bool,
    progress: Callable[[float], None],
) -> Stream:
    channels = choose_one(table, request, only) if only else choose_channels(table, request)
    for column in channels.values():
        if table.kinds[column] != "number":
            raise ValueError(f"{table.label(column)} does not hold numbers. {table.describe()}")
    clock = choose_clock(table, request, set(channels.values()))
    if clock and clock.column in channels.values():
        raise ValueError(f"{clock.label} cannot be both the time and a signal")
    in_header = _stated_rate(table, request, channels)
    stated, trend = request.fs or in_header, None
    signals = _Signals(table, channels, clock, request)
    if "spo2" in channels:
        clock = None if clock and clock.unit == "samples" else clock
        trend, fs, start = read_trend(table, channels, clock, stated)
        timing = Timing(fs, start)
    elif clock:
        timeline = Timeline(clock)
        signals.survey(timeline, keep_all, progress)
        timing = timeline.finish(stated)
    elif stated:
        signals.survey(None, keep_all, progress)
        timing = Timing(stated)
    else:
        raise ValueError(
            say(
                "there are no timestamps and no stated sample rate. Give the rate in Hz with {fs}, "
                "or a time column with {time}. {}",
                table.describe(),
            )
        )
    rate_from = "timestamps" if timing.start is not None else "option" if request.fs else "header"
    _compare_rates(table, timing.fs, rate_from, {say("{fs}"): request.fs, "the header": in_header})
    if trend is None and not SLOWEST <= timing.fs <= FASTEST:
        table.warn(
            f"The sample rate, {timing.fs:.5g} Hz, is outside the {SLOWEST} to {FASTEST} Hz that "
            "can be analysed. " + say("Check {fs} and {time_unit}.")
        )

    used = channels | ({"time": clock.column} if clock else {})
    unit = f" ({clock.unit})" if clock and table.kinds[clock.column] == "number" else ""
    how = {
        "timestamps": "from the timestamps",
        "header": "as the file states",
        "option": "as given",
    }
    columns = ", ".join(f"{role.replace('_', ' ')} {table.label(i)}" for role, i in used.items())
    samples = signals.rows + int(timing.gap_sizes.sum())
    began = wall_clock(table, clock, timing.start)
    return Stream(
        fs=timing.fs,
        start=timing.start,
        samples=int(timing.warp[1][-1]) + 1 if timing.warp else samples,
        chunks=lambda: on_grid(signals.chunks(), timing),
        format=table.format,
        columns={role: table.names[i] or i for role, i in used.items()},
        rate_from=rate_from,
        skipped=table.skipped,
        notes=[f"Read {columns}{unit}; {timing.fs:.6g} Hz, {how[rate_from]}.", *table.notes],
        warnings=table.warnings,
        preamble=table.preamble,
        trend=None if trend is None else replace(trend, clock=began),
        clock=began,
    )


def _in_step(chunks: Iterator[Chunk], role: str, delay: int, total: int) -> Iterator[Array]:
    """One channel, `delay` samples late and padded to `total`, in pieces of a fixed size."""
    held = np.empty(0)
    for start in range(0, total, 1 << 16):
        piece = np.full(min(1 << 16, total - start), np.nan)
        at = max(0, delay - start)
        while at < len(piece) and (len(held) or len(held := next(chunks, {role: held})[role])):
            taken, held = held[: len(piece) - at], held[len(piece) - at :]
            piece[at : at + len(taken)] = taken
            at += len(taken)
        yield piece


def _pair(red: Stream, ir: Stream, ir_title: str) -> Stream:
    """Joins a file of red and a file of IR."""
    longest = max(red.samples, ir.samples)
    if abs(red.fs / ir.fs - 1) * longest > max(1, 0.02 * red.fs):
        raise ValueError(
            f"red is at {red.fs:.8g} Hz and IR at {ir.fs:.8g} Hz, so they drift apart. "
            + say("If the rows match one to one, give {time:off} and the rate with {fs}")
        )
    timed = red.start is not None and ir.start is not None
    lag = round(((ir.start or 0) - (red.start or 0)) * red.fs) if timed else 0
    if not -ir.samples < lag < red.samples:
        raise ValueError(f"its times and those of {ir_title} do not overlap")
    lengths = f"red has {red.samples} samples and IR has {ir.samples}"
    if not timed and abs(red.samples - ir.samples) > max(1, 0.01 * longest):
        raise ValueError(f"{lengths}, with no timestamps to align them by; are they one recording?")
    delays = max(0, -lag), max(0, lag)
    total = max(delays[0] + red.samples, delays[1] + ir.samples)
    warnings = red.warnings + [say("{}: {}", ir_title, sentence) for sentence in ir.warnings]
    if lag or red.samples != ir.samples:
        aligned = "their timestamps" if timed else "their first rows"
        warnings.append(
            f"The files were aligned by {aligned}, since {lengths}; the rest is missing data."
        )

    def chunks() -> Iterator[Chunk]:
        reds = _in_step(red.chunks(), "red", delays[0], total)
        irs = _in_step(ir.chunks(), "ir", delays[1], total)
        return ({"red": a, "ir": b} for a, b in zip(reds, irs, strict=True))

    return replace(
        red,
        start=ir.start if lag < 0 else red.start,
        samples=total,
        chunks=chunks,
        columns=ir.columns | red.columns,
        skipped=red.skipped + ir.skipped,
        notes=red.notes + [say("{}: {}", ir_title, sentence) for sentence in ir.notes],
        warnings=warnings,
    )


@contextlib.contextmanager
def open_stream(
    path: StrPath,
    request: Request,
    *,
    keep_all: bool = False,
    progress: Callable[[float], None] = lambda share: None,
) -> Iterator[Stream]:
    """Surveys a file. A ValueError raised while it is open gets the file's name in front."""
    only = None if request.ir_file is None else "red"
    with named(path), open_table(path, request) as table:
        stream = _open(table, request, only, keep_all, progress)
        if request.ir_file is None:
            yield stream
            return
        if request.accel is not None or request.pleth is not None:
            raise ValueError(say("{ir_file} cannot be combined with {accel} or {pleth}"))
        with contextlib.ExitStack() as stack:
            with named(request.ir_file):
                other = stack.enter_context(open_table(request.ir_file, request))
                ir = _open(other, request, "ir", keep_all, lambda share: None)
            yield _pair(stream, ir, title_of(request.ir_file))
