"""The manual's examples run, in order, and print what it says that they print.

`python` and `sh` blocks are run. A `console` block needs a clone, a device or a person.
"""

import re
import shlex
import subprocess
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

from pulseox.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(text_of(page))], ids=lambda page: page.stem
)
def test_examples(page, tmp_path, monkeypatch, capsys, request):
    if page.stem == "embedded":
        for toolchain in "host_compiler", "newlib", "avr":
            request.getfixturevalue(toolchain)
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code, expected in EXAMPLE.findall(text_of(page)):
        if language == "python":
            exec(code, names)
            plt.close("all")
        else:
            for program, *args in map(shlex.split, code.splitlines()):
                status = main(args) if program == "pulseox" else subprocess.call([program, *args])
                assert status == 0, args
        printed = capsys.readouterr().out
        assert printed[len(printed) - len(expected) :] == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text_of(page)):
        assert (page.parent / path).exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", text_of(page.parent / path), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
