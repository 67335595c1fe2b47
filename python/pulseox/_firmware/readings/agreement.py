"""How well one quantity agrees."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pulseox._util.arguments import Floats

if TYPE_CHECKING:
    from numpy.typing import NDArray

PASS_MARK = 95  # per cent of the shared readings
FEWEST_SHARED = 10
_MOST_STRETCHES = 3
_LONGEST_PAUSE = 3  # readings; wrong ones this close together are one stretch
_ROUNDING = 1e-9  # so that 97.3 and 95.3 are within 2


def agrees(a: Floats, b: Floats, tolerance: float) -> NDArray[np.bool_]:
    """Where two columns are within a tolerance. NaN agrees with nothing."""
    return np.asarray(np.abs(a - b) <= tolerance + _ROUNDING)


class Stretch(NamedTuple):
    """A run of readings out of tolerance, and both values at its worst."""

    start: float
    end: float
    device: float
    ours: float


@dataclass(frozen=True, eq=False)
class Agreement:
    """One quantity in a `Comparison`. Values are in its own unit, and counts are of readings.

    Attributes:
        tolerance: The largest difference that counts as agreement.
        shared: How many readings both have.
        needed: The fewest shared readings that can pass.
        within: The share of them that agree, %. NaN if there are none.
        bias: The mean of the device's value less ours.
        only_device: How many the device has where we have none.
        only_ours: How many we have where the device has none.
        worst: Up to three runs out of tolerance, the worst first. Each has `start` and `end`, in
            seconds of the recording, and the `device`'s value and `ours` where they differ most.
        time: Seconds of the recording, for each of our readings.
        device: The device's value at each of those, once the lag is taken out; NaN for none.
        ours: Our value at each.
    """

    tolerance: float
    shared: int
    needed: int
    within: float
    bias: float
    only_device: int
    only_ours: int
    worst: list[Stretch]
    time: Floats = field(repr=False)
    device: Floats = field(repr=False)
    ours: Floats = field(repr=False)

    @property
    def passed(self) -> bool:
        """Whether there are enough shared readings, and 95 % of them agree."""
        return self.shared >= self.needed and self.within >= PASS_MARK


def share_text(found: Agreement) -> str:
    """The share within tolerance, rounded down so that a failure never shows as 95.0."""
    return f"{math.floor(10 * found.within) / 10:.1f} %" if found.shared else "--"


def _worst(time: Floats, device: Floats, ours: Floats, tolerance: float) -> list[Stretch]:
    """The runs with the most error beyond the tolerance, which weighs both length and size."""
    excess = np.abs(device - ours) - tolerance
    wrong = np.flatnonzero(excess > _ROUNDING)
    if not wrong.size:
        return []
    runs = np.split(wrong, np.flatnonzero(np.diff(wrong) > _LONGEST_PAUSE) + 1)
    stretches = []
    for run in sorted(runs, key=lambda run: -excess[run].sum())[:_MOST_STRETCHES]:
        at = run[excess[run].argmax()]
        stretches.append(Stretch(*map(float, (time[run[0]], time[run[-1]], device[at], ours[at]))))
    return stretches


def measure(
    time: Floats, device: Floats, ours: Floats, owed: Floats, tolerance: float, coverage: float
) -> Agreement:
    """`owed` has the times at which the device should have had a reading, if we had one."""
    has_device, has_ours = ~np.isnan(device), ~np.isnan(ours) & np.isin(time, owed)
    both = has_device & has_ours
    shared = int(both.sum())
    agreeing = int(agrees(device, ours, tolerance).sum())
    return Agreement(
        tolerance=tolerance,
        shared=shared,
        needed=max(FEWEST_SHARED, math.ceil(coverage * has_ours.sum() / 100)),
        within=100 * agreeing / shared if shared else math.nan,
        bias=float((device - ours)[both].mean()) if shared else math.nan,
        only_device=int((has_device & ~has_ours).sum()),
        only_ours=int((has_ours & ~has_device).sum()),
        worst=_worst(time[both], device[both], ours[both], tolerance),
        time=time,
        device=device,
        ours=ours,
    )
