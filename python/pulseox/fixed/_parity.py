"""Whether a firmware's output is ours, bit for bit, and where it first is not."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pulseox._engine.options import as_curve
from pulseox._util.arguments import choice
from pulseox.curves import GENERIC
from pulseox.fixed import _robust, _robust_parity
from pulseox.fixed._causes import EVIDENCE, likely_cause
from pulseox.fixed._integers import Integers
from pulseox.fixed._oximeter import TARGETS, CurveOrPath, make_target
from pulseox.fixed._target import Target
from pulseox.fixed._traces import Output, decode, from_columns

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

EVERY_TARGET = (_robust.NAME, *TARGETS)
_LONGEST_SILENCE = 3  # seconds; both kernels have something to say more often than this


@dataclass(frozen=True)
class Difference:
    """The first one. Where rows are missing or spare, there is no stage and no value."""

    sample: int
    stage: str | None = None
    expected: int | None = None
    found: int | None = None
    cause: str | None = None

    def describe(self, fs: float) -> str:
        """One or two lines for people."""
        text = f"first difference at sample {self.sample} ({self.sample / fs:.2f} s)"
        if self.stage:
            text += f", stage {self.stage}: expected {self.expected}, firmware gave {self.found}"
        return text + (f"\nlikely cause: {self.cause}" if self.cause else "")


def rows_of(output: Output) -> Integers:
    """The sample that each row of the output is for."""
    count = len(next(iter(output.stages.values())))
    return np.arange(count) if output.samples is None else output.samples


def _in_values(target: Target, expected: Integers, output: Output) -> Difference | None:
    samples = rows_of(output)
    samples = samples[samples < len(expected)]
    firsts = []
    for column, stage in enumerate(target.stages):
        if stage in output.stages:
            wrong = output.stages[stage][: samples.size] != expected[samples, column]
            if wrong.any():
                firsts.append((int(wrong.argmax()), column, stage))
    if not firsts:
        return None
    row, column, stage = min(firsts)
    evidence = slice(row, min(row + EVIDENCE, samples.size))
    found = output.stages[stage][evidence].astype(np.int64)
    cause = likely_cause(target, expected, stage, samples[evidence], found)
    sample = int(samples[row])
    return Difference(sample, stage, int(expected[sample, column]), int(found[0]), cause)


def _in_extent(target: Target, count: int, output: Output) -> Difference | None:
    samples = rows_of(output)
    if (samples >= count).any() or (samples.size == count and output.spare_bytes):
        return Difference(count, cause=f"the output goes on after the recording's {count} samples")
    longest = 1 if output.samples is None else _LONGEST_SILENCE * target.fs
    edges = np.concatenate([[-1], samples, [count]])
    gaps = np.flatnonzero(np.diff(edges) > (longest if samples.size else 0))
    if not gaps.size:
        return None
    start, end = int(edges[gaps[0]]) + 1, int(edges[gaps[0] + 1]) - 1
    return Difference(start, cause=f"the output has nothing for samples {start} to {end}")


def first_difference(target: Target, expected: Integers, output: Output) -> Difference | None:
    """Compares an output with the right stages, a row for each sample."""
    if not len(expected):
        raise ValueError("the recording has no samples, so there is nothing to compare")
    found = _in_values(target, expected, output) or _in_extent(target, len(expected), output)
    ours, theirs = target.settings_id, output.settings_id
    if theirs in (None, ours) or (found and (found.cause or "").startswith("byte order")):
        return found
    cause = f"its rate or curve is not {target.fs:.10g} Hz and {target.curve.name}, as assumed here"
    return replace(found or Difference(0, "settings_id", ours, theirs), cause=cause)


def _bytes_of(output: object) -> bytes:
    if isinstance(output, (str, os.PathLike)):
        return Path(output).read_bytes()
    if isinstance(output, (bytes, bytearray, memoryview)):
        return bytes(output)
    raise TypeError(f"output must be bytes, a path or a dict, not {type(output).__name__}")


def assert_parity(
    red: ArrayLike | None,
    ir: ArrayLike,
    fs: float,
    output: bytes | str | os.PathLike[str] | Mapping[str, ArrayLike],
    *,
    target: str = "max32664",
    curve: CurveOrPath = GENERIC,
    green: ArrayLike | None = None,
    accel: ArrayLike | None = None,
    hold: float | None = None,
    averaging: float | None = None,
) -> None:
    """Checks that a firmware's output for these samples is identical to ours.

    Args:
        red: Red light, in raw ADC counts. Floats are taken if they are whole. For "robust", NaN
            marks a missing sample, and None means that `ir` is a lone pleth.
        ir: Infrared light, of the same length.
        fs: The sample rate, Hz.
        output: A trace or a table of text, as bytes or a path; or columns by name, as from `trace`.
        target: "robust", for the C library; or the kernel "max32664" or "attiny10".
        curve: The one that the firmware was exported with, or the path of its calibration file.
        green: For "robust", the green levels that went to `pulseox_push_with_green`.
        accel: For "robust", the accelerometer's samples: an (n, 3) array, in g.
        hold: For "robust", the `hold` that it was exported with, in seconds.
        averaging: For "robust", the `averaging` that it was exported with, in seconds.

    Raises:
        AssertionError: They differ. The message names the first sample and stage that do, both
            values, and a likely cause.
        ValueError: The output cannot be read, or the target does not take these samples.
        TypeError: The output is of another type.
    """
    __tracebackhide__ = True
    choice("target", target, EVERY_TARGET)
    if target == _robust.NAME:
        library = _robust.Robust(fs, as_curve(curve, target, 2), hold, averaging)
        vitals = library.analyze(_robust.Input.of(red, ir, accel, green))
        if isinstance(output, Mapping):
            readings = _robust_parity.from_columns(output)
        else:
            readings = _robust_parity.decode(_bytes_of(output))
        if first := _robust_parity.first_difference(library, vitals, readings):
            raise AssertionError(first.describe())
        return
    if red is None or any(option is not None for option in (green, accel, hold, averaging)):
        raise ValueError(
            f"the {target} kernel needs both red and ir, and takes no green, accel, hold or "
            "averaging; those are for the robust target"
        )
    chosen = make_target(target, fs, curve)
    expected = chosen.frames(*chosen.samples(red, ir))
    if isinstance(output, Mapping):
        given = from_columns(output, chosen)
    else:
        given = decode(_bytes_of(output), chosen)
    if difference := first_difference(chosen, expected, given):
        raise AssertionError(difference.describe(chosen.fs))
