"""A recording's summary as lines for people."""

import math

from pulseox._model.vitals import Vitals
from pulseox.curves import Curve

GENERIC_CURVE = (
    "SpO2 comes from a generic curve, not this device's own, and may be off by several points. "
    "`pulseox calibrate` fits one."
)
SHORTEST_FOR_ODI = 1800  # seconds: an index for each hour says little about a few minutes


def duration_text(seconds: float) -> str:
    """Such as "45 s", "12 min 5 s" or "7 h 58 min"."""
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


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


def summary_rows(vitals: Vitals) -> list[tuple[str, str]]:
    """A name and a value for each line. What was not measured is left out."""
    s, hrv = vitals.summary(), vitals.hrv()
    spo2 = f"{s.spo2:.1f} % median, lowest {s.lowest_spo2:.1f} %; read {s.coverage:.0%} of the time"
    pulse = f"{s.pulse_rate:.0f} bpm median; read {s.pulse_coverage:.0%} of the time"
    falls = f"{len(s.desaturations)} of 3 points or more"
    if s.coverage * s.duration >= SHORTEST_FOR_ODI:
        falls += f"; ODI 3 % {s.odi3:.1f}, ODI 4 % {s.odi4:.1f} an hour"
    variability = f"SDNN {hrv.sdnn:.0f} ms, RMSSD {hrv.rmssd:.0f} ms"
    if round(hrv.share_used, 2) < 1:
        variability += f"; from {hrv.share_used:.0%} of the intervals"
    measured = [
        ("R", s.ratio, f"{s.ratio:.3f} median"),
        ("Breathing", s.respiration_rate, f"{s.respiration_rate:.0f} a minute, median"),
        ("Perfusion", s.perfusion_index, f"{s.perfusion_index:.2f} % median"),
        ("HRV", hrv.rmssd, variability),
        ("Under 90 %", s.spo2, duration_text(s.time_under_90 if s.coverage else 0)),
        ("Desaturations", s.spo2, falls),
    ]
    flags = ", ".join(f"{name} {duration_text(span)}" for name, span in s.flagged.items())
    rows = [
        ("Duration", duration_text(s.duration)),
        ("SpO2", spo2 if s.coverage else "no reading"),
        ("Pulse rate", pulse if s.pulse_coverage else "no reading"),
        *((name, text) for name, value, text in measured if not math.isnan(value)),
        ("Flags", flags),
        ("Method", vitals.method or ""),
        ("Curve", vitals.curve.name if vitals.curve and not math.isnan(s.ratio) else ""),
    ]
    return [(name, text) for name, text in rows if text]


def table(rows: list[tuple[str, str]]) -> str:
    """The rows, aligned."""
    width = max(len(name) for name, _ in rows)
    return "\n".join(f"{name:<{width}}  {text}" for name, text in rows)
