import os
import sys

import pytest

from pulseox._util.files import replacing


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_behind(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old")
    with pytest.raises(OSError, match=r"out\.csv"), replacing(target) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    with replacing(target) as draft:
        draft.write_text("new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


def test_an_input_is_not_overwritten_under_another_name(tmp_path):
    source, link = tmp_path / "in.csv", tmp_path / "link.csv"
    source.write_text("samples")
    # Windows lets only administrators make a symbolic link.
    (os.link if sys.platform == "win32" else os.symlink)(source, link)
    with pytest.raises(ValueError, match="is an input"), replacing(link, [source]) as draft:
        draft.write_text("readings")
    assert source.read_text() == "samples"
