"""Every public function documents its arguments, its result and its errors.

ruff checks the sections of longer docstrings. It cannot tell which names a package exports from its
private modules, so it passes any docstring of one line, and this test closes that gap.
"""

import ast
import dataclasses
import enum
import inspect
import re
import textwrap
import types

import pytest

import pulseox


def is_method(member):
    """`isroutine` alone also takes a field whose array is made on first use."""
    return inspect.isroutine(member) and callable(member)


def public(name, value):
    """Each function, with the docstring that describes it: for `__init__`, that of its class."""
    if isinstance(value, types.ModuleType):
        for key in value.__all__:
            yield from public(f"{name}.{key}", getattr(value, key))
    elif inspect.isfunction(value):
        yield pytest.param(value, inspect.getdoc(value), id=name)
    elif isinstance(value, type) and not issubclass(value, enum.Enum):
        if inspect.isfunction(value.__init__) and not dataclasses.is_dataclass(value):
            yield pytest.param(value.__init__, inspect.getdoc(value), id=name)
        for key, member in inspect.getmembers(value, is_method):
            ours = (getattr(member, "__module__", None) or "").startswith("pulseox")
            if ours and (key == "__call__" or not key.startswith("_")):
                yield pytest.param(member, inspect.getdoc(member), id=f"{name}.{key}")


def section(doc, title):
    found = re.search(rf"^{title}:\n((?:    .*\n?|\n)+)", doc, re.M)
    return found[1] if found else ""


@pytest.mark.parametrize(("function", "doc"), list(public("pulseox", pulseox)))
def test_arguments_result_and_errors(function, doc):
    signature = inspect.signature(function)
    arguments = set(signature.parameters) - {"self"}
    described = set(re.findall(r"^    \**(\w+):", section(doc, "Args"), re.M))
    assert arguments <= described
    # Where there is nothing to pass, one line can say what comes back.
    if arguments and signature.return_annotation not in (None, "None"):
        assert section(doc, "Returns") or section(doc, "Yields")
    code = ast.parse(textwrap.dedent(inspect.getsource(function)))
    if any(isinstance(node, ast.Raise) for node in ast.walk(code)):
        assert section(doc, "Raises")
