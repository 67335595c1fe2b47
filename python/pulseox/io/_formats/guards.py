"""What stands between a file and the library that reads its format."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from pulseox.io import _limits


@contextlib.contextmanager
def library(kind: str) -> Iterator[None]:
    """The libraries raise errors of every type on a damaged file."""
    try:
        yield
    except (ModuleNotFoundError, FileNotFoundError, PermissionError):
        raise
    except Exception as error:
        raise ValueError(
            f"it cannot be read as {kind}, and may be damaged or cut off "
            f"({str(error)[:200] or type(error).__name__})"
        ) from error


def check_size(size: int) -> None:
    """Refuses a file that would take more than the limit, in bytes, once it is loaded."""
    if size > _limits.UNPACKED_BYTES:
        raise ValueError(
            f"it unpacks to {size / 2**30:.1f} GiB, and the limit for this format is "
            f"{_limits.UNPACKED_BYTES >> 30} GiB. Save it as CSV or Parquet, which have none"
        )
