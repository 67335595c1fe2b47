"""Skin tones, as the bands that limits are stated in."""

from __future__ import annotations

import re
from collections.abc import Iterable

from pulseox.calibration._sessions import FITZPATRICK_BANDS, ITA_BANDS, SKIN_BANDS

_WORDS = dict(zip(("light", "medium", "dark", "1-4", "5-7", "8-10"), SKIN_BANDS * 2, strict=True))
_NUMERALS = ("i", "ii", "iii", "iv", "v", "vi")
_TYPE = re.compile(r"(?:fitzpatrick|fst)? ?(?:type)? ?(vi|iv|v|i{1,3}|\d+(?:\.0)?)")
_DARKEST_ITA = -50  # degrees


def _number(label: str) -> float | None:
    try:
        return float(label.replace(",", ".").replace("−", "-").removesuffix("°"))
    except ValueError:
        return None


def is_fitzpatrick(column: str, labels: Iterable[str]) -> bool:
    """By the column's name, or by a cell that is a Roman numeral or is called a type."""
    typed = (_TYPE.fullmatch(label) and _number(label) is None for label in labels)
    return bool(re.search(r"(?i)fitz|\bfst\b|type", column)) or any(typed)


def fitzpatrick_band(label: str) -> str:
    """The band of a skin type. Another label stays as it is."""
    if not (found := _TYPE.fullmatch(label.casefold())):
        return label
    kind = _NUMERALS.index(found[1]) + 1 if found[1] in _NUMERALS else int(float(found[1]))
    if not 1 <= kind <= len(_NUMERALS):
        raise ValueError(f"the skin type {label} is not on the Fitzpatrick scale, which is 1 to 6")
    return FITZPATRICK_BANDS[(kind - 1) // 2]


def monk_band(label: str) -> str:
    """The band of a tone on the Monk scale, or of its name. Another label stays as it is."""
    if (tone := _number(label)) is None:
        return _WORDS.get(label.casefold(), label)
    if not 1 <= tone <= 10:
        raise ValueError(f"the skin tone {label} is not on the Monk scale, which is 1 to 10")
    return SKIN_BANDS[(tone >= 4.5) + (tone >= 7.5)]


def ita_band(label: str) -> str:
    """The side of -50° on which an individual typology angle lies; "" if it is no number."""
    angle = _number(label)
    return "" if angle is None or angle != angle else ITA_BANDS[angle <= _DARKEST_ITA]


def sex_of(label: str) -> str:
    """One spelling for each of the two. Another label stays as it is."""
    spellings = {"f": "female", "w": "female", "woman": "female", "m": "male", "man": "male"}
    word = spellings.get(label.casefold(), label.casefold())
    return word if word in spellings.values() else label
