"""The edge of the command line, where argparse's namespace becomes a command's typed options."""

import argparse
from dataclasses import fields
from typing import Any, TypeVar

_T = TypeVar("_T")


class UsageError(Exception):
    """Flags that do not go together. The command prints its usage, and exits with status 2."""


def typed(kind: type[_T], args: argparse.Namespace) -> _T:
    """The dataclass `kind`, each field from the flag of its name.

    A field that several flags make up has a function of the namespace as its parser's default.
    """
    dataclass: Any = kind
    values = {field.name: getattr(args, field.name) for field in fields(dataclass)}
    return kind(**{name: v(args) if callable(v) else v for name, v in values.items()})


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of these flags that the user gave, to pass on as keyword arguments."""
    return {name: value for name in names if (value := getattr(args, name)) is not None}
