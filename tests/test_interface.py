"""A program written against a release keeps working: its names, parameters and flags remain.

`released_interface.json` lists them. To add a release's, run this file as a module.
"""

import dataclasses
import importlib
import inspect
import json
from pathlib import Path

import pytest

from blotto_cli.main import COMMANDS, main

RELEASED = Path(__file__).with_name("released_interface.json")
PACKAGES = ("blotto", "fast", "reference", "proofs_checks", "proofs_checks.strategies")


def parameters(function):
    """Each as text: its position if it has one, its name, and its default."""
    described = []
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "*" if parameter.kind is parameter.KEYWORD_ONLY else position
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        described.append(f"{place}:{parameter.name}{default}")
    return described


def members(name, value):
    if not inspect.isclass(value):
        yield name, parameters(value)
        return
    yield name, parameters(value.__init__) if inspect.isfunction(value.__init__) else []
    fields = [x.name for x in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    for key in [*fields, *vars(value)]:
        if not key.startswith("_"):
            member = getattr(value, key, None)
            yield (
                f"{name}.{key}",
                parameters(member) if inspect.isroutine(member) and callable(member) else [],
            )


def interface():
    found = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            found.update(members(f"{package.__name__}.{name}", getattr(package, name)))
    for name in COMMANDS:
        options = main.get_command(None, name).params
        flags = [flag for x in options for flag in (*x.opts, *x.secondary_opts)]
        found[f"blotto {name}"] = [flag for flag in flags if flag.startswith("-")]
    return found


def breaks(released, current):
    """What has gone or changed, and each new parameter that an old call would lack."""
    for name, old in released.items():
        if name not in current:
            yield f"{name} is gone"
            continue
        yield from (f"{name} lost {x}" for x in old if x not in current[name])
        new = [x for x in current[name] if x not in old]
        yield from (f"{name} now needs {x}" for x in new if ":" in x and "=" not in x)


def test_the_released_interface_remains():
    assert list(breaks(json.loads(RELEASED.read_text()), interface())) == []


@pytest.mark.parametrize(
    "now", [{}, {"f": ["0:x"]}, {"f": ["0:x", "*:y=2"]}, {"f": ["0:x", "1:z", "*:y=1"]}]
)
def test_a_break_is_seen(now):
    assert list(breaks({"f": ["0:x", "*:y=1"]}, now))


if __name__ == "__main__":
    lines = [f" {json.dumps(name)}: {json.dumps(x)}" for name, x in interface().items()]
    RELEASED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
