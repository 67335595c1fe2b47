"""The reading pipeline: a file as a stream of even samples."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from pulseox._engine.options import FASTEST, SLOWEST
from pulseox._model.clock import ClockTime
from pulseox._model.names import role_of
from pulseox._model.vitals import Vitals
from pulseox._util.arguments import Floats
from pulseox._util.messages import say
from pulseox.io import _multiplexed
from pulseox.io._columns.channels import choose_channels, choose_one
from pulseox.io._columns.shapes import ACROSS, runs_across
from pulseox.io._columns.time_column import choose_clock
from pulseox.io._formats.opening import Source, named, open_table, title_of
from pulseox.io._readings import ReadingsColumn
from pulseox.io._request import Request
from pulseox.io._signals import Signals
from pulseox.io._table import Array, Column, Table
from pulseox.io._text.sketch import as_sketch
from pulseox.io._time.even_samples import Chunk, on_grid
from pulseox.io._time.sample_rate import Timeline, Timing
from pulseox.io._time.short_clock import settle_short_clock
from pulseox.io._time.stamps import Clock
from pulseox.io._time.wall_clock import wall_clock
from pulseox.io._trend import each_second, read_trend

_COLUMNS_OFFERED = 24


@dataclass
class Stream:
    """An open file. `Recording` documents most of the fields.

    Attributes:
        samples: How many `chunks` gives.
        rate_from: "timestamps", "header" or "option".
        skipped: The number of rows that were left out or could not be read.
        preamble: The text above the table.
        clock: What the clock read at the first sample, if the file says.
        suspects: Sentences on what about the file would explain a lack of readings.
        other_columns: Gives the name and the first values of each signal that was not read.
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
    names: tuple[str, ...] = ()  # of all the columns
    suspects: list[str] = field(default_factory=list)
    other_columns: Callable[[], Iterable[tuple[Column, Floats]]] = list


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


def _timing(
    table: Table,
    signals: Signals,
    clock: Clock | None,
    request: Request,
    stated: float | None,
    keep_all: bool,
    progress: Callable[[float], None],
) -> Timing:
    """Runs the first pass."""
    if clock:
        timeline = Timeline(clock, False if clock.unit == "samples" else request.exact)
        signals.survey(timeline, keep_all, progress)
        return timeline.finish(stated)
    if not stated:
        raise ValueError(
            say(
                "there are no timestamps and no stated sample rate. Give the rate in Hz with {fs}, "
                "or a time column with {time}.{} {}",
                table.other_rates,
                table.describe(),
            )
        )
    signals.survey(None, keep_all, progress)
    return Timing(stated)


def _device_readings(
    table: Table, column: int, signals: Signals, timing: Timing, seconds: float
) -> Vitals | None:
    """The SpO2 beside a pleth, which is in the same rows or has a rate of its own."""
    if signals.readings:
        rows, values = (np.concatenate(parts) for parts in zip(*signals.readings, strict=True))
        return each_second(table, column, timing.seconds(rows), values, seconds)
    if rate := table.rates.get(column):
        reader = ReadingsColumn(table, column, "spo2")
        columns = {at: table.whole(at) for at in (column, *reader.flags)}
        values = np.where(reader.disowned(columns), np.nan, columns[column])
        return each_second(table, column, np.arange(len(values)) / rate, values, seconds)
    table.warn(f"{table.label(column)} has another length and no stated rate, so it was not read.")
    return None


def _other_columns(table: Table, used: set[int]) -> Iterator[tuple[Column, Floats]]:
    numeric = [i for i, kind in enumerate(table.kinds) if kind == "number" and i not in used]
    rates = {table.rates.get(i) for i in used}
    for i in numeric[:_COLUMNS_OFFERED]:
        is_light = role_of(table.names[i]) in (None, "red", "ir", "pleth")
        if is_light and table.rates.get(i) in rates and (block := next(table.blocks([i]), None)):
            yield table.names[i] or i, block.columns[i]


def _open(
    table: Table,
    request: Request,
    only: str | None,
    keep_all: bool,
    progress: Callable[[float], None],
) -> Stream:
    only = "pleth" if request.multiplexed else only
    table = table if only else as_sketch(table, request)
    channels = choose_one(table, request, only) if only else choose_channels(table, request)
    for column in channels.values():
        if table.kinds[column] != "number":
            raise ValueError(f"{table.label(column)} does not hold numbers. {table.describe()}")
    clock = choose_clock(table, request, set(channels.values()))
    if clock and clock.column in channels.values():
        raise ValueError(f"{clock.label} cannot be both the time and a signal")
    spo2 = channels.pop("spo2", None) if "pleth" in channels else None
    in_header = _stated_rate(table, request, channels)
    stated, trend, signals = request.fs or in_header, None, None
    if clock:
        settle_short_clock(clock, request.time_unit, is_signal="spo2" not in channels, fs=stated)
    if "spo2" in channels:
        clock = None if clock and clock.unit == "samples" else clock
        trend, fs, start = read_trend(table, channels, clock, stated)
        timing, samples = Timing(fs, start), 0
    else:
        beside = spo2 is not None and all(
            about(spo2) == about(channels["pleth"]) for about in (table.rates.get, table.length)
        )
        signals = Signals(table, channels, clock, request, spo2 if beside else None)
        timing = _timing(table, signals, clock, request, stated, keep_all, progress)
        samples = signals.rows + int(timing.gap_sizes.sum())
        samples = int(timing.warp[1][-1]) + 1 if timing.warp else samples
        if spo2 is not None:
            trend = _device_readings(table, spo2, signals, timing, samples / timing.fs)
            channels |= {} if trend is None else {"spo2": spo2}
    if request.pick is not None and not table.records:
        raise ValueError(say("it holds one recording, so there is no choice; leave out {pick}"))
    rate_from = "timestamps" if timing.start is not None else "option" if request.fs else "header"
    _compare_rates(table, timing.fs, rate_from, {say("{fs}"): request.fs, "the header": in_header})
    if signals and not SLOWEST <= timing.fs <= FASTEST:
        table.warn(
            f"The sample rate, {timing.fs:.5g} Hz, is outside the {SLOWEST} to {FASTEST} Hz that "
            "can be analysed. " + say("Check {fs} and {time_unit}.")
        )

    def chunks() -> Iterator[Chunk]:
        even = on_grid(signals.chunks() if signals else (), timing)
        return _multiplexed.split(even, request.multiplexed) if request.multiplexed else even

    if request.multiplexed:
        _multiplexed.check_rate(timing.fs)
        channels = dict.fromkeys(("red", "ir"), channels["pleth"])
    elif "pleth" in channels:
        _multiplexed.suspect_two_colours(table, channels["pleth"], timing.fs)
    used = channels | ({"time": clock.column} if clock else {})
    unit = f" ({clock.unit})" if clock and table.kinds[clock.column] == "number" else ""
    how = {
        "timestamps": "from the timestamps",
        "header": "as the file states",
        "option": "as given",
    }
    columns = ", ".join(f"{role.replace('_', ' ')} {table.label(i)}" for role, i in used.items())
    began = wall_clock(table, clock, timing.start)
    return Stream(
        fs=timing.fs,
        start=timing.start,
        samples=samples,
        chunks=chunks,
        format=table.format,
        columns={role: table.names[i] or i for role, i in used.items()},
        rate_from=rate_from,
        skipped=table.skipped,
        notes=[f"Read {columns}{unit}; {timing.fs:.6g} Hz, {how[rate_from]}.", *table.notes],
        warnings=table.warnings,
        preamble=table.preamble,
        trend=None if trend is None else replace(trend, clock=began),
        clock=began,
        names=tuple(table.names),
        suspects=table.suspects + [f"{ACROSS}."] * bool(signals and runs_across(table)),
        other_columns=lambda: _other_columns(table, set(used.values())),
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
    path: Source,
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
        if any(column is not None for column in (request.accel, request.green, request.pleth)):
            raise ValueError(say("{ir_file} cannot be combined with {accel}, {green} or {pleth}"))
        with contextlib.ExitStack() as stack:
            with named(request.ir_file):
                other = stack.enter_context(open_table(request.ir_file, request))
                ir = _open(other, request, "ir", keep_all, lambda share: None)
            yield _pair(stream, ir, title_of(request.ir_file))
