"""What stands between a file and the library that reads its format."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from pulseox.io import _limits

MOST_PACKING = 1032  # times, by deflate


class LimitError(ValueError):
    """A file asks for more than `_limits` allows."""


@contextlib.contextmanager
def library(kind: str) -> Iterator[None]:
    """The libraries raise errors of every type on a damaged file."""
    try:
        yield
    except (LimitError, ModuleNotFoundError, FileNotFoundError, PermissionError):
        raise
    except Exception as error:
        raise ValueError(
            f"it cannot be read as {kind}, and may be damaged or cut off "
            f"({str(error)[:200] or type(error).__name__})"
        ) from error


def check_size(size: int, *, at_least: bool = False) -> None:
    """Refuses a file that would take more than the limit, in bytes, once it is unpacked."""
    if size > _limits.UNPACKED_BYTES:
        taken = "more" if at_least else f"{size / 2**30:.1f} GiB"
        raise LimitError(
            f"the limit for this format is {_limits.UNPACKED_BYTES >> 30} GiB once unpacked, and "
            f"this takes {taken}. Split it, or save it as plain CSV, which has none"
        )


def too_deep() -> LimitError:
    """The refusal of values within too many others."""
    return LimitError(f"its values are nested deeper than the limit of {_limits.NESTING} levels")


def check_nesting(depth: int) -> None:
    """Refuses a value that lies within too many others."""
    if depth > _limits.NESTING:
        raise too_deep()
