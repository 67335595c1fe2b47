"""Reading one session's two logs, the device's and the reference's, and pairing them."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pulseox._analysis.in_memory import measure_recording
from pulseox._model.clock import DAY
from pulseox._model.names import role_of, study_columns
from pulseox._model.recording import Recording
from pulseox._model.status import flags_in, label
from pulseox._util.arguments import Floats, within
from pulseox._util.messages import Option, counted, message_of, say
from pulseox.calibration._sessions import LOGGED, Session
from pulseox.calibration._study.align import MAX_LAG, WINDOW, Log, each_second, pair_logs
from pulseox.calibration._study.columns import Choices, Ledger, Sheet
from pulseox.calibration._study.hub_reports import read_reports
from pulseox.calibration._study.pair_tables import VALUE_OPTIONS
from pulseox.curves import GENERIC, Curve
from pulseox.io import WholeTable, load

_LEAST_DC = {"finger": 150_000, "wrist": 300_000}  # counts, from AN6845
_ELAPSED = 60  # a clock that starts under this many seconds counts from its own start
_WEAK = 0.8
_START_BYTES = 1024


@dataclass(frozen=True)
class Entry:
    """One row of a study's list of sessions."""

    subject: str
    recording: Path
    reference: Path
    groups: dict[str, str]
    fs: float | None
    lag: float | None


@dataclass(frozen=True)
class Purpose:
    """What to take from a device's log: R, or with a curve, SpO2 readings."""

    methods: Sequence[str]  # for raw light; all but the first may fail
    curve: Curve | None = None
    least_dc: float | None = None

    @property
    def role(self) -> str:
        """What the values are called."""
        return "reading" if self.curve else "R"


def _times(sheet: Sheet, count: int, choices: Choices, fs: float | None, prefix: str) -> Floats:
    """`prefix` is that of the options for this log: none, or "reference_"."""
    given = choices.reference_time if prefix else choices.request.time
    if given is not False and (at := sheet.find("time", given, f"{prefix}time")) is not None:
        # The two logs may differ in unit, so a header outranks the one flag.
        unit = None if sheet.table.holds_dates(at) else sheet.table.time_unit(at)
        return sheet.table.seconds(at, unit=unit or choices.request.time_unit)
    if fs is None:
        raise ValueError(
            f"{sheet.path.name} has no time column; "
            + say(
                "name one with {}, or give its rate with {}",
                Option(prefix + "time"),
                Option(prefix + "fs"),
            )
        )
    return np.arange(count) / within(say("{}", Option(f"{prefix}fs")), fs, 1e-3, 1e4, "Hz")


def _reference_log(entry: Entry, choices: Choices, ledger: Ledger, taken: Sequence[int]) -> Log:
    sheet = Sheet(entry.reference, choices, ledger)
    where = f"subject {entry.subject}, {entry.reference}"
    spo2 = ledger.mean_reference(sheet.reference(taken), where)
    if entry.reference == entry.recording:
        time = _times(sheet, spo2.size, choices, entry.fs, "")
    else:
        time = _times(sheet, spo2.size, choices, choices.reference_fs, "reference_")
    ledger.warn(where, *sheet.table.warnings)
    return each_second("the reference", time, spo2)


def _dc_advice(light: Recording, entry: Entry, least: float | None) -> list[str]:
    assert light.red is not None and light.ir is not None
    if least is None:
        least = _LEAST_DC["wrist" if entry.groups.get("site", "").lower() == "wrist" else "finger"]
    red, ir = (abs(float(np.nanmedian(channel))) for channel in (light.red, light.ir))
    advice = f"low DC, {red:,.6g} (red) and {ir:,.6g} (IR) against {least:,.0f} counts. " + say(
        "Seat the sensor better, or set {min_dc} to suit it."
    )
    return [advice] if min(red, ir) < least else []


def _fingerprint(light: Recording) -> str:
    """The same for the same samples, in whatever file."""
    assert light.ir is not None
    return hashlib.sha256(light.ir[~np.isnan(light.ir)].astype("<f8").tobytes()).hexdigest()[:16]


def _measure(light: Recording, method: str, curve: Curve | None, where: str, ledger: Ledger) -> Log:
    # A truly low SpO2 looks like a swap, so that is left to the correlation, the better test.
    vitals, doubts = measure_recording(light, {"method": method, "curve": curve or GENERIC})
    ledger.warn(where, *doubts)
    if vitals.curve:
        ledger.curves[vitals.curve] = None
    # A held value is what a display shows, but it is no new measurement of R.
    values = vitals.spo2 if curve else np.where(vitals.age > 0, np.nan, vitals.ratio)
    name = "the reading" if curve else "R"
    if np.isnan(values).all():
        flags = flags_in(int(np.bitwise_or.reduce(vitals.status)))
        raise ValueError(f"{name} has no values: {', '.join(map(label, flags)) or 'too short'}")
    return each_second(name, vitals.time + (light.start or 0), values)


def _pair(entry: Entry, device: Log, reference: Log, falls: bool, choices: Choices) -> Session:
    starts = abs(device.start), abs(reference.start)
    elapsed = min(starts) < _ELAPSED
    same_day = reference.start - DAY * round((reference.start - device.start) / DAY)
    overlap = -reference.values.size < same_day - device.start < device.values.size
    unrelated = elapsed and max(starts) > 3600
    if unrelated:
        # One counts from its start and the other is a wall clock, so go by their starts.
        reference = reference._replace(start=device.start)
    elif min(starts) < DAY and (overlap or choices.max_lag):
        # A time of day has no date.
        reference = reference._replace(start=same_day)
    reach = choices.max_lag or (math.inf if elapsed else MAX_LAG)
    found = pair_logs(
        device,
        reference,
        falls=falls,
        lag=entry.lag,
        max_lag=reach,
        plateau=choices.plateau,
        same_clock=not unrelated,
    )
    if falls and np.isnan(found.ratio[found.plateau]).all():
        where = "at every sample" if reference.samples else "throughout the plateaus"
        raise ValueError(f"R is missing {where}")
    columns = found.time, found.ratio, found.spo2, found.plateau, found.plateau
    source = str(entry.recording)
    time = device.start + np.arange(device.values.size, dtype=np.float64)
    trace = (time, device.values) if reference.samples else None
    return Session(
        entry.subject, source, entry.groups, *columns, found.lag, found.correlation, trace
    )


def _tell_pairing(
    session: Session, reference: Log, entry: Entry, choices: Choices, ledger: Ledger
) -> None:
    where = f"subject {entry.subject}, {entry.reference}"
    if not reference.samples:
        steady = (
            f"on plateaus of {choices.plateau} s or more" if choices.plateau > 1 else "throughout"
        )
        ledger.scope[f"one a second {steady}, once aligned"] = None
        return
    ledger.scope[
        f"one pair for each reference sample, with the mean of the {WINDOW} s before it"
    ] = None
    if outside := reference.samples[0].size - session.reference.size:
        ledger.warn(where, f"left out {counted(outside, 'sample')} outside the device's log.")
    if session.lag and entry.lag is None:
        ledger.warn(
            where,
            f"the samples fit the readings best at a lag of {session.lag:,.0f} s, which was used. "
            "Check the clocks; a column named lag in the list settles it.",
        )


def _raw_light(entry: Entry, choices: Choices) -> Recording | str:
    """The red and infrared in a recording, or why there are none."""
    request = replace(choices.request, fs=entry.fs, sheet=None)
    try:
        light = load(entry.recording, request)
    except ValueError as error:
        if request.red is None and request.ir is None:
            return message_of(error)
        raise
    return "it has no red and infrared" if light.red is None or light.ir is None else light


def _log_sheet(entry: Entry, choices: Choices, ledger: Ledger, table: WholeTable | None) -> Sheet:
    try:
        return Sheet(entry.recording, choices, ledger, table)
    except ValueError as error:
        with open(entry.recording, "rb") as file:
            if b"\0" not in file.read(_START_BYTES):
                raise
        advice = say("For a hub's binary reports, give {}", Option("protocol", "max32664"))
        raise ValueError(say("{}. {}", message_of(error), advice)) from None


def _unused_ratio(light: Recording) -> list[str]:
    names = light._columns
    if not (found := study_columns("R", names)):
        return []
    return [
        f"R was measured from the light, and the logged R in {names[found[0]]!r} was not used. A "
        + say(
            "hub's coefficients belong to its own R; for that, give {}.",
            Option("ratio", names[found[0]]),
        )
    ]


def read_session(
    entry: Entry, purpose: Purpose, choices: Choices, ledger: Ledger
) -> dict[str, Session]:
    """The session as each method measures it, the first method first; or as it was logged."""
    role, where = purpose.role, f"subject {entry.subject}, {entry.recording}"
    table = None
    if choices.hub is not None:
        table, usual_fs = read_reports(entry.recording, choices.hub)
        entry = replace(entry, fs=entry.fs or usual_fs)
    light = "" if choices.values or table else _raw_light(entry, choices)
    if isinstance(light, str):
        sheet = _log_sheet(entry, choices, ledger, table)
        if role == "R" and {"red", "ir"} <= set(map(role_of, sheet.table.names)):
            ledger.scope["R is the logged one, and the light beside it was not used"] = None
        if light and not sheet.matches(role):
            stop, option = "" if light.endswith(".") else ".", Option(VALUE_OPTIONS[role])
            raise ValueError(say("{}{} Or, for a logged {}, use {}", light, stop, role, option))
        at = sheet.need(role, next(iter(choices.values), None), VALUE_OPTIONS[role])
        values = ledger.clean(role, sheet.values(at, role), where, choices.ratio_scale)
        time = _times(sheet, values.size, choices, entry.fs, "")
        ledger.warn(where, *sheet.table.warnings)
        device = each_second("R" if role == "R" else "the reading", time, values)
        reference = _reference_log(entry, choices, ledger, [at] * (entry.reference == sheet.path))
        sessions = {LOGGED: _pair(entry, device, reference, role == "R", choices)}
    else:
        ledger.files.append(entry.recording)
        ledger.use(role, f"red and infrared at {light.fs:.3g} Hz")
        ledger.warn(where, *light.warnings, *_unused_ratio(light))
        reference, sessions = _reference_log(entry, choices, ledger, []), {}
        fingerprint = _fingerprint(light)
        for method in purpose.methods:
            try:
                device = _measure(light, method, purpose.curve, where, ledger)
                paired = _pair(entry, device, reference, role == "R", choices)
                sessions[method] = replace(paired, fingerprint=fingerprint)
            except ValueError as error:
                if not sessions:
                    raise
                cause = message_of(error)
                ledger.warn(where, say("left out of the {} method's score, as {}.", method, cause))
        if role == "R":
            ledger.warn(where, *_dc_advice(light, entry, purpose.least_dc))
    first = next(iter(sessions.values()))
    _tell_pairing(first, reference, entry, choices, ledger)
    correlation = first.correlation
    if abs(correlation) < _WEAK:
        ledger.warn(where, f"the correlation with the reference is weak, {correlation:+.2f}.")
    return sessions
