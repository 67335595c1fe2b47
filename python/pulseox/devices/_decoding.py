"""What the decoders and encoders share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from pulseox._core import devices as _native
from pulseox._engine.stateful import Stateful
from pulseox._util.arguments import Floats, bounded

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

ANY_BYTE = range(256)


@dataclass(frozen=True, eq=False)
class Samples:
    """Decoded light, ready for `Oximeter.push`. A sample that was lost is NaN.

    Attributes:
        red: Red light, in ADC counts.
        ir: Infrared light.
    """

    red: Floats
    ir: Floats

    def __len__(self) -> int:
        return len(self.ir)


class _Reader(Protocol):
    def losses(self) -> tuple[int, int]: ...


class Counting(Stateful):
    """A decoder that can tell what it lost."""

    _reader: _Reader

    @property
    def skipped_bytes(self) -> int:
        """How many bytes so far were part of no sample."""
        return self._reader.losses()[0]

    @property
    def lost_samples(self) -> int:
        """How many samples those stood for. What vanishes whole leaves no trace to count."""
        return self._reader.losses()[1]


class Shape(NamedTuple):
    """A kind of frame: the values that each byte may have, and whether the last is their sum."""

    pattern: Sequence[Iterable[int]]
    summed: bool = False


class Framed(Counting):
    """A decoder that finds frames of any of its shapes. `framer.hpp` explains the options."""

    _reader: _native.Framer

    def __init__(
        self, *shapes: Shape, run: int = 1, filler: Iterable[int] = (), word_size: int = 1
    ) -> None:
        listed = [([bytes(each) for each in pattern], summed) for pattern, summed in shapes]
        self._reader = _native.Framer(listed, run, bytes(filler), word_size)
        self._size = max(len(shape.pattern) for shape in shapes)

    def _frames(self, data: bytes) -> tuple[NDArray[np.uint8], Floats, NDArray[np.uint8]]:
        """For each frame: its bytes; what to add to its values, NaN if it is lost; its shape."""
        frames, lost, shapes = self._reader.feed(as_bytes(data))
        return frames.reshape(-1, self._size), np.where(lost, np.nan, 0.0), shapes


class Unframed:
    """A decoder of 3-byte words with nothing between them, which cannot tell if bytes are lost."""

    def __init__(self, words: int) -> None:
        self._size, self._pending = 3 * words, b""

    @property
    def pending_bytes(self) -> int:
        """Bytes of an unfinished sample. After a whole read it is 0, if the options are right."""
        return len(self._pending)

    def _words(self, data: bytes) -> NDArray[np.int32]:
        stream = self._pending + as_bytes(data)
        end = len(stream) - len(stream) % self._size
        self._pending = stream[end:]
        return join_words(np.frombuffer(stream, np.uint8, end).reshape(-1, self._size))


def as_bytes(data: bytes) -> bytes:
    """The bytes of any buffer."""
    try:
        return bytes(memoryview(bounded("data", data)))
    except TypeError:
        raise TypeError(f"data must be bytes, not {type(data).__name__}") from None


def join_words(rows: NDArray[np.uint8]) -> NDArray[np.int32]:
    """Each row's bytes as 24-bit big-endian words."""
    wide = rows.astype(np.int32)
    return wide[:, 0::3] << 16 | wide[:, 1::3] << 8 | wide[:, 2::3]


def split_words(columns: Sequence[NDArray[np.int64]]) -> bytes:
    """The low 24 bits of the columns' values, big-endian, a row after another."""
    words = np.stack(columns, axis=1)
    return np.asarray(words[..., None] >> np.array([16, 8, 0]) & 0xFF, np.uint8).tobytes()


def channels(red: ArrayLike, ir: ArrayLike) -> tuple[Floats, Floats]:
    """Two rows of floats, of one length."""
    both = np.asarray(bounded("red", red), np.float64), np.asarray(bounded("ir", ir), np.float64)
    if both[0].ndim != 1 or both[0].shape != both[1].shape:
        raise ValueError(
            "red and ir must be one-dimensional and of one length, but their shapes are "
            f"{both[0].shape} and {both[1].shape}"
        )
    return both


def counts(
    name: str,
    values: NDArray[Any],
    low: int,
    high: int,
    *,
    advice: str = "; pulseox.simulate takes the ADC's width as bits=",
) -> NDArray[np.int64]:
    """`values`, rounded, for a field that holds `low` to `high`."""
    rounded = np.rint(values)
    wrong = ~((rounded >= low) & (rounded <= high))
    if wrong.any():
        first = f"{values[wrong][0]:.10g}"
        raise ValueError(f"{name} must be {low} to {high} to fit this format, not {first}{advice}")
    return np.asarray(rounded, np.int64)


def light_counts(
    red: ArrayLike, ir: ArrayLike, low: int, high: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """`counts` of both `channels`."""
    red, ir = channels(red, ir)
    return counts("red", red, low, high), counts("ir", ir, low, high)


def places(name: str, given: Sequence[str], names: Sequence[str]) -> list[int]:
    """Where each of `names` is in a user's list, which must hold it once."""
    if not isinstance(given, (list, tuple)) or any(given.count(each) != 1 for each in names):
        raise ValueError(f"{name} must be a list with {', '.join(names)} once each; not {given!r}")
    return [given.index(each) for each in names]
