"""The pictures of a study: R against SpO2, agreement, and each session's time course."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pulseox._report import bland_altman, look
from pulseox._report.page import Block, Gallery, Picture
from pulseox._util.arguments import Floats
from pulseox.calibration._accuracy.figures import Accuracy
from pulseox.calibration._fitting.procedure import Calibration
from pulseox.calibration._sessions import Pairs, Session
from pulseox.calibration._values import Mask

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKS = (("o", "●"), ("s", "■"), ("^", "▲"), ("D", "◆"))
_PLATEAU, _READING = "#dcebe3", "#1c86e8"


def _by_subject(
    ax: Axes, pairs: Pairs, x: Floats, y: Floats, rows: Mask
) -> list[tuple[str, str, str]]:
    """Draws each subject in a colour and mark of their own, and returns the key."""
    key = []
    for at, name in enumerate(pairs.names):
        turn, place = divmod(at, len(look.SERIES))
        (mark, glyph), color = _MARKS[turn % len(_MARKS)], look.SERIES[place]
        own = rows & (pairs.subject == at)
        look.dots(ax, x[own], y[own], color, among=int(rows.sum()), mark=mark)
        key.append((glyph, color, str(name)))
    return key if 1 < len(key) <= len(_MARKS) * len(look.SERIES) else []


def curve_picture(result: Calibration) -> Picture:
    """R against the reference, with the outliers and the curve."""
    pairs, curve = result.pairs, result.curve
    sheet = look.new_figure(4.5)
    ax = sheet.add_subplot()
    look.dress(ax, "Reference SpO₂, %", x="R", ticks=8)
    key = _by_subject(ax, pairs, pairs.values, pairs.reference, pairs.known & ~result.outlier)
    ratio = np.linspace(*curve.ratio_range, 1000)
    ax.plot(ratio, curve(ratio), color=look.INK, linewidth=1.6, zorder=4)
    # A wild outlier must not squeeze the rest into a corner.
    low, high = look.span_at_least(ratio, 0)
    wild = np.clip(pairs.values[result.outlier], low, high)
    (crosses,) = ax.plot(wild, pairs.reference[result.outlier], "x", clip_on=False)
    crosses.set(color=look.MUTED, markersize=3.5, markeredgewidth=0.6, rasterized=wild.size > 1000)
    ax.set(xlim=(low, high), ylim=look.span_at_least(pairs.reference[pairs.known], 5))
    beyond = np.count_nonzero(wild != pairs.values[result.outlier])
    caption = "An outlier's R is over 2 SD from the mean at its whole level of SpO₂."
    caption += f" Those off the scale ({beyond:,}) are drawn at its edge." * bool(beyond)
    key = [("━", look.INK, "the curve"), ("×", look.MUTED, "outlier"), *key]
    return Picture(look.embed(sheet), "R against reference SpO2, by subject", caption, key=key)


def _identity_picture(pairs: Pairs, measured: Floats) -> Picture:
    sheet = look.new_figure(4.2, look.WIDTH / 2)
    ax = sheet.add_subplot()
    look.dress(ax, "Reading, %", x="Reference, %", ticks=8)
    known = ~np.isnan(measured)
    key = _by_subject(ax, pairs, pairs.reference, measured, known)
    limits = look.span_at_least(np.r_[measured[known], pairs.reference[known]], 10)
    ax.plot(limits, limits, color=look.INK, linewidth=0.9)
    ax.set(xlim=limits, ylim=limits)
    caption = "On the line of identity, the reading equals the reference."
    return Picture(look.embed(sheet), "Reading against reference", caption, key=key)


def agreement_pictures(pairs: Pairs, measured: Floats, found: Accuracy, about: str) -> list[Block]:
    """Reading against reference, and the Bland-Altman plot, under one key of the subjects."""
    identity = _identity_picture(pairs, measured)
    pictures = [replace(identity, key=()), _bland_altman(pairs, measured, found)]
    return [about, Gallery(pictures, identity.key)]


def _bland_altman(pairs: Pairs, measured: Floats, found: Accuracy) -> Picture:
    sheet = look.new_figure(bland_altman.HEIGHT, look.WIDTH / 2)
    ax = sheet.add_subplot()
    look.dress(ax, "Reading less reference, points", x="Mean of reading and reference, %", ticks=8)
    error = measured - pairs.reference
    _by_subject(ax, pairs, (measured + pairs.reference) / 2, error, ~np.isnan(error))
    bland_altman.draw_limits(ax, error, found.bias, found.limits_of_agreement)
    caption = "The limits of agreement are the bias ± 1.96 SD, allowing for repeated measures."
    return Picture(look.embed(sheet), "Bland-Altman plot", caption)


def _course(
    session: Session, read: Callable[[Floats], Floats], limits: tuple[float, float]
) -> Picture:
    assert session.time is not None
    sheet = look.new_figure(1.55, look.WIDTH / 2)
    # Fixed margins line the pictures up, and are far quicker than fitting them.
    sheet.set_layout_engine("none")
    ax = sheet.add_axes((0.065, 0.15, 0.905, 0.82))
    look.dress(ax)
    time, values = session.trace or (session.time, session.values)
    time, reference_time = time - time[0], session.time - time[0]
    look.trace(ax, time, read(values), _READING, 0.9)
    if session.trace:
        ax.plot(reference_time, session.reference, "o", color=look.INK, markersize=3)
    else:
        look.shade(ax, look.stretches(time, session.plateau), _PLATEAU, 0.7)
        look.trace(ax, time, session.reference, look.INK, 0.8)
    look.time_axis(ax, 0, max(time[-1], 1), ticks=5)
    ax.set_ylim(limits)
    facts = [f"{name}: {value}" for name, value in session.groups.items() if value]
    if not np.isnan(session.lag):
        facts.append(f"lag {session.lag:,.0f} s")
    alt = "SpO2 over time, read and reference"
    return Picture(look.embed(sheet), alt, " · ".join(facts), heading=session.subject)


def course_pictures(
    pairs: Pairs,
    read: Callable[[Floats], Floats],
    name: str,
    progress: Callable[[float], None],
) -> list[Block]:
    """Every session that has times, on one scale. `read` turns its values into SpO2."""
    timed = [session for session in pairs.sessions if session.time is not None]
    low, high = look.span_at_least(np.r_[pairs.reference, 100], 10)
    pictures = []
    for done, session in enumerate(timed):
        progress(done / len(timed))
        pictures.append(_course(session, read, (low - 2, high)))
    logs = [session for session in timed if not session.trace]
    key = [("━", _READING, name)]
    key += [("━", look.INK, "reference, %"), ("█", _PLATEAU, "plateau")] * bool(logs)
    key += [("●", look.INK, "reference sample, %")] * (len(logs) < len(timed))
    return [Gallery(pictures, key)] if pictures else []
