"""Checks on arguments, with messages that quote the offending value."""

from __future__ import annotations

import operator
from collections.abc import Sequence, Sized
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from pulseox._util.messages import say

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Floats: TypeAlias = "NDArray[np.float64]"
_T = TypeVar("_T")


def number(name: str, value: Any) -> float:
    """`value` as a float. Text is refused, even if it spells a number."""
    try:
        if not isinstance(value, (str, bytes, bool)):
            return float(value)
    except (TypeError, OverflowError):
        pass
    raise TypeError(f"{name} must be a number, not {value!r}")


def within(name: str, value: Any, low: float, high: float, unit: str = "") -> float:
    """A float from `low` to `high`."""
    result = number(name, value)
    if not low <= result <= high:
        span = f"{low:g} to {high:g} {unit}".rstrip()
        raise ValueError(say("{} must be {}, not {:g}", name, span, result))
    return result


def whole(name: str, value: Any, low: int, high: int) -> int:
    """An int from `low` to `high`."""
    try:
        result = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from None
    if not low <= result <= high:
        raise ValueError(f"{name} must be {low} to {high}, not {result}")
    return result


def bounded(name: str, values: _T, most: int = 2**33) -> _T:
    """`values`, unless they are too many to copy. A view can be of any size and take no memory."""
    size = getattr(values, "size", None)
    if not isinstance(size, int):
        size = len(values) if isinstance(values, Sized) else 1
    if size > most:
        raise ValueError(f"{name} has {size} values, and the limit is {most} at once")
    return values


def pair(name: str, value: Any) -> tuple[float, float]:
    """Two floats."""
    try:
        low, high = value
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be two numbers, (low, high), not {value!r}") from None
    return number(name, low), number(name, high)


def choice(name: str, value: object, choices: Sequence[str]) -> int:
    """The place of `value` among `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}; not {value!r}")
    return choices.index(value)
