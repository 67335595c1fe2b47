"""Kinds of movement: first at a finger, and then at a wrist."""

from __future__ import annotations

from typing import Any

from pulseox._simulation.events import Change, Desaturation, Effort
from pulseox._simulation.kinds import bodies
from pulseox._simulation.kinds.draft import Draft, short
from pulseox._simulation.movements import Repeating, Shaking
from pulseox._simulation.sensors import Filtering


def _stretches(d: Draft) -> list[dict[str, Any]]:
    """Two stretches of movement, and in half the cases a fall in SpO2 that they might hide."""
    if d.chance(0.5):
        start, depth = d.between(35, 60), d.between(6, 20)
        d.add(
            Desaturation(start=start, end=d.between(95, 115), depth=depth, fall=d.between(0.2, 0.6))
        )
    return [
        {"start": d.between(22, 35), "end": d.between(60, 75)},
        {"start": d.between(85, 95), "end": d.between(125, 150)},
    ]


def _colours(d: Draft) -> dict[str, Any]:
    """A moving sensor changes both colours alike, and moving venous blood changes red more."""
    ratio = d.between(0.85, 1.15) if d.chance(0.5) else d.venous_ratio()
    return {"ratio": ratio, "green": d.spread(0.5, 2), "untidy": d.spread(0.005, 0.08)}


def _taps(d: Draft) -> dict[str, Any]:
    """Now and then they fall on a harmonic of the pulse."""
    sharpness = d.between(0, 1)
    harmonics = (1, short(sharpness * d.between(0.1, 0.9)), short(sharpness * d.between(0, 0.5)))
    rate = short(d.person.rate * d.between(1.93, 2.07)) if d.chance(0.15) else d.between(55, 270)
    uneven = {"stray": d.spread(0.003, 0.07), "pace": d.spread(0.003, 0.06)}
    return {"rate": rate, "harmonics": harmonics, **uneven}


def shaking(d: Draft) -> None:
    """Random movement, 0.5 to 4 times the pulse, for half the time."""
    band = d.spread(0.3, 1), d.between(2.5, 6)
    how = {**_colours(d), "band": band, "surge": d.between(0, 0.4)}
    d.add(*(Shaking(size=d.times_the_pulse(0.5, 4), **how, **when) for when in _stretches(d)))


def venous(d: Draft) -> None:
    """The same, and it is always venous blood that moves."""
    ratio = d.venous_ratio()
    d.add(*(Shaking(size=d.times_the_pulse(0.5, 4), ratio=ratio, **when) for when in _stretches(d)))


def tapping(d: Draft) -> None:
    """Rhythmic movement of the same size, at 55 to 270 a minute."""
    how = {**_colours(d), **_taps(d), "unsteady": d.between(0, 0.2)}
    d.add(*(Repeating(size=d.times_the_pulse(0.5, 4), **how, **when) for when in _stretches(d)))


def drumming(d: Draft) -> None:
    """Tapping that goes on for minutes, and may be there from the start."""
    d.device(fs=min(d.sensor.fs, 50.0))
    start = 0 if d.chance(0.35) else d.between(25, 50)
    d.seconds = d.one_of([200, 400, 700]) if start else 120
    size = d.times_the_pulse(0.7, 6)
    d.add(Repeating(start=start, size=size, **_colours(d), **_taps(d)))


def bursts(d: Draft) -> None:
    """Movement for 1 to 8 s at a time, 3 to 20 times the pulse."""
    start = d.between(15, 30)
    while start < d.seconds:
        end = short(start + d.spread(1, 8))
        d.add(Shaking(start=start, end=end, size=d.times_the_pulse(3, 20), **_colours(d)))
        start = short(end + d.between(12, 35))


def typing(d: Draft) -> None:
    """Separate knocks, from one in 5 s to three a second."""
    how = {**_colours(d), "band": (d.spread(0.5, 2), d.between(4, 10)), "knocks": d.spread(0.2, 3)}
    d.add(Shaking(start=d.between(15, 40), size=d.times_the_pulse(0.3, 2), **how))


def _from_the_start_or_later(d: Draft) -> float:
    return 0 if d.chance(0.3) else d.between(20, 50)


def tremor(d: Draft) -> None:
    """A tremor of 3.5 to 8 Hz, up to five times the pulse."""
    how = {"stray": d.spread(0.005, 0.04), "harmonics": (1, d.between(0, 0.3)), **_colours(d)}
    size, start = d.times_the_pulse(0.5, 5), _from_the_start_or_later(d)
    d.add(
        Repeating(start=start, rate=d.between(210, 480), size=size, surge=d.between(0, 0.3), **how)
    )


def shivering(d: Draft) -> None:
    """A cold person: a weak pulse under quick, random shaking."""
    d.body(perfusion=d.spread(0.2, 1))
    how = {"band": (d.between(3, 5), d.between(7, 12)), "surge": d.between(0.2, 0.7), **_colours(d)}
    d.add(Shaking(start=_from_the_start_or_later(d), size=d.times_the_pulse(0.5, 5), **how))


def ventilator(d: Draft) -> None:
    """A machine's sharp breaths move venous blood."""
    breaths = d.between(10, 32)
    d.body(breaths=breaths, breath_stray=0, breath_sway=0, breath_depth=d.between(0.05, 0.25))
    harmonics = (1, d.between(0.2, 0.6), d.between(0.05, 0.35), d.between(0, 0.2))
    how: dict[str, Any] = {"size": d.times_the_pulse(0.3, 2), "ratio": d.venous_ratio()}
    stray = d.spread(0.02, 0.2) if d.chance(0.4) else 0  # the patient may set off each breath
    d.add(Repeating(rate=breaths, stray=stray, harmonics=harmonics, green=d.person.green, **how))


def vehicle(d: Draft) -> None:
    """A ride shakes the accelerometer hard, and the light only a little."""
    d.device(accel=True)
    felt = {"acceleration": d.spread(0.05, 0.4), "explained": d.between(0.3, 0.9)}
    band = d.spread(0.5, 2), d.between(4, 12)
    d.add(Shaking(size=d.times_the_pulse(0.03, 0.6), band=band, surge=0.4, **felt, **_colours(d)))


def watch(d: Draft) -> None:
    """A watch at rest: a small, unsteady pulse, with green and an accelerometer or without."""
    d.body(perfusion=d.spread(0.1, 1), spo2=d.between(94, 99), rate=d.between(52, 100))
    d.body(height_wander=d.between(0.1, 0.4), murmur=d.spread(0.01, 0.12), drift=d.spread(0.5, 4))
    d.shape(dicrotic_rise=d.between(0.08, 0.14), rise=d.between(0.055, 0.095))
    if d.chance(0.2):
        bodies.round_pulse(d)
    d.device(
        fs=d.one_of([25.0, 25.0, 32.0, 50.0, 64.0]), bits=19, noise=d.times_the_pulse(0.02, 0.2)
    )
    d.device(pleth=d.chance(0.55), green=d.chance(0.4), accel=d.chance(0.8))
    if d.sensor.pleth and d.chance(0.3):
        d.add(Filtering(corner=d.spread(0.2, 0.8), order=d.one_of([1, 2])))


def _at_the_wrist(d: Draft, acceleration: float, size: float) -> dict[str, Any]:
    return {
        "acceleration": short(acceleration),
        "size": short(size),
        "explained": d.between(0.3, 0.9),
        "ratio": d.between(0.8, 1.5),
        "green": d.spread(0.4, 1.5),
        "untidy": d.spread(0.05, 0.5),
        "ramp": d.between(1, 4),
    }


def _loose(d: Draft, when: dict[str, Any], acceleration: float, size: float) -> None:
    band = d.spread(0.2, 0.6), d.spread(1.5, 5)
    how = _at_the_wrist(d, acceleration, size)
    d.add(Shaking(band=band, surge=d.between(0.2, 0.6), **how, **when))


def _gait(d: Draft, when: dict[str, Any], strides: float, acceleration: float, size: float) -> None:
    """The arm swings once in a stride, and the feet land twice."""
    steps = Repeating(
        rate=strides,
        change=d.between(-0.1, 0.1),
        stray=d.spread(0.004, 0.025),
        pace=d.spread(0.002, 0.025),
        harmonics=(0.8, 0.8, d.spread(0.1, 0.7), d.spread(0.1, 0.4), 0.1),
        felt=(0.7, 1, d.spread(0.02, 0.25), d.spread(0.03, 0.35)),
        variety=0.6,
        unsteady=d.between(0.1, 0.35),
        **_at_the_wrist(d, acceleration, size),
        **when,
    )
    d.add(steps)
    _loose(d, when, acceleration * d.spread(0.05, 0.2), size * d.spread(0.05, 0.4))


def _exercise(d: Draft, least_rise: float, most_rise: float) -> dict[str, Any]:
    """Puts a watch on, and returns when the exercise starts and ends."""
    watch(d)
    d.seconds = 180
    start = -60 if d.chance(0.2) else d.between(20, 45)
    when = {"start": start, "end": d.between(130, 200)}
    d.add(Effort(rise=d.between(least_rise, most_rise), lag=d.between(15, 50), **when))
    return when


def walking(d: Draft) -> None:
    """A watch in a walk."""
    when = _exercise(d, 5, 45)
    _gait(d, when, d.between(40, 63), d.spread(0.1, 0.45), d.times_the_pulse(0.4, 6))


def strolling(d: Draft) -> None:
    """A walk with a sensor on a finger, and an accelerometer."""
    d.device(accel=True)
    when = {"start": _from_the_start_or_later(d), "end": 200}
    _gait(d, when, d.between(42, 66), d.spread(0.08, 0.5), d.times_the_pulse(0.2, 3))


def running(d: Draft) -> None:
    """A watch in a run."""
    when = _exercise(d, 40, 100)
    _gait(d, when, d.between(68, 93), d.spread(0.5, 1.5), d.times_the_pulse(0.7, 10))


def jogging(d: Draft) -> None:
    """A run from rest with no accelerometer, whose steps may be all that can be seen."""
    watch(d)
    d.seconds = 180
    d.device(accel=False, pleth=d.chance(0.6))
    start = d.between(20, 50)
    when: dict[str, Any] = {"start": start, "end": short(start + d.between(60, 140))}
    d.add(Effort(rise=d.between(40, 100), lag=d.between(15, 60), **when))
    how = _at_the_wrist(d, 0, d.times_the_pulse(1.5, 30))
    how |= {
        "stray": d.spread(0.003, 0.025),
        "pace": d.spread(0.002, 0.02),
        "unsteady": d.between(0.05, 0.3),
    }
    harmonics = (d.spread(0.03, 1), 1, d.spread(0.02, 0.4), d.spread(0.05, 0.5))
    d.add(Repeating(rate=d.between(66, 94), harmonics=harmonics, **how, **when))
    _loose(d, when, 0, how["size"] * d.spread(0.03, 0.4))


def in_step(d: Draft) -> None:
    """A run in which the pulse comes to the rate of the steps."""
    steps = d.between(140, 175)
    when = _exercise(d, 0, 0)
    d.add(
        Effort(rise=short(steps - d.person.rate + d.between(-4, 8)), lag=d.between(15, 30), **when)
    )
    _gait(d, when, short(steps / 2), d.spread(0.5, 1.5), d.times_the_pulse(0.7, 6))


def cycling(d: Draft) -> None:
    """A hard effort in which the wrist moves little."""
    when = _exercise(d, 30, 95)
    _gait(d, when, d.between(55, 100), d.spread(0.03, 0.2), d.times_the_pulse(0.2, 3))


def arm_work(d: Draft) -> None:
    """Large, irregular movements of the arm."""
    when = _exercise(d, 0, 70)
    _loose(d, when, d.spread(0.15, 0.9), d.times_the_pulse(0.5, 6))


def gestures(d: Draft) -> None:
    """The arm does something else every few seconds, while the rate swings widely."""
    watch(d)
    d.device(accel=d.chance(0.85), fs=min(d.sensor.fs, 50.0))
    d.body(rate=d.spread(55, 140), rate_wander=d.between(0.03, 0.13))
    looseness = d.spread(0.5, 2)
    start = -5 if d.chance(0.4) else d.between(10, 35)
    while start < d.seconds:
        when: dict[str, Any] = {"start": start, "end": short(start + d.spread(5, 30))}
        acceleration, size = d.spread(0.1, 1), looseness * d.times_the_pulse(0.4, 2.5)
        if d.chance(0.6):
            how = _at_the_wrist(d, acceleration, size)
            how["stray"] = d.spread(0.01, 0.1)
            harmonics = (1, d.spread(0.1, 1), d.spread(0.05, 0.5))
            how |= {"harmonics": harmonics, "felt": harmonics, "variety": 0.5, "unsteady": 0.2}
            d.add(Repeating(rate=d.between(40, 210), **how, **when))
            acceleration, size = acceleration * d.spread(0.1, 0.6), size * d.spread(0.2, 0.8)
        _loose(d, when, acceleration, size)
        start = short(when["end"] + d.between(-2, 4))


def workout(d: Draft) -> None:
    """Rest, walking, running and arm work in turn, some of it so rough that it hides the pulse."""
    watch(d)
    d.seconds = d.one_of([160, 160, 200, 420])
    d.device(fs=min(d.sensor.fs, 50.0))
    d.body(murmur=d.spread(0.01, 0.25), rate_wander=d.spread(0.008, 0.04), rate=d.between(52, 115))
    d.rhythm(variability=d.spread(0.004, 0.04))
    lag, looseness = d.between(12, 45), d.spread(0.25, 5)
    turns = sorted(d.between(10, d.seconds - 10) for _ in range(3))
    # The skin flushes as it warms, or pales as the muscles take the blood.
    d.add(Change(start=turns[0], height=d.spread(0.5, 5), over=d.between(30, 120)))
    for start, end in zip([-60, *turns], [*turns, d.seconds + 60], strict=True):
        when = {"start": start, "end": short(end + 2)}
        size = looseness * d.times_the_pulse(0.5, 3)
        activity = d.one_of(["rest", "walk", "run", "arms"] + ["rest"] * 3 * (start < 0))
        if activity == "walk":
            strides, rise = d.between(38, 64), d.between(5, 60)
            _gait(d, when, strides, d.spread(0.08, 0.5), size)
        elif activity == "run":
            strides, rise = d.between(66, 94), d.between(30, 95)
            _gait(d, when, strides, d.spread(0.4, 1.6), 1.5 * size)
        elif activity == "arms":
            strides, rise = d.between(18, 110), d.between(0, 75)
            _loose(d, when, d.spread(0.1, 0.9), size)
            _gait(d, when, strides, d.spread(0.03, 0.7), size * d.spread(0.1, 1))
        else:
            continue
        if activity != "arms" and d.chance(0.2):
            rise = short(max(2 * strides - d.person.rate + d.between(-5, 5), 0))
        d.add(Effort(start=start, end=end, rise=rise, lag=lag))


def jumping(d: Draft) -> None:
    """Jumps, squats or rowing from rest: an even rhythm, 4 to 60 times the pulse."""
    watch(d)
    d.device(pleth=d.chance(0.4), accel=d.chance(0.5))
    start = d.between(20, 50)
    when = {"start": start, "end": short(start + d.between(40, 90))}
    d.add(Effort(rise=d.between(25, 90), lag=d.spread(7, 35), **when))
    how = _at_the_wrist(d, d.spread(0.15, 1.5), d.times_the_pulse(4, 60))
    how |= {"stray": d.spread(0.005, 0.06), "variety": 0.5, "unsteady": d.between(0.05, 0.3)}
    harmonics = (1, d.spread(0.1, 1), d.spread(0.05, 0.6), d.spread(0.02, 0.3))
    d.add(Repeating(rate=d.spread(25, 180), harmonics=harmonics, felt=harmonics, **how, **when))
    _loose(d, when, how["acceleration"] * d.spread(0.05, 0.3), how["size"] * d.spread(0.05, 1.5))


def fidgeting(d: Draft) -> None:
    """A watch at a desk: gestures of a few seconds to a minute, up to 15 times the pulse."""
    watch(d)
    d.device(accel=d.chance(0.5))
    d.body(rate_wander=d.spread(0.02, 0.08))
    start = d.between(-10, 35)
    while start < d.seconds:
        when = {"start": start, "end": short(start + d.spread(3, 60))}
        _loose(d, when, d.spread(0.02, 0.3), d.times_the_pulse(0.4, 15))
        d.add(Effort(rise=d.between(0, 20), lag=d.between(6, 25), **when))
        start = short(when["end"] + d.spread(2, 30))
