"""The library keeps to the layout in docs/contributing.md."""

import ast
import graphlib
import importlib
import json
import re
from functools import cache
from pathlib import Path

import pytest
from IPython.core.inputtransformer2 import TransformerManager

ROOT = Path(__file__).parents[2]
LIBRARY = ROOT / "crmlib"
ORDER = re.findall(r"^\| `crmlib/(\w+)/`", (ROOT / "docs/contributing.md").read_text("utf-8"), re.MULTILINE)
NOTEBOOKS = sorted([*ROOT.glob("chapters/*.ipynb"), *ROOT.glob("coursework/source/*/*.ipynb")])
MODULES = {
    path.relative_to(LIBRARY).as_posix(): ast.parse(path.read_bytes())
    for path in sorted(LIBRARY.glob("*/**/*.py"))
}


@cache
def imported(tree):
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return names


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


def modules_imported_by(name):
    """The files that one imports, for types and inside functions too."""
    for target in imported(MODULES[name]):
        parts = target.split(".")[1:] if target.startswith("crmlib.") else []
        stems = ("/".join(parts[:depth]) for depth in range(len(parts), 0, -1))
        files = (file for stem in stems for file in (f"{stem}.py", f"{stem}/__init__.py") if file in MODULES)
        if (file := next(files, name)) != name:
            yield file


def test_no_files_import_each_other_in_a_circle():
    graph = {name: set(modules_imported_by(name)) for name in MODULES}
    assert graph["solving/contract.py"] >= {"solving/consumer.py", "pde/__init__.py"}
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize("folder", ORDER[1 : ORDER.index("reports")])
def test_a_folder_that_computes_shows_nothing(folder):
    showing = ("crmlib.base.sheets", "crmlib.base.style", "crmlib.base.figure", "matplotlib", "IPython")
    used = {one for name, tree in MODULES.items() if name.startswith(f"{folder}/") for one in imported(tree)}
    # The return type of `plot` is all that they know of Matplotlib.
    assert {one for one in used if one.startswith(showing)} <= {"matplotlib.figure.Figure"}


@cache
def documented_names():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    names = set(re.findall(r"(?:auto(?:class|function|exception|module):: |`)(crmlib[\w.]+)", page))
    for module in re.findall(r"automodule:: (\S+)\n +:members:", page):
        found = importlib.import_module(module)
        own = [
            name for name, value in vars(found).items() if getattr(value, "__module__", "") == found.__name__
        ]
        names |= {f"{module}.{name}" for name in getattr(found, "__all__", own)}
    return names | {name.rpartition(".")[0] for name in names}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_uses_only_documented_names(path):
    cells = json.loads(path.read_bytes())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    tree = ast.parse(TransformerManager().transform_cell(code))
    used = {name for name in imported(tree) if name.startswith("crmlib.")}
    documented = documented_names()
    for node in ast.walk(tree):
        # `crmlib.Parameters.load` passes as `crmlib.Parameters`, since only a module's names are checked.
        if isinstance(node, ast.Attribute) and re.fullmatch(r"crmlib(\.[a-z_]+)?", ast.unparse(node.value)):
            used.add(ast.unparse(node))
    assert used - documented == set()
