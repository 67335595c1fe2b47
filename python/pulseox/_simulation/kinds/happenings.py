"""Kinds of things that happen to a person, and the loss of the pulse among them."""

from __future__ import annotations

from dataclasses import replace

from pulseox._simulation.events import Change, Desaturation, Effort, Pooling, Stop
from pulseox._simulation.kinds import bodies, motion, sensing
from pulseox._simulation.kinds.draft import Draft, short
from pulseox._simulation.movements import Shaking
from pulseox._simulation.sensors import FingerOff


def leap(d: Draft) -> None:
    """The rate leaps to 1.4 to 3 times what it was, and back, or the other way round."""
    slow = d.between(45, 100)
    factor = min(d.between(1.9, 2.1) if d.chance(0.5) else d.between(1.4, 3), 230 / slow)
    height = d.between(0.5, 1)
    d.body(rate=slow)
    if d.chance(0.3):
        d.body(rate=short(slow * factor))
        factor, height = 1 / factor, 1 / height
    start, end = d.between(30, 50), d.between(90, 115)
    d.add(Change(start=start, end=end, rate=short(factor), height=short(height)))


def new_rhythm(d: Draft) -> None:
    """Fibrillation, flutter, bigeminy or heart block sets in."""
    before = d.person
    d.one_of([bodies.fibrillation, bodies.flutter, bodies.bigeminy, bodies.dropped_beats])(d)
    d.add(replace(d.person, start=d.between(40, 80)))
    d.person = before


def newcomer(d: Draft) -> None:
    """Another person comes, after 1 to 20 s with no finger."""
    gone = d.between(45, 75)
    back = short(gone + d.spread(1, 20))
    light = d.one_of([0, d.spread(0.002, 0.08), 10])
    d.add(FingerOff(start=gone, end=back, light=light, ramp=d.spread(0.02, 0.4)))
    d.add(replace(d.someone(), start=gone, rate=d.between(45, 160), perfusion=d.spread(0.3, 10)))


def flush(d: Draft) -> None:
    """The pulse grows or shrinks 2 to 10 times, at once or within half a minute."""
    height = d.up_or_down(2, 10)
    d.body(perfusion=d.spread(0.3, 1) if height > 1 else d.spread(3, 8))
    d.add(Change(start=d.between(35, 70), height=height, over=d.spread(0.5, 30)))


def shock(d: Draft) -> None:
    """Over a minute the pulse fades to a fraction, and speeds up."""
    rate, height = d.between(1.2, 1.8), d.spread(0.06, 0.3)
    d.add(Change(start=d.between(20, 50), rate=rate, height=height, over=d.between(40, 80)))


def falls(d: Draft) -> None:
    """SpO2 falls by 10 to 35 points, and recovers, at 1 to 3 points a second."""
    d.body(spo2=d.between(94, 99), perfusion=d.spread(0.4, 4), dimming=d.between(0.15, 0.5))
    for start in d.between(20, 30), d.between(85, 95):
        fall, recovery = d.between(1, 3), d.between(1.5, 3)
        end = short(start + d.between(20, 35))
        d.add(
            Desaturation(
                start=start, end=end, depth=d.between(10, 35), fall=fall, recovery=recovery
            )
        )


def apnoea(d: Draft) -> None:
    """Repeated dips in sleep, each ended by an arousal that speeds and narrows the pulse."""
    d.body(rate=d.between(48, 80), spo2=d.between(93, 98))
    start = d.between(10, 25)
    while start < d.seconds:
        end = short(start + d.between(15, 35))
        awake = short(end + d.between(8, 14))
        d.add(Desaturation(start=start, end=end, depth=d.between(4, 18), fall=d.between(0.3, 0.8)))
        d.add(Effort(start=end, end=awake, rise=d.between(10, 30), lag=d.between(4, 8)))
        d.add(
            Change(
                start=short(end - 10), end=short(awake + 25), height=d.between(0.4, 0.8), over=20
            )
        )
        start = short(awake + d.between(8, 20))


def spell(d: Draft) -> None:
    """A newborn's rate drops to about half within seconds, and SpO2 follows."""
    bodies.newborn(d)
    start, end = d.between(35, 55), d.between(90, 110)
    d.add(Change(start=start, end=end, rate=d.between(0.4, 0.65), over=d.between(3, 10)))
    d.add(Desaturation(start=start, end=end, depth=d.between(8, 20), fall=d.between(0.5, 1.5)))


def posture(d: Draft) -> None:
    """An arm is raised or lowered: the light shifts, and the pulse changes size."""
    start, end = d.between(30, 50), d.between(90, 115)
    size, over = d.one_of([1, -1]) * d.spread(2, 15), d.between(1, 5)
    d.add(Pooling(start=start, end=end, size=size, ratio=d.venous_ratio(), over=over))
    d.add(Change(start=start, end=end, height=d.up_or_down(1.2, 2.5), over=over))


def cuff(d: Draft) -> None:
    """A blood-pressure cuff stops the pulse for 5 to 40 s, and it comes back stronger."""
    start = d.between(40, 60)
    end = short(start + d.between(5, 40))
    d.add(Stop(start=start, end=end, over=d.between(1, 6)))
    d.add(Pooling(start=short(start - 6), end=short(end + 6), ratio=d.venous_ratio(), over=6))
    d.add(Change(start=start, height=d.between(1, 3)))


def stopped(d: Draft) -> None:
    """The pulse stops, and all is still."""
    d.body(breath_sway=0, murmur=0)
    d.device(accel=d.chance(0.5))
    d.add(Stop(start=d.between(55, 65), over=d.spread(0.3, 3)))


def arrest(d: Draft) -> None:
    """The pulse stops, while a ventilator, a walk or a tremor goes on. It may come back."""
    d.one_of([*2 * [motion.ventilator, motion.strolling], motion.walking, motion.tremor])(d)
    start = d.between(35, 75)
    end = {"end": short(start + d.between(20, 60))} if d.chance(0.4) else {}
    d.add(Stop(start=start, over=d.spread(0.3, 3), **end))


def no_pulse(d: Draft) -> None:
    """There never is a pulse: only noise, drift, hum, a lamp, or a sensor that is carried about."""
    d.body(breath_sway=0, vessel_waves=0, murmur=0)
    d.device(noise=d.spread(0.003, 0.3))
    d.add(Stop())
    if d.chance(0.3):
        low = d.spread(0.1, 1.5)
        d.add(Shaking(size=d.spread(0.1, 3), band=(low, short(low * d.spread(2.5, 10)))))
    elif d.chance(0.8):
        lamps = sensing.hum, sensing.flicker, sensing.flicker
        d.one_of([*lamps, motion.walking, motion.vehicle, motion.tremor])(d)
