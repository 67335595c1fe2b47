"""When a file gives no reading, tests how it was read before the sensor is blamed.

Each trial runs the engine on the start of the file, with one of the reader's choices changed.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from pulseox._engine.oximeter import Oximeter
from pulseox._util.arguments import Floats
from pulseox._util.messages import Option, collect_warnings, listed, say
from pulseox.io import Stream, word_size

_MOST_SAMPLES = 1 << 17
_SECONDS = 120  # of signal in a trial
_USUAL_RATES = (25, 50, 100, 200, 400, 1000, 12.5, 2000, 5000)  # Hz
_USUAL_PULSE = 45, 130  # bpm; a wrong rate also finds a pulse, but at an unlikely speed
_CLEAR = 0.5  # the share of the readings that must have a pulse
_FEWEST_READINGS = 5


def _pulse(signal: Floats, fs: float) -> float | None:
    """The pulse rate in the start of a signal, if it is clear."""
    with contextlib.suppress(ValueError), collect_warnings():  # a rate that the engine refuses
        rates = Oximeter(fs).push_pleth(signal[: int(_SECONDS * fs)]).pulse_rate
        found = np.sort(rates[~np.isnan(rates)])
        if len(found) >= max(_FEWEST_READINGS, _CLEAR * len(rates)):
            return float(found[len(found) // 2])
    return None


def _start_of(stream: Stream) -> dict[str, Floats]:
    parts: dict[str, list[Floats]] = {}
    for chunk in stream.chunks():
        for role in {"red", "ir", "pleth"} & set(chunk):
            parts.setdefault(role, []).append(chunk[role])
        if sum(map(len, next(iter(parts.values())))) >= _MOST_SAMPLES:
            break
    return {role: np.concatenate(each)[:_MOST_SAMPLES] for role, each in sorted(parts.items())}


def _sign(light: dict[str, Floats], fs: float) -> Iterator[str]:
    """Small negative levels, read as unsigned, are so high that their pulse is too faint."""
    if "red" not in light:
        return
    both = np.array([light["red"], light["ir"]])[:, : int(_SECONDS * fs)]
    bits = word_size(np.fmin.reduce(both, None), np.fmax.reduce(both, None))
    if bits is None or not (negative := both >= 2.0 ** (bits - 1)).any():
        return
    red, ir = both - negative * 2.0**bits
    with collect_warnings():
        spo2 = Oximeter(fs).push(red, ir).spo2
    if np.count_nonzero(~np.isnan(spo2)) >= max(_FEWEST_READINGS, _CLEAR * len(spo2)):
        option = Option("signed_bits", bits)
        yield say("There is a reading if the values are signed words; give {}.", option)


def _listed(columns: list[int | str]) -> str:
    return listed([f"column {name}" if isinstance(name, int) else name for name in columns])


def _columns(stream: Stream, light: dict[str, Floats]) -> Iterator[str]:
    used = [(stream.columns[role], signal) for role, signal in light.items()]
    pulsing = [
        name if isinstance(name, int) else f'"{name[:60]}"'
        for name, signal in [*used, *stream.other_columns()]
        if _pulse(signal, stream.fs)
    ]
    read = [name if isinstance(name, int) else f'"{name[:60]}"' for name, _ in used]
    unread, dead = ([n for n in a if n not in b] for a, b in ((pulsing, read), (read, pulsing)))
    # A pulse in the columns that were read leaves the fault with the signal.
    if not (unread and dead):
        return
    choose = say("Choose with {red} and {ir}, or with {pleth}.")
    if dead == read:
        yield f"There is a pulse in {_listed(unread)}, which is not what was read. " + choose
    else:
        yield (
            f"There is no pulse in {_listed(dead)}, so its LED or its channel may be dead. "
            f"There is one in {_listed(unread)}, which was not read. " + choose
        )


def _rate(stream: Stream, light: dict[str, Floats]) -> Iterator[str]:
    signal = light.get("ir", light.get("pleth"))
    # Dates, and Unix times, leave no doubt of their unit.
    dated = stream.rate_from == "timestamps" and stream.clock is not None
    if signal is None or dated or _pulse(signal, stream.fs):
        return
    for fs in _USUAL_RATES:
        pulse = None if 0.7 < fs / stream.fs < 1.4 else _pulse(signal, fs)
        if pulse and _USUAL_PULSE[0] <= pulse <= _USUAL_PULSE[1]:
            timed = stream.rate_from == "timestamps"
            fix = "{time_unit}, or give {time:off} with {fs}" if timed else "{fs}"
            yield (
                f"There is no pulse at {stream.fs:.5g} Hz, but at {fs:g} Hz there would be one of "
                f"{pulse:.0f} bpm, so the sample rate may be wrong. " + say(f"Check {fix}.")
            )
            return


def other_readings(stream: Stream) -> list[str]:
    """Sentences on how another way to read the file would explain the lack of a reading."""
    if stream.suspects:
        return stream.suspects[:2]
    light = _start_of(stream)
    with np.errstate(over="ignore", invalid="ignore"):
        for trial in _sign(light, stream.fs), _columns(stream, light), _rate(stream, light):
            if found := next(trial, None):
                return [found]
    return []
