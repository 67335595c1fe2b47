"""What is released keeps working, so public_api.txt lists every name, argument and flag.

A line there may never go or change. `python tests/test_public_api.py` adds the lines of new ones.
"""

import dataclasses
import enum
import inspect
import types
from pathlib import Path

import pulseox
from pulseox import cli

RECORD = Path(__file__).with_name("public_api.txt")


def shown(value):
    return f"<Curve {value.name}>" if isinstance(value, pulseox.Curve) else repr(value)


def arguments(name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters):
        where = place if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else "keyword"
        stars = "**" * (parameter.kind is parameter.VAR_KEYWORD)
        default = "" if parameter.default is parameter.empty else f"={shown(parameter.default)}"
        yield f"{name}({where}: {stars}{parameter.name}{default})"


def members(name, kind):
    if issubclass(kind, enum.Enum):
        yield from (f"{name}.{key} = {member.value}" for key, member in kind.__members__.items())
    elif not dataclasses.is_dataclass(kind) or kind in (pulseox.Curve, pulseox.fixed.QFormat):
        yield from arguments(name, kind)  # the other dataclasses are results, made only by us
    fields = {f.name for f in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    yield from (f"{name}.{field}" for field in fields if not field.startswith("_"))
    for owner in (base for base in kind.__mro__ if base.__module__.startswith("pulseox")):
        for key, value in vars(owner).items():
            special = key in ("__call__", "__getitem__", "__iter__", "__len__")
            if isinstance(value, (types.FunctionType, property, staticmethod, classmethod)) and (
                special or not key.startswith("_")
            ):
                yield from names(f"{name}.{key}", getattr(kind, key))


def names(name, value):
    if isinstance(value, types.ModuleType):
        for key in value.__all__:
            yield from names(f"{name}.{key}", getattr(value, key))
        return
    if isinstance(value, pulseox.Curve):
        yield f"{name} = {value.kind} {value.coefficients}"
    elif isinstance(value, (int, float, bytes)):
        yield f"{name} = {value!r}"
    else:
        assert inspect.getdoc(value) or name.endswith("__"), f"{name} has no docstring"
        yield name
    if isinstance(value, type):
        yield from members(name, value)
    elif inspect.isroutine(value):
        yield from arguments(name, value)


def flags():
    for command, parser in cli._parser([])._subparsers._group_actions[0].choices.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest.upper()]:
                takes = {None: " VALUE", "?": " VALUE", 0: ""}.get(
                    action.nargs, f" VALUE×{action.nargs}"
                )
                yield f"pulseox {command} {flag}{takes}{' (required)' * action.required}"
                yield from (f"pulseox {command} {flag} {value}" for value in action.choices or ())


def difference():
    """The lines that are gone, and those that are new."""
    recorded = set(RECORD.read_text(encoding="utf-8").splitlines())
    present = {*names("pulseox", pulseox), *flags()}
    # An argument that was required may become optional.
    kept = present | {f"{line} (required)" for line in present}
    return sorted(recorded - kept), sorted(present - recorded)


def test_nothing_public_has_gone_or_changed():
    assert difference()[0] == []


def test_all_that_is_public_is_recorded():
    assert difference()[1] == [], "if these are to stay for good, run this file to record them"


if __name__ == "__main__":
    lines = sorted([*RECORD.read_text(encoding="utf-8").splitlines(), *difference()[1]])
    RECORD.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")
