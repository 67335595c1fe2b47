"""The named kinds of scenario. Each is a function that changes a `Draft`, so kinds compose.

To add a kind, write its function in one of these modules. A fault that is found should widen a
range or add a kind here, and not add a special case to the method.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from types import ModuleType

import numpy as np

from pulseox._simulation.kinds import bodies, happenings, motion, sensing
from pulseox._simulation.kinds.draft import Draft
from pulseox._simulation.scenario import Scenario

_ANYTHING = "anything"


def _kinds_in(module: ModuleType) -> dict[str, Callable[[Draft], None]]:
    return {
        name.replace("_", " "): function
        for name, function in vars(module).items()
        if inspect.isfunction(function)
        and function.__module__ == module.__name__
        and not name.startswith("_")
    }


# A scenario takes at most one kind from each, in this order.
GROUPS = [_kinds_in(module) for module in (bodies, happenings, motion, sensing)]
_SINGLE = {name: function for group in GROUPS for name, function in group.items()}

# Each kind's name, and what it is.
KINDS = {name: inspect.getdoc(function) or "" for name, function in _SINGLE.items()}
KINDS[_ANYTHING] = "Two or three of the kinds above at once."


def kind_named(text: str) -> str | None:
    """A kind's own spelling, or None. Kinds may be joined by "+", and a hyphen is a space."""
    names = text.lower().replace("-", " ").replace("_", " ").split("+")
    known = names == [_ANYTHING] or all(name in _SINGLE for name in names)
    return "+".join(names) if known else None


def draw(kind: str, seed: int) -> Scenario:
    """A scenario of a kind, as `kind_named` spells it."""
    rng = np.random.default_rng([seed, *kind.encode()])
    draft = Draft(rng)
    names = kind.split("+")
    if kind == _ANYTHING:
        groups = sorted(rng.choice(len(GROUPS), draft.one_of([2, 2, 3]), replace=False))
        names = [draft.one_of(list(GROUPS[group])) for group in groups]
    for name in names:
        _SINGLE[name](draft)
    parts = draft.person, *draft.parts
    return Scenario(
        kinds=tuple(names), seed=seed, seconds=draft.seconds, sensor=draft.sensor, parts=parts
    )
