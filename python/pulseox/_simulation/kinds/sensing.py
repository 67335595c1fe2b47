"""Kinds of sensors, and of their faults."""

from __future__ import annotations

from pulseox._simulation.events import Desaturation
from pulseox._simulation.kinds.draft import Draft, short
from pulseox._simulation.movements import Repeating, Shaking
from pulseox._simulation.scene import COLOURS, GREEN
from pulseox._simulation.sensors import Clipping, Dropouts, Filtering, Gain, Glitches, Offset


def slow_sensor(d: Draft) -> None:
    """10 to 20 samples a second."""
    d.device(fs=d.between(10, 20))


def fast_sensor(d: Draft) -> None:
    """200 to 512 samples a second."""
    d.seconds = min(d.seconds, 120)
    d.device(fs=d.one_of([200.0, 250.0, 400.0, 512.0]))


def coarse_converter(d: Draft) -> None:
    """8 to 12 bits, so that the pulse is 3 to 20 counts high."""
    bits = d.one_of([8, 10, 12])
    d.device(bits=bits, levels=(0.7, 0.8, 0.5), noise=short(d.between(10, 70) / 2**bits))
    d.body(perfusion=min(short(125 * d.spread(3, 20) / 2**bits), 8))


def colour_lag(d: Draft) -> None:
    """One colour is sampled up to a whole sample before the other."""
    d.device(fs=d.one_of([12.5, 25.0, 50.0]), lag=d.one_of([1, -1]) * d.between(0.3, 1))


def monitor(d: Draft) -> None:
    """A bedside monitor's pleth: one channel, high-passed, and often at an automatic gain."""
    d.device(pleth=True)
    d.add(
        Filtering(corner=d.spread(0.2, 1.2), order=d.one_of([1, 2]), automatic_gain=d.chance(0.5))
    )


def upside_down(d: Draft) -> None:
    """One channel whose pulses point downward."""
    d.device(pleth=True, upside_down=True)


def three_colours(d: Draft) -> None:
    """There is green too; in a third of the cases it is dim, or fails."""
    d.device(pleth=False, green=True)
    if d.chance(1 / 3):
        d.add(Gain(start=d.between(0, 80), factors=(1, 1, d.one_of([0, d.spread(0.001, 0.1)]))))


def camera(d: Draft) -> None:
    """A fingertip on a phone's camera: one noisy channel, whose exposure steps."""
    d.device(fs=d.one_of([24.0, 30.0, 60.0]), pleth=True, noise=d.times_the_pulse(0.03, 0.7))
    d.body(drift=d.spread(0.5, 5), murmur=d.spread(0.01, 0.15))
    for _ in range(d.one_of(range(4))):
        d.add(Gain(start=d.between(5, d.seconds), factors=COLOURS * (d.up_or_down(1.01, 1.15),)))


def gain_steps(d: Draft) -> None:
    """An LED's current steps by 3 to 60 % now and then; SpO2 may fall at the same moment."""
    d.device(levels=(0.25, 0.3, 0.2))
    start = d.between(20, 40)
    if d.chance(0.5):
        d.add(Desaturation(start=start, end=100, depth=d.between(8, 20), fall=d.between(0.4, 1.5)))
    while start < d.seconds:
        end = short(start + d.between(10, 40))
        factors = tuple(d.up_or_down(1.03, 1.6) if d.chance(0.7) else 1 for _ in range(COLOURS))
        d.add(Gain(start=start, end=end, factors=factors))
        start = short(end + d.between(10, 40))


def offset_step(d: Draft) -> None:
    """One colour's level steps by 20 to 60 %, but not its pulse. No SpO2 is the best answer."""
    shares = [0.0] * COLOURS
    shares[d.one_of(range(GREEN))] = d.one_of([1, -1]) * d.between(0.2, 0.6)
    d.add(Offset(start=d.between(35, 70), end=d.between(110, 200), shares=tuple(shares)))


def clipping(d: Draft) -> None:
    """For a minute, 5 to 40 % of the samples rest against a ceiling."""
    when = {"start": d.between(30, 50), "end": d.between(90, 110)}
    d.add(Clipping(share=d.between(0.05, 0.4), shared=d.chance(0.7), **when))


def lost_packets(d: Draft) -> None:
    """Up to half a second is missing every few seconds."""
    d.add(Dropouts(every=d.spread(3, 20), length=d.spread(0.02, 0.5)))


def stalls(d: Draft) -> None:
    """At even intervals the last sample is repeated for up to 0.4 s."""
    d.add(Dropouts(every=d.between(2, 8), length=d.spread(0.05, 0.4), regular=True, repeated=True))


def glitches(d: Draft) -> None:
    """Single samples are zero, halved or doubled."""
    d.add(Glitches(rate=d.spread(0.05, 1), factor=d.one_of([0, 0.5, 2])))


def _lamp(d: Draft, hertz: float, size: float, start: float = 0, stray: float = 0) -> None:
    """Stray light adds the same counts to each colour, unless the sensor has filters."""
    red, infrared, green = d.sensor.levels
    lamp = Repeating(
        start=start,
        rate=round(60 * hertz, 2),
        stray=stray,
        harmonics=(1, d.between(0, 0.25)),
        size=size,
        ratio=short(infrared / red * d.up_or_down(1, 1.5)),
        green=short(infrared / green),
    )
    d.add(lamp)


def hum(d: Draft) -> None:
    """Mains hum, up to three times the pulse, which a fast sensor does not alias."""
    d.device(fs=d.one_of([250.0, 400.0]))
    d.seconds = min(d.seconds, 120)
    _lamp(d, d.one_of([50, 60, 100, 120]), d.times_the_pulse(0.2, 3))


def loud_hum(d: Draft) -> None:
    """A cold finger under a lamp, whose hum is 3 to 12 times the pulse."""
    d.device(fs=d.one_of([250.0, 400.0]))
    d.body(perfusion=d.spread(0.1, 0.5))
    d.seconds = min(d.seconds, 90)
    _lamp(d, d.one_of([50, 60, 100, 120]), d.times_the_pulse(3, 12))


def flicker(d: Draft) -> None:
    """A lamp's flicker, aliased to 0.6 to 4 Hz, and up to three times the pulse."""
    start = 0 if d.chance(0.5) else d.between(20, 50)
    stray = d.spread(1e-4, 0.02)  # an alias magnifies the wander of the mains
    _lamp(d, d.between(0.6, 4), d.times_the_pulse(0.3, 3), start, stray)


def daylight(d: Draft) -> None:
    """Light that leaks in changes slowly, by several times the pulse."""
    band = d.spread(0.02, 0.08), d.between(0.15, 0.4)
    d.add(Shaking(size=d.times_the_pulse(1, 8), band=band, ratio=d.between(1, 2), untidy=0.1))
