"""Rewrites what depends on the default method's digits. Run it after any change in cpp/core.

    python -m tests.chip.refresh self-test   the checksum in cpp/core/self_test.cpp
    python -m tests.chip.refresh budget      the sizes and the work in docs/embedded.md
    python -m tests.chip.refresh scores      the scores there; this needs PULSEOX_DATA

Without an argument it does all three. Each prints what it writes.
"""

import os
import re
import sys
import tempfile
from functools import partial
from pathlib import Path

import pulseox
from pulseox._scoring import archived_sets, ours, published, score_set
from pulseox._util.messages import collect_warnings
from pulseox.fixed._recordings import analyze_light

from . import budget
from .firmware import Firmware, call

ROOT = Path(__file__).resolve().parents[2]
SELF_TEST = ROOT / "cpp/core/self_test.cpp"
PAGE = ROOT / "docs/embedded.md"
STORED = re.compile(r"(?<=kSelfTestChecksum = )0x\w+")
PRINTER = """
#include <cstdio>
#include "pulseox.h"
namespace pulseox::core { uint32_t self_test_checksum(pulseox_oximeter*); }
pulseox_oximeter scratch;
int main() { std::printf("0x%08X", unsigned{pulseox::core::self_test_checksum(&scratch)}); }
"""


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
    text, count = re.subn(pattern, row, PAGE.read_text(encoding="utf-8"), flags=re.M)
    assert count == 1, f"{PAGE} needs one row {title!r}"
    PAGE.write_text(text, encoding="utf-8", newline="\n")
    print(row, "|")


def refresh_self_test(firmware):
    value = checksum(firmware)
    SELF_TEST.write_text(STORED.sub(value, SELF_TEST.read_text()), newline="\n")
    print(f"kSelfTestChecksum = {value}")


def refresh_budget(firmware):
    firmware.export(100)
    m4, m0 = (budget.image(firmware, chip) for chip in budget.CORES)
    write_row("Flash", f"{budget.flash(m4):,} bytes; {budget.flash(m0):,} on a Cortex-M0+")
    write_row("RAM", f"{budget.state(firmware):,} bytes, and up to {budget.stack(m4):,} of stack")
    seconds = []
    for name, signal in budget.signals().items():
        counts = [count for chip in budget.CORES for count in budget.work(firmware, chip, signal)]
        write_row(name, *(f"{round(count, -3):,}" for count in counts))
        seconds.append(round(counts[0], -3))
    write_row("Instructions a second", f"{min(seconds):,} to {max(seconds):,}, [by signal](#cost)")


def refresh_scores(_firmware):
    if not os.environ.get("PULSEOX_DATA"):
        sys.exit("The scores need the public recordings; set PULSEOX_DATA to their folder.")
    sets = {one.name: one for one in archived_sets(Path(os.environ["PULSEOX_DATA"]))}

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


STEPS = {"self-test": refresh_self_test, "budget": refresh_budget, "scores": refresh_scores}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(STEPS):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        exported = Firmware(Path(folder))
        for step in sys.argv[1:] or STEPS:
            STEPS[step](exported)
