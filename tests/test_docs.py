"""The manual's examples run, in order, and print what it says that they print.

`python` and `sh` blocks are run; one that starts with a comment such as `# mine.py` is saved as
that file. A `console` block needs a clone, a device or a person.
`python tests/test_docs.py [PAGE ...]` writes what the examples print now into the pages.
"""

import contextlib
import io
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

from pulseox.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)
TOOLCHAINS = {"embedded": ("host_compiler", "newlib", "avr"), "boards": ("newlib",)}


def text_of(page):
    return page.read_text(encoding="utf-8")


def run_examples(page):
    """Runs each example in the current folder, and gives its match with what it printed."""
    matplotlib.use("agg")
    names = {}
    for example in EXAMPLE.finditer(text_of(page)):
        language, code, _ = example.groups()
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            if named := re.match(r"# (\w+\.py)\n", code):
                Path(named[1]).write_text(code, encoding="utf-8")
            elif language == "python":
                exec(code, names)
                plt.close("all")
            else:
                for program, *args in map(shlex.split, code.splitlines()):
                    if program == "pulseox":
                        assert main(args) == 0, args
                    else:
                        print(subprocess.check_output([program, *args], text=True), end="")
        yield example, printed.getvalue()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(text_of(page))], ids=lambda page: page.stem
)
def test_examples(page, tmp_path, monkeypatch, request):
    for toolchain in TOOLCHAINS.get(page.stem, ()):
        request.getfixturevalue(toolchain)
    monkeypatch.chdir(tmp_path)
    # Another test may have imported a file of the same name.
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.delitem(sys.modules, "mine", raising=False)
    for example, printed in run_examples(page):
        expected = example[3] or ""
        assert printed[len(printed) - len(expected) :] == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https://)([^)#]+)#?([^)]*)\)", text_of(page)):
        assert (page.parent / path).exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", text_of(page.parent / path), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def refresh(page):
    """A page shows the last lines of each output, and keeps their number."""
    before = text = text_of(page)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            results = list(run_examples(page))
        finally:
            os.chdir(ROOT)
    for example, printed in reversed(results):
        if example[3]:
            last = printed.splitlines(keepends=True)[-example[3].count("\n") :]
            text = text[: example.start(3)] + "".join(last) + text[example.end(3) :]
    if text != before:
        page.write_text(text, encoding="utf-8", newline="\n")
        print("Rewrote", page.name)


if __name__ == "__main__":
    for page in [ROOT / name for name in sys.argv[1:]] or PAGES:
        refresh(page)
