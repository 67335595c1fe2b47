"""`simulate`: one recording to order, with the truth that made it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pulseox._simulation.heartbeats import RHYTHMS, Rhythm, Shape, place_beats, pulse_wave
from pulseox._simulation.light import digitised, ratio_for
from pulseox._simulation.waves import band_passed, cadence, edges
from pulseox._util.arguments import Floats, bounded, choice, pair, whole, within
from pulseox._util.messages import say
from pulseox.curves import GENERIC, Curve

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Course: TypeAlias = "float | Sequence[tuple[float, float]] | Floats"

_MAX_SAMPLES = 50_000_000
_RED_LEVEL, _IR_LEVEL = 0.45, 0.6  # shares of full scale
_BASELINE_SWAY = 0.12  # with breathing, as a share of the pulse's height
_SHAKING_BAND = (0.4, 4.0)  # Hz
_TAP_HARMONICS = (1.0, 0.4, 0.15)  # a tap is sharper than a sine
_TAP_WANDER = 0.03  # how far a tapping finger strays from its rate, as a share
_RAMP = 0.25  # seconds over which movement starts and stops

BREATH_HOLD = ((0.0, 98.0), (25.0, 98.0), (70.0, 87.0), (78.0, 87.0), (100.0, 98.0))


@dataclass(frozen=True, eq=False)
class Simulation:
    """What `simulate` returns. The arrays have one row for each sample, or for each beat.

    Attributes:
        red: Red light, in ADC counts.
        ir: Infrared light.
        fs: The sample rate, Hz.
        time: Seconds.
        spo2: The true SpO2, %.
        ratio: The true R.
        pulse_rate: The rate that the beats vary around, bpm.
        beats: The time of each pulse's upstroke, in seconds.
        accel: The movement as an accelerometer would see it, (n, 3), in g.
        beat_heights: The height that the rhythm gives each of `beats`, where 1 is a usual beat.
            Breathing and perfusion scale it further.
        premature: Whether each of `beats` is a premature beat.
    """

    red: Floats
    ir: Floats
    fs: float
    time: Floats
    spo2: Floats
    ratio: Floats
    pulse_rate: Floats
    beats: Floats
    accel: Floats
    beat_heights: Floats = field(default_factory=lambda: np.empty(0))
    premature: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, bool))

    def plot(self) -> Figure:
        """Draws the light, and the truth that made it. Needs the `report` extra.

        Returns:
            A matplotlib figure, to show or to save.
        """
        from pulseox._report.samples_plot import plot_samples

        channels = {name: getattr(self, name) for name in ("red", "ir", "spo2", "pulse_rate")}
        figure = plot_samples(
            channels | {"accel": self.accel if self.accel.any() else None}, self.fs
        )
        figure.suptitle("Simulated", x=0.01, ha="left")
        return figure

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.1.0 simulated sinus rhythm only, and its pickles lack the last two fields.
        count = len(state["beats"])
        vars(self).update(beat_heights=np.ones(count), premature=np.zeros(count, bool))
        vars(self).update(state)


def _follow(name: str, course: Course, time: Floats, low: float, high: float) -> Floats:
    if np.ndim(course) == 0:
        return np.full(time.size, within(name, course, low, high))
    points = np.asarray(bounded(name, course), dtype=np.float64)
    if points.shape[1:] != (2,) or not points.size or not (np.diff(points[:, 0]) > 0).all():
        raise ValueError(f"{name} must be a number, or (seconds, value) pairs in order of time")
    for value in points[:, 1].min(), points[:, 1].max():
        within(name, value, low, high)
    return np.interp(time, points[:, 0], points[:, 1])


def _shaking(count: int, fs: float, rng: np.random.Generator) -> Floats:
    """Noise in the pulse's own band."""
    return band_passed(rng.standard_normal(count), fs, _SHAKING_BAND)


def _tapping(count: int, fs: float, per_minute: float, rng: np.random.Generator) -> Floats:
    """A wave that repeats, a little unevenly, and so passes for a pulse."""
    angle = cadence(count, fs, per_minute, _TAP_WANDER, rng)
    waves = (size * np.sin(k * angle) for k, size in enumerate(_TAP_HARMONICS, 1))
    return sum(waves, np.zeros(count))


def _movement(
    spans: Sequence[tuple[float, float]],
    taps: float | None,
    time: Floats,
    fs: float,
    rng: np.random.Generator,
) -> Floats:
    """Shaking, or `taps` a minute, with an RMS of 1 inside the spans."""
    shake = np.zeros(time.size)
    for span in spans:
        start, end = pair("each span of movement", span)
        inside = (time >= start) & (time < end)
        count = int(np.count_nonzero(inside))
        if count > 1:
            burst = _shaking(count, fs, rng) if taps is None else _tapping(count, fs, taps, rng)
            shake[inside] += edges(time[inside], start, end, _RAMP) * burst / burst.std()
    return shake


def simulate(
    duration: float = 60.0,
    fs: float = 100.0,
    *,
    spo2: Course = 97.0,
    pulse_rate: Course = 72.0,
    rhythm: str = "sinus",
    weak_height: float = 0.5,
    variability: float = 0.02,
    dicrotic: float = 0.35,
    respiration_rate: float = 15.0,
    respiration_depth: float = 0.08,
    perfusion: Course = 2.0,
    noise: float = 0.005,
    movement: Sequence[tuple[float, float]] = (),
    movement_size: float = 3.0,
    movement_ratio: float = 1.0,
    tapping_rate: float | None = None,
    bits: int | None = 18,
    curve: Curve = GENERIC,
    seed: int = 0,
) -> Simulation:
    """Simulates a sensor on a finger. It can check arithmetic, never clinical accuracy.

    `spo2`, `pulse_rate` and `perfusion` each take a number, or (seconds, value) pairs to follow.

    Args:
        duration: Seconds.
        fs: The sample rate, from 8 to 20,000 Hz.
        spo2: Per cent.
        pulse_rate: Beats a minute, on average. Weak and premature beats count.
        rhythm: "sinus"; "alternans", where every second beat is weak; "bigeminy", where it is
            weak and premature; "premature", where about one in ten is; or "fibrillation", where
            the intervals are random and a short one gives a weak beat.
        weak_height: The height of those weak beats, as a share of a usual beat's: 0 to 1.
        variability: The standard deviation of the sinus intervals, as a share of their mean.
        dicrotic: The height of the dicrotic wave, as a share of the pulse's. It comes 0.3 s after
            the peak at 72 bpm and below, and sooner above that: 0.19 s at 180 bpm.
        respiration_rate: Breaths a minute, or 0 for none. Breathing moves the baseline, the
            pulse's height and its interval.
        respiration_depth: How far the pulse's height swings each way with breathing, as a share
            of its mean: 0 to 1.
        perfusion: The infrared pulse's height over its level, %.
        noise: The RMS of each channel's white noise, as a per cent of its level.
        movement: (start, end) pairs, in seconds, during which the finger shakes or taps.
        movement_size: The RMS of that movement in the infrared, as a per cent of the level.
        movement_ratio: The movement's own R. A moving sensor changes both colours alike, which is
            1. Moving venous blood has a higher R than the pulse, such as 1.3.
        tapping_rate: Taps a minute, which makes the movement rhythmic. None is random shaking.
        bits: The ADC's width, or None for levels that are neither rounded nor clipped.
        curve: The simulated device's own curve, which sets R for each SpO2.
        seed: The same seed gives the same samples.

    Returns:
        The red and infrared samples, and the truth to check readings against.

    Raises:
        ValueError: If an argument is out of range, or the curve does not reach `spo2`.

    Example:
        >>> light = pulseox.simulate(30, 100, pulse_rate=80, rhythm="bigeminy")
        >>> len(light.beats), int(light.premature.sum())
        (40, 20)
    """
    fs = within("fs", fs, 8, 20_000, "Hz")
    count = round(within("duration", duration, 2 / fs, _MAX_SAMPLES / fs, "s") * fs)
    variability = within("variability", variability, 0, 0.4)
    breaths = within("respiration_rate", respiration_rate, 0, 90, "breaths a minute") / 60
    full_scale = 2 ** (18 if bits is None else whole("bits", bits, 4, 32)) - 1
    rng = np.random.default_rng(whole("seed", seed, 0, 2**64))
    time = np.arange(count) / fs
    true_spo2 = _follow("spo2", spo2, time, 0, 100)
    ratio = ratio_for(true_spo2, curve)
    rate = _follow("pulse_rate", pulse_rate, time, 15, 300)

    choice("rhythm", rhythm, RHYTHMS)
    if tapping_rate is not None:
        tapping_rate = within("tapping_rate", tapping_rate, 6, 600, "a minute")
        if not len(movement):
            raise ValueError(
                say("{tapping_rate} needs {movement}, the times between which the finger taps")
            )

    def breathing(at: Floats) -> Floats:
        return np.asarray(np.sin(2 * np.pi * breaths * at))

    weak_height = within("weak_height", weak_height, 0, 1)
    pattern = Rhythm(kind=rhythm, variability=variability, weak_height=weak_height)
    beats = place_beats(rate, fs, pattern, breathing if breaths else None, rng)
    pulse = pulse_wave(beats, rate, fs, Shape(dicrotic=within("dicrotic", dicrotic, 0, 1)))
    recorded = (beats.time >= 0) & (beats.time <= time[-1])

    breath = breathing(time)
    depth = within("respiration_depth", respiration_depth, 0, 1)
    blood = _follow("perfusion", perfusion, time, 0, 30) / 100
    blood *= pulse * (1 - depth * breath) - _BASELINE_SWAY * breath
    shake = _movement(movement, tapping_rate, time, fs, rng)
    moved = within("movement_size", movement_size, 0, 50, "%") / 100 * shake
    red_moved = within("movement_ratio", movement_ratio, 0, 5) * moved
    channels = []
    for level, change in (_RED_LEVEL, red_moved - ratio * blood), (_IR_LEVEL, moved - blood):
        hiss = within("noise", noise, 0, 100, "%") / 100 * rng.standard_normal(count)
        light = full_scale * level * (np.exp(change) + hiss)
        channels.append(light if bits is None else digitised(light, full_scale))
    return Simulation(
        red=channels[0],
        ir=channels[1],
        fs=fs,
        time=time,
        spo2=true_spo2,
        ratio=ratio,
        pulse_rate=rate,
        beats=beats.time[recorded],
        accel=np.outer(shake, [0.3, 0.2, 0.1]) + np.array([0, 0, 1]),
        beat_heights=beats.height[recorded],
        premature=beats.premature[recorded],
    )
