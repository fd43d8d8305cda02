"""A copy of the course, and nbgrader's commands run in this process, where they start far sooner."""

import csv
import io
import re
import runpy
import shutil
import sys
import warnings
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import pytest

from crmlib.calibration import CalibrationWarning

nbformat = pytest.importorskip("nbformat")
apps = pytest.importorskip("nbgrader.apps")
Gradebook = pytest.importorskip("nbgrader.api").Gradebook

COURSEWORK = Path(__file__).resolve().parents[2] / "coursework"
NAMES = ("1_linear_contract", "2_hidden_effort", "3_mechanism_design", "4_capacity_auction")
FULL_MARKS = 30
SHARED_MARKS = 18  # of the first assignment, for functions and not for a student's own numbers
APPS = {
    "autograde": apps.AutogradeApp,
    "export": apps.ExportApp,
    "generate_feedback": apps.GenerateFeedbackApp,
}
personalise = import_module("course_numbers").personalise


class Done(NamedTuple):
    exit: object
    stdout: str
    stderr: str


def captured(action):
    out, err, code = io.StringIO(), io.StringIO(), None
    with redirect_stdout(out), redirect_stderr(err), patch.object(sys, "path", [*sys.path]):
        try:
            action()
        except SystemExit as stop:
            code = stop.code
    return Done(code, out.getvalue(), err.getvalue())


def release(course):
    # To stamp a new gradebook with its version, nbgrader would spend seconds in another process.
    with patch.object(sys, "argv", ["release.py"]), patch("nbgrader.api.get_alembic_version", lambda: "0"):
        return captured(lambda: runpy.run_path(str(course / "release.py"), run_name="__main__"))


def nbgrader(course, command, *arguments):
    def start():
        app = APPS[command]()
        app.initialize(list(arguments))
        app.start()

    with chdir(course):
        return captured(start)


def copy_of_course(folder, names=NAMES):
    course = folder / "my course"
    for name in names:
        shutil.copytree(COURSEWORK / "source" / name, course / "source" / name)
    for script in [*COURSEWORK.glob("*.py"), *COURSEWORK.glob("*.j2")]:
        shutil.copy(script, course)
    return course


def notebook(course, stage, name):
    return course / stage / name / f"{name}.ipynb"


def read(course, stage, name):
    return nbformat.read(notebook(course, stage, name), as_version=4)


def by_name(work):
    return {cell.metadata.get("nbgrader", {}).get("grade_id", cell.id): cell for cell in work.cells}


def is_answer(cell):
    return cell.metadata.get("nbgrader", {}).get("solution", False)


def hand_in(course, student, name, work, file=None):
    target = notebook(course, f"submitted/{student}", name)
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(work, target.with_name(file or target.name))


def points(cell):
    return cell.metadata.get("nbgrader", {}).get("points", 0)


def failures(cells, names):
    """Run the cells in the namespace `names`, and return the names of those that raise."""
    failed = set()
    for key, cell in cells.items():
        if cell.cell_type == "code":
            try:
                with warnings.catch_warnings(action="ignore", category=CalibrationWarning):
                    exec(cell.source, names)
            except Exception:
                failed.add(key)
    return failed


@contextmanager
def gradebook(course):
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}", "paying_for_capacity") as book:
        yield book


def solved(course):
    """The students' version of the first assignment, with the public answers pasted in."""
    work, answers = read(course, "release", NAMES[0]), by_name(read(course, "source", NAMES[0]))
    for key, cell in by_name(work).items():
        if is_answer(cell):
            cell.source = re.sub(r" *### (BEGIN|END) SOLUTION\n?", "", answers[key].source)
    return work


def exported(course, *options):
    assert nbgrader(course, "export", *options).exit is None
    with (course / "grades.csv").open(encoding="utf-8", newline="") as stream:
        return {(row["student_id"], row["assignment"]): row for row in csv.DictReader(stream)}
