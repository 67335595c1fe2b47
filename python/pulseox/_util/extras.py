"""Turns a missing optional dependency into advice."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs(extra: str, purpose: str) -> Iterator[None]:
    """Wraps the import of a library that the named extra installs."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"{purpose} needs {error.name}, which is not installed. "
            f'In the pulseox source folder, run: pip install ".[{extra}]"',
            name=error.name,
        ) from error
