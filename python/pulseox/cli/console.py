"""What the commands write to the terminal."""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Protocol
from unicodedata import east_asian_width

from pulseox._util.messages import Option, spell
from pulseox._util.strict_json import plain

flags_offered: set[str] = set()  # by the command that is running
_ABSENT = "\ufdd0"  # no text has this character


def flag(option: Option) -> str:
    """An option as the command line spells it."""
    name = f"--{option.name.replace('_', '-')}"
    if option.value is None:
        return name
    return f"{name} {'none' if option.value is False else option.value}"


def with_flags(text: str) -> str:
    """A message from the library, with its options as flags. Advice on one that is absent goes."""
    marked = spell(text, lambda option: _ABSENT if _is_absent(option) else flag(option))
    if _ABSENT not in marked:
        return marked
    marked = re.sub(rf"[,;]? or (?:[^.,;{_ABSENT}]*{_ABSENT})+[^.,;]*", "", marked)
    kept = [part for part in re.split(r"(?<=[.?;]) ", marked) if _ABSENT not in part]
    return re.sub(";$", ".", " ".join(kept)) or spell(text, flag)


def _is_absent(option: Option) -> bool:
    return bool(flags_offered) and flag(Option(option.name)) not in flags_offered


def printable(text: str) -> str:
    """Escapes control characters, so that a file's name or contents cannot steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: ascii(found[0])[1:-1], text)


def note(sentence: str) -> None:
    """Writes to stderr."""
    print(printable(with_flags(sentence)), file=sys.stderr)


def warn(sentence: str) -> None:
    """Writes a warning to stderr."""
    note(f"warning: {with_flags(sentence)}")


def print_json(value: object) -> None:
    """Writes strict JSON to stdout: NaN becomes null."""
    print(json.dumps(plain(value, with_flags), indent=2, allow_nan=False))


class Progress(Protocol):
    """Takes the share of the work that is done, from 0 to 1."""

    def __call__(self, share: float, /) -> None:
        """Shows it."""


@contextmanager
def progress(title: str) -> Iterator[Progress]:
    """A bar on stderr, if that is a terminal and the work lasts over half a second."""
    due, drawn = monotonic() + 0.5, 0

    def show(share: float) -> None:
        nonlocal due, drawn
        if monotonic() >= due and sys.stderr.isatty():
            due = monotonic() + 0.1
            bar = "#" * round(30 * min(share, 1))
            line = f"{printable(title)[:36]} [{bar:<30}] {share:4.0%}"
            drawn = sum(1 + (east_asian_width(letter) in "WF") for letter in line)  # columns
            sys.stderr.write(f"\r{line}")
            sys.stderr.flush()

    try:
        yield show
    finally:
        if drawn:
            # Spaces, because older Windows consoles print escape codes as they are.
            sys.stderr.write(f"\r{'':{drawn}}\r")
