"""`compare_readings`, and the `Comparison` that it returns."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from pulseox._analysis.in_memory import measure_recording
from pulseox._engine.options import METHODS, UNSTATED_CURVE
from pulseox._firmware.readings.agreement import PASS_MARK, Agreement, measure, share_text
from pulseox._firmware.readings.causes import likely_causes
from pulseox._firmware.readings.log import read_log
from pulseox._firmware.readings.pairing import pair_with_ours
from pulseox._model.quantities import QUANTITIES
from pulseox._model.recording import Recording
from pulseox._util.arguments import choice, within
from pulseox._util.files import StrPath
from pulseox._util.messages import say
from pulseox.curves import Curve
from pulseox.fixed._oximeter import TARGETS
from pulseox.io import read

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

MIN_COVERAGE = 50.0  # per cent


@dataclass(frozen=True, eq=False)
class Comparison:
    """A device's readings beside ours. It is true if it passed, and printing it gives a report.

    Attributes:
        agreements: An `Agreement` for each quantity that was given a tolerance.
        lag: Whole seconds by which the device trails us; 0 unless the readings show another.
        causes: Sentences on why a quantity failed, where its pattern shows that.
        notes: Sentences that say how the log was read.
        warnings: Sentences on whatever was guessed or is in doubt.
    """

    agreements: dict[str, Agreement]
    lag: float
    causes: list[str]
    notes: list[str]
    warnings: list[str]

    @property
    def passed(self) -> bool:
        """Whether every quantity passed."""
        return all(found.passed for found in self.agreements.values())

    def check(self) -> None:
        """Fails a test, unless every quantity passed.

        Raises:
            AssertionError: One did not. The message is the whole report.
        """
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError("\n".join([str(self), *self.warnings]))

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return report(self, self.causes)


def _verdict(result: Comparison) -> Iterator[str]:
    if result.passed:
        yield f"PASS: {PASS_MARK} % or more of the shared readings are within tolerance."
    for key, found in result.agreements.items():
        if found.shared < found.needed:
            count = f"{found.shared}, where {found.needed} are needed"
            yield f"FAIL: too few shared readings of {key}: {count}."
        elif not found.passed:
            yield f"FAIL: under {PASS_MARK} % of the shared readings of {key} are within tolerance."


def report(result: Comparison, causes: list[str]) -> str:
    """The result for people. `causes` are its own, spelt for the reader's front end."""
    width = max(map(len, result.agreements)) + 2
    heads = "Tolerance", "Shared", "Within", "Bias", "Only device", "Only ours"
    widths = [max(len(head), len("100.0 %")) + 2 for head in heads]
    rows = [("", heads)]
    stretches = []
    for key, found in result.agreements.items():
        share = share_text(found)
        bias = f"{found.bias:+.{3 if key == 'ratio' else 2}f}" if found.shared else "--"
        counts = str(found.only_device), str(found.only_ours)
        rows.append((key, (f"{found.tolerance:g}", str(found.shared), share, bias, *counts)))
        stretches += [
            f"  {key}, {each.start:.0f} to {each.end:.0f} s: the device has {each.device:.4g} "
            f"where we have {each.ours:.3g} {QUANTITIES[key].unit}".rstrip()
            for each in found.worst
        ]
    table = [key.ljust(width) + "".join(map(str.rjust, cells, widths)) for key, cells in rows]
    way = "behind" if result.lag > 0 else "ahead of"
    lag = f"the device is {abs(result.lag):g} s {way} us" if result.lag else "0 s"
    blocks = [
        [f"Lag: {lag}."],
        table,
        ["Worst stretches:", *stretches] if stretches else [],
        [f"Likely cause: {cause}" for cause in causes],
        list(_verdict(result)),
    ]
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def checked_tolerance(tolerance: Mapping[str, float]) -> dict[str, float]:
    """Refuses an unknown quantity, and a tolerance that is no size."""
    if not isinstance(tolerance, Mapping):
        raise TypeError(f'tolerance must be a dict such as {{"spo2": 2}}, not {tolerance!r}')
    if not tolerance:
        raise ValueError(f"give a tolerance for at least one of {', '.join(QUANTITIES)}")
    for key in tolerance:
        choice("a tolerance's name", key, tuple(QUANTITIES))
    sizes = {k: within(f"the tolerance of {k}", v, 0, math.inf) for k, v in tolerance.items()}
    if math.inf in sizes.values():
        raise ValueError("a tolerance must be finite; leave out what should not be compared")
    return sizes


def compare_readings(
    recording: Recording | StrPath,
    log: StrPath | Mapping[str, ArrayLike],
    *,
    tolerance: Mapping[str, float],
    method: str = "robust",
    curve: Curve | StrPath = UNSTATED_CURVE,
    log_columns: Mapping[str, str | int] | None = None,
    log_fs: float | None = None,
    lag: float | None = None,
    min_coverage: float = MIN_COVERAGE,
) -> Comparison:
    """Compares the readings that a device printed with ours, for the same raw samples.

    A quantity passes if 95 % of the readings that both have are within its tolerance, and there
    are enough of them. Codes such as -999 and 0 are no reading, nor is a value whose flag, such as
    `SPO2Valid`, is 0.

    Args:
        recording: The raw samples: a file, or what `read` gave.
        log: The device's readings: any table that `read` takes, a file of lines such as
            `t=5, HR=73, SPO2=95`, or columns by name.
        tolerance: The largest difference for each quantity to compare: "spo2" (points),
            "pulse_rate" (bpm), "ratio", "perfusion_index" (points) or "respiration_rate" (/min).
        method: How we measure: a method of `Oximeter`, or a target of `fixed.Oximeter`.
        curve: Turns our R into SpO2: a `Curve`, or the path of a calibration file. By default
            that of a recording that the monitor made, or else the generic one.
        log_columns: The log's column for a quantity, "time" or "sample", by name or from 0, where
            its names do not tell.
        log_fs: The log's rows in a second, in place of its times.
        lag: Seconds by which the device trails, if known. Otherwise it is looked for, up to 60 s
            either way.
        min_coverage: The share of our readings, %, for which the device must have one too. There
            must also be 10 or more.

    Returns:
        The figures, the verdict and any likely causes. In a test, call its `check`.

    Raises:
        ValueError: A file cannot be read, the recording has no raw light, or the log lacks a
            quantity.
        TypeError: An argument is of the wrong type.
        OSError: A file cannot be opened.

    Example:
        >>> import pulseox
        >>> light = pulseox.simulate(30, 100, pulse_rate=72)
        >>> recording = pulseox.Recording(fs=100, red=light.red, ir=light.ir)
        >>> log = {"t": range(1, 31), "HR": [-999] * 5 + [73] * 25}
        >>> pulseox.compare_readings(recording, log, tolerance={"pulse_rate": 3}).passed
        True
    """
    tolerance = checked_tolerance(tolerance)
    coverage = within("min_coverage", min_coverage, 0, 100, "%")
    log_fs = None if log_fs is None else within("log_fs", log_fs, 1e-3, 1e4, "Hz")
    lag = None if lag is None else within("lag", lag, -1e10, 1e10, "s")
    if not isinstance(log_columns, (Mapping, type(None))):
        raise TypeError(f'log_columns must be a dict such as {{"spo2": 1}}, not {log_columns!r}')
    if isinstance(recording, (str, os.PathLike)):
        recording = read(recording)
    if not isinstance(recording, Recording):
        raise TypeError(f"recording must be a path or a Recording, not {type(recording).__name__}")

    choice("method", method, (*METHODS, *TARGETS))
    paired = recording.red is not None and recording.ir is not None
    if not paired and (recording.pleth is None or method != "robust"):
        raise ValueError(
            say("the recording, which comes first, needs raw light; name it with {red} and {ir}")
        )
    light = replace(recording, trend=None)
    vitals, warnings = measure_recording(light, {"method": method, "curve": curve})
    if not len(vitals):
        raise ValueError("the recording is under a second long, so there is nothing to compare")
    size = recording.fs, round(vitals.time[-1] * recording.fs)
    theirs = read_log(log, list(tolerance), log_columns or {}, log_fs, size)
    pairing = pair_with_ours(theirs, vitals, tolerance, recording.start, lag)
    agreements = {
        key: measure(
            vitals.time, pairing.values[key], getattr(vitals, key), pairing.owed, limit, coverage
        )
        for key, limit in tolerance.items()
    }
    return Comparison(
        agreements,
        pairing.lag,
        likely_causes(theirs, vitals, agreements, recording.fs),
        [*recording.notes, *theirs.notes, *pairing.notes],
        [*recording.warnings, *warnings, *theirs.warnings, *pairing.warnings],
    )
