"""Programs and notebooks written against an earlier release keep working."""

import importlib
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import crmlib
from crmlib import _short_paths

LINES = Path(__file__).with_name("released_names.txt").read_text("utf-8").splitlines()[1:]


def find(name):
    """As `from … import …` would: the modules by import, and the rest as attributes."""
    parts = name.split(".")
    depth = next((n for n, part in enumerate(parts) if part[0].isupper()), len(parts) - 1)
    found = importlib.import_module(".".join(parts[:depth]))
    for part in parts[depth:]:
        found = getattr(found, part, None) or importlib.import_module(name)
    return found


@pytest.mark.parametrize("line", LINES, ids=[line.split()[0] for line in LINES])
def test_a_released_name_takes_the_same_arguments_from_the_same_path(line):
    name, *arguments = line.split()
    found = find(name)
    if arguments:
        parameters = inspect.signature(found.__init__ if isinstance(found, type) else found).parameters
        kept = [one for one in parameters.values() if one.name != "self" and "VAR" not in one.kind.name]
        by_position = [argument for argument in arguments if argument[0] != "*"]
        assert [one.name for one in kept if one.kind != one.KEYWORD_ONLY][: len(by_position)] == by_position
        names = {argument.lstrip("*") for argument in arguments}
        assert {one.name for one in kept if one.default is one.empty} <= names <= parameters.keys()


def test_a_short_path_is_the_same_module_and_a_stub_points_to_it():
    for name, home in _short_paths.HOMES.items():
        assert (
            importlib.import_module(f"crmlib.{name}")
            is getattr(crmlib, name)
            is sys.modules[f"crmlib.{home}"]
        )
    for stub in Path(crmlib.__file__).parent.glob("*.pyi"):
        assert f"from crmlib.{_short_paths.HOMES[stub.stem]} import *" in stub.read_text("utf-8")


def test_a_short_path_can_be_the_first_import_and_loads_no_matplotlib():
    code = "from crmlib.designs import PriceCap; import sys; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
