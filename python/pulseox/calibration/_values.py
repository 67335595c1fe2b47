"""Turns what a caller or a log gives into clean columns, with NaN for what is missing."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from pulseox._model.quantities import FRACTIONS, without_codes
from pulseox._util.arguments import Floats, bounded
from pulseox._util.messages import Option, say, warn

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

Mask: TypeAlias = "NDArray[np.bool_]"
Indices: TypeAlias = "NDArray[np.intp]"
Tell: TypeAlias = Callable[[str], None]

_LIKELY_R = 0.15, 3.3  # for the median of a study


def warn_caller(sentence: str) -> None:
    """A `Tell` for `percentages`, when a public function calls that itself."""
    warn(sentence, stacklevel=4)


def column(name: str, values: ArrayLike) -> Floats:
    """A new one-dimensional array of floats. A masked value becomes NaN."""
    bounded(name, values)
    try:
        if np.iscomplexobj(values) or np.asarray(values).dtype.kind in "mM":
            raise TypeError("they are complex, or dates")
        result = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"{name} must be numbers, with NaN for a missing one: {error}") from None
    if result.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not the shape {result.shape}")
    if isinstance(values, np.ma.MaskedArray):
        result[np.ma.getmaskarray(values)] = np.nan
    return result


def same_length(**columns: NDArray[Any]) -> None:
    """Refuses columns that cannot be rows of one table."""
    if len({len(values) for values in columns.values()}) > 1:
        found = ", ".join(f"{name} has {len(values)}" for name, values in columns.items())
        raise ValueError(f"the lengths must be equal, but {found}")


def percentages(name: str, values: ArrayLike, tell: Tell) -> Floats:
    """SpO2 in per cent, with NaN in place of missing-value codes."""
    spo2 = without_codes("spo2", column(name, values), judged=True)
    fractions, highest = spo2[spo2 < FRACTIONS[1]], np.fmax.reduce(spo2, initial=0)
    if fractions.size and highest >= FRACTIONS[1]:
        raise ValueError(
            f"{name} mixes fractions, such as {fractions[0]:g}, with percentages, such as "
            f"{highest:g}; give all of it in per cent"
        )
    if fractions.size:
        tell(f"{name} is never over {highest:g}, so it was read as a fraction of 1.")
    return np.round(100 * spo2, 10) if fractions.size else spo2


def ratios(name: str, values: ArrayLike) -> Floats:
    """R, with NaN in place of what cannot be one, such as the 0 that a hub logs for none."""
    ratio = column(name, values)
    ratio[~((ratio > 0) & (ratio < 1e9))] = np.nan
    return ratio


def scale_advice(ratio: Floats) -> str | None:
    """A sentence, if these values cannot be R as they stand."""
    usual = float(np.nanmedian(ratio)) if np.isfinite(ratio).any() else 1.0
    if _LIKELY_R[0] < usual < _LIKELY_R[1]:
        return None
    option = Option("ratio_scale", 10 ** round(np.log10(usual)) if usual > 1 else None)
    return f"R is around {usual:.3g}, which no R is. A hub logs 10 or 1,000 times R; " + say(
        "give {} to divide that out." if usual > 1 else "check {}.", option
    )


def visible(name: str) -> str:
    """A name as it looks: without invisible marks, and with one plain space for any run of them."""
    shown = (c for c in unicodedata.normalize("NFC", name) if unicodedata.category(c) != "Cf")
    return " ".join("".join(shown).split())


def likeness(name: str) -> str:
    """What is left of a name without case, punctuation and leading zeros: "S-01" is like "s1"."""
    parts = re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFKC", name).casefold())
    return " ".join(part.lstrip("0") or "0" for part in parts) or name


def subject_codes(subject: ArrayLike) -> tuple[list[Any], Indices]:
    """The distinct subjects in order of appearance, and each row's place among them."""
    labels = np.asarray(bounded("subject", subject), dtype=object)
    if labels.ndim != 1:
        raise ValueError(f"subject must have one name or number for each pair, not {subject!r}")
    places: dict[Any, int] = {}
    codes = np.array([places.setdefault(label, len(places)) for label in labels], dtype=np.intp)
    for label in places:
        if label is None or label != label:
            raise ValueError(f"subject is {label} at index {np.argmax(codes == places[label])}")
    # Names that only differ in spaces or invisible marks are one subject's, as first spelled.
    looks = [visible(label) if isinstance(label, str) else label for label in places]
    names: dict[Any, Any] = {}
    for look, label in zip(looks, places, strict=True):
        names.setdefault(look, label)
    order = {look: at for at, look in enumerate(names)}
    return list(names.values()), np.array([order[look] for look in looks], np.intp)[codes]
