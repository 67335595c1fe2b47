"""The last step of reading: a stream of even samples becomes a `Recording`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from pulseox._model.recording import Recording
from pulseox._util.files import StrPath
from pulseox.io._columns.side import AXES
from pulseox.io._formats.opening import Source
from pulseox.io._recording_format import NAME
from pulseox.io._request import READING_OPTIONS, Request
from pulseox.io._stream import Stream, open_stream
from pulseox.io._time.even_samples import accel_of, joined


def load(path: Source, request: Request) -> Recording:
    """`read` for the commands: its notes and warnings keep their options as data."""
    with open_stream(path, request, keep_all=True) as stream:
        arrays = joined(stream.chunks(), stream.samples)
    return Recording(
        fs=stream.fs,
        red=arrays.get("red"),
        ir=arrays.get("ir"),
        pleth=arrays.get("pleth"),
        green=arrays.get("green"),
        accel=accel_of(arrays),
        trend=stream.trend,
        start=stream.start,
        clock=stream.clock,
        notes=stream.notes,
        warnings=stream.warnings,
        _preamble=stream.preamble if stream.format == NAME else "",
        _columns=stream.names,
    )


def stream_of(recording: Recording) -> Stream:
    """The reverse of `load`."""
    light = {"red": recording.red, "ir": recording.ir, "green": recording.green}
    if recording.red is None or recording.ir is None:
        lone = (x for x in (recording.pleth, recording.ir, recording.red) if x is not None)
        light = {"pleth": next(lone, None)}
    chunk = {role: values for role, values in light.items() if values is not None}
    if not chunk and recording.trend is None:
        raise ValueError("this recording has no signal and no trend")
    samples = max(map(len, chunk.values()), default=0)
    if chunk and recording.accel is not None:
        chunk |= dict(zip(AXES, np.transpose(recording.accel), strict=True))
    return Stream(
        fs=recording.fs,
        start=recording.start,
        samples=samples,
        chunks=lambda: iter([chunk] * bool(samples)),
        format="",
        columns={role: role for role in chunk},
        rate_from="",
        skipped=0,
        notes=[f"The recording is at {recording.fs:g} Hz."],
        warnings=[],
        preamble=recording._preamble,
        trend=recording.trend,
        clock=recording.clock,
    )


def read(
    path: Source,
    *,
    red: str | int | None = None,
    ir: str | int | None = None,
    pleth: str | int | None = None,
    time: str | int | Literal[False] | None = None,
    fs: float | None = None,
    spo2: str | int | None = None,
    pulse_rate: str | int | None = None,
    green: str | int | None = None,
    accel: Sequence[str | int] | None = None,
    time_unit: str | None = None,
    ir_file: StrPath | None = None,
    signed_bits: int | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    timestamps: str | None = None,
    ambient: str | int | Sequence[str | int] | Literal[False] | None = None,
    multiplexed: str | None = None,
    pick: str | int | None = None,
) -> Recording:
    """Reads text, JSON, xlsx, EDF, WFDB, Parquet, HDF5, NumPy, MATLAB or a device's own file.

    A column is given by its name or its index from 0; one left out is looked for by name.

    Args:
        path: The file's path, or "-" for standard input; an open file, binary or text, which is
            read from where it stands and left open; or a pandas DataFrame.
        red: The column of red light.
        ir: The column of infrared light.
        pleth: The column of a lone pulse waveform.
        time: The column of timestamps, or False to use none.
        fs: The sample rate in Hz. Timestamps overrule it, with a warning if they disagree.
        spo2: The column of another oximeter's SpO2, in per cent, to read as a trend. It may come
            with `pleth`.
        pulse_rate: The column of that oximeter's pulse rate.
        green: The column of green light, to go with red and IR.
        accel: The three columns of an accelerometer. Gravity shows whether they are in g, mg or
            m/s², and they come out in g.
        time_unit: "s", "ms", "us", "ns", "min", "h" or "d", if the header does not say. For
            times such as 12:34, it is the unit of the last field: "s" or "min".
        ir_file: The file that holds IR, if `path` holds only red.
        signed_bits: The width of samples that are two's complement words, or 0 for unsigned.
        decimal: The decimal mark: "point" or "comma".
        sheet: The name of a workbook's sheet.
        timestamps: "exact" if each sample was taken at its timestamp, as a camera's frames are, or
            "approximate" if the sampling was even. By default, the one that makes the signal
            smoother.
        ambient: The column of ambient light to subtract, or red's and IR's, or False for none.
        multiplexed: "red-low" or "red-high", to split a `pleth` column in which red and infrared
            take turns, as the NFC oximeter's do; it says which level is red.
        pick: Which recording, by name or from 0, if the file holds several.

    Returns:
        The samples on an even clock. Check its `warnings`.

    Raises:
        ValueError: If the file is damaged or ambiguous. The message says what was found, and which
            argument settles it.
        TypeError: If `path` is none of those things.
        ModuleNotFoundError: If the format needs the `files` extra.
    """
    given = locals()
    recording = load(path, Request(**{name: given[name] for name in READING_OPTIONS}))
    return replace(
        recording, notes=[*map(str, recording.notes)], warnings=[*map(str, recording.warnings)]
    )
