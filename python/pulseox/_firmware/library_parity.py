"""Whether the C library's readings and beats, from a firmware, have the bits of the host's."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

import pulseox
from pulseox._firmware import traces
from pulseox._firmware.library import LEAN_NUMBER, NAME, Input, Robust
from pulseox._model.status import Status
from pulseox._model.vitals import COLUMNS, Vitals

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

Columns: TypeAlias = "dict[str, NDArray[Any]]"

# After the header of every trace: the self-test's error code, and the library's release.
_BUILD = struct.Struct("<B15s")
_VALUES = [name for name in COLUMNS if name not in ("time", "status")]
_READING = np.dtype([("time", "<f8"), *((name, "<f4") for name in _VALUES), ("status", "<u4")])
_BEAT = np.dtype([("beats", "<f8"), ("beat_intervals", "<f8"), ("beat_match", "<f4")])
_RECORDS = {ord("R"): _READING, ord("B"): _BEAT}
_ROUNDING = 1e-4  # of a value; a smaller difference is in its last bits
_ARITHMETIC = "compile the library with -ffp-contract=off and no fast-math flag"


@dataclass(frozen=True, eq=False)
class Output:
    """What a firmware gave. Only a binary trace has beats, and says how it was built."""

    readings: Columns
    beats: Columns = field(default_factory=dict)
    settings_id: int | None = None
    self_test_failed: bool = False
    release: str | None = None
    lean: bool = False


@dataclass(frozen=True)
class Difference:
    """The first one. Where readings are missing or spare, there is no column and no value."""

    time: float
    column: str | None = None
    expected: str | None = None
    found: str | None = None
    cause: str | None = None

    def describe(self) -> str:
        """One or two lines for people."""
        text = f"first difference at {self.time:.10g} s"
        if self.column:
            text += f", in {self.column}: expected {self.expected}, firmware gave {self.found}"
        return text + (f"\nlikely cause: {self.cause}" if self.cause else "")


def _from_trace(data: bytes) -> Output:
    at = traces.HEADER.size + _BUILD.size
    if len(data) < at:
        raise ValueError("the trace ends within its header; check that the firmware ran")
    error, release = _BUILD.unpack_from(data, traces.HEADER.size)
    records = {tag: bytearray() for tag in _RECORDS}
    while at < len(data):
        if data[at] not in _RECORDS:
            raise ValueError(f"the trace is damaged at byte {at}; capture it again, as binary")
        end = at + 1 + _RECORDS[data[at]].itemsize
        if end <= len(data):
            records[data[at]] += data[at + 1 : end]
        at = end
    readings, beats = (
        {name: np.frombuffer(records[tag], kind)[name] for name in kind.names or ()}
        for tag, kind in _RECORDS.items()
    )
    named = release.rstrip(b"\0").decode("ascii", "replace")
    _, _, number, settings_id = traces.HEADER.unpack_from(data)
    return Output(readings, beats, settings_id, error != 0, named, number == LEAN_NUMBER)


def _from_columns(columns: Mapping[str, ArrayLike]) -> Output:
    """Checks named columns of readings."""
    for name in columns:
        if name not in COLUMNS:
            raise ValueError(
                f"{name!r} is not a field of a reading; the output's columns may be "
                + ", ".join(COLUMNS)
            )
    if not columns.keys() - {"time"}:
        raise ValueError("the output holds no value that the library computes; add one")
    arrays = {name: np.asarray(x, np.float64) for name, x in columns.items()}
    if len({x.shape for x in arrays.values()}) > 1 or any(x.ndim != 1 for x in arrays.values()):
        raise ValueError("the output's columns must be one-dimensional, and of one length")
    with np.errstate(over="ignore"):
        return Output({n: x.astype(np.float32) if n in _VALUES else x for n, x in arrays.items()})


def _number(name: str, cell: str) -> float:
    """A decimal number, or in hexadecimal, a float32's bits or a status."""
    if not cell.lower().startswith("0x"):
        # Microsoft's printf writes -nan(ind).
        return float(cell.partition("(")[0])
    word = int(cell, 16).to_bytes(4, "little")
    return float(struct.unpack("<f" if name in _VALUES else "<I", word)[0])


def _decode(data: bytes) -> Output:
    """Reads a binary trace, or a table of text."""
    name = traces.target_named_in(data)
    if name is None:
        return _from_columns(traces.table(data, _number, "numbers", "time,spo2"))
    if name != NAME:
        raise ValueError(f"the trace is from the {name} target, not from {NAME}")
    return _from_trace(data)


def _shown(name: str, value: Any) -> str:
    if name == "status" and float(value).is_integer() and 0 <= value < 2**32:
        flags = "|".join(str(flag.name) for flag in Status if flag & int(value))
        return f"{int(value)} ({flags or 'OK'})"
    if value.dtype == np.float32 and not np.isnan(value):
        return f"{value:.9g} (0x{int(value.view(np.uint32)):08X})"
    return repr(float(value))


def _first_in(vitals: Vitals, found: Columns, kind: np.dtype[Any], what: str) -> Difference | None:
    """Among the readings, or among the beats."""
    if not found:
        return None
    names = kind.names or ()
    times, count = getattr(vitals, names[0]), len(next(iter(found.values())))
    shared = min(count, times.size)
    firsts = []
    for name in filter(found.__contains__, names):
        ours, theirs = getattr(vitals, name)[:shared].astype(kind[name]), found[name][:shared]
        # Processors differ in the bits of a NaN, so any will do.
        same = (ours == theirs) & (np.signbit(ours) == np.signbit(theirs))
        wrong = np.flatnonzero(~(same | np.isnan(ours) & np.isnan(theirs)))
        if wrong.size:
            our, their = ours[wrong[0]], theirs[wrong[0]]
            close = name in _VALUES and abs(float(their) - float(our)) <= _ROUNDING * abs(our)
            cause = f"rounding: print with %.9g or as bits, and {_ARITHMETIC}" if close else None
            shown = _shown(name, our), _shown(name, their)
            firsts.append(Difference(float(times[wrong[0]]), name, *shown, cause))
    if firsts or count == times.size:
        return min(firsts, key=lambda first: first.time, default=None)
    time = times[min(shared, times.size - 1)] if times.size else 0
    return Difference(
        float(time), cause=f"the output has {count} {what}, and the recording gives {times.size}"
    )


def _known_cause(target: Robust, output: Output) -> str | None:
    if output.settings_id not in (None, target.settings_id):
        return (
            f"its rate, curve, hold or averaging is not as assumed here ({target.fs:.10g} Hz, "
            f"{target.curve.name}); give the settings that it was exported with"
        )
    if output.self_test_failed:
        return f"the firmware fails its self-test; {_ARITHMETIC}"
    return None


def _first_difference(target: Robust, vitals: Vitals, output: Output) -> Difference | None:
    """Compares an output with the host's readings and beats."""
    if not len(vitals):
        raise ValueError("the recording is under a second long, so there is nothing to compare")
    found = _first_in(vitals, output.readings, _READING, "readings") or _first_in(
        vitals, output.beats, _BEAT, "beats"
    )
    if cause := _known_cause(target, output):
        return replace(found or Difference(0), cause=cause)
    if found and output.release not in (None, pulseox.__version__):
        return replace(
            found,
            cause=f"it has release {output.release} of the method, and this is "
            f"{pulseox.__version__}; export it again",
        )
    return found


@dataclass(frozen=True, eq=False)
class LibraryRun:
    """The C library's settings, and the samples that it is given."""

    target: Robust
    samples: Input

    def __len__(self) -> int:
        return len(self.samples)

    def input(self) -> bytes:
        """What the exported firmware reads."""
        return self.samples.encode()

    def check(self, given: bytes | Mapping[str, ArrayLike]) -> traces.Verdict:
        """Compares a firmware's output with the host's."""
        output = _from_columns(given) if isinstance(given, Mapping) else _decode(given)
        vitals = replace(self.target, lean=output.lean).analyze(self.samples)
        compared = {"readings": len(vitals), "columns": [*output.readings, *output.beats]}
        if difference := _first_difference(self.target, vitals, output):
            return traces.Verdict(difference.describe(), compared, asdict(difference))
        fields = f"{len(output.readings)} of {len(COLUMNS)} fields"
        beats = ", and every beat" * bool(output.beats)
        lean = " (a lean build: no accelerometer, green or breathing)" * output.lean
        return traces.Verdict(f"identical: {len(vitals)} readings, {fields}{beats}{lean}", compared)
