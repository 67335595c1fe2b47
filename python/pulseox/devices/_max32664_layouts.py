"""Where each field lies in a MAX32664 report, from Maxim's UG6806, UG6921, UG6924 and UG7087."""

from typing import NamedTuple


class Field(NamedTuple):
    """An integer in the algorithm block, and how many of its steps make one unit."""

    offset: int
    type: str = "u1"
    scale: float = 1
    shift: int = 0
    bits: int | None = None  # for a field that is part of a byte


class Block(NamedTuple):
    """One kind of algorithm block."""

    size: int
    fields: dict[str, Field]


class Variant(NamedTuple):
    """The sensor block's 3-byte slots, and the algorithm blocks with the default first."""

    slots: int
    red: int
    ir: int
    blocks: dict[str, Block]


def _tenths(offset: int) -> Field:
    return Field(offset, ">u2", 10)


def _bytes(first: int, names: str) -> dict[str, Field]:
    return {name: Field(first + place) for place, name in enumerate(names.split())}


def _spo2_of_c(first: int) -> dict[str, Field]:
    return {
        "ratio": Field(first, ">u2", 1000),
        "spo2_confidence": Field(first + 2),
        "spo2": _tenths(first + 3),
        "spo2_valid": Field(first + 5, shift=7, bits=1),
        "progress": Field(first + 5, bits=7),
        **_bytes(first + 6, "low_quality motion low_perfusion unreliable_ratio spo2_state"),
    }


_A = {
    "pulse_rate": _tenths(0),
    "pulse_confidence": Field(2),
    "spo2": _tenths(3),
    "finger_state": Field(5),
}
_A_EXTENDED = {**_A, "ratio": _tenths(6), "status": Field(8, "i1")}
_PULSE_OF_C = {
    "mode": Field(0),
    "pulse_rate": _tenths(1),
    "pulse_confidence": Field(3),
    "beat_interval_ms": _tenths(4),
    **_bytes(6, "beat_confidence activity"),
}
_C = {**_PULSE_OF_C, **_spo2_of_c(8), **_bytes(19, "skin_state beat_offset wrong_orientation")}
_C_EXTENDED = {
    **_PULSE_OF_C,
    "walk_steps": Field(8, ">u4"),
    "run_steps": Field(12, ">u4"),
    "total_kcal": Field(16, ">u4", 10),
    "active_kcal": Field(20, ">u4", 10),
    **{f"led{led}_request": Field(21 + 3 * led) for led in (1, 2, 3)},
    **{f"led{led}_ma": _tenths(22 + 3 * led) for led in (1, 2, 3)},
    **_bytes(33, "integration_request integration rate_request rate averaging"),
    **_bytes(38, "afe_state high_motion skin_state"),
    **_spo2_of_c(41),
    **_bytes(52, "beat_offset wrong_orientation"),
}
_C_EARLY = {
    "ratio": _tenths(0),
    "spo2_confidence": Field(2),
    "spo2": _tenths(3),
    **_bytes(5, "progress low_quality motion spo2_state"),
}
# The annotated trace in the 52-page edition of UG6806 has the pulse rate after R.
_C_EARLY_EXTENDED = {
    **{name: field._replace(offset=field.offset + 2) for name, field in _C_EARLY.items()},
    "ratio": _tenths(0),
    "pulse_rate": _tenths(2),
}
_D = {
    **_bytes(0, "status progress"),
    "pulse_rate": _tenths(2),
    **_bytes(4, "systolic diastolic"),
    "spo2": _tenths(6),
    "ratio": Field(8, ">u2", 1000),
    "pulse_above_95": Field(10),
}

# What a field can hold at most. A larger value shows that the reports are laid out otherwise.
HIGHEST = {
    **dict.fromkeys(("spo2", "spo2_confidence", "pulse_confidence", "progress"), 100),
    **dict.fromkeys(("low_quality", "motion", "low_perfusion", "unreliable_ratio"), 1),
    **dict.fromkeys(("finger_state", "spo2_state", "skin_state"), 3),
    "pulse_rate": 400,
    "status": 6,
    "mode": 7,
}

VARIANTS = {
    "A": Variant(4, 1, 0, {"normal": Block(6, _A), "extended": Block(11, _A_EXTENDED)}),
    "C": Variant(6, 2, 1, {"normal": Block(24, _C), "extended": Block(56, _C_EXTENDED)}),
    "C-early": Variant(
        6, 3, 4, {"normal": Block(9, _C_EARLY), "extended": Block(11, _C_EARLY_EXTENDED)}
    ),
    "D": Variant(4, 1, 0, {"normal": Block(11, _D)}),
}
