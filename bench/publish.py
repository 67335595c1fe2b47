"""Puts the last run of `make bench` into docs/performance.md, as its table and its chart."""

import json
import math
import re
from pathlib import Path

from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[1]
LATEST = ROOT / ".benchmarks" / "latest.json"
PAGE = ROOT / "docs" / "performance.md"
CHART = ROOT / "docs" / "performance.png"
TABLE = re.compile(r"(<!-- bench/publish.py writes from here -->\n).*?(<!-- to here -->)", re.S)
AHEAD, BEHIND = "#2a6f97", "#c8553d"


def figure(value):
    """Two significant digits, or a whole number."""
    return f"{value:,.{max(0, 1 - math.floor(math.log10(float(f'{value:.2g}'))))}f}"


def ratio(row):
    return row["peer_ns"] / row["ns"]


def table(run):
    lines = [
        f"Measured on {run['machine']}.",
        "",
        "| Work | Ours | Peer | Theirs | Ratio |",
        "|---|--:|---|--:|--:|",
    ]
    for row in run["rows"]:
        cells = row["work"], figure(row["ns"]), row["peer"], figure(row["peer_ns"])
        lines.append(f"| {' | '.join(cells)} | {figure(ratio(row))}× |")
    return "\n" + "\n".join(lines) + "\n\n"


def chart(rows):
    page = Figure(figsize=(9, 0.9 + 0.27 * len(rows)), layout="constrained")
    axes, ratios = page.subplots(), [ratio(row) for row in rows]
    colours = [AHEAD if value >= 1 else BEHIND for value in ratios]
    bars = axes.barh(range(len(rows)), [value - 1 for value in ratios], 0.65, left=1, color=colours)
    axes.bar_label(bars, [f"{figure(value)}×" for value in ratios], padding=3, fontsize=9)
    labels = [f"{row['work']}  ·  {row['peer']}".replace("`", "") for row in rows]
    axes.set_yticks(range(len(rows)), labels, fontsize=9)
    axes.set(
        xscale="log",
        xlim=(1 if min(ratios) >= 1 else min(ratios) / 2, 2 * max(ratios)),
        ylim=(len(rows) - 0.4, -0.6),
        xlabel="Times as fast as the peer, on one thread",
    )
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.xaxis.set_minor_formatter("")
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="x", color="0.9")
    axes.set_axisbelow(True)
    return page


def main():
    if not LATEST.exists():
        raise SystemExit('There is no run to publish. Run `make bench ARGS="-m race"` first.')
    run = json.loads(LATEST.read_text(encoding="utf-8"))
    text, found = TABLE.subn(lambda m: m[1] + table(run) + m[2], PAGE.read_text(encoding="utf-8"))
    if found != 1:
        raise SystemExit(f"{PAGE} has lost the comments that mark its table.")
    PAGE.write_text(text, encoding="utf-8")
    chart(run["rows"]).savefig(CHART, dpi=110, metadata={"Software": None})
    print(f"Wrote {len(run['rows'])} rows to {PAGE.name} and {CHART.name}.")


if __name__ == "__main__":
    main()
