"""The edge of the command line, where argparse's namespace becomes a command's typed options."""

import argparse
import ast
import glob
import os
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from pulseox._util.extras import needs

_T = TypeVar("_T")


class UsageError(Exception):
    """Flags that do not go together. The command prints its usage, and exits with status 2."""


class Files(argparse.Action):
    """Takes many files, and expands `*` and `?`, which the shells of Windows leave to programs."""

    def __call__(self, _: Any, args: argparse.Namespace, values: Any, __: Any = None) -> None:
        """Stores the files."""
        setattr(args, self.dest, [path for value in values for path in _matches(value)])


def _matches(pattern: str) -> list[str]:
    if os.path.lexists(pattern):
        return [pattern]
    # As on Windows, a bracket is only a bracket.
    return sorted(glob.glob(pattern.replace("[", "[[]"))) or [pattern]


def _option(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")

    def parse(word: str) -> Any:
        try:
            return ast.literal_eval({"true": "True", "false": "False"}.get(word, word))
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            return word

    values = [parse(word.strip()) for word in value.split(",")]
    return key.replace("-", "_"), values if len(values) > 1 else values[0]


def add_protocol_option(parser: argparse.ArgumentParser, example: str) -> None:
    """Adds --protocol-option."""
    parser.add_argument(
        "--protocol-option",
        action="append",
        type=_option,
        metavar="NAME=VALUE",
        help=f"an option of the protocol's decoder, as in {example}; may be repeated",
    )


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


def check_drawing(path: str, suffixes: tuple[str, ...] = (".png", ".svg", ".pdf")) -> None:
    """Refuses a picture or a page that could not be written. Call it before long work."""
    if Path(path).suffix.lower() not in suffixes:
        raise ValueError(f"cannot write {path}: its name must end in {', '.join(suffixes)}")
    with needs("report", "Drawing"):
        import matplotlib  # noqa: F401
