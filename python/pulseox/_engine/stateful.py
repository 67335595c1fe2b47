"""Copying and pickling, for the objects that keep a stream's state in C++."""

from __future__ import annotations

import copy
from typing import Any, TypeVar

_Self = TypeVar("_Self", bound="Stateful")


class Stateful:
    """A copy, shallow or deep, goes on from the same point in the stream and shares nothing.

    A pickle that holds an engine is for the same build of pulseox, not for storage.
    """

    _holds_engine = True

    def _state(self) -> dict[str, Any]:
        """The attributes to copy or to pickle."""
        return vars(self)

    def _resume(self, state: dict[str, Any]) -> None:
        """Fills an empty object from a copy of `_state`."""
        vars(self).update(state)

    def __copy__(self: _Self) -> _Self:
        return copy.deepcopy(self)

    def __deepcopy__(self: _Self, memo: dict[int, Any]) -> _Self:
        twin = memo[id(self)] = object.__new__(type(self))
        twin._resume(copy.deepcopy(self._state(), memo))
        return twin

    def __getstate__(self) -> bytes:
        from pulseox._engine.saved_state import seal

        return seal(self._state())

    def __setstate__(self, sealed: bytes) -> None:
        from pulseox._engine.saved_state import unseal

        try:
            state = unseal(sealed, holds_engine=self._holds_engine)
        except ValueError:
            raise ValueError(
                f"this saved {type(self).__name__} is damaged, or is from another build of "
                "pulseox; make a new one and give it the samples again"
            ) from None
        self._resume(state)
