"""From a float filter to CMSIS-DSP's integer coefficients, with what the change costs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pulseox import dsp
from pulseox._util.arguments import Floats, choice
from pulseox.dsp._filters import _rows
from pulseox.fixed._integers import Integers, signal, signed_bits

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Kind(NamedTuple):
    """One of CMSIS-DSP's cascades."""

    bits: int
    most_shift: int
    columns: list[int]  # where b0, b1, b2, a1 and a2 lie in a section's row
    floor_fed_back: bool


KINDS = {
    "q15": Kind(16, 13, [0, 2, 3, 4, 5], True),
    "q31": Kind(32, 30, [0, 1, 2, 3, 4], True),
    "32x64": Kind(32, 30, [0, 1, 2, 3, 4], False),
}
MOST_SECTIONS = 32


@dataclass(frozen=True, eq=False)
class Design:
    """A quantised filter, which is stable. Amounts are in steps of the sample's integer.

    Attributes:
        kind: "q15", "q31" or "32x64".
        coefficients: A row for each section, laid out and signed as CMSIS-DSP takes them.
        post_shift: The coefficients are stored divided by 2 to this power.
        sos: The filter that the integers stand for, in SciPy's layout.
        pole_radius: The largest; the nearer to 1, the nearer to instability.
        response_error: The largest change in complex gain, as a share of the peak gain.
        max_input: No input up to this size can overflow a section, by the impulse responses.
        headroom_bits: The top bits to leave unused, to stay under `max_input`.
        dc_offset: What flooring adds to the output's mean. A constant input can stick at up to
            twice a section's part of it.
    """

    kind: str
    coefficients: Integers
    post_shift: int
    sos: Floats
    pole_radius: float
    response_error: float
    max_input: int
    headroom_bits: float
    dc_offset: float

    def to_header(self, name: str) -> str:
        """Writes the coefficients as a C header, in CMSIS-DSP's layout.

        Args:
            name: What the header's names start with: a C identifier, such as "pulse_band".

        Returns:
            The header's text. Its comment shows the calls that use it.

        Raises:
            ValueError: `name` is not a C identifier.
        """
        from pulseox.fixed._header import header

        return header(self, name)

    def bits_used(self, x: ArrayLike) -> list[int]:
        """Runs a recording through the filter, from rest, and says how large each stage gets.

        Args:
            x: One row of integers: 16-bit for q15, and otherwise 32-bit.

        Returns:
            The bits, with the sign's, that the input takes and then each section's output. What is
            left of the 16 or 32 is headroom. More than that is an overflow: from there on, the
            figures are those that the filter would need, worked out in float.

        Raises:
            ValueError: A sample is not whole or does not fit, or `x` is not one-dimensional.
        """
        from pulseox.fixed._primitives import Cascade

        word = kind_of(self.kind).bits
        stage = signal("x", x, f"int{word}")
        bits = [signed_bits(stage)]
        for index, row in enumerate(self.coefficients):
            section = Cascade.from_coefficients(row, kind=self.kind, post_shift=self.post_shift)
            output = section.process(stage)
            if section.overflows:
                ends = range(index + 1, len(self.sos) + 1)
                needed = [signed_bits(dsp.sosfilt(self.sos[index:end], stage)) for end in ends]
                return [*bits, max(needed[0], word + 1), *needed[1:]]
            stage = output
            bits.append(signed_bits(stage))
        return bits


def kind_of(name: str) -> Kind:
    """The kind with this name."""
    choice("kind", name, tuple(KINDS))
    return KINDS[name]


def unstable_section(feedback: Integers | Floats, one: float) -> int | None:
    """The first row of CMSIS-signed (a1, a2) with a pole on or outside the unit circle."""
    a1, a2 = feedback.astype(np.float64).T
    unstable = np.flatnonzero((a2 <= -one) | (np.abs(a1) >= one - a2))
    return int(unstable[0]) if unstable.size else None


def _sos(rows: Floats) -> Floats:
    return np.insert(rows * [1, 1, 1, -1, -1], 3, 1.0, axis=1)


def _poles(rows: Floats) -> Integers:
    return np.concatenate([np.roots([1, -a1, -a2]) for a1, a2 in rows[:, 3:]])


def _spread_gain(rows: Floats, grid: Floats) -> Floats:
    """Gives the signal a peak gain of 1 after each section but the last, which restores it."""
    gains = np.cumprod([np.abs(dsp.response(s, grid)) for s in _sos(rows)], axis=0).max(axis=1)
    if not (gains > 0).all():
        raise ValueError("this filter passes nothing: a section's numerator is zero")
    wanted = np.concatenate([[1], 1 / gains[:-1], [1]])
    return np.column_stack([rows[:, :3] * (wanted[1:] / wanted[:-1])[:, None], rows[:, 3:]])


def _round(rows: Floats, one: float) -> Floats:
    """Rounds, but leaves a zero at DC or at the Nyquist frequency exactly where it is."""
    steps = np.rint(rows * one)
    b0, b1, b2 = rows[:, :3].T
    for sign in 1, -1:
        zero = np.abs(b0 + sign * b1 + b2) <= 1e-12 * np.abs(b0)
        steps[zero, 1] = -sign * (steps[zero, 0] + steps[zero, 2])
    return steps


def _floor_path(section: Floats, kind: Kind) -> Floats:
    return np.array([1, 0, 0, *(section[3:] if kind.floor_fed_back else (1, 0, 0))])


def _max_input(sos: Floats, radius: float, kind: Kind) -> int:
    length = min(int(25 / (1 - radius)) + 64 * len(sos), 2**23 // (len(sos) + 1))
    impulse = np.zeros(length)
    impulse[0] = 1
    full_scale = most = 2.0 ** (kind.bits - 1) - 1
    paths = impulse[None]  # from the input, and then from each section's flooring
    for section in sos:
        paths = np.vstack(
            [dsp.sosfilt(section, paths), dsp.sosfilt(_floor_path(section, kind), impulse)]
        )
        sums = np.abs(paths).sum(axis=1) / (1 - radius**length)
        most = min(most, (full_scale - sums[1:].sum()) / sums[0])
    return max(int(most), 0)


def _dc_offset(sos: Floats, kind: Kind) -> float:
    offset = 0.0
    for section in sos:
        floor = _floor_path(section, kind)
        offset = offset * section[:3].sum() / section[3:].sum() - 0.5 / floor[3:].sum()
    return float(offset)


def quantize_sos(sos: ArrayLike, *, kind: str = "q31") -> Design:
    """Quantises a float filter for a `Cascade`.

    The gain is spread over the sections, the feedback signs are turned, and the smallest post-shift
    that fits is chosen.

    Args:
        sos: Up to 32 rows of (b0, b1, b2, a0, a1, a2), as from `dsp.butter` or SciPy.
        kind: CMSIS-DSP's cascade: "q15", "q31" or "32x64".

    Returns:
        The integers, and what rounding to them costs.

    Raises:
        ValueError: The filter is unstable or passes nothing, as given or once quantised, or its
            gain is too large.

    Example:
        >>> from pulseox import dsp, fixed
        >>> design = fixed.quantize_sos(dsp.butter(2, (0.5, 4), "bandpass", fs=100))
        >>> design.coefficients.shape, design.post_shift
        ((2, 5), 1)
    """
    chosen = kind_of(kind)
    rows = np.array(_rows(sos)) * [1, 1, 1, -1, -1]
    if len(rows) > MOST_SECTIONS:
        raise ValueError(f"sos must have at most {MOST_SECTIONS} sections, not {len(rows)}")
    if (index := unstable_section(rows[:, 3:], 1)) is not None:
        raise ValueError(f"section {index} is unstable even in float; check the design")
    angles = np.abs(np.angle(_poles(rows))) / np.pi
    grid = np.concatenate([np.linspace(0, 1, 1025), np.geomspace(1e-6, 1, 2048), angles])
    spread, limit = _spread_gain(rows, grid), 2.0 ** (chosen.bits - 1)
    for post_shift in range(chosen.most_shift + 1):
        one = limit / 2**post_shift
        steps = _round(spread, one)
        if -limit <= steps.min() and steps.max() < limit:
            break
    else:
        raise ValueError(f"the filter's gain is too large for {kind}; scale its numerator down")
    advice = "use q31 or 32x64, or " * (kind == "q15") + "decimate first"
    if (index := unstable_section(steps[:, 3:], one)) is not None:
        raise ValueError(
            f"section {index} is unstable once quantised to {kind}: a pole reaches the unit "
            f"circle; {advice}"
        )
    if not steps[:, :3].any(axis=1).all():
        raise ValueError(f"a section's numerator rounds to zero in {kind}; {advice}")
    coefficients = np.zeros((len(rows), chosen.columns[-1] + 1), f"int{chosen.bits}")
    coefficients[:, chosen.columns] = steps
    quantized, radius = _sos(steps / one), float(np.abs(_poles(steps / one)).max())
    wanted = dsp.response(_sos(rows), grid)
    error = np.abs(dsp.response(quantized, grid) - wanted).max() / np.abs(wanted).max()
    most = _max_input(quantized, min(radius, 1 - 1e-12), chosen)
    return Design(
        kind=kind,
        coefficients=coefficients,
        post_shift=post_shift,
        sos=quantized,
        pole_radius=radius,
        response_error=float(error),
        max_input=most,
        headroom_bits=math.log2((limit - 1) / most) if most else math.inf,
        dc_offset=_dc_offset(quantized, chosen),
    )
