"""The one way from a user's array to a machine word. It changes no value."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from pulseox._util.arguments import bounded

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike, NDArray

Integers: TypeAlias = "NDArray[Any]"


def _first(name: str, array: Integers, wrong: Integers) -> tuple[str, Any]:
    place = np.unravel_index(np.argmax(wrong), array.shape)
    return name + (f"[{', '.join(map(str, place))}]" if place else ""), array[place]


def _check_whole(name: str, array: Integers) -> None:
    if not np.isfinite(array).all():
        where, value = _first(name, array, ~np.isfinite(array))
        raise ValueError(
            f"{where} is {value}, and integers cannot mark a missing sample; "
            "take each stretch between gaps by itself"
        )
    if array.dtype.kind == "f" and (array != np.rint(array)).any():
        where, value = _first(name, array, array != np.rint(array))
        raise ValueError(
            f"{where} is {value}, not an integer; give raw counts, or scale and round it first"
        )


def integers(
    name: str,
    values: ArrayLike,
    dtype: DTypeLike,
    limits: tuple[int, int] | None = None,
    advice: str = "scale it down",
) -> Integers:
    """`values` as contiguous `dtype`, if each is whole and within `limits`, or else the type's."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values, which integers cannot show; fill them first")
    array = np.asarray(bounded(name, values))
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be integers of up to 64 bits, not {array.dtype}")
    word: Any = np.iinfo(np.dtype(dtype).name)
    low, high = limits or (word.min, word.max)
    unsure = array.size and (limits or not np.can_cast(array.dtype, dtype))
    # A NaN anywhere is both extremes, so good samples need no pass to look for one.
    for extreme in (array.min(), array.max()) if unsure else ():
        if not (np.isfinite(extreme) and low <= int(extreme) <= high):
            _check_whole(name, array)
            where, _ = _first(name, array, array == extreme)
            raise ValueError(f"{where} is {int(extreme)}, outside {low} to {high}; {advice}")
    words = np.asarray(array, dtype, order="C")
    if array.dtype.kind == "f" and (words != array).any():
        _check_whole(name, array)
    return words


def signal(
    name: str,
    values: ArrayLike,
    dtype: DTypeLike,
    limits: tuple[int, int] | None = None,
    advice: str = "scale it down",
) -> Integers:
    """As `integers`, for one channel of samples."""
    array = integers(name, values, dtype, limits, advice)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but its shape is {array.shape}")
    return array


def signed_bits(values: Integers) -> int:
    """The width of the narrowest two's-complement word that holds them all."""
    return max(int(values.max(initial=0)), ~int(values.min(initial=0))).bit_length() + 1
