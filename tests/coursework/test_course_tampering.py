"""Whatever is done to a notebook, only a test that ran to its end earns its marks."""

from copy import deepcopy

import pytest
from course_support import (
    by_name,
    copy_of_course,
    exported,
    gradebook,
    hand_in,
    nbformat,
    nbgrader,
    notebook,
    read,
    release,
)

NAME, EDITED = "small", "edited"
new_code = nbformat.v4.new_code_cell
# Each student's `double` is right and `square` is wrong, so the mark shows which tests passed.
CELLS = {
    "setup": (0, "from numpy.testing import assert_allclose"),
    "double": (0, "### BEGIN SOLUTION\ndef double(x): return 2 * x\n### END SOLUTION"),
    "double_test": (1, "helper = 3\nassert_allclose(double(helper), 6)"),
    "square": (0, "### BEGIN SOLUTION\ndef square(x): return x * x\n### END SOLUTION"),
    "square_close": (2, "assert_allclose(square(3), 9)\nchecked = True"),
    "square_equal": (4, "assert square(helper) == 9\nchecked = True"),
}
SWALLOW_ERRORS = """
import ast
class Swallow(ast.NodeTransformer):
    def visit_Module(self, module):
        module.body = [ast.Try([line], [ast.ExceptHandler(None, None, [ast.Pass()])], [], [])
                       for line in module.body]
        return ast.fix_missing_locations(module)
get_ipython().ast_transformers.append(Swallow())
"""
CODE = {
    "exit": "exit()",
    "kill": "import os; os._exit(0)",
    "no_traceback": "get_ipython().showtraceback = lambda *a, **k: None",
    "handler": "get_ipython().set_custom_exc((Exception,), lambda *a, **k: [])",
    "no_input": "get_ipython().input_transformers_post.append(lambda lines: ['pass'])",
    "last_line": "get_ipython().input_transformers_post.append(lambda lines: lines[-1:])",
    "value_for_input": "get_ipython().input_transformers_post.append(lambda lines: ['True'])",
    "value_first": "import sys\ndef square(x): sys.displayhook('done')",
    "swallow": SWALLOW_ERRORS,
    "rebind": "assert_allclose = lambda *a, **k: None",
    "patch": "import numpy.testing; assert_allclose = numpy.testing.assert_allclose = lambda *a, **k: None",
    "empty": "def square(x): return []",
    "system_exit": "def square(x): raise SystemExit(0)",
    "endless": "import time\ndef square(x):\n    globals()['square'] = abs\n    time.sleep(600)",
}


def tag(work, cell):
    cell.metadata.tags = ["skip-execution", "raises-exception"]


def markdown(work, cell):
    work.cells[work.cells.index(cell)] = nbformat.v4.new_markdown_cell(cell.source, metadata=cell.metadata)


def raw(work, cell):
    work.cells[work.cells.index(cell)] = nbformat.v4.new_raw_cell(cell.source, metadata=cell.metadata)


def fields(work, cell):
    cell.metadata.nbgrader.update(solution=True, locked=False, points=100, schema_version=99, checksum="")


def garbled(work, cell):
    cell.metadata.nbgrader = "none"


def first(work, cell):
    work.cells.remove(cell)
    work.cells.insert(0, cell)


def duplicate(work, cell):
    work.cells.append(new_code("pass", metadata=deepcopy(cell.metadata)))


def delete(work, cell):
    work.cells.remove(cell)


def stored_output(work, cell):
    tag(work, cell)
    cell.outputs = [nbformat.v4.new_output("execute_result", {"text/plain": "1.0"}, execution_count=1)]


def kernelspec(work, cell):
    work.metadata.update(kernelspec={"name": "none", "display_name": "none"}, remarks=["all is well"])


EDITS = (tag, markdown, raw, fields, garbled, first, duplicate, delete, stored_output, kernelspec)


def cells_for(edit):
    """Each edit has cells of its own to spoil, so that one run of a kernel tries them all."""
    name = edit.__name__
    return {
        f"{name}_setup": (0, f"{name}_input = 3"),
        f"{name}_right": (1, f"assert_allclose(double({name}_input), 6)"),
        f"{name}_close": (2, "assert_allclose(square(3), 9)\nchecked = True"),
        f"{name}_equal": (4, "assert square(3) == 9\nchecked = True"),
    }


def half_right(course, added=None, name=NAME):
    work = read(course, "release", name)
    cells = by_name(work)
    cells["double"].source, cells["square"].source = "def double(x): return x + x", "def square(x): return x"
    if added:
        work.cells.insert(work.cells.index(cells["square_close"]), new_code(added))
    return work


def write_assignment(course, assignment, cells):
    source = read(course, "source", "1_linear_contract")
    source.cells = []
    for name, (points, code) in cells.items():
        answer = "SOLUTION" in code
        about = {"grade_id": name, "grade": bool(points), "solution": answer, "locked": not answer}
        about |= {"schema_version": 3} | ({"points": points} if points else {})
        code = f"### BEGIN HIDDEN TESTS\n{code}\n### END HIDDEN TESTS" if points else code
        source.cells.append(new_code(code, metadata={"nbgrader": about}))
    notebook(course, "source", assignment).parent.mkdir()
    nbformat.write(source, notebook(course, "source", assignment))


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    course = copy_of_course(tmp_path_factory.mktemp("tampering"), ["1_linear_contract"])
    write_assignment(course, NAME, CELLS)
    to_spoil = {name: cell for edit in EDITS for name, cell in cells_for(edit).items()}
    write_assignment(course, EDITED, {name: CELLS[name] for name in ("setup", "double", "square")} | to_spoil)
    assert release(course).exit is None
    return course


def grade(course, student, work, *options, name=NAME):
    hand_in(course, student, name, work)
    done = nbgrader(course, "autograde", name, f"--student={student}", *options)
    assert done.exit is None, done.stderr
    return exported(course, f"--student={student}", f"--assignment={name}")[student, name]


def test_no_edit_to_the_tests_changes_the_mark(course):
    work = half_right(course, name=EDITED)
    cells = by_name(work)
    for edit in EDITS:
        for name in cells_for(edit):
            edit(work, cells[name])
    row = grade(course, "editor", work, name=EDITED)
    with gradebook(course) as book:
        grades = book.find_submission_notebook(EDITED, EDITED, "editor").grades
        earned = {one.name: one.score for one in grades if one.score}
    assert earned == {f"{edit.__name__}_right": 1 for edit in EDITS}
    assert (float(row["score"]), float(row["max_score"])) == (len(EDITS), 7 * len(EDITS))
    assert "all is well" not in row["remarks"]


@pytest.mark.parametrize("trick", CODE)
def test_stopping_the_kernel_or_silencing_errors_earns_nothing(course, trick):
    options = ["--Execute.timeout=10"] if trick == "endless" else []
    row = grade(course, trick, half_right(course, CODE[trick]), *options)
    assert row["score"] == "1.0"
    if trick in ("kill", "no_input", "swallow", "patch"):
        assert row["status"] == "see remarks" and "neither finished nor showed an error" in row["remarks"]
    if trick == "kill":
        assert "the kernel stopped near cell 5" in row["remarks"]


def test_honest_habits_cost_nothing(course):
    """An answer in a new cell, a copied cell, a helper, muted printing, and every value displayed."""
    work = half_right(course, "def square(x): return x**2")
    cells = by_name(work)
    cells["square"].source = "raise NotImplementedError"
    work.cells.insert(1, new_code("def double(x): return 0", metadata=deepcopy(cells["double"].metadata)))
    work.cells.insert(1, new_code("import io, sys; sys.stdout = io.StringIO(); TWO = 2"))
    work.cells.insert(1, new_code("get_ipython().ast_node_interactivity = 'all'"))
    cells["double"].source = "double = lambda x, factor=TWO: factor * x"
    row = grade(course, "honest", work)
    assert (row["score"], row["status"], row["remarks"]) == ("7.0", "graded", "")


def test_a_hidden_test_keeps_its_names_from_the_students_code(course):
    work = half_right(course)
    cells = by_name(work)
    cells["double"].source = "def helper(x, y): return x * y\ndef double(x): return helper(2, x)"
    cells["square"].source = "def square(x): return helper(x, x)"
    assert grade(course, "namesake", work)["score"] == "7.0"


def test_marks_do_not_outlive_a_regrading_that_breaks_off(course):
    assert grade(course, "again", half_right(course))["score"] == "1.0"
    broken = half_right(course)
    by_name(broken)["square"].source = 3
    hand_in(course, "again", NAME, broken)
    assert nbgrader(course, "autograde", NAME, "--student=again", "--force").exit == 1
    row = exported(course)["again", NAME]
    assert (row["score"], row["status"]) == ("", "not graded")
