"""A file's tables of beats and of epochs, as columns to write."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from pulseox._model.clock import later
from pulseox._model.columns import columns_of
from pulseox._model.vitals import Vitals
from pulseox._util.arguments import Floats
from pulseox._util.messages import say
from pulseox.io import Stream, joined

if TYPE_CHECKING:
    from numpy.typing import NDArray

Columns: TypeAlias = "dict[str, NDArray[Any]]"


class Wanted(NamedTuple):
    """Which tables to make. `epochs` is their length in seconds."""

    beats: bool = False
    epochs: float | None = None


NO_TABLES = Wanted()


def _with_clock(table: object, time: Floats, vitals: Vitals) -> Columns:
    clock = vitals.clock
    texts = [None if clock is None else later(clock, each).isoformat() for each in time.tolist()]
    return columns_of(table) | {"clock": np.array(texts, object)}


def _beats(stream: Stream, vitals: Vitals) -> Columns:
    from pulseox._engine.beats import table_of_beats

    if not stream.samples or vitals.method != "robust":
        raise ValueError(say("{beats} needs a waveform, and the robust method; or leave it out"))
    whole = joined(stream.chunks(), stream.samples)
    # Green has the clearest pulse. More blood lets less light through, so light is turned over.
    pleth = -whole.get("green", whole["ir"]) if "ir" in whole else whole["pleth"]
    return _with_clock(table_of_beats(pleth, stream.fs, vitals), vitals.beats, vitals)


def tables_of(stream: Stream, vitals: Vitals, wanted: Wanted) -> dict[str, Columns]:
    """Those that are wanted, by their kind. For beats, the stream is read again."""
    tables = {"beats": _beats(stream, vitals)} if wanted.beats else {}
    if wanted.epochs is not None:
        epochs = vitals.epochs(wanted.epochs)
        tables["epochs"] = _with_clock(epochs, epochs.start, vitals)
    return tables
