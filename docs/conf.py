"""The site that `make docs` builds: the README, these pages, the docstrings and pulseox.h."""

import re
from pathlib import Path
from types import ModuleType

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

import pulseox

DOCS = Path(__file__).resolve().parent
HEADER = "../cpp/core/pulseox.h"

project = html_title = "pulseox"
release = pulseox.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = [] if (DOCS / HEADER).exists() else ["reference/pulseox_h.rst"]
html_theme = "furo"
html_show_copyright = False
html_copy_source = False

myst_heading_anchors = 4
myst_fence_as_directive = ["toctree"]
default_role = "py:obj"  # `name` in a docstring links to that name, if there is one
autodoc_default_options = {"members": True, "special-members": "__call__"}
autodoc_preserve_defaults = True
autodoc_typehints = "signature"
napoleon_numpy_docstring = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

_LINK = re.compile(r"\[([^\]]+)\]\(([^)#:]+)(#[^)]*)?\)")


def _front_page() -> str:
    """The README, as if it were in this folder, and a menu in the order in which it links."""
    readme = (DOCS.parent / "README.md").read_text(encoding="utf-8")
    readme = re.sub(r"\]\((?![a-z]+:|#)", "](../", readme).replace("](../docs/", "](")
    pages = dict.fromkeys(re.findall(r"^\| \[[^\]]+\]\(([\w-]+)\.md\)", readme, re.M))
    pages |= dict.fromkeys(sorted(page.stem for page in DOCS.glob("*.md") if page.stem != "index"))
    return "\n".join([readme, "```toctree\n:hidden:\n:caption: Manual\n", *pages, "```\n\n"])


def _sections(package: ModuleType) -> str:
    """A section for each public module of a package."""
    names = [name for name in package.__all__ if isinstance(getattr(package, name), ModuleType)]
    return "".join(
        f"\n{name}\n{'-' * len(name)}\n\n.. automodule:: {package.__name__}.{name}\n"
        "   :inherited-members:\n"
        for name in names
    )


def _prepare(app: Sphinx, name: str, source: list[str]) -> None:
    """Adapts a page that is written to be read in the repository."""
    if name == "index":
        source[0] = _front_page() + source[0]
    if name == "reference/devices":
        source[0] += _sections(pulseox.devices)
    # A site can offer a source file for download, but not a folder.
    source[0] = _LINK.sub(lambda link: link[1] if (DOCS / link[2]).is_dir() else link[0], source[0])


def setup(app: Sphinx) -> None:
    """Sphinx calls this."""
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _prepare)
