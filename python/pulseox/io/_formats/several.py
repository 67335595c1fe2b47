"""A file of variables that holds several recordings: which they are, and the choice of one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from pulseox._model.names import role_of
from pulseox._util.messages import listed, say
from pulseox.io._table import Column

Path = tuple[str, ...]  # a variable's name, and those of the fields and places within it

_SIGNALS = ("red", "ir", "pleth", "spo2")
_MOST_LISTED = 12


def dotted(path: Path) -> str:
    """Such as "data[2].ppg"."""
    return ".".join(filter(None, path)).replace(".[", "[")


def signal_at(path: Path) -> int | None:
    """Where in a path a name says that it is a signal."""
    return next((at for at, name in enumerate(path) if role_of(name) in _SIGNALS), None)


def recordings_among(paths: Iterable[Path]) -> list[Path]:
    """The structures that hold a signal of the same name as another does."""
    split = [(path[:at], path[at:]) for path in paths if (at := signal_at(path))]
    count = Counter(signal for _, signal in split)
    return list(dict.fromkeys(holder for holder, signal in split if count[signal] > 1))


def offer(names: list[str]) -> str:
    """A clause that lists the recordings, and says how to choose."""
    shown = [f'{at} "{name[:60]}"' for at, name in enumerate(names[:_MOST_LISTED])]
    shown += [f"{len(names) - _MOST_LISTED} more"] * (len(names) > _MOST_LISTED)
    return say("it holds {} recordings: {}. Choose one with {pick}", len(names), listed(shown))


def chosen(names: list[str], pick: Column) -> int:
    """The index of the one that the user named or numbered."""
    if pick in names:
        return names.index(str(pick))
    if str(pick).isdecimal() and int(pick) < len(names):
        return int(pick)
    raise ValueError(say("there is no recording {!r}; {}", pick, offer(names)))
