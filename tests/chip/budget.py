"""What the library costs on a chip at 100 Hz, as the exported Makefile builds it."""

import re
from functools import cache
from pathlib import Path

from .firmware import call, case, running, with_green

CORES = {
    "cortex-m4f": ["-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"],
    "cortex-m0plus": ["-mcpu=cortex-m0plus", "-mthumb"],
}
HELPERS = "queue|work|display|leds"  # a program that does not call them does not hold them
_BRANCH = r"(?:bl?|cbn?z)(?:eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?(?:\.[nw])?"


def signals():
    return {
        "Clean": case(),
        "Moving": case(movement=[(10, 60)]),
        "Moving, with an accelerometer": running(),
        "Moving, with green too": with_green(running()),
    }


def work(firmware, chip, signal):
    """The instructions for a second of signal, and in the worst push."""
    _, *counts = map(int, re.findall(r"\d+", firmware.check(chip, **signal)))
    return tuple(counts)


def interrupted(firmware):
    """The rows of numbers that interrupt.c prints."""
    printed = firmware.emulate("interrupt", Path(__file__).with_name("interrupt.c").read_text())
    return [tuple(map(int, line.split())) for line in printed.splitlines()]


def state(firmware):
    firmware.make("all", "CXXFLAGS=-Werror")
    symbols = call("arm-none-eabi-nm", "-S", firmware.folder / "build/cortex-m4f/trace.elf")
    return int(re.search(r"(\w+) b oximeter$", symbols, re.M)[1], 16)


def image(firmware, chip, without=None):
    """The library's functions, linked with what they need of libgcc, libc and libm.

    `without` is a pattern for the names that are left out.
    """
    firmware.make("all", f"CHIP={chip}", "CXXFLAGS=-Werror")
    build = firmware.folder / "build" / chip
    names = re.findall(r" T (pulseox_\w+)", call("arm-none-eabi-nm", build / "libpulseox.a"))
    kept = [f"-Wl,-u,{name}" for name in names if not (without and re.search(without, name))]
    flags = "-nostartfiles", "--specs=nano.specs", "-Wl,--gc-sections,-e,pulseox_version", *kept
    linked = build / ("method.elf" if without else "library.elf")
    call("arm-none-eabi-gcc", *CORES[chip], *flags, build / "libpulseox.a", "-lm", "-o", linked)
    return linked


def flash(linked):
    text, data = call("arm-none-eabi-size", linked).split()[6:8]
    return int(text) + int(data)


def _pushed(operands):
    """The bytes in a list of registers, such as {r4, lr} or {d8-d10}."""
    spans = re.findall(r"([a-z]+)(\d*)(?:-[a-z](\d+))?", operands.partition("{")[2])
    return sum(
        (8 if kind == "d" else 4) * (int(last) - int(first) + 1 if last else 1)
        for kind, first, last in spans
    )


def _growth(operation, operands):
    """The bytes by which one instruction grows the stack."""
    if re.match("v?push", operation) or (re.match("v?stmdb", operation) and "sp!" in operands):
        return _pushed(operands)
    if found := re.search(r"\[sp, #-(\d+)\]!", operands):
        return int(found[1])
    if operation.startswith("sub") and operands.startswith("sp,"):
        return int(re.fullmatch(r"sp, (?:sp, )?#(\d+)", operands)[1])
    return 0


def stack(linked):
    """A bound for any input: the deepest chain of calls in a Cortex-M4's machine code.

    Each function counts with all that it ever pushes. Recursion or a call by pointer is an error.
    """
    listing = call("arm-none-eabi-objdump", "-d", "--no-show-raw-insn", linked)
    parts = re.split(r"^\w+ <(.+)>:$", listing, flags=re.M)
    names, frames, callees = parts[1::2], {}, {}
    for name, body, following in zip(names, parts[2::2], [*names[1:], None], strict=True):
        code = re.findall(r"^ +\w+:\t(?!nop|movs\tr0, r0)(\w\S*)\t?([^\t\n]*)", body, re.M)
        assert not any(op == "blx" or (op == "bx" and to != "lr") for op, to in code), name
        assert not any(op == "bl" and to.endswith(f"<{name}>") for op, to in code), name
        frames[name] = max(frames.get(name, 0), sum(_growth(*line) for line in code))
        jumps = (re.search(r"<([^+>]+)", to) for op, to in code if re.fullmatch(_BRANCH, op))
        callees.setdefault(name, set()).update({jump[1] for jump in jumps} - {name})
        # Some of libgcc's functions run on into the next.
        last = " ".join(code[-1]) if code else "b"
        if name.startswith("__") and not re.match(r"bx?\b|.*\bpc\b", last):
            callees[name].add(following)

    @cache
    def depth(name):
        return frames[name] + max(map(depth, callees[name]), default=0)

    return max(depth(name) for name in names if name.startswith("pulseox_"))
