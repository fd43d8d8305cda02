"""The library keeps to the layout in docs/contributing.md."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LIBRARY = ROOT / "crmlib"
ORDER = re.findall(r"^\| `crmlib/(\w+)/`", (ROOT / "docs/contributing.md").read_text("utf-8"), re.MULTILINE)
MODULES = {
    path.relative_to(LIBRARY).as_posix(): ast.parse(path.read_bytes())
    for path in sorted(LIBRARY.glob("*/**/*.py"))
}


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def is_private(name):
    return name.startswith("_") and not name.endswith("_")


def test_the_page_lists_every_folder_and_no_module_lies_loose():
    assert sorted(ORDER) == sorted({name.split("/")[0] for name in MODULES})
    assert {path.stem for path in LIBRARY.glob("*.py")} == {"__init__", "__main__", "_short_paths"}


@pytest.mark.parametrize("folder", ORDER)
def test_a_folder_imports_only_those_before_it(folder):
    allowed = ORDER[: ORDER.index(folder) + 1]
    wrong = [
        (name, target)
        for name, tree in MODULES.items()
        for target in imported(tree)
        if name.startswith(f"{folder}/") and target.split(".")[0] == "crmlib"
        if target == "crmlib" or target.split(".")[1] not in allowed
    ]
    assert wrong == []


def test_no_module_reads_anothers_private_names():
    wrong = []
    for name, tree in MODULES.items():
        wrong += [(name, target) for target in imported(tree) if any(map(is_private, target.split(".")))]
        nodes = list(ast.walk(tree))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        attributes = [node for node in nodes if isinstance(node, ast.Attribute) and is_private(node.attr)]
        own |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
        own |= {"_asdict", "_fields", "_replace"}  # a named tuple's public methods
        wrong += [(name, node.attr) for node in attributes if node.attr not in own]
    assert wrong == []


def test_truncation_becomes_a_warning_in_one_place():
    users = [
        name for name, tree in MODULES.items() if "crmlib.base.errors.TruncationWarning" in imported(tree)
    ]
    assert [name for name in users if not name.startswith("display/")] == ["base/truncation.py"]
