import base64
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest

matplotlib.use("agg")


class Page(HTMLParser):
    """A report as a browser would take it apart. Each address must be an image's own data."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.pictures, self.text = set(), [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        for name, value in attributes:
            assert not name.startswith("on")
            if name in ("src", "href"):
                svg = base64.b64decode(value.removeprefix("data:image/svg+xml;base64,"))
                self.pictures.append(ElementTree.fromstring(svg))

    def handle_data(self, data):
        self.text += f" {data}" * (self.lasttag != "style")


@pytest.fixture
def page():
    return Page
