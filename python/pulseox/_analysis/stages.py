"""What a published method makes of the light on its way to R, for those who want to see it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pulseox import dsp
from pulseox._core import oximetry as _native
from pulseox._engine.options import METHODS, Tuning, compile_options, tuning_in
from pulseox._engine.oximeter import analyze
from pulseox._model.vitals import Reading
from pulseox._util.arguments import Floats, choice, number
from pulseox.curves import GENERIC

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

_BASELINE = 0.2  # Hz
_STEP = 0.25  # of the light; after such a change from one sample to the next, filters start again
_POINTS_A_HERTZ = 120  # of the spectrum


@dataclass(frozen=True, eq=False, repr=False)
class Stages:
    """What `stages` returns. Each array with two rows has red's first, and then infrared's.

    Attributes:
        time: Seconds, for each sample.
        ac: The pulse, (2, n): band-passed, or for "peak_to_peak" high-passed, in the light's unit.
        dc: The level, (2, n): low-passed at 0.2 Hz. Only "log_rms" divides by it; the others take
            the mean of the light in their window, or in each beat.
        s: `ac` over `dc`, (2, n).
        smoothed: For "peak_valley", the light after its smoothing, (2, n); or else the light.
        reading: The one that the rest belongs to.
        window: The samples behind it, as a slice.
        peaks: The sample at which `smoothed` is highest in each of its beats, (2, beats).
        valleys: And lowest.
        frequency: Hz, for each point of the spectrum.
        spectrum: The amplitude of `s` in the window, under a Hann taper, (2, points).
    """

    time: Floats
    ac: Floats
    dc: Floats
    s: Floats
    smoothed: Floats
    reading: Reading
    window: slice
    peaks: NDArray[np.intp]
    valleys: NDArray[np.intp]
    frequency: Floats
    spectrum: Floats

    def __repr__(self) -> str:
        return f"<Stages: {self.time.size} samples; the reading at {self.reading.time:g} s>"


def _through(light: Floats, stage: Callable[[Floats], Floats]) -> Floats:
    """Each colour through a stage. It starts again after a gap or a step, as in the engine."""
    usable = (np.isfinite(light) & (light != 0)).all(axis=0)
    with np.errstate(invalid="ignore"):
        steady = (np.abs(np.diff(light)) < _STEP * np.abs(light[:, :-1])).all(axis=0)
    out = np.full(light.shape, np.nan)
    for run in np.split(np.arange(usable.size), np.flatnonzero(~steady) + 1):
        if run.size > 1 and usable[run].all():
            out[:, run] = [stage(colour[run]) for colour in light]
    return out


def _filtered(light: Floats, sos: Floats, passes_dc: bool, zero_phase: bool) -> Floats:
    if zero_phase:
        return _through(light, lambda x: dsp.sosfiltfilt(sos, x))
    return _through(light, lambda x: dsp.sosfilt(sos, x - x[0]) + passes_dc * x[0])


def _smoothed(light: Floats, options: _native.Options, fs: float) -> Floats:
    width = options.smoothing_samples(fs)
    slide = dsp.sliding_median if int(options.smoothing) == 1 else dsp.sliding_mean
    return _through(light, lambda x: slide(np.r_[np.full(width, x[0]), x], width)[-x.size :])


def stages(
    red: ArrayLike,
    ir: ArrayLike,
    fs: float,
    *,
    method: str = "log_rms",
    at: float | None = None,
    zero_phase: bool = False,
    window: float | None = None,
    band: tuple[float, float] | None = None,
    order: int | None = None,
    smoothing: str | None = None,
    smoothing_width: float | None = None,
) -> Stages:
    """Gives each stage of a published method, and one reading that it leads to.

    Args:
        red: Raw red light levels, DC included, in any unit. NaN marks a missing sample.
        ir: The infrared levels, as many as `red`.
        fs: The sample rate, Hz.
        method: "log_rms", "peak_to_peak", "peak_valley" or "spectral".
        at: Seconds. The reading with a pulse that is nearest to then is shown; by default the last.
        zero_phase: For "log_rms", run the filters both ways.
        window: The seconds behind each reading.
        band: The pass band, in Hz.
        order: The number of poles in each filter.
        smoothing: For peak_valley, "mean", "median" or "none".
        smoothing_width: The seconds that it spans.

    Returns:
        The filtered signals throughout; and for that reading, its beats and its spectrum.

    Raises:
        ValueError: If an option is out of range, or no reading has a pulse.

    Example:
        >>> import pulseox
        >>> light = pulseox.simulate(20, 100, pulse_rate=72)
        >>> seen = pulseox.stages(light.red, light.ir, 100)
        >>> round(seen.frequency[seen.spectrum[1].argmax()].item(), 1)
        1.2
    """
    tuning: Tuning = tuning_in(dict.fromkeys(Tuning.__annotations__) | locals())
    choice("method", method, METHODS[1:])
    options = compile_options(method, GENERIC, 1.0, tuning)
    vitals = analyze(red, ir, fs, method=method, zero_phase=zero_phase, **tuning)
    rows = np.flatnonzero(np.isfinite(vitals.pulse_rate))
    if not rows.size:
        raise ValueError("no reading has a pulse; check the columns and fs, or record for longer")
    wanted = vitals.time[-1] if at is None else number("at", at)
    reading = vitals[int(rows[np.abs(vitals.time[rows] - wanted).argmin()])]

    light = np.ma.filled(np.ma.array([red, ir], np.float64), np.nan)
    pulse = dsp.butter(options.order // 2, options.band, "bandpass", fs=fs)
    if method == "peak_to_peak":
        pulse = dsp.butter(2, _BASELINE, "highpass", fs=fs)
    ac = _filtered(light, pulse, False, zero_phase)
    dc = _filtered(light, dsp.butter(options.order, _BASELINE, "lowpass", fs=fs), True, zero_phase)
    smoothed = _smoothed(light, options, fs) if method == "peak_valley" else light

    size = round(options.window * fs)
    end = int(np.ceil((reading.time + zero_phase * options.window / 2) * fs - 1e-6))
    period = min(max(round(60 * fs / reading.pulse_rate), 2), size)
    starts = np.arange(end - size // period * period, end, period)
    beats = smoothed[:, starts[0] : end].reshape(2, -1, period)
    taper, points = np.hanning(size + 1)[:-1], max(size, round(_POINTS_A_HERTZ * fs))
    tapered = (ac / dc)[:, end - size : end] * taper
    return Stages(
        time=np.arange(light.shape[1]) / fs,
        ac=ac,
        dc=dc,
        s=ac / dc,
        smoothed=smoothed,
        reading=reading,
        window=slice(end - size, end),
        peaks=starts + beats.argmax(axis=2),
        valleys=starts + beats.argmin(axis=2),
        frequency=np.arange(points // 2 + 1.0) * fs / points,
        spectrum=2 * np.abs(np.fft.rfft(tapered, points)) / taper.sum(),
    )
