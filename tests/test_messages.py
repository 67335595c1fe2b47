"""Each front end spells the options in a message, and no warning costs a reading or a filter."""

import ast
import pickle
import re
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest

import pulseox
from pulseox import cli
from pulseox._util.messages import Option, collect_warnings, say, warn
from pulseox.cli.console import with_flags

LIGHT = pulseox.simulate(40, 25)


def library_nodes():
    package = Path(pulseox.__file__).parent
    for path in package.rglob("*.py"):
        if path.relative_to(package).parts[0] != "cli":
            yield from ((path, node) for node in ast.walk(ast.parse(path.read_text("utf-8"))))


def test_a_message_keeps_its_options_when_it_is_joined_and_pickled():
    inner = "{a} --fs: " + say("{time:off} or {}", Option("decimal", "comma")) + "."
    message = pickle.loads(pickle.dumps(say("{:.1f} {}", 2, inner)))
    assert message == '2.0 {a} --fs: time=False or decimal="comma".'
    assert with_flags(message) == "2.0 {a} --fs: --time none or --decimal comma."


@pytest.mark.parametrize("name", ["run --fs 2.csv", "run fs= {fs}.csv"])
def test_a_name_that_looks_like_an_option_stays_as_it_is(name, tmp_path, capsys):
    path = tmp_path / name
    path.write_text("red,ir\n" + "5,6\n4,7\n" * 20)
    with pytest.raises(ValueError, match=f"{re.escape(name)}: .* with fs=,"):
        pulseox.read(path)
    (result,) = pulseox.analyze_files(path)
    assert type(result.error) is str and " with fs=," in result.error
    for given in path, tmp_path:
        assert cli.main(["analyze", str(given)]) == 1
        assert re.search(f"{re.escape(name)}: .* with --fs,", capsys.readouterr().err)


def test_every_option_in_a_message_is_a_flag():
    record = Path(__file__).with_name("public_api.txt").read_text("utf-8")
    templates = [
        node.args[0].value
        for _, node in library_nodes()
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "say"
        if isinstance(node.args[0], ast.Constant)
    ]
    named = {name for text in templates for name in re.findall(r"{(\w+)", text)}
    assert "fs" in named
    assert {f"--{name.replace('_', '-')}" for name in named} <= set(record.split())


def test_the_library_leaves_the_warning_filters_alone():
    changers = {"catch_warnings", "simplefilter", "filterwarnings"}
    assert [path for path, node in library_nodes() if getattr(node, "attr", "") in changers] == []


def test_collecting_warnings_takes_none_from_another_thread():
    other = threading.Thread(target=warn, args=("theirs", 1))
    with pytest.warns(UserWarning, match="theirs"), collect_warnings() as collected:
        warn("ours", 1)
        other.start()
        other.join()
    assert collected == ["ours"]


def test_a_warning_that_is_an_error_loses_no_reading():
    with pytest.warns(UserWarning, match="swapped"):
        whole = pulseox.analyze(LIGHT.ir, LIGHT.red, LIGHT.fs)
    stream, parts, raised = pulseox.Oximeter(LIGHT.fs), [], 0
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for chunk in zip(np.split(LIGHT.ir, 20), np.split(LIGHT.red, 20), strict=True):
            try:
                parts.append(stream.push(*chunk))
            except UserWarning:
                raised += 1
                parts.append(stream.push(*chunk))
    assert raised == 1
    pushed = pulseox.Vitals.concatenate(parts)
    np.testing.assert_array_equal([pushed.time, pushed.ratio], [whole.time, whole.ratio])


def test_a_table_of_many_files_spells_flags(tmp_path):
    (tmp_path / "a.csv").write_text("red,ir\n" + "5,6\n4,7\n" * 20)
    (tmp_path / "b.csv").write_text("".join(f"{10 * i},{i % 2},{i % 3}\n" for i in range(40)))
    assert cli.main(["analyze", str(tmp_path), "--out", str(tmp_path / "out.json")]) == 1
    table = (tmp_path / "out.json").read_text()
    assert " with --fs," in table and "--red and --ir settle it" in table
