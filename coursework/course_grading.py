"""What is done to a notebook before it is run for marks, and before it goes back to its student."""

import ast
import re
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_output
from nbgrader import utils
from nbgrader.api import Gradebook
from nbgrader.preprocessors import ClearHiddenTests, NbGraderPreprocessor, OverwriteCells

Resources = dict[str, Any]

# The cell that draws a student's numbers, and the one in which the answers to them are typed.
OWN_NUMBERS, OWN_ANSWERS = "own_numbers", "own_answers"
BEGIN_HIDDEN = "### BEGIN HIDDEN TESTS\n"


class RestoreTests(OverwriteCells):
    """Puts the tests back, and warns only of cells that differ from those handed out."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        nb, resources = super().preprocess(nb, resources)
        present = {_name(cell) for cell in nb.cells}
        with Gradebook(self.db_url) as gradebook:
            released = gradebook.find_notebook(self.notebook_id, self.assignment_id)
            points = {cell.name: cell.max_score for cell in released.grade_cells}
            for cell in released.source_cells:
                if cell.locked and cell.name in points.keys() - present:
                    self.log.warning("The test %s was deleted, and is run at the end", cell.name)
                    nb.cells.append(self.missing_cell_transform(cell, points[cell.name]))
                    if nb.nbformat_minor >= 5:
                        nb.cells[-1].id = f"restored-{len(nb.cells)}"
        return nb, resources

    def preprocess_cell(
        self, cell: NotebookNode, resources: Resources, cell_index: int
    ) -> tuple[NotebookNode, Resources]:
        for original in self.gradebook.find_notebook(self.notebook_id, self.assignment_id).source_cells:
            if original.name == _name(cell) and _without_hidden_tests(original.source) == cell.source:
                cell.source = original.source
        return super().preprocess_cell(cell, resources, cell_index)


class UseOwnNumbers(NbGraderPreprocessor):
    """Seeds the notebook with the name of the student's folder, whatever the notebook says."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        about = resources["nbgrader"]
        with Gradebook(about["db_url"]) as gradebook:
            released = gradebook.find_notebook(about["notebook"], about["assignment"])
            drawing = {cell.name: cell.source for cell in released.source_cells}.get(OWN_NUMBERS)
        if drawing is not None:
            for remark in personalise(nb, about["student"], drawing):
                self.log.warning("%s, %s: %s", about["student"], about["notebook"], remark)
        return nb, resources


def personalise(nb: NotebookNode, student: str, drawing: str) -> list[str]:
    """Start each test of own numbers from the student's draw and typed answers, which no cell can then alter.

    Return what the teacher should know.
    """
    answers, computed = _typed_answers("\n".join(c.source for c in nb.cells if _name(c) == OWN_ANSWERS))
    remarks = [f"the answer {key} is not a plain number, and earns nothing" for key in computed]
    seeding = f"STUDENT = {student!r}\n"
    opening = f"{BEGIN_HIDDEN}{seeding}{drawing}\nmy_answers = {{{', '.join(answers)}}}\n"
    for cell in nb.cells:
        typed = re.search(r"""^STUDENT\s*=\s*(["'])(.*?)\1""", cell.source, re.MULTILINE)
        if typed and typed[2].strip().casefold() != student.strip().casefold():
            remarks.append(f"worked on the numbers of {typed[2]!r}, but is graded on those of {student!r}")
        if _name(cell) == OWN_NUMBERS:
            cell.source = seeding + cell.source
        elif _name(cell).startswith("own_") and utils.is_grade(cell):
            cell.source = cell.source.replace(BEGIN_HIDDEN, opening)
    return remarks


def _typed_answers(source: str) -> tuple[list[str], list[str]]:
    """The entries of `my_answers` that are typed, and the keys of the rest, whose code would suit anyone."""
    try:
        statements = ast.parse(source).body
    except SyntaxError:
        return [], []
    entries = []
    for statement in statements:
        match statement:
            case ast.Assign(targets=[ast.Name(id="my_answers")], value=ast.Dict(keys=keys, values=values)):
                entries = [(key, value) for key, value in zip(keys, values, strict=True) if key]
    typed = [f"{ast.unparse(key)}: {ast.unparse(value)}" for key, value in entries if _is_literal(value)]
    return typed, [ast.unparse(key) for key, value in entries if not _is_literal(value)]


def _is_literal(node: ast.expr) -> bool:
    try:
        ast.literal_eval(node)
    except (ValueError, TypeError):
        return False
    return True


class HideTests(NbGraderPreprocessor):
    """Removes the hidden tests, and all output, as a traceback or a student's own code can quote them."""

    def preprocess_cell(
        self, cell: NotebookNode, resources: Resources, cell_index: int
    ) -> tuple[NotebookNode, Resources]:
        if cell.cell_type == "code":
            errors = [output.ename for output in cell.outputs if output.output_type == "error"]
            cell.outputs = [new_output("error", ename=name, evalue="", traceback=[name]) for name in errors]
        if utils.is_grade(cell) and not utils.is_solution(cell):
            cell.source = _without_hidden_tests(cell.source)
        return cell, resources


def _name(cell: NotebookNode) -> str:
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def _without_hidden_tests(source: str) -> str:
    cell = NotebookNode(source=source, metadata={})
    return ClearHiddenTests(enforce_metadata=False).preprocess_cell(cell, {}, 0)[0].source
