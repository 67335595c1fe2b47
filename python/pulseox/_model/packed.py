"""Lets the result of a short push put off making its arrays. See cpp/bindings/results.hpp."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from pulseox._core import oximetry as _native


class _Plain:
    """Has Python's own `__dict__`, which `Packed` wraps."""


_attributes = vars(_Plain)["__dict__"].__get__


class _Column:
    """Makes an array on first use. The object then holds it, and this is not asked again."""

    def __init__(self, name: str, place: int) -> None:
        self._name, self._place = name, place

    def __get__(self, owner: Packed | None, kind: type | None = None) -> Any:
        if owner is None:
            return self
        state = _attributes(owner)
        state.pop("_readings", None)  # the array may be changed in place
        packed = state.get("_packed")
        # Another thread may have got here first, and its array may be in use.
        if packed is not None:
            return state.setdefault(self._name, _native.unpack(packed, self._place))
        if self._name not in state:
            raise AttributeError(self._name)
        return state[self._name]


class Packed(_Plain):
    """A dataclass whose arrays may still be rows in the engine's form.

    `vars`, a copy or a pickle unpacks them all, and it is then an ordinary object.
    """

    _readings: tuple[Any, ...] | None = None  # ready made, until an array is asked for

    @classmethod
    def _packs(cls, names: Sequence[str]) -> None:
        """Declares the fields that the engine gives, in its order."""
        for place, name in enumerate(names):
            setattr(cls, name, _Column(name, place))

    def __getstate__(self: Any) -> dict[str, Any]:
        state: dict[str, Any] = _attributes(self)
        if "_packed" in state:
            state.update({field.name: getattr(self, field.name) for field in fields(self)})
            state.pop("_packed", None)
        state.pop("_readings", None)
        return state

    if not TYPE_CHECKING:
        __dict__ = property(__getstate__)
