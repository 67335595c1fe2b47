"""How far an oximeter's readings are from a reference."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pulseox._util.arguments import Floats, whole
from pulseox.calibration._accuracy.statistics import arms_interval, limits_of_agreement
from pulseox.calibration._fitting.fit import rms
from pulseox.calibration._values import (
    Indices,
    percentages,
    same_length,
    subject_codes,
    warn_caller,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Accuracy:
    """What `accuracy` returns. An error is the reading less the reference, in points of SpO2.

    Attributes:
        arms: The root mean square of the errors.
        arms_interval: Its 95 % confidence interval, with subjects as the unit. NaN for one.
        bias: The mean error.
        limits_of_agreement: The bias ± 1.96 SD, by Bland and Altman's method for repeated measures.
        pairs: The number of rows with both values.
        subjects: The number of subjects who have any.
        no_reading: Of the rows with a reference, the share without a reading, from 0 to 1.
    """

    arms: float
    arms_interval: tuple[float, float]
    bias: float
    limits_of_agreement: tuple[float, float]
    pairs: int
    subjects: int
    no_reading: float


def accuracy(
    measured: ArrayLike, reference: ArrayLike, subject: ArrayLike | None = None, *, seed: int = 0
) -> Accuracy:
    """Compares readings with a reference.

    Every pair counts, whatever its level, and no outlier is dropped.

    Args:
        measured: The readings, %.
        reference: The reference at the same moments, %.
        subject: A label for each pair; without it they are one person's.
        seed: The same seed gives the same interval.

    Returns:
        Arms, the bias and the limits of agreement.

    Raises:
        ValueError: If the lengths differ, or no row has both values.
    """
    read = percentages("measured", measured, warn_caller)
    true = percentages("reference", reference, warn_caller)
    codes = np.zeros(read.size, np.intp) if subject is None else subject_codes(subject)[1]
    same_length(measured=read, reference=true)
    same_length(measured=read, subject=codes)
    return agreement(read, true, codes, whole("seed", seed, 0, 2**64))


def agreement(read: Floats, true: Floats, codes: Indices, seed: int = 0) -> Accuracy:
    """The body of `accuracy`, for columns in which NaN alone is missing."""
    known = ~np.isnan(read + true)
    if not known.any():
        raise ValueError(
            "no row has both a reading and a reference; NaN and codes such as 0 and 127 are missing"
        )
    errors = (read - true)[known]
    present, codes = np.unique(codes[known], return_inverse=True)
    return Accuracy(
        arms=rms(errors),
        arms_interval=arms_interval(errors, codes, seed),
        bias=float(errors.mean()),
        limits_of_agreement=limits_of_agreement(errors, codes),
        pairs=errors.size,
        subjects=present.size,
        no_reading=1 - errors.size / int(np.count_nonzero(~np.isnan(true))),
    )
