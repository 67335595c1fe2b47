"""The ways into an integer pipeline: a stream, a recording, every stage, and its twin in float."""

from __future__ import annotations

import copy
import os
import threading
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from pulseox._core import fixed as _native
from pulseox._engine.options import as_curve
from pulseox._engine.stateful import Stateful
from pulseox._model.status import Status
from pulseox._model.vitals import Vitals
from pulseox._util.arguments import choice
from pulseox.curves import GENERIC, Curve
from pulseox.fixed._attiny10 import Attiny10
from pulseox.fixed._integers import Integers
from pulseox.fixed._max32664 import Max32664
from pulseox.fixed._target import Target

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

CurveOrPath: TypeAlias = "Curve | str | os.PathLike[str]"
TARGETS: dict[str, type[Target]] = {"max32664": Max32664, "attiny10": Attiny10}


def make_target(name: str, fs: float, curve: CurveOrPath) -> Target:
    """The target with this name, set up for a rate and a curve."""
    choice("target", name, tuple(TARGETS))
    return TARGETS[name](fs, as_curve(curve, name, 3))


def _flag_swaps(vitals: Vitals, balance: float) -> float:
    """Sets MAYBE_SWAPPED by the engine's rule, and returns the balance for the next readings."""
    suspected, balance = _native.suspect_swaps(np.ascontiguousarray(vitals.ratio), balance)
    vitals.status[suspected] |= int(Status.MAYBE_SWAPPED)
    return balance


class Oximeter(Stateful):
    """An integer pipeline as a stream, with one reading a second.

    How the samples are cut into pushes changes no bit of the results. Threads take turns.

    Args:
        fs: The sample rate: 20 to 4096 Hz for max32664, and 20 to 3200 Hz for attiny10.
        target: "max32664", for samples of up to 19 bits, or "attiny10", for up to 16.
        curve: Turns R into SpO2. For max32664 it must be a line or a quadratic. The attiny10
            kernel stops at R, and the curve is applied here in float.

    Raises:
        ValueError: The target is unknown, or does not take this rate or curve.
    """

    def __init__(
        self, fs: float, *, target: str = "max32664", curve: CurveOrPath = GENERIC
    ) -> None:
        self._target = make_target(target, fs, curve)
        self._kernel = self._target.kernel()
        self._samples = 0
        self._swap_balance = 0.0
        self._last_event = np.zeros((1, len(self._target.stages)), self._target.word)
        self._nothing = Vitals(method=target, curve=self._target.curve)
        self._lock = threading.Lock()

    @property
    def fs(self) -> float:
        """The sample rate, Hz."""
        return self._target.fs

    def push(self, red: ArrayLike, ir: ArrayLike) -> Vitals:
        """Takes any number of samples. A call that raises leaves the stream as it was.

        Args:
            red: Red light, in raw ADC counts. Floats are taken if they are whole.
            ir: Infrared light, of the same length.

        Returns:
            The readings that the samples complete.

        Raises:
            ValueError: A sample is not whole or does not fit the target, or the lengths differ.
        """
        target = self._target
        reds, irs = target.samples(red, ir)
        with self._lock:
            start = self._samples
            places, frames = self._kernel.push(reds, irs, False)
            frames = np.concatenate([self._last_event, frames])
            self._samples, self._last_event = start + irs.size, frames[-1:].copy()
            seconds, ends = target.seconds(start, self._samples)
            if not seconds.size:
                return self._nothing
            latest = frames[np.searchsorted(places, ends - start, "right")]
            stages = dict(zip(target.stages, latest.T, strict=True))
            vitals = target.vitals(seconds, target.readings(seconds, stages))
            self._swap_balance = _flag_swaps(vitals, self._swap_balance)
        return vitals

    def _state(self) -> dict[str, Any]:
        with self._lock:
            return copy.deepcopy({name: v for name, v in vars(self).items() if name != "_lock"})

    def _resume(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def __repr__(self) -> str:
        target = self._target
        return f"<fixed.Oximeter: {target.fs:g} Hz, {target.name}, curve {target.curve.name}>"


def analyze(
    red: ArrayLike,
    ir: ArrayLike,
    fs: float,
    *,
    target: str = "max32664",
    curve: CurveOrPath = GENERIC,
) -> Vitals:
    """Analyses raw counts at `fs` Hz in integers: a new `Oximeter`, and one push.

    Args:
        red: Red light, in raw ADC counts. Floats are taken if they are whole.
        ir: Infrared light, of the same length.
        fs: The sample rate, Hz.
        target: "max32664" or "attiny10". `Oximeter` gives their limits.
        curve: Turns R into SpO2: a `Curve`, or the path of a calibration file.

    Returns:
        A reading for each second.

    Raises:
        ValueError: The target does not take this rate, this curve or one of the samples.

    Example:
        >>> import pulseox
        >>> light = pulseox.simulate(20, 100, spo2=95)
        >>> round(pulseox.fixed.analyze(light.red, light.ir, 100)[-1].spo2)
        95
    """
    return Oximeter(fs, target=target, curve=curve).push(red, ir)


def analyze_float(
    red: ArrayLike,
    ir: ArrayLike,
    fs: float,
    *,
    target: str = "max32664",
    curve: CurveOrPath = GENERIC,
) -> Vitals:
    """As `analyze`, with the same method in float64: the difference is what the integers cost.

    Args:
        red: Red light, in raw ADC counts. Floats are taken if they are whole.
        ir: Infrared light, of the same length.
        fs: The sample rate, Hz.
        target: "max32664" or "attiny10". `Oximeter` gives their limits.
        curve: Turns R into SpO2: a `Curve`, or the path of a calibration file.

    Returns:
        A reading for each second.

    Raises:
        ValueError: The target does not take this rate, this curve or one of the samples.
    """
    chosen = make_target(target, fs, curve)
    reds, irs = (x.astype(np.float64) for x in chosen.samples(red, ir))
    vitals = chosen.vitals(chosen.seconds(0, irs.size)[0], chosen.in_float(reds, irs)[0])
    _flag_swaps(vitals, 0)
    return vitals


def trace(
    red: ArrayLike,
    ir: ArrayLike,
    fs: float,
    *,
    target: str = "max32664",
    curve: CurveOrPath = GENERIC,
) -> dict[str, Integers]:
    """As `analyze`, but gives what happens inside the kernel.

    Args:
        red: Red light, in raw ADC counts. Floats are taken if they are whole.
        ir: Infrared light, of the same length.
        fs: The sample rate, Hz.
        target: "max32664" or "attiny10". `Oximeter` gives their limits.
        curve: Turns R into SpO2: a `Curve`, or the path of a calibration file.

    Returns:
        Each stage's integer after every sample, by name and in the kernel's order.

    Raises:
        ValueError: The target does not take this rate, this curve or one of the samples.
    """
    chosen = make_target(target, fs, curve)
    return dict(zip(chosen.stages, chosen.frames(*chosen.samples(red, ir)).T, strict=True))
