"""A recording's summary as lines for people."""

import datetime
import math

from pulseox._model.clock import ClockTime
from pulseox._model.summary import Summary
from pulseox._model.vitals import Vitals
from pulseox._report.tables import Table, counted, figure
from pulseox.curves import Curve

GENERIC_CURVE = (
    "SpO2 comes from a generic curve, not this device's own, and may be off by several points. "
    "`pulseox calibrate` fits one."
)
BETWEEN_CHECKS = (
    "These are spot checks. What happened between them is not known, so desaturations and the time "
    "under 90 % cannot be given."
)
_SHORTEST_FOR_ODI = 1800  # seconds: an index for each hour says little about a few minutes


def duration_text(seconds: float) -> str:
    """Such as "45 s", "12 min 5 s" or "7 h 58 min"."""
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def date_text(clock: ClockTime) -> str:
    """Such as "2025-03-06 22:20", with the date and the time zone where they are known."""
    form = "%Y-%m-%d %H:%M %Z" if isinstance(clock, datetime.datetime) else "%H:%M %Z"
    return clock.strftime(form).strip()


def share_text(share: float) -> str:
    """Such as "2.5 %". A share that is not nothing never shows as 0."""
    return "under 0.1 %" if 0 < share < 0.0005 else f"{100 * share:.1f} %"


def is_night(s: Summary) -> bool:
    """Whether there is enough SpO2 for the figures that are given for each hour."""
    return s.coverage * s.duration >= _SHORTEST_FOR_ODI and not s.spot_checks


def curve_text(curve: Curve) -> str:
    """Such as "SpO2 = -25 R + 110"."""
    values = curve.coefficients
    if curve.kind == "steps":
        return f"SpO2 in {len(values) // 2 + 1} steps of R"
    if curve.kind == "beer_lambert":
        return f"SpO2 by the Beer-Lambert law with a path factor of {values[-1]:.6g}"
    powers = [f" R^{power}" for power in range(len(values) - 1, 1, -1)] + [" R", ""]
    terms = [f"{v:.8g}{power}" for v, power in zip(values, powers[-len(values) :], strict=True)]
    return "SpO2 = " + " + ".join(terms).replace("+ -", "- ")


def _under(seconds: float, share: float, longest: float = math.nan) -> str:
    text = f"{duration_text(seconds)}, {share_text(share)} of the time read"
    return text + f"; longest run {duration_text(longest)}" if longest > 0 else text


def _low_rows(s: Summary) -> dict[str, str]:
    """Time at low SpO2, and the falls. A night has more to say of them."""
    if not s.coverage or s.spot_checks:
        return {}
    rows = {"Under 90 %": duration_text(s.time_under_90)}
    if is_night(s):
        rows["Under 90 %"] = _under(s.time_under_90, s.share_under_90, s.longest_under_90)
        rows["Under 88 %"] = _under(s.time_under_88, s.share_under_88)
    if not math.isnan(s.threshold):
        chosen = s.time_under_threshold, s.share_under_threshold, s.longest_under_threshold
        rows[f"Under {s.threshold:g} %"] = _under(*chosen)
    if s.time_below_curve:
        rows["Below the curve"] = duration_text(s.time_below_curve)
    rows["Desaturations"] = f"{len(s.desaturations)} of 3 points or more"
    if is_night(s):
        rows["Desaturations"] += f"; ODI 3 % {s.odi3:.1f}, ODI 4 % {s.odi4:.1f} an hour"
    if is_night(s) and s.desaturations:
        length = duration_text(s.mean_fall_duration)
        rows["Mean fall"] = f"{s.mean_fall_depth:.1f} points deep, {length} long"
        rows["Hypoxic burden"] = f"{s.hypoxic_burden:.1f} %min an hour, from oximetry alone"
    return rows


def day_table(s: Summary) -> Table:
    """The spot checks of each day."""
    shown = "lowest", "median", "highest"
    rows = [
        [day, f"{spread['count']:.0f}", *(figure(spread[name], 1) for name in shown)]
        for day, spread in s.spot_checks_by_day.items()
    ]
    return Table(("Day", "Checks", "Lowest", "Median", "Highest"), rows)


def _spot_check_rows(s: Summary) -> dict[str, str]:
    spread, days = s.spot_checks, counted(len(s.spot_checks_by_day), "day")
    middle = f"half are {spread['lower_quartile']:.1f} to {spread['upper_quartile']:.1f}"
    rates = (
        f"{s.pulse_rate:.0f} bpm median, {s.lowest_pulse_rate:.0f} to {s.highest_pulse_rate:.0f}"
    )
    return {
        "Spot checks": f"{spread['count']:,.0f}, on {days}",
        "SpO2": f"{s.spo2:.1f} % median, {s.lowest_spo2:.1f} to {spread['highest']:.1f}; {middle}",
        "Pulse rate": rates if s.pulse_coverage else "no reading",
    }


def summary_rows(vitals: Vitals, summary: Summary | None = None) -> list[tuple[str, str]]:
    """A name and a value for each line. What was not measured is left out."""
    s, hrv = summary or vitals.summary(), vitals.hrv()
    mean = f", mean {s.mean_spo2:.1f} %" * is_night(s)
    lowest = "under " * (s.time_below_curve > 0) + f"{s.lowest_spo2:.1f} %"
    spo2 = f"{s.spo2:.1f} % median{mean}, lowest {lowest}; read {s.coverage:.0%} of the time"
    span = f", {s.lowest_pulse_rate:.0f} to {s.highest_pulse_rate:.0f}" * is_night(s)
    pulse = f"{s.pulse_rate:.0f} bpm median{span}; read {s.pulse_coverage:.0%} of the time"
    variability = f"SDNN {hrv.sdnn:.0f} ms, RMSSD {hrv.rmssd:.0f} ms"
    if round(hrv.share_used, 2) < 1:
        variability += f"; from {hrv.share_used:.0%} of the intervals"
    measured = [
        ("R", s.ratio, f"{s.ratio:.3f} median"),
        ("Breathing", s.respiration_rate, f"{s.respiration_rate:.0f} a minute, median"),
        ("Perfusion", s.perfusion_index, f"{s.perfusion_index:.2f} % median"),
        ("HRV", hrv.rmssd, variability),
    ]
    flags = ", ".join(f"{name} {duration_text(span)}" for name, span in s.flagged.items())
    rows = [
        ("Started", date_text(s.started) if s.started else ""),
        ("Duration", duration_text(s.duration)),
        ("SpO2", spo2 if s.coverage else "no reading"),
        ("Pulse rate", pulse if s.pulse_coverage else "no reading"),
        *((name, text) for name, value, text in measured if not math.isnan(value)),
        *_low_rows(s).items(),
        ("Flags", flags),
        ("Method", vitals.method or ""),
        ("Curve", vitals.curve.name if vitals.curve and not math.isnan(s.ratio) else ""),
    ]
    lines = dict(rows) | (_spot_check_rows(s) if s.spot_checks else {})
    return [(name, text) for name, text in lines.items() if text]


def table(rows: list[tuple[str, str]]) -> str:
    """The rows, aligned."""
    width = max(len(name) for name, _ in rows)
    return "\n".join(f"{name:<{width}}  {text}" for name, text in rows)
