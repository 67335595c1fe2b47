"""Turns Python warnings into sentences about one file."""

import contextlib
import threading
import warnings
from collections.abc import Iterator

# The warning filters belong to the process, so threads must not interleave their changes.
_LOCK = threading.RLock()


@contextlib.contextmanager
def caught_warnings(sentences: list[str]) -> Iterator[None]:
    """Adds the text of each UserWarning to `sentences`, in place of showing it. Drops the rest."""
    with _LOCK, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    sentences += [str(one.message) for one in caught if issubclass(one.category, UserWarning)]
