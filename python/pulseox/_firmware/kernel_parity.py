"""Whether an integer kernel's output is ours, bit for bit, and where it first is not."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pulseox._firmware.kernel_causes import EVIDENCE, likely_cause
from pulseox._firmware.traces import Output, Verdict, decode, from_columns
from pulseox.fixed._integers import Integers
from pulseox.fixed._target import Target

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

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


def _rows_of(output: Output) -> Integers:
    """The sample that each row of the output is for."""
    count = len(next(iter(output.stages.values())))
    return np.arange(count) if output.samples is None else output.samples


def _in_values(target: Target, expected: Integers, output: Output) -> Difference | None:
    samples = _rows_of(output)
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
    samples = _rows_of(output)
    if (samples >= count).any() or (samples.size == count and output.spare_bytes):
        return Difference(count, cause=f"the output goes on after the recording's {count} samples")
    longest = 1 if output.samples is None else _LONGEST_SILENCE * target.fs
    edges = np.concatenate([[-1], samples, [count]])
    gaps = np.flatnonzero(np.diff(edges) > (longest if samples.size else 0))
    if not gaps.size:
        return None
    start, end = int(edges[gaps[0]]) + 1, int(edges[gaps[0] + 1]) - 1
    return Difference(start, cause=f"the output has nothing for samples {start} to {end}")


def _first_difference(target: Target, expected: Integers, output: Output) -> Difference | None:
    """Compares an output with the right stages, a row for each sample."""
    if not len(expected):
        raise ValueError("the recording has no samples, so there is nothing to compare")
    found = _in_values(target, expected, output) or _in_extent(target, len(expected), output)
    ours, theirs = target.settings_id, output.settings_id
    if theirs in (None, ours) or (found and (found.cause or "").startswith("byte order")):
        return found
    cause = f"its rate or curve is not {target.fs:.10g} Hz and {target.curve.name}, as assumed here"
    return replace(found or Difference(0, "settings_id", ours, theirs), cause=cause)


@dataclass(frozen=True, eq=False)
class KernelRun:
    """A kernel, and its right stages for each sample."""

    target: Target
    expected: Integers

    def __len__(self) -> int:
        return len(self.expected)

    def input(self) -> bytes:
        """What the exported firmware reads: red and then IR, as little-endian words."""
        return self.expected[:, :2].astype(self.target.word).tobytes()

    def check(self, given: bytes | Mapping[str, ArrayLike]) -> Verdict:
        """Compares a firmware's output with the right one."""
        target = self.target
        output = (
            from_columns(given, target) if isinstance(given, Mapping) else decode(given, target)
        )
        rows = _rows_of(output).size
        compared = {"rows": rows, "stages": list(output.stages)}
        if difference := _first_difference(target, self.expected, output):
            return Verdict(difference.describe(target.fs), compared, asdict(difference))
        stages = f"{len(output.stages)} of {len(target.stages)} stages"
        return Verdict(f"identical: {rows} of {len(self)} samples, {stages}", compared)
