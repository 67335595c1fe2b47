"""Whether a firmware's output is ours, bit for bit, for any target."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from pulseox._engine.options import as_curve
from pulseox._firmware import library
from pulseox._firmware.kernel_parity import KernelRun
from pulseox._firmware.library_parity import LibraryRun
from pulseox._util.arguments import choice
from pulseox.curves import GENERIC
from pulseox.fixed._oximeter import TARGETS, CurveOrPath, make_target

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

EVERY_TARGET = (library.NAME, *TARGETS)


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
    run: KernelRun | LibraryRun
    if target == library.NAME:
        settings = library.Robust(fs, as_curve(curve, target, 2), hold, averaging)
        run = LibraryRun(settings, library.Input.of(red, ir, accel, green))
    elif red is None or any(option is not None for option in (green, accel, hold, averaging)):
        raise ValueError(
            f"the {target} kernel needs both red and ir, and takes no green, accel, hold or "
            "averaging; those are for the robust target"
        )
    else:
        kernel = make_target(target, fs, curve)
        run = KernelRun(kernel, kernel.frames(*kernel.samples(red, ir)))
    if isinstance(output, (str, os.PathLike)):
        output = Path(output).read_bytes()
    if not isinstance(output, (bytes, bytearray, memoryview, Mapping)):
        raise TypeError(f"output must be bytes, a path or a dict, not {type(output).__name__}")
    verdict = run.check(output if isinstance(output, Mapping) else bytes(output))
    if verdict.difference:
        raise AssertionError(verdict.text)
