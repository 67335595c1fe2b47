"""Check a firmware's output against ours, within a tolerance or bit for bit.

With --tolerance, the output is a log of any firmware's readings, and the exit status is 1 unless
95 per cent of them agree with ours. Without it, the output is that of an exported target: this
prints "identical", or the first values that differ and exits with status 1. Without an output, it
compares a kernel's integers with the same method in float, stage by stage.
"""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pulseox._engine.options import UNSTATED_CURVE, as_curve, find_curve
from pulseox._firmware import cost, library, traces
from pulseox._firmware.kernel_parity import KernelRun
from pulseox._firmware.library_parity import LibraryRun
from pulseox._firmware.parity import EVERY_TARGET
from pulseox._firmware.readings.comparison import compare_readings
from pulseox._model.recording import Recording
from pulseox._util.arguments import whole
from pulseox._util.files import check_target, replacing
from pulseox.cli.console import note, print_json, printable, warn
from pulseox.cli.engine_options import add_curve
from pulseox.cli.input_options import add_input_options
from pulseox.cli.library_options import add_library_options, check_library_options
from pulseox.cli.options import UsageError
from pulseox.cli.parity_readings import EXAMPLE, add_readings_options, show
from pulseox.fixed._integers import signal
from pulseox.fixed._oximeter import make_target
from pulseox.io import Request, load

_PLOTS = (".png", ".svg", ".pdf")
_UNEVEN = "If the file's timestamps are uneven, --time none --fs HZ takes its rows as they are"
_TOLERANCE = f"--tolerance {EXAMPLE}"


@dataclass(frozen=True)
class Options:
    """The values of the flags."""

    recording: Path
    output: Path | None
    target: str | None
    curve: str | None
    shift: int
    write_input: Path | None
    plot: Path | None
    json: bool
    readings: dict[str, Any]
    library: dict[str, float]
    request: Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the flags."""
    add = parser.add_argument
    add("recording", type=Path, help="raw red and IR counts, or an export's golden.csv")
    output = add("output", type=Path, metavar="[output]", help="the firmware's log, or its trace")
    # With nargs="?", argparse would give up on it at the first flag.
    output.required = False
    add(
        "--target",
        choices=EVERY_TARGET,
        help="what was exported (default: the trace's, or else max32664)",
    )
    add_curve(parser)
    parser.set_defaults(curve=None)
    add(
        "--shift",
        type=int,
        default=0,
        metavar="BITS",
        help="drop this many low bits of each sample",
    )
    add("--write-input", type=Path, metavar="FILE", help="only write the samples, for the firmware")
    add("--plot", type=Path, metavar="FILE", help=f"draw the comparison ({', '.join(_PLOTS)})")
    add("--json", action="store_true", help="print the result as JSON")
    add_library_options(parser)
    add_readings_options(parser)
    add_input_options(parser)


def _recording(options: Options) -> Recording:
    recording = load(options.recording, options.request)
    for sentence in recording.notes:
        note(sentence)
    for sentence in recording.warnings:
        warn(sentence)
    return recording


def _kernel_run(options: Options, name: str | None) -> KernelRun:
    if golden := traces.read_golden(options.recording):
        target = golden[0]
        asked = options.request not in (Request(), Request(fs=target.fs))
        if asked or options.curve or options.shift or options.target not in (None, target.name):
            raise ValueError(
                f"{options.recording} holds its own settings ({target.name} at {target.fs:g} Hz, "
                "and the curve); leave out the flags that would change them"
            )
        return KernelRun(*golden)
    shift, curve = whole("--shift", options.shift, 0, 31), find_curve(options.curve or "generic")
    recording = _recording(options)
    if recording.red is None or recording.ir is None:
        raise ValueError(
            f"{options.recording} needs both red and IR; name them with --red and --ir"
        )
    target = make_target(name or "max32664", recording.fs, curve)
    present = ~np.isnan(recording.red) & ~np.isnan(recording.ir)
    if not present.all():
        warn(f"A chip cannot mark a gap, so {(~present).sum()} missing samples are left out.")
    try:
        red = signal("red", recording.red[present], np.int64)
        ir = signal("ir", recording.ir[present], np.int64)
    except ValueError as error:
        raise ValueError(f"{error}. {_UNEVEN}") from None
    excess = int(max(red.max(initial=0), ir.max(initial=0))).bit_length() - target.bits
    if excess > shift:
        raise ValueError(
            f"the samples take {target.bits + excess} bits, and the {target.name} target takes "
            f"{target.bits}; --shift {excess} drops the lowest"
        )
    return KernelRun(target, target.frames(*target.samples(red >> shift, ir >> shift)))


def _library_run(options: Options) -> LibraryRun:
    if not options.output and not options.write_input:
        raise UsageError("for the robust target, give the firmware's output, or --write-input")
    shift = whole("--shift", options.shift, 0, 31)
    curve = as_curve(options.curve or "generic", library.NAME, 1)
    recording = _recording(options)
    red, ir = (None, recording.pleth) if recording.ir is None else (recording.red, recording.ir)
    if ir is None:
        raise ValueError(f"{options.recording} needs raw samples, and holds only readings")
    green = recording.green
    if shift:
        red, green = (None if colour is None else colour // 2**shift for colour in (red, green))
        ir = ir // 2**shift
    try:
        samples = library.Input.of(red, ir, recording.accel, green)
    except ValueError as error:
        raise ValueError(f"{error}. {_UNEVEN}") from None
    # A trace says for itself whether its build was lean.
    return LibraryRun(library.Robust(recording.fs, curve, lean=False, **options.library), samples)


def _check(options: Options, run: KernelRun | LibraryRun, data: bytes) -> int:
    try:
        verdict = run.check(data)
    except ValueError as error:
        if traces.target_named_in(data) or not data.strip():
            raise
        raise ValueError(f"{error}. If it is a log of readings, give {_TOLERANCE}") from None
    if options.json:
        result = {"identical": not verdict.difference, "target": run.target.name}
        compared = {"fs": run.target.fs, "samples": len(run), **verdict.compared}
        print_json({**result, **compared, "difference": verdict.difference})
    else:
        print(printable(verdict.text))
    return 1 if verdict.difference else 0


def _report_cost(options: Options, run: KernelRun) -> None:
    target = run.target
    pairs, readings = cost.compare(target, *target.samples(*run.expected[:, :2].T))
    title = f"{target.name} at {target.fs:g} Hz: fixed against the same method in float"
    if options.plot:
        from pulseox._report.parity_plot import write_cost_plot

        with replacing(options.plot) as draft:
            write_cost_plot(pairs, title, draft)
    rows = [(pair, pair.errors()) for pair in pairs]
    if options.json:
        stages = {
            pair.stage: {"unit": pair.unit, "bits": pair.bits, **errors} for pair, errors in rows
        }
        print_json({"target": target.name, "fs": target.fs, "readings": readings, "stages": stages})
        return
    print(f"{title}\n\n{'Stage':<16}{'Bits':>5}{'Values':>8}{'RMS error':>12}{'Largest':>12}")
    for pair, errors in rows:
        count, *sizes = errors.values()
        cells = "".join(f"{'--' if math.isnan(size) else f'{size:.5f}':>12}" for size in sizes)
        print(f"{pair.stage:<16}{pair.bits or '':>5}{count:>8}{cells}  {pair.unit}".rstrip())
    print(
        "\nReadings in {seconds} s: {fixed} fixed, {float} float, {both} both.".format(**readings)
    )


def _compare_log(options: Options, log: Path) -> int:
    recording = load(options.recording, options.request)
    curve = options.curve or UNSTATED_CURVE
    chosen = dict(options.readings)
    if options.target:
        chosen["method"] = options.target
    result = compare_readings(recording, log, curve=curve, **chosen)
    show(result, json=options.json, plot=options.plot)
    return 0 if result.passed else 1


def _check_usage(options: Options) -> None:
    if options.plot and options.plot.suffix.lower() not in _PLOTS:
        raise UsageError(f"--plot must end in {', '.join(_PLOTS)}")
    if not options.readings:
        if sum(map(bool, (options.output, options.write_input, options.plot))) > 1:
            raise UsageError(
                "without --tolerance, give only one of an output, --write-input and --plot"
            )
    elif "tolerance" not in options.readings:
        raise UsageError(f"to compare a log of readings, give {_TOLERANCE}")
    elif not options.output:
        raise UsageError("--tolerance needs the device's log, after the recording")
    elif options.write_input or options.shift:
        raise UsageError("--write-input and --shift do not go with --tolerance")
    elif options.library:
        raise UsageError("--hold and --averaging do not go with --tolerance")
    elif options.target and "method" in options.readings:
        raise UsageError("give --method or --target, not both")


def run(options: Options) -> int:
    """Compares the output, or fixed with float, or only writes the firmware's input."""
    _check_usage(options)
    if written := options.write_input or options.plot:
        inputs = options.recording, options.output, options.request.ir_file, options.curve
        check_target(written, filter(None, inputs))
    if options.readings and options.output:
        return _compare_log(options, options.output)
    data = options.output.read_bytes() if options.output else b""
    name = options.target or traces.target_named_in(data)
    check_library_options(options.library, name)
    given = _library_run(options) if name == library.NAME else _kernel_run(options, name)
    if options.output:
        return _check(options, given, data)
    if options.write_input:
        with replacing(options.write_input) as draft:
            draft.write_bytes(given.input())
        note(f"Wrote {len(given)} samples for {given.target.name} at {given.target.fs:.10g} Hz.")
    elif isinstance(given, KernelRun):
        _report_cost(options, given)
    return 0
