"""crmlib installed into an empty environment, and used from another folder."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import suppress
from importlib.metadata import distribution
from pathlib import Path
from zipfile import ZipFile

import nbformat
import pytest
from packaging.requirements import Requirement

from run import ROOT, SCRIPTS

INSTALL = ("python", "-m", "pip", "install", "--no-index", "--no-build-isolation")
# A script names the Python that it was installed for, and nothing needs a package's own tests or type stubs.
UNWANTED = re.compile(rf"\.\./{SCRIPTS.name}/|^(pandas|scipy|statsmodels)/(.*/)?tests/|\.pyi$")
OURS = ("PYTHONPATH", "GIT_", "CRMLIB_")
CLEAN = {name: value for name, value in os.environ.items() if not name.startswith(OURS)}
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def call(*command, cwd):
    environment = CLEAN | {"PYTHONUTF8": "1", "JUPYTER_PREFER_ENV_PATH": "1"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def needed(requirements, extras=(), found=None):
    """The installed packages that these requirements lead to, crmlib apart."""
    found = {} if found is None else found
    for wanted in map(Requirement, requirements):
        if wanted.marker and not any(wanted.marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            continue
        if wanted.name == "crmlib":
            chosen = [line for extra in wanted.extras for line in PROJECT["optional-dependencies"][extra]]
            needed([*PROJECT["dependencies"], *chosen], found=found)
        elif (key := (wanted.name.lower(), *wanted.extras)) not in found:
            found[key] = distribution(wanted.name)
            needed(found[key].requires or [], wanted.extras, found)
    return found


def lend(requirements, environment):
    """Give an environment what pip would download and compile for these requirements, and nothing more."""
    for package in needed(requirements).values():
        origin = Path(package.locate_file(""))
        home = environment / origin.relative_to(sys.prefix)
        names = [line.rsplit(",", 2)[0].strip('"') for line in package.read_text("RECORD").splitlines()]
        names = [name for name in names if not UNWANTED.search(name)]
        for folder in {name.rpartition("/")[0] for name in names}:
            (home / folder).mkdir(parents=True, exist_ok=True)
        for name in names:
            with suppress(FileNotFoundError):
                link_or_copy(f"{origin}/{name}", f"{home}/{name}")


def link_or_copy(source, target):
    try:
        os.link(source, target)
    except FileExistsError:
        pass
    except OSError:  # they may be on different drives
        shutil.copy2(source, target)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A copy of the project as it is now, committed or not."""
    copy = tmp_path_factory.mktemp("project") / "crmlib"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "_build", "dist", "__pycache__", "venv"))
    return copy


@pytest.fixture(scope="module")
def wheel(project, tmp_path_factory):
    """`build` makes the wheel from the source archive, so this tests both."""
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, cwd=project)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def git_url(project):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    settings = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for step in (["init"], ["add", "."], ["commit", "--message", "Copy"]):
        call("git", *settings, *step, cwd=project)
    return f"git+{project.as_uri()}"


def test_the_wheel_ships_the_book_and_nothing_stray(wheel):
    with ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    book = [*ROOT.glob("chapters/*.ipynb"), *ROOT.glob("data/*.*"), *ROOT.glob("docs/*.md")]
    assert {f"crmlib/shipped/{path.relative_to(ROOT).as_posix()}" for path in book} <= names
    assert {"crmlib/py.typed", "crmlib/display/explorer.js"} <= names
    assert {name.partition("/")[0] for name in names} == {"crmlib"}


def test_importing_loads_no_optional_package_even_where_installed():
    loaded = call(sys.executable, "-c", "import sys, crmlib.cli; print(*sys.modules)", cwd=ROOT).split()
    assert "crmlib" in loaded
    assert not {"matplotlib", "statsmodels", "IPython", "dask"} & set(loaded)


def test_importing_needs_no_standard_module_that_pyodide_leaves_out():
    blocked = "import sys; sys.modules.update(dict.fromkeys(['lzma', '_lzma', 'curses', 'tkinter']))"
    assert call(sys.executable, "-c", f"{blocked}; import crmlib; print('done')", cwd=ROOT) == "done\n"


def install_afresh(source, folder):
    """Make an environment with crmlib and only what it needs. Gives it, and a way to run its programs."""
    environment, desk = folder / "environment", folder / "desk"
    call(sys.executable, "-m", "venv", "--without-pip", environment, cwd=folder)
    desk.mkdir()

    def use(program, *arguments):
        return call(environment / SCRIPTS.name / program, *arguments, cwd=desk)

    lend(["pip", "hatchling", "crmlib"], environment)
    use(*INSTALL, source)
    installed = {path.name.partition("-")[0].lower() for path in environment.glob("[Ll]ib/**/*.dist-info")}
    assert "crmlib" in installed
    assert not {"matplotlib", "statsmodels", "ipython", "jupyter_book", "nbgrader", "dask"} & installed
    return environment, desk, use


def test_a_new_user_compares_policies_and_runs_the_notebooks(wheel, tmp_path):
    environment, desk, use = install_afresh(wheel, tmp_path)
    table = use("crmlib", "compare", "--paths", "200")
    assert "Reservation value" in table and "paper" in table

    edited = desk / "course" / "chapters" / "01_why_pay.ipynb"
    edited.parent.mkdir(parents=True)
    edited.write_text("my work")
    assert edited.name in use("crmlib", "notebooks", "course")
    assert edited.read_text() == "my work"

    lend(["crmlib[notebooks]"], environment)
    use(*INSTALL, f"{wheel}[notebooks]")
    chapter = desk / "course" / "chapters" / "03_model.ipynb"
    use("python", "-c", "from nbclient.cli import main; main()", "--inplace", chapter)
    outputs = [output for cell in nbformat.read(chapter, 4).cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_installing_from_git_gives_the_very_files_of_the_wheel(git_url, wheel, tmp_path):
    environment, _, use = install_afresh(git_url, tmp_path)
    (package,) = environment.glob("[Ll]ib/**/site-packages/crmlib")
    files = (path for path in package.rglob("*") if path.is_file() and path.suffix != ".pyc")
    installed = {path.relative_to(package.parent).as_posix(): path.read_bytes() for path in files}
    with ZipFile(wheel) as archive:
        shipped = {name: archive.read(name) for name in archive.namelist() if ".dist-info/" not in name}
    assert installed.keys() == shipped.keys()
    assert [name for name in shipped if installed[name].splitlines() != shipped[name].splitlines()] == []
    assert "compare" in use("crmlib", "--help")
