"""A chapter's outputs are reused until anything that they rest on changes."""

import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import execution
import saved_runs
from build_book import BuildError, run_chapters
from execution import Run

FILES = (
    "crmlib/model/flows.py",
    "data/france.toml",
    "docs/api.md",
    "pyproject.toml",
    "tools/constraints.txt",
)
BOTH = ["second", "first"]


def write_chapter(root, name, code):
    cell = new_code_cell(code, id="cell")
    nbformat.write(new_notebook(cells=[cell]), root / "chapters" / f"{name}.ipynb")


def install(root, name, version):
    folder = root / "packages" / f"{name}-{version}.dist-info"
    folder.mkdir(parents=True)
    (folder / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")


@pytest.fixture
def rebuild(tmp_path, monkeypatch):
    """Runs a book of two chapters once. Calling it does so again, and gives the code that ran."""
    for name in FILES:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("test-tool==1.0")
    for folder in ("chapters", "packages"):
        (tmp_path / folder).mkdir()
    write_chapter(tmp_path, "01_a", "first")
    write_chapter(tmp_path, "02_b", "second")
    ran = []

    def execute(notebook, folder):
        code = notebook.cells[0].source
        ran.append(code)
        return Run(notebook, 9 if code == "slow" else 1, ["fails"] if code == "wrong" else [])

    def rebuild():
        ran.clear()
        with monkeypatch.context() as patch:
            patch.setattr(sys, "path", [str(tmp_path / "packages"), *filter(is_standard, sys.path)])
            run_chapters(tmp_path)
        return ran

    monkeypatch.setattr(saved_runs, "execute", execute)
    monkeypatch.setattr(execution, "cores", lambda: 1)
    assert rebuild() == BOTH
    return rebuild


def is_standard(folder):
    return "site-packages" not in folder


def test_nothing_runs_after_editing_a_reference_page(rebuild, tmp_path):
    (tmp_path / "docs/api.md").write_text("edited")
    assert rebuild() == []


def test_only_an_edited_chapter_runs(rebuild, tmp_path):
    write_chapter(tmp_path, "01_a", "edited")
    assert rebuild() == ["edited"]
    assert rebuild() == []


@pytest.mark.parametrize(
    "name",
    ["crmlib/model/flows.py", "crmlib/new.js", "data/france.toml", "data/new.csv", "tools/constraints.txt"],
)
def test_a_change_to_the_library_the_data_or_the_pins_runs_every_chapter(rebuild, tmp_path, name):
    (tmp_path / name).write_text("test-tool==2.0")
    assert rebuild() == BOTH


def test_a_change_to_the_environment_runs_every_chapter(rebuild, tmp_path, monkeypatch):
    install(tmp_path, "numpy", "9.0")
    assert rebuild() == BOTH
    monkeypatch.setattr(sys, "version", sys.version.replace("3.", "4.", 1))
    assert rebuild() == BOTH


def test_installing_the_pinned_test_tools_runs_nothing(rebuild, tmp_path):
    install(tmp_path, "Test_Tool", "1.0")
    assert rebuild() == []


@pytest.mark.parametrize("name", ["01_a.ipynb", "01_a.json"])
def test_a_damaged_run_is_made_again(rebuild, tmp_path, name):
    (tmp_path / "_build/executed" / name).write_text("{")
    assert rebuild() == ["first"]


def test_a_failing_chapter_fails_every_build(rebuild, tmp_path):
    write_chapter(tmp_path, "01_a", "wrong")
    for _ in range(2):
        with pytest.raises(BuildError, match="01_a"):
            rebuild()


def test_the_longest_chapter_starts_first(rebuild, tmp_path):
    write_chapter(tmp_path, "01_a", "slow")
    rebuild()
    (tmp_path / "data/france.toml").write_text("edited")
    assert rebuild() == ["slow", "second"]


def test_a_removed_chapter_is_forgotten(rebuild, tmp_path):
    (tmp_path / "chapters/02_b.ipynb").unlink()
    assert rebuild() == []
    assert {path.stem for path in (tmp_path / "_build/executed").iterdir()} == {"01_a"}
