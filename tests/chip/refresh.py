"""Rewrites what depends on the default method's digits. Run it after any change in cpp/core.

    python -m tests.chip.refresh self-test   the checksums in cpp/core/self_test.cpp
    python -m tests.chip.refresh budget      the sizes and the work in docs/boards.md
    python -m tests.chip.refresh scores      the scores in docs/embedded.md; this needs PULSEOX_DATA
    python -m tests.chip.refresh early-beats their table in docs/boards.md; so does this

Without an argument it does all. Each prints what it writes.
"""

import os
import re
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import pulseox
from pulseox._scoring import archived_sets, ours, published, score_set
from pulseox._util.messages import collect_warnings
from pulseox.fixed._recordings import analyze_light

from . import budget
from .firmware import Firmware, call
from .loaded import Library

ROOT = Path(__file__).resolve().parents[2]
SELF_TEST = ROOT / "cpp/core/self_test.cpp"
PAGE = ROOT / "docs/embedded.md"
BOARDS = ROOT / "docs/boards.md"
PRINTER = """
#include <cstdio>
#include "pulseox.h"
#include "maths.hpp"
namespace pulseox::core { uint32_t self_test_checksum(pulseox_oximeter*); }
pulseox_oximeter scratch;
int main() { std::printf("0x%08X", unsigned{pulseox::core::self_test_checksum(&scratch)}); }
"""


def stored(firmware):
    """Finds the checksum of this kind of build in the source."""
    return re.compile(rf"(?<=k{'Lean' if firmware.lean else 'Full'}Checksum = )0x\w+")


def checksum(firmware):
    """What the self-test's signal gives on this computer."""
    firmware.make("all", "CHIP=host", "CXXFLAGS=-Werror")
    (firmware.folder / "printer.cpp").write_text(PRINTER)
    library = "build/host/libpulseox.a"
    call("g++", "-Isrc", "printer.cpp", library, "-o", "printer", cwd=firmware.folder)
    return call(firmware.folder / "printer")


def write_row(title, *cells):
    """Replaces the first cells of the table's row that has this title."""
    row = " | ".join([f"| {title}", *cells])
    pattern = rf"^\| {re.escape(title)}(?: \|[^|\n]*?){{{len(cells)}}}(?= \|)"
    replaced = 0
    for page in PAGE, BOARDS:
        text, count = re.subn(pattern, row, page.read_text(encoding="utf-8"), flags=re.M)
        page.write_text(text, encoding="utf-8", newline="\n")
        replaced += count
    assert replaced == 1, f"the two pages need one row {title!r} between them"
    print(row, "|")


def lean_beside(firmware):
    return Firmware(firmware.folder / "lean", lean=True)


def refresh_self_test(firmware):
    for build in firmware, lean_beside(firmware):
        value = checksum(build)
        SELF_TEST.write_text(stored(build).sub(value, SELF_TEST.read_text()), newline="\n")
        print(value)


def refresh_sizes(firmware):
    builds = firmware, lean_beside(firmware)
    whole = [budget.image(build, "cortex-m4f") for build in builds]
    write_row("State", *(f"{budget.state(build):,}" for build in builds))
    write_row("Stack", *(f"{budget.stack(linked):,}" for linked in whole))
    for title, chip in ("Flash", "cortex-m4f"), ("Flash on a Cortex-M0+", "cortex-m0plus"):
        images = (budget.image(build, chip, without=budget.HELPERS) for build in builds)
        write_row(title, *(f"{budget.flash(linked):,}" for linked in images))
    write_row(
        "Flash with the queue, display and LED advice", *(f"{budget.flash(i):,}" for i in whole)
    )


def refresh_budget(firmware):
    firmware.export(100)
    refresh_sizes(firmware)
    for name, most in zip(
        ("enqueue", "display_push"), budget.interrupted(firmware)[-1], strict=True
    ):
        write_row(f"`pulseox_{name}`", str(most))
    for name, signal in budget.signals().items():
        counts = [count for chip in budget.CORES for count in budget.work(firmware, chip, signal)]
        write_row(name, *(f"{round(count, -3):,}" for count in counts))


def public_sets():
    if not os.environ.get("PULSEOX_DATA"):
        sys.exit("This needs the public recordings; set PULSEOX_DATA to their folder.")
    return {one.name: one for one in archived_sets(Path(os.environ["PULSEOX_DATA"]))}


def refresh_early_beats(firmware):
    library, sets = Library(firmware), public_sets()
    for name in "capnobase", "bidmc", "alarms", "gym-green", "treadmill":
        found = [library.early_beats(case.channels, case.fs) for case in sets[name].cases()]
        delays, withdrawn, early = zip(*found, strict=True)
        delays = np.concatenate(delays)
        shares = np.isfinite(delays).mean(), sum(withdrawn) / sum(early)
        delay = "; ".join(f"{x + 0:.2f}" for x in np.nanpercentile(delays, [50, 99]).round(2))
        write_row(f"`{name}`", *(f"{100 * share:.1f}" for share in shares), delay.replace("-", "−"))


def refresh_scores(_firmware):
    sets = public_sets()

    def kernel(target, case):
        light = case.channels["red"], case.channels["ir"], case.fs
        with collect_warnings():
            return published(analyze_light(*light, target, pulseox.curves.GENERIC))

    kernels = {target: partial(kernel, target) for target in ("max32664", "attiny10")}

    def scores(name):
        found = score_set(sets[name], {"robust": ours(), **kernels})
        return [score.figures for score in found.values()]

    def shares(score):
        right, wrong = score["spo2.right"], score["spo2.wrong"]
        return f"{right:.1f}; {wrong:.2f} %" if right or wrong else "No reading"

    write_row("SpO2 right; wrong, on a clean signal", *map(shares, scores("model-clean")))
    write_row("On a weak signal", *map(shares, scores("model-weak")))
    write_row("With bursts of movement", *map(shares, scores("model-motion")))
    shown = (f"{score['ratio.shown']:.1f} %" for score in scores("oximeter"))
    write_row("R shown, on a real oximeter's light", *shown)


STEPS = {
    "self-test": refresh_self_test,
    "budget": refresh_budget,
    "scores": refresh_scores,
    "early-beats": refresh_early_beats,
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(STEPS):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        exported = Firmware(Path(folder))
        for step in sys.argv[1:] or STEPS:
            STEPS[step](exported)
