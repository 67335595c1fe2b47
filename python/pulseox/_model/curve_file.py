"""The calibration file: a curve as JSON. Every later release must open what this one writes."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pulseox._util.files import StrPath, replacing
from pulseox.curves import Curve

_FORMAT = "pulseox-calibration"
_VERSION = 1
_MOST_BYTES = 4 << 20
_FIELDS: dict[str, tuple[Any, str]] = {
    "name": (str, "text"),
    "kind": (str, "text"),
    "coefficients": (list, "a list of numbers"),
    "ratio_range": (list, "two numbers"),
    "method": ((str, type(None)), "text or null"),
    "generic": (bool, "true or false"),
}


def encode(curve: Curve, study: Mapping[str, object] | None = None) -> bytes:
    """The file's bytes. `study` says where the curve came from."""
    if not isinstance(curve, Curve):
        raise TypeError(f"curve must be a pulseox.Curve, not {curve!r}")
    content = {"format": _FORMAT, "version": _VERSION}
    content |= {name: getattr(curve, name) for name in _FIELDS}
    # JSON has no infinity.
    content["ratio_range"] = [min(max(end, -1e300), 1e300) for end in curve.ratio_range]
    text = json.dumps(content | ({"study": study} if study else {}), indent=2, allow_nan=False)
    if len(text) >= _MOST_BYTES:
        raise ValueError(f"a curve of {len(curve.coefficients):,} coefficients is too big to save")
    return f"{text}\n".encode()


def save(curve: Curve, path: StrPath) -> None:
    """Writes a calibration file, whose path `Oximeter` and the commands accept as a curve.

    Args:
        curve: The curve.
        path: The file. One that exists is replaced, whole or not at all.

    Raises:
        ValueError: If `path` is a folder, or its folder does not exist.
    """
    content = encode(curve)
    with replacing(path) as draft:
        draft.write_bytes(content)


def _decode(raw: bytes) -> Curve:
    advice = "`pulseox calibrate --out` writes one"
    try:
        content = json.loads(raw) if len(raw) <= _MOST_BYTES else None
    except (ValueError, RecursionError) as error:
        raise ValueError(
            f"this is no calibration file, or a damaged one ({error}); {advice}"
        ) from None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise ValueError(f"this is no calibration file; {advice}")
    version = content.get("version")
    if type(version) is not int or version < 1:
        raise ValueError(f'"version" must be a whole number from 1 up, not {version!r:.40}')
    if version > _VERSION:
        raise ValueError(
            f"this calibration is in version {version} of the format, and this pulseox reads up to "
            f"{_VERSION}; use a newer pulseox"
        )
    for name, (kind, words) in _FIELDS.items():
        if name not in content or not isinstance(content[name], kind):
            found = f"not {content[name]!r:.40}" if name in content else "but is missing"
            raise ValueError(f'"{name}" must be {words}, {found}')
    return Curve(**{name: content[name] for name in _FIELDS})


def study_of(path: StrPath) -> dict[str, Any]:
    """What a file that `load` has read says of its study; nothing, if it does not say."""
    study = json.loads(Path(path).read_bytes()).get("study")
    return study if isinstance(study, dict) else {}


def load(path: StrPath) -> Curve:
    """Reads a calibration file.

    Args:
        path: The file.

    Returns:
        Its curve.

    Raises:
        ValueError: If it is no calibration file, is damaged, or is from a later release.
    """
    with Path(path).open("rb") as file:
        raw = file.read(_MOST_BYTES + 1)
    try:
        return _decode(raw)
    except (ValueError, TypeError) as error:
        raise ValueError(f"{Path(path)}: {error}") from None
