"""Our pulse rate against an ECG's or a chest strap's."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from pulseox._firmware.readings.log import Log, read_log
from pulseox._firmware.readings.pairing import pair_with_ours
from pulseox._model.clock import seconds_at
from pulseox._model.vitals import Vitals
from pulseox._scoring.cases import rate_of_beats
from pulseox._util.arguments import Floats, bounded, within
from pulseox._util.files import StrPath
from pulseox.calibration._accuracy.statistics import limits_of_agreement
from pulseox.io import held

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

_STEADY = {"pulse_rate": 3.0}  # bpm; a rate that moves less than this shows no lag
_FASTEST_LOG = 100.0  # rows a second, for telling the unit of its times
_USUAL_INTERVALS = 0.15, 6.0  # s between beats; anything else is in another unit
_EPOCH = datetime.datetime(1970, 1, 1)


@dataclass(frozen=True, eq=False, kw_only=True)
class RateAgreement:
    """What `compare_pulse_rate` returns. An error is our rate less the reference's, in bpm.

    Attributes:
        bias: The mean error.
        limits_of_agreement: The bias ± 1.96 SD, by Bland and Altman's method.
        mean_error: The mean size of the errors.
        coverage: The share of the reference's readings that we have one for, from 0 to 1.
        pairs: The number of seconds that both have.
        lag: Whole seconds by which the reference trails us; they have been taken out.
        time: Each second of the recording.
        ours: Our rate at each, or NaN.
        reference: The reference's.
        warnings: Sentences on whatever was guessed or is in doubt.
    """

    bias: float
    limits_of_agreement: tuple[float, float]
    mean_error: float
    coverage: float
    pairs: int
    lag: float
    time: Floats = field(repr=False)
    ours: Floats = field(repr=False)
    reference: Floats = field(repr=False)
    warnings: list[str]

    def plot(self) -> Figure:
        """Draws Bland and Altman's plot. Needs the `report` extra.

        Returns:
            A matplotlib figure, to show or to save.
        """
        from pulseox._report.bland_altman import plot_rates

        return plot_rates(self.ours, self.reference, self.bias, self.limits_of_agreement)


def _log_of_beats(given: ArrayLike) -> Log:
    beats = np.asarray(bounded("beats", given), np.float64)
    if beats.ndim != 1 or beats.size < 2 or not (np.diff(beats) > 0).all() or np.isinf(beats).any():
        raise ValueError("beats must be times that rise, one for each; not their intervals")
    usual, (least, most) = np.median(np.diff(beats)), _USUAL_INTERVALS
    if not least < usual < most:
        raise ValueError(f"the beats are usually {usual:g} apart; give their times in seconds")
    # The seconds that follow a beat, so that a break in the ECG has no rate.
    time = np.unique(np.ceil(beats)[:, None] + np.arange(math.ceil(usual))).astype(np.float64)
    return Log(time, {"pulse_rate": rate_of_beats(beats, time)}, [], [])


def compare_pulse_rate(
    vitals: Vitals,
    reference: StrPath | Mapping[str, ArrayLike] | None = None,
    *,
    beats: ArrayLike | None = None,
    lag: float | None = None,
) -> RateAgreement:
    """Compares one person's pulse rate with a reference, second by second.

    Args:
        vitals: Our readings.
        reference: A chest strap's or a monitor's rates: a file, or a dict or DataFrame of columns
            with names such as "time" and "HR".
        beats: In place of that, the times of an ECG's R peaks, in seconds. They become the mean
            rate over the last 8 s, as in the scorer.
        lag: Seconds by which the reference trails, if known. Otherwise it is looked for, up to
            60 s either way, and is 0 unless the rates show another.

    Returns:
        The bias, the limits of agreement, the mean error and the coverage.

    Raises:
        ValueError: If the reference cannot be read, or it shares no reading with ours.
        TypeError: If `vitals` is of another type, or there is not exactly one reference.
    """
    if not isinstance(vitals, Vitals) or (reference is None) == (beats is None):
        raise TypeError("give Vitals, and either a reference's rates or its beats")
    if not len(vitals):
        raise ValueError("there are no readings to compare")
    lag = None if lag is None else within("lag", lag, -1e10, 1e10, "s")
    time = np.arange(1.0, max(vitals.time[-1], 1) + 1)
    ours = held(vitals.time, vitals.pulse_rate, time)
    if beats is not None:
        log = _log_of_beats(beats)
    else:
        source: Any = reference
        source = dict(source.items()) if hasattr(source, "items") else source
        size = _FASTEST_LOG, round(_FASTEST_LOG * time.size)
        log = read_log(source, ["pulse_rate"], {}, None, size)
    start = None
    if isinstance(clock := vitals.clock, datetime.datetime):
        epoch = _EPOCH.replace(tzinfo=clock.tzinfo and datetime.timezone.utc)
        start = -seconds_at("start", epoch, clock, 0)
    pairing = pair_with_ours(log, Vitals(time=time, pulse_rate=ours), _STEADY, start, lag)

    kept = time >= vitals.time[0]
    time, ours, theirs = time[kept], ours[kept], pairing.values["pulse_rate"][kept]
    errors = (ours - theirs)[~np.isnan(ours + theirs)]
    if not errors.size:
        raise ValueError("no second has both a pulse rate and a reference; check their times")
    return RateAgreement(
        bias=float(errors.mean()),
        limits_of_agreement=limits_of_agreement(errors, np.zeros(errors.size, np.intp)),
        mean_error=float(np.abs(errors).mean()),
        coverage=errors.size / int(np.count_nonzero(~np.isnan(theirs))),
        pairs=errors.size,
        lag=pairing.lag,
        time=time,
        ours=ours,
        reference=theirs,
        warnings=[*map(str, [*log.warnings, *pairing.notes, *pairing.warnings])],
    )
