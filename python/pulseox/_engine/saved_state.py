"""Seals a stream's state, so that a damaged or foreign one is refused before the engine sees it.

The engine's bytes are its memory layout, which only the build that wrote them is sure to share.
The seal detects accidents. As with any pickle, load only what you trust.
"""

import functools
import hashlib
import pickle
from pathlib import Path
from typing import Any

from pulseox import _core

_SIZE = hashlib.sha256().digest_size


@functools.cache
def _build() -> bytes:
    return hashlib.sha256(Path(_core.__file__).read_bytes()).digest()


def seal(state: object) -> bytes:
    """The state as bytes, behind their checksum and this build's identity."""
    body = _build() + pickle.dumps(state)
    return hashlib.sha256(body).digest() + body


def unseal(sealed: bytes, *, holds_engine: bool) -> Any:
    """The state that `seal` was given. One that holds no engine may come from any build."""
    if not isinstance(sealed, bytes) or hashlib.sha256(sealed[_SIZE:]).digest() != sealed[:_SIZE]:
        raise ValueError(
            "this saved Oximeter is damaged; make a new one and push the samples again"
        )
    if holds_engine and sealed[_SIZE : 2 * _SIZE] != _build():
        raise ValueError(
            "this Oximeter was saved by another build of pulseox; "
            "install the same wheel, or make a new Oximeter and push the samples again"
        )
    return pickle.loads(sealed[2 * _SIZE :])
