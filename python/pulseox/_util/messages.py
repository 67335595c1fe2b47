"""Sentences for the user, which name options as data so that each front end can spell them."""

from __future__ import annotations

import string
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Option(NamedTuple):
    """An option by its name in Python, and perhaps a value to give it."""

    name: str
    value: object = None

    def __str__(self) -> str:
        if self.value is None:
            return f"{self.name}="
        quote = '"' if isinstance(self.value, str) else ""
        return f"{self.name}={quote}{self.value}{quote}"


class Message(str):
    """Text that reads as it should in Python, and remembers which of its parts are options.

    An f-string forgets them, so join messages with `+` or `say`.
    """

    parts: list[str | Option]

    def __add__(self, other: str) -> Message:
        return say("{}{}", self, other)

    def __radd__(self, other: str) -> Message:
        return say("{}{}", other, self)


def say(template: str, *values: object) -> Message:
    """Fills in a template, which must be our own text.

    `{}` takes the next value, as in `str.format`; that may be an `Option` or a `Message`. `{fs}`
    is the option of that name, and `{time:off}` is the option with the value False.
    """
    parts: list[str | Option] = []
    rest = iter(values)
    for text, name, form, conversion in string.Formatter().parse(template):
        parts.append(text)
        if name:
            parts.append(Option(name, False if form == "off" else None))
        elif name is not None:
            value = next(rest)
            if isinstance(value, Message):
                parts += value.parts
            elif isinstance(value, Option):
                parts.append(value)
            else:
                parts.append(format(repr(value) if conversion else value, form or ""))
    message = Message("".join(map(str, parts)))
    message.parts = parts
    return message


def spell(text: str, spelling: Callable[[Option], str]) -> str:
    """The text with its options in another spelling. The rest, such as a file's name, stays."""
    parts = text.parts if isinstance(text, Message) else [text]
    return "".join(spelling(part) if isinstance(part, Option) else part for part in parts)


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str) -> str:
    """Such as "1 row" or "2 rows"."""
    return f"{count} {noun}{'s' * (count != 1)}"


def message_of(error: BaseException) -> str:
    """As `str(error)`, but a `Message` stays one."""
    first = error.args[0] if len(error.args) == 1 else None
    return first if isinstance(first, Message) else str(error)


# The warning filters belong to the whole process, but each thread has its own value of this.
_collector: ContextVar[list[str] | None] = ContextVar("pulseox_warnings", default=None)


def warn(sentence: str, stacklevel: int) -> None:
    """Gives a UserWarning, unless this thread is inside `collect_warnings`."""
    sentences = _collector.get()
    if sentences is None:
        warnings.warn(sentence, stacklevel=stacklevel + 1)
    else:
        sentences.append(sentence)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gathers what this thread passes to `warn` in a list, in place of showing it."""
    sentences: list[str] = []
    token = _collector.set(sentences)
    try:
        yield sentences
    finally:
        _collector.reset(token)
