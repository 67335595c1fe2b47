"""One self-contained HTML page. Every piece of text is escaped, and the page runs no script."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pulseox
from pulseox._report.charts import Chart
from pulseox._report.tables import Table
from pulseox._util.extras import needs
from pulseox._util.files import StrPath

with needs("report", "An HTML report"):
    import jinja2


@dataclass(frozen=True)
class Tile:
    """One headline figure."""

    name: str
    value: str
    unit: str = ""
    detail: str = ""


@dataclass(frozen=True)
class Picture:
    """An image from `look.embed`. `key` names its colours and marks: (mark, colour, name).

    Names from the user's files go in the key or the heading, where the browser sets them in any
    script, and never in the image.
    """

    address: str
    alt: str
    caption: str = ""
    heading: str = ""
    key: Sequence[tuple[str, str, str]] = ()


@dataclass(frozen=True)
class Gallery:
    """Pictures two abreast, under one key."""

    pictures: Sequence[Picture]
    key: Sequence[tuple[str, str, str]] = ()


@dataclass(frozen=True)
class Facts:
    """A name and a value on each line."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Bars:
    """On each line a name, a bar whose length is a share from 0 to 1, its colour, and words."""

    rows: Sequence[tuple[str, float, str, str]]


Block = str | Table | Picture | Gallery | Facts | Chart | Bars
Section = tuple[str, Sequence[Block]]


def _typeset(cell: str) -> str:
    """A true minus sign in a number, and a dash for none."""
    return "–" if cell == "-" else re.sub(r"(?<![\w.])-(?=\d)", "−", cell)


def write_page(
    path: StrPath,
    *,
    kind: str,
    title: str,
    lead: str,
    tiles: Sequence[Tile],
    notes: Sequence[str],
    sections: Sequence[Section],
    verdict: tuple[bool | None, str, str] | None = None,
) -> None:
    """Writes the page. A section with no blocks is left out.

    `verdict` opens it: whether all is well, if that is known; a headline; and the reason.
    """
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pulseox._report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = _typeset
    environment.filters["kind"] = lambda block: type(block).__name__
    html = environment.get_template("page.html").render(
        kind=kind,
        title=title,
        lead=lead,
        verdict=verdict,
        tiles=tiles,
        notes=notes,
        sections=[section for section in sections if section[1]],
        version=pulseox.__version__,
    )
    # A file's name may hold bytes that are no text.
    Path(path).write_text(html, encoding="utf-8", errors="backslashreplace")
