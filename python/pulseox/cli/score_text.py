"""What `pulseox score` prints."""

from collections.abc import Iterator, Mapping
from typing import Any

from pulseox._scoring import ESTIMATOR, OURS, SetScore, nested
from pulseox.cli.console import printable

_COLUMNS = {
    "spo2.shown": "shown",
    "spo2.right": "right",
    "spo2.gross": "gross",
    "pulse_rate.shown": "shown",
    "pulse_rate.right": "right",
    "pulse_rate.gross": "gross",
    "pulse_rate.sure": "sure",
    "pulse_rate.sure_gross": "+gross",
    "false_readings": "false",
}
# What the few sets that have nothing else are scored on.
_OTHERS = ("ratio.", "irregular.", "spo2.false_falls", "rmssd.")


def heading(width: int) -> str:
    """Two lines. `width` is that of the sets' names."""
    groups = f"{'% of seconds':{width + 6}}{'SpO2':>7}{'':14}{'Pulse':>7}"
    names = "".join(f"{name:>7}" for name in _COLUMNS.values())
    return f"{groups}\n{'Set':{width}}{'Cases':>6}{names}  Worst case"


def rows(name: str, scores: Mapping[str, SetScore], width: int) -> Iterator[str]:
    """Our line, and under it the estimator's."""
    for who, title in (OURS, name), (ESTIMATOR, "  yours"):
        if who not in scores:
            continue
        figures = scores[who].figures
        cells = "".join(f"{figures[c]:7.1f}" if c in figures else f"{'-':>7}" for c in _COLUMNS)
        line = f"{title:{width}}{len(scores[who].cases):6}{cells}  {scores[who].worst() or ''}"
        yield printable(line.rstrip())
        if others := [
            f"{key} {value:.2f}" for key, value in figures.items() if key.startswith(_OTHERS)
        ]:
            yield f"{'':{width + 9}}{', '.join(others)}"


def as_json(scores: Mapping[str, SetScore]) -> dict[str, Any]:
    """Our figures on a set, with the estimator's in the same form inside them."""
    both = {
        who: {"cases": len(score.cases), **nested(score.figures), "worst": score.worst()}
        for who, score in scores.items()
    }
    return both.pop(OURS) | both
