"""A firmware's output, as trace.hpp's bytes or as a table of text; and golden vectors.

Golden vectors are such a table, with every stage and a first line that holds the settings.
"""

from __future__ import annotations

import codecs
import json
import re
import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._firmware import library
from pulseox._util.files import StrPath
from pulseox.curves import Curve
from pulseox.fixed._integers import Integers, signal
from pulseox.fixed._oximeter import TARGETS, make_target
from pulseox.fixed._target import Target

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

VERSION = 1  # of both forms, and of the arithmetic behind them
_MAGIC = b"\x89P"
HEADER = struct.Struct("<2sBBH")
_GOLDEN = "# pulseox golden vectors, version "


@dataclass(frozen=True, eq=False)
class Output:
    """What a firmware gave: any of the stages, at every sample or at those listed."""

    stages: dict[str, Integers]
    samples: Integers | None = None
    settings_id: int | None = None
    spare_bytes: int = 0


@dataclass(frozen=True)
class Verdict:
    """A line or two for people; what was compared; and the first difference, if there is one."""

    text: str
    compared: dict[str, Any]
    difference: dict[str, Any] | None = None


def _check_version(version: int, what: str) -> None:
    if version != VERSION:
        advice = "upgrade pulseox" if version > VERSION else "it is damaged"
        raise ValueError(
            f"{what} has version {version}, and this release reads {VERSION}; {advice}"
        )


def encode(target: Target, frames: Integers) -> bytes:
    """The bytes that a right firmware writes."""
    header = HEADER.pack(_MAGIC, VERSION, target.number, target.settings_id)
    return header + frames.astype(target.word).tobytes()


def target_named_in(data: bytes) -> str | None:
    """The target in a binary trace's header, or None if this is not one."""
    if not data.startswith(_MAGIC) or len(data) < HEADER.size:
        return None
    _, version, number, _ = HEADER.unpack_from(data)
    _check_version(version, "the trace")
    if number in (library.NUMBER, library.LEAN_NUMBER):
        return library.NAME
    for name, target in TARGETS.items():
        if target.number == number:
            return name
    raise ValueError(f"the trace is from target number {number}, which is unknown; upgrade pulseox")


def from_columns(columns: Mapping[str, ArrayLike], target: Target) -> Output:
    """Checks named columns of integers."""
    for name in columns:
        if name != "sample" and name not in target.stages:
            raise ValueError(
                f"{name!r} is not a stage of the {target.name} target; the output's columns may "
                f"be sample, {', '.join(target.stages)}"
            )
    limits, advice = (-(2**32), 2**32), "no stage is wider than 32 bits"
    arrays = {name: signal(name, x, np.int64, limits, advice) for name, x in columns.items()}
    if len({x.size for x in arrays.values()}) > 1:
        raise ValueError("the output's columns differ in length")
    samples = arrays.pop("sample", None)
    if not arrays.keys() - {"red", "ir"}:
        raise ValueError("the output holds no stage that the kernel computes; add one")
    if samples is not None and (np.diff(samples, prepend=-1) <= 0).any():
        raise ValueError("the output's sample column must count from 0 and rise in every row")
    return Output({name: arrays[name] for name in target.stages if name in arrays}, samples)


def _text(data: bytes) -> str:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(
            "the output is neither text nor a trace, which starts with the bytes 89 50; "
            "call TraceWriter::start first, and capture from the first byte"
        ) from None


def table(
    data: bytes, number: Callable[[str, str], float], kind: str, example: str
) -> dict[str, Integers]:
    """The columns of a text. `number` reads a cell of a named column, or raises ValueError."""
    names: list[str] = []
    rows = []
    for count, line in enumerate(_text(data).splitlines(), 1):
        cells = re.findall(r'[^\s,;"]+', line.partition("#")[0])
        if cells and not names:
            names = [cell.lower() for cell in cells]
            if len(set(names)) < len(names) or not all(name.isidentifier() for name in names):
                raise ValueError(
                    f"line {count} of the output must name each column once, as in "
                    f"{example!r}, but it is {line[:60]!r}"
                )
        elif cells:
            try:
                rows.append([number(name, cell) for name, cell in zip(names, cells, strict=True)])
            except (ValueError, OverflowError):
                raise ValueError(
                    f"line {count} of the output must be {len(names)} {kind}, "
                    f"but it is {line[:60]!r}"
                ) from None
    if not names:
        raise ValueError("the output is empty; check that the firmware ran")
    return dict(zip(names, np.array(rows).reshape(-1, len(names)).T, strict=True))


def _integer(_column: str, cell: str) -> int:
    value = int(cell, 16 if "x" in cell.lower() else 10)
    if abs(value) > 2**32:
        raise OverflowError(cell)
    return value


def _stages(data: bytes, target: Target) -> Output:
    return from_columns(table(data, _integer, "integers of up to 32 bits", "sample,ratio"), target)


def decode(data: bytes, target: Target) -> Output:
    """Reads either form."""
    name = target_named_in(data)
    if name is None:
        return _stages(data, target)
    if name != target.name:
        raise ValueError(f"the trace is from the {name} target, not from {target.name}")
    width = len(target.stages)
    count, spare = divmod(len(data) - HEADER.size, width * target.word.itemsize)
    frames = np.frombuffer(data, target.word, count * width, HEADER.size).reshape(count, width)
    stages = dict(zip(target.stages, frames.T, strict=True))
    return Output(stages, None, HEADER.unpack_from(data)[3], spare)


def golden_text(target: Target, frames: Integers) -> str:
    """Golden vectors, from a row of stages for each sample."""
    curve = target.curve
    settings = {
        "target": target.name,
        "fs": target.fs,
        "curve": {"kind": curve.kind, "coefficients": curve.coefficients},
        "ratio_range": curve.ratio_range,
    }
    rows = (",".join(map(str, row)) for row in [list(target.stages), *frames.tolist()])
    return "\n".join([f"{_GOLDEN}{VERSION}: {json.dumps(settings)}", *rows, ""])


def read_golden(path: StrPath) -> tuple[Target, Integers] | None:
    """The target and the rows of stages, or None if this is some other file."""
    if not Path(path).is_file():
        return None
    with open(path, "rb") as file:
        if not file.read(64).removeprefix(codecs.BOM_UTF8).startswith(_GOLDEN.encode()):
            return None
    data = Path(path).read_bytes()
    version, _, rest = _text(data).splitlines()[0].removeprefix(_GOLDEN).partition(":")
    _check_version(int(version) if version.isdecimal() else 0, str(path))
    try:
        settings: Any = json.loads(rest)
        curve = Curve(**settings["curve"], ratio_range=settings["ratio_range"], name="as exported")
        target = make_target(settings["target"], settings["fs"], curve)
        stages = _stages(data, target).stages
        target.samples(stages["red"], stages["ir"])
        return target, np.column_stack([stages[name] for name in target.stages])
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged ({error}); export it again") from None
