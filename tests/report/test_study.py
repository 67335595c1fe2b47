import json

import numpy as np
import pytest

from pulseox.cli import main

NAMES = ["<img src=x onerror=alert(1)>", "$\\x{$ &amp; 试验", "{{7*7}}\x1b[2J"]


@pytest.fixture
def table(tmp_path):
    rng, rows = np.random.default_rng(0), ["subject,time_s,R,measured,reference,hand,skin"]
    for name, skin in zip(NAMES, (2, 9, "<b>"), strict=True):
        for hand in "<i>", "right":
            for time, level in enumerate(np.repeat([99, 85, 72], 35)):
                ratio = (110 - level) / 25 + rng.normal(0, 0.02)
                rows.append(
                    f"{name},{time},{ratio:.3f},{110 - 25 * ratio:.1f},{level},{hand},{skin}"
                )
    (tmp_path / "pairs.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
    return str(tmp_path / "pairs.csv")


@pytest.mark.parametrize(
    ("command", "figure", "pictures", "parts"),
    [
        ("calibrate", "rmse", 3 + 6, ["MAX32664 bytes", "beer_lambert", "Too few subjects"]),
        ("accuracy", "arms", 2 + 6, ["By decade", "Wilcoxon", "January 2025", "NOT MET"]),
    ],
)
def test_a_report_has_its_parts_and_keeps_names_as_text(
    command, figure, pictures, parts, table, page, tmp_path, capsys
):
    assert main([command, table, "--json", "--report", str(tmp_path / "r.html")]) == 0
    result, found = json.loads(capsys.readouterr().out), page(tmp_path / "r.html")
    assert len(found.pictures) == pictures
    assert not found.tags & {"script", "link", "b", "i"}
    for part in *NAMES, *parts, f"{result[figure]:.2f} points", "hand: <i>":
        assert part in found.text
    assert "complian" not in found.text.lower()


def test_names_cannot_steer_the_terminal(table, capsys):
    assert main(["accuracy", table, "--by", "subject"]) == 0
    assert "{{7*7}}\\x1b[2J" in capsys.readouterr().out
