"""The ways into the engine: a stream, a whole recording, and a short clip."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

import numpy as np

from pulseox._core import oximetry as _native
from pulseox._engine.options import Tuning, as_curve, compile_options, tuning_in
from pulseox._model.status import Status
from pulseox._model.vitals import COLUMNS, Reading, Vitals
from pulseox._model.waveform import Waveform
from pulseox._util.arguments import bounded, number
from pulseox._util.messages import warn
from pulseox.curves import GENERIC, Curve

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_SWAPPED = int(Status.MAYBE_SWAPPED)
_MOST_SECONDS_APART = 2.0  # between the lengths of the light and the acceleration
_MOST_DRIFT = 0.02  # or this share, between two chips' clocks


def warn_if_swapped(vitals: Vitals, stacklevel: int) -> bool:
    """Whether red and infrared look swapped."""
    swapped = bool(np.bitwise_or.reduce(vitals.status) & _SWAPPED)
    if swapped:
        warn(Status.MAYBE_SWAPPED.explain()[0], stacklevel=stacklevel + 1)
    return swapped


def _engine(
    fs: float, options: _native.Options, method: str, curve: Curve
) -> _native.Oximeter[Vitals, Reading]:
    nothing = Vitals(method=method, curve=curve)
    object.__setattr__(nothing, "_readings", ())  # most pushes return this, so it iterates quickly
    return _native.Oximeter(fs, options, nothing, Reading, Status, COLUMNS)


def _assemble(parts: _native.Parts, method: str, curve: Curve) -> Vitals:
    columns, wave = parts
    return Vitals(*columns, method=method, curve=curve, waveform=Waveform(*wave) if wave else None)


def _check_accel_span(
    light: ArrayLike, fs: float, accel: ArrayLike | None, accel_fs: float | None
) -> None:
    """In a whole recording, a wrong `accel_fs` shows as a wrong length."""
    if accel_fs is None or not fs > 0:
        return
    if accel is None:
        raise ValueError("accel_fs is the rate of accel; give that too, or leave it out")
    seconds, own = (
        np.size(bounded("ir", light)) / fs,
        np.size(bounded("accel", accel)) / 3 / accel_fs,
    )
    if abs(own - seconds) > max(_MOST_SECONDS_APART, _MOST_DRIFT * seconds):
        raise ValueError(
            f"accel lasts {own:.4g} s at {accel_fs:g} Hz, and the light {seconds:.4g} s; check "
            "accel_fs, and cut both to the same stretch"
        )


class Oximeter:
    """A stream: push samples as they arrive, and get the readings that they complete.

    How the samples are cut into pushes changes no bit of the results, and memory does not grow.
    Threads that share one take turns. It can be copied or pickled in mid-stream; a pickle is for
    the same build of pulseox, not for storage.

    Args:
        fs: The sample rate, from 8 to 20,000 Hz.
        method: "robust", or a published one: "log_rms", "peak_to_peak", "peak_valley", "spectral".
        curve: Turns R into SpO2: a `Curve`, the name of a built-in one such as "max30101",
            or the path of a calibration file.
        interval: Seconds between readings.
        waveform: Also give the pulse, filtered for drawing, as `Vitals.waveform`.
        averaging: For robust, the seconds behind SpO2 and the pulse rate, from 2 to 16. Less is
            quicker and more is steadier. By default it adapts to the noise.
        hold: For robust, the longest that a last good value is shown: 4 s by default.
        accel_fs: For robust, the accelerometer's rate in Hz, if it is not that of the light. A
            push then takes any number of its rows; give them no later than their light.
        window: For published methods, the seconds behind each reading: 5 by default.
        band: Their pass band, in Hz: (0.5, 3) by default, which is 30 to 180 bpm.
        order: The number of poles in each of their filters: 10 by default.
        transform: How they find the pulse rate: "goertzel" (the default) or "fft".
        smoothing: For peak_valley, "mean" (the default), "median" or "none".
        smoothing_width: The seconds that it spans, up to 1: by default 0.044, which is 7 samples at
            160 Hz. It becomes an odd number of samples.

    Raises:
        ValueError: If an option is out of range, or is not one of the method's.

    Example:
        >>> light, stream = pulseox.simulate(10, 100), pulseox.Oximeter(100)
        >>> for red, ir in zip(light.red, light.ir):
        ...     _ = stream.push(red, ir)
        >>> round(stream.latest.spo2)
        97
    """

    def __init__(
        self,
        fs: float,
        *,
        method: str = "robust",
        curve: Curve | str | os.PathLike[str] = GENERIC,
        interval: float = 1.0,
        waveform: bool = False,
        averaging: float | None = None,
        hold: float | None = None,
        accel_fs: float | None = None,
        window: float | None = None,
        band: tuple[float, float] | None = None,
        order: int | None = None,
        transform: str | None = None,
        smoothing: str | None = None,
        smoothing_width: float | None = None,
    ) -> None:
        tuning = tuning_in(locals())
        self._start(
            number("fs", fs), method, as_curve(curve, method, 2), interval, tuning, waveform
        )

    def _start(
        self, fs: float, method: str, curve: Curve, interval: float, tuning: Tuning, waveform: bool
    ) -> None:
        options = compile_options(method, curve, interval, tuning, waveform)
        self._engine = _engine(fs, options, method, curve)
        self._arguments = fs, method, curve, interval, tuning, waveform
        self._warned = False
        self._owed: Warning | None = None  # what a filter made an error of, after a push

    @property
    def fs(self) -> float:
        """The sample rate, Hz."""
        return self._arguments[0]

    @property
    def latest(self) -> Reading | None:
        """The newest reading, or None before the first. Its values may be NaN."""
        return self._engine.latest()

    @property
    def dropped(self) -> int:
        """How many samples with a `time` were left out, since they came twice or too late."""
        return self._engine.dropped()

    def reset(self) -> None:
        """Starts afresh with the same options, as for a new person. Time starts again from 0."""
        self._start(*self._arguments)

    def push(
        self,
        red: ArrayLike,
        ir: ArrayLike,
        *,
        green: ArrayLike | None = None,
        accel: ArrayLike | None = None,
        time: ArrayLike | None = None,
    ) -> Vitals:
        """Takes one sample, or any number of them.

        A call that raises leaves the stream as it was. So where warnings are errors, the push that
        finds the colours swapped still returns its readings, and the next one raises.

        Args:
            red: Raw red light levels, DC included, in any unit: a number or an array. NaN marks a
                missing sample.
            ir: The infrared levels, as many as `red`.
            green: Raw green light levels, as many as `red`. The pulse survives movement better in
                green, so while that is sound it guides the beats and the rate.
            accel: An accelerometer's samples: an (n, 3) array, in g, or three numbers for one.
            time: Seconds on any clock: one for each sample, or one for the whole packet. They may
                be jittered. What was lost becomes missing samples. A late packet is held for up to
                1 s, until it is clear whether any were lost. Packets are put in order, and one that
                comes twice is taken once. Give it in every push or in none.

        Returns:
            The readings and beats that these samples complete, which may be none. Their times are
            seconds from the first sample.

        Raises:
            ValueError: If the arrays differ in length or have the wrong shape, or `time` is not in
                seconds, goes back by over 2 s or leaps by over a day.
        """
        if self._owed:
            self._raise_owed()
        result = self._engine.push(red, ir, accel, time, green)
        return result if isinstance(result, Vitals) else self._wrap(result, 2)

    def push_pleth(
        self, pleth: ArrayLike, *, accel: ArrayLike | None = None, time: ArrayLike | None = None
    ) -> Vitals:
        """As `push`, for one channel.

        Args:
            pleth: The waveform, in any unit, with its pulses upward: a number or an array. NaN
                marks a missing sample.
            accel: An accelerometer's samples: an (n, 3) array, in g, or three numbers for one.
            time: Seconds, for each sample or for the whole packet, as in `push`.

        Returns:
            The new readings and beats. There is no SpO2.

        Raises:
            ValueError: If an array has the wrong shape, or `time` cannot be followed.
        """
        if self._owed:
            self._raise_owed()
        result = self._engine.push_pleth(pleth, accel, time)
        return result if isinstance(result, Vitals) else self._wrap(result, 2)

    def advance(self, now: float) -> Vitals:
        """Says that no samples have come up to `now`, so that readings go on and become stale.

        Call it from a timer. It does nothing until the next packet is over 1 s late. After that,
        the stream's clock moves on to `now`, and samples from before then are dropped if they come.

        Args:
            now: Seconds, on the clock of the pushes' `time`.

        Returns:
            The readings up to then, which say `Status.MISSING_SAMPLES`; none before the first push.

        Raises:
            ValueError: If the pushes had no `time`, or `now` is over a day ahead.
        """
        if self._owed:
            self._raise_owed()
        result = self._engine.advance(number("now", now))
        return result if isinstance(result, Vitals) else self._wrap(result, 2)

    def _wrap(self, parts: _native.Parts, stacklevel: int) -> Vitals:
        vitals = _assemble(parts, *self._arguments[1:3])
        try:
            self._warned = self._warned or warn_if_swapped(vitals, stacklevel + 1)
        except UserWarning as error:
            # The stream has moved on, so raising now would lose these readings.
            self._warned, self._owed = True, error
        return vitals

    def _raise_owed(self) -> None:
        error, self._owed = self._owed, None
        if error:
            raise error

    def __repr__(self) -> str:
        fs, method, curve, *_ = self._arguments
        return f"<Oximeter: {fs:g} Hz, method {method}, curve {curve.name}>"

    def __getstate__(self) -> bytes:
        from pulseox._engine.saved_state import seal

        return seal((self._arguments, self._warned, self._owed, self._engine.save()))

    def __setstate__(self, state: bytes) -> None:
        from pulseox._engine.saved_state import unseal

        arguments, warned, owed, saved = unseal(state, holds_engine=True)
        self._start(*arguments)
        self._engine.load(saved)
        self._warned, self._owed = warned, owed


def analyze(
    red: ArrayLike,
    ir: ArrayLike,
    fs: float,
    *,
    method: str = "robust",
    curve: Curve | str | os.PathLike[str] = GENERIC,
    green: ArrayLike | None = None,
    accel: ArrayLike | None = None,
    accel_fs: float | None = None,
    zero_phase: bool = False,
    interval: float = 1.0,
    waveform: bool = False,
    averaging: float | None = None,
    hold: float | None = None,
    window: float | None = None,
    band: tuple[float, float] | None = None,
    order: int | None = None,
    transform: str | None = None,
    smoothing: str | None = None,
    smoothing_width: float | None = None,
) -> Vitals:
    """Analyses a whole recording: a new `Oximeter`, and one push.

    Args:
        red: Raw red light levels, DC included, in any unit. NaN marks a missing sample.
        ir: The infrared levels, as many as `red`.
        fs: The sample rate, from 8 to 20,000 Hz.
        method: How R is measured; `Oximeter` lists the methods, and the defaults of their options.
        curve: Turns R into SpO2: a `Curve`, the name of a built-in one such as "max30101",
            or the path of a calibration file.
        green: Raw green light levels, as many as `red`. The pulse survives movement better in
            green, so while that is sound it guides the beats and the rate.
        accel: An accelerometer's samples: an (n, 3) array, in g.
        accel_fs: Their rate in Hz, if it is not `fs`. Both start at the same moment.
        zero_phase: For "log_rms", run the filters both ways. A reading then uses later samples too,
            and its time is the centre of its window.
        interval: Seconds between readings.
        waveform: Also give the pulse, filtered for drawing, as `Vitals.waveform`.
        averaging: For robust, the seconds behind SpO2 and the pulse rate, from 2 to 16.
        hold: For robust, the most seconds for which a last good value is shown.
        window: For published methods, the seconds behind each reading.
        band: Their pass band, in Hz.
        order: The number of poles in each of their filters.
        transform: How they find the pulse rate: "goertzel" or "fft".
        smoothing: For peak_valley, "mean", "median" or "none".
        smoothing_width: The seconds that it spans.

    Returns:
        All the readings and beats.

    Raises:
        ValueError: If the arrays differ in length or shape, or an option is out of range.
    """
    tuning = tuning_in(locals())
    fs, curve = number("fs", fs), as_curve(curve, method, 2)
    options = compile_options(method, curve, interval, tuning, waveform)
    _check_accel_span(ir, fs, accel, accel_fs)
    if not zero_phase:
        result = _engine(fs, options, method, curve).push(red, ir, accel, None, green)
    elif accel is not None or green is not None:
        extra = "green" if accel is None else "accel"
        raise ValueError(f"only the robust method uses {extra}, and it has no zero-phase form")
    elif waveform:
        raise ValueError("waveform has no zero-phase form; leave out one of the two")
    else:
        result = _native.analyze_zero_phase(red, ir, fs, options), None
    vitals = result if isinstance(result, Vitals) else _assemble(result, method, curve)
    warn_if_swapped(vitals, 2)
    return vitals


def analyze_pleth(
    pleth: ArrayLike,
    fs: float,
    *,
    accel: ArrayLike | None = None,
    accel_fs: float | None = None,
    interval: float = 1.0,
    waveform: bool = False,
    averaging: float | None = None,
    hold: float | None = None,
) -> Vitals:
    """Finds the pulse rate, beats and breathing in one channel, by the robust method.

    Args:
        pleth: The waveform, in any unit, with its pulses upward. NaN marks a missing sample. DC is
            not needed.
        fs: The sample rate, from 8 to 20,000 Hz.
        accel: An accelerometer's samples: an (n, 3) array, in g.
        accel_fs: Their rate in Hz, if it is not `fs`. Both start at the same moment.
        interval: Seconds between readings.
        waveform: Also give the pulse, filtered for drawing, as `Vitals.waveform`.
        averaging: The seconds behind the pulse rate, from 2 to 16.
        hold: The most seconds for which a last good value is shown: 4 by default.

    Returns:
        All the readings and beats. SpO2, R and the perfusion index are NaN.

    Raises:
        ValueError: If an array has the wrong shape, or an option is out of range.
    """
    stream = Oximeter(
        fs, interval=interval, waveform=waveform, averaging=averaging, hold=hold, accel_fs=accel_fs
    )
    _check_accel_span(pleth, stream.fs, accel, accel_fs)
    return stream.push_pleth(pleth, accel=accel)


def spot_check(
    red: ArrayLike | None,
    ir: ArrayLike,
    fs: float,
    *,
    curve: Curve | str | os.PathLike[str] = GENERIC,
) -> Reading:
    """Reads a clip of 2.5 s or more as a whole, by the robust method.

    Args:
        red: Raw red light levels, DC included, in any unit. NaN marks a missing sample. With None,
            there is one channel and no SpO2.
        ir: The infrared levels, as many as `red`; or the one channel, with its pulses upward.
        fs: The sample rate, from 8 to 20,000 Hz.
        curve: Turns R into SpO2: a `Curve`, the name of a built-in one such as "max30101",
            or the path of a calibration file.

    Returns:
        One reading. What cannot be measured is NaN, and its `status` says why.

    Raises:
        ValueError: If the arrays differ in length or shape, or `fs` is out of range.
    """
    compiled = as_curve(curve, "robust", 2)._compiled()
    if red is None:
        return Vitals(*_native.spot_check_pleth(ir, number("fs", fs)))[0]
    return Vitals(*_native.spot_check(red, ir, number("fs", fs), compiled))[0]
