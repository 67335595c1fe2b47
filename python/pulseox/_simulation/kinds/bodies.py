"""Kinds of people and rhythms. Each function is a kind, and its docstring describes it to users."""

from __future__ import annotations

from pulseox._simulation.events import Desaturation
from pulseox._simulation.kinds.draft import Draft, short
from pulseox._simulation.movements import Repeating


def clean(d: Draft) -> None:
    """An adult at rest; half of them desaturate slowly."""
    if d.chance(0.5):
        start, end, speed = d.between(20, 50), d.between(90, 120), d.between(0.2, 0.7)
        d.add(
            Desaturation(start=start, end=end, depth=d.between(5, 22), fall=speed, recovery=speed)
        )


def weak(d: Draft) -> None:
    """A perfusion index of 0.05 to 0.4 %, in noise."""
    d.body(perfusion=d.spread(0.05, 0.4))
    # Averaging takes off more of a faster sensor's noise.
    d.device(noise=short(d.times_the_pulse(0.08, 1.5) * (d.sensor.fs / 100) ** 0.5), bits=19)
    clean(d)


def athlete(d: Draft) -> None:
    """35 to 55 bpm, swinging widely with slow breaths."""
    d.body(rate=d.between(35, 55), breaths=d.between(7, 13))
    d.rhythm(variability=d.between(0.04, 0.13))
    d.shape(dicrotic=d.between(0.3, 0.7))


def slow_pulse(d: Draft) -> None:
    """20 to 48 bpm, with a tall dicrotic wave."""
    d.body(rate=d.between(20, 48), breaths=d.between(8, 14), reservoir=d.between(0, 0.4))
    d.shape(dicrotic=d.between(0.3, 0.8), delay=d.between(0.15, 0.45))


def tachycardia(d: Draft) -> None:
    """A steady 130 to 250 bpm."""
    d.body(rate=d.between(130, 250), breaths=d.between(16, 36), rate_wander=d.spread(0.002, 0.015))
    d.rhythm(variability=d.spread(0.004, 0.02))


def newborn(d: Draft) -> None:
    """110 to 190 bpm, with 35 to 75 breaths a minute that move venous blood."""
    d.body(rate=d.between(110, 190), perfusion=d.spread(0.4, 2.5), breaths=d.between(35, 75))
    d.body(breath_sway=d.spread(0.08, 0.5), venous=d.between(0.3, 1))
    d.rhythm(variability=d.spread(0.005, 0.03))
    d.shape(dicrotic=d.between(0.05, 0.35))
    clean(d)


def stiff_arteries(d: Draft) -> None:
    """An old person's pulse: a slow rise, a late or double crest, and no notch."""
    d.shape(rise=d.between(0.05, 0.1), dicrotic=d.between(0.6, 1.1), delay=d.between(0.13, 0.22))
    d.rhythm(variability=d.spread(0.003, 0.015))


def tall_wave(d: Draft) -> None:
    """A narrow beat and a tall dicrotic wave, so that the second harmonic may be the largest."""
    d.shape(rise=d.between(0.03, 0.06), fall=d.between(0.06, 0.13), run_off=d.between(0.07, 0.2))
    d.shape(dicrotic=d.between(0.3, 0.75), delay=d.between(0.26, 0.45))
    d.body(reservoir=d.between(0, 0.35))


def round_pulse(d: Draft) -> None:
    """A damped pulse that is nearly a sine, as a wrist or a camera may give."""
    d.shape(rise=d.between(0.1, 0.17), fall=d.between(0.15, 0.26), dicrotic=d.between(0, 0.2))


def paced(d: Draft) -> None:
    """A pacemaker, or a patient simulator: every beat is like the last."""
    d.body(rate=d.spread(25, 180) if d.chance(0.5) else d.between(50, 90), rate_wander=0)
    d.body(height_wander=d.spread(0.002, 0.05), breath_depth=d.spread(0.003, 0.1), murmur=0)
    d.body(breath_sway=d.spread(0.005, 0.2), drift=d.spread(0.01, 0.3), vessel_waves=0)
    d.rhythm(variability=d.spread(1e-4, 0.005), scatter=0)


def hypoxia(d: Draft) -> None:
    """A steady SpO2 of 58 to 88 %."""
    d.body(spo2=d.between(58, 88), rate=d.between(55, 140), breaths=d.between(14, 32))


def deep_breaths(d: Draft) -> None:
    """Breathing swings the pulse's height by 25 to 60 %."""
    d.body(breath_depth=d.between(0.25, 0.6), breath_sway=d.spread(0.2, 1))
    d.body(breaths=d.between(7, min(30, d.person.rate / 2.8)))


def slow_wave(d: Draft) -> None:
    """A venous wave of 0.35 to 0.7 Hz, up to twice the size of the pulse."""
    d.body(rate=d.between(62, 120))
    size, ratio = d.times_the_pulse(0.5, 2), d.venous_ratio()
    d.add(Repeating(rate=d.between(21, 42), stray=d.between(0, 0.06), size=size, ratio=ratio))


def alternans(d: Draft) -> None:
    """Every other beat is 15 to 65 % smaller."""
    d.rhythm(kind="alternans", weak_height=d.between(0.35, 0.85))


def fast_alternans(d: Draft) -> None:
    """The same at 150 to 225 bpm, and 15 to 50 % smaller."""
    tachycardia(d)
    d.body(rate=d.between(150, 225))
    d.rhythm(kind="alternans", weak_height=d.between(0.5, 0.85))


def _early_beats(d: Draft, kind: str) -> None:
    d.rhythm(kind=kind, weak_height=d.between(0.35, 0.85), early=d.between(0.18, 0.38))


def bigeminy(d: Draft) -> None:
    """Every other beat is early and weak."""
    _early_beats(d, "bigeminy")


def trigeminy(d: Draft) -> None:
    """So is every third or fourth."""
    _early_beats(d, "coupled")
    d.rhythm(every=d.one_of([3, 4]))


def premature(d: Draft) -> None:
    """So is about one in ten, at random."""
    _early_beats(d, "premature")


def fibrillation(d: Draft) -> None:
    """Random intervals at 55 to 150 bpm; a short one gives a weak beat."""
    d.body(rate=d.between(55, 150))
    d.rhythm(kind="fibrillation", spread=d.between(0.12, 0.28), weak_height=d.between(0.35, 0.7))


def empty_beats(d: Draft) -> None:
    """Early beats eject next to nothing, so that the pulse is slower than the heart."""
    d.one_of([fibrillation, fibrillation, premature, trigeminy])(d)
    d.body(rate=d.between(60, 165))
    d.rhythm(weak_height=d.between(0, 0.2), scatter=d.spread(0.03, 0.25))


def flutter(d: Draft) -> None:
    """Every second, third or fourth atrial beat gets through, at random."""
    d.body(rate=d.between(80, 110))
    d.rhythm(kind="flutter", variability=d.spread(0.004, 0.02), weak_height=d.between(0.5, 0.8))


def dropped_beats(d: Draft) -> None:
    """Second-degree heart block: one beat in three to eight is missing."""
    d.body(rate=d.between(60, 110))
    d.rhythm(kind="dropped", every=d.one_of(range(2, 8)))


def heart_block(d: Draft) -> None:
    """Complete block at 24 to 45 bpm, while the atria make a small venous wave."""
    d.body(rate=d.between(24, 45), breaths=d.between(9, 18), rate_wander=d.spread(0.002, 0.02))
    d.rhythm(variability=d.spread(0.004, 0.02))
    atria = Repeating(
        rate=d.between(60, 115),
        stray=d.between(0.005, 0.04),
        harmonics=(1, d.between(0.1, 0.7), d.between(0, 0.3)),
        size=d.times_the_pulse(0.04, 0.35),
        ratio=d.venous_ratio(),
        green=d.person.green,
    )
    d.add(atria)
