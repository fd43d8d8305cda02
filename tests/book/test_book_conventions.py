"""What makes a chapter safe for a reader to change, and its questions fair."""

import ast
import re

import nbformat
import pytest

from booksite.conventions import ANSWER, LIVE_NOTE, for_site, tags
from execution import code_cells, describe
from rerun import PARAMS_LINE, chapter, vary
from run import ROOT

CHAPTERS = {path.stem: nbformat.read(path, 4) for path in sorted(ROOT.glob("chapters/*.ipynb"))}
# The template makes its parameters from a country's inputs, so that is what its reader changes.
COUNTRY_LINE = re.compile(r"^COUNTRY = ", re.MULTILINE)
SOLVES = re.compile(r"crmlib\.(solve_|optimal_contract|compare_|evaluate_|simulate|sweep|find_k|tune_)")
FOLDED = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
each_chapter = pytest.mark.parametrize("name", CHAPTERS)


def bare_assertions(node):
    if isinstance(node, ast.With) and any(ast.unparse(item) == "claims()" for item in node.items):
        return 0
    return isinstance(node, ast.Assert) + sum(map(bare_assertions, ast.iter_child_nodes(node)))


@pytest.mark.parametrize(
    "name",
    [name for name in CHAPTERS if any(SOLVES.search(cell.source) for cell in code_cells(CHAPTERS[name]))],
)
def test_a_chapter_that_solves_the_model_has_one_visible_line_of_parameters(name):
    line = COUNTRY_LINE if name.endswith("your_system") else PARAMS_LINE
    cells = [cell for cell in code_cells(CHAPTERS[name]) for _ in line.finditer(cell.source)]
    assert len(cells) == 1
    assert not FOLDED.intersection(tags(cells[0]))


@each_chapter
def test_every_assertion_is_a_claim(name):
    cells = code_cells(CHAPTERS[name])
    assert [describe(cell) for cell in cells if bare_assertions(ast.parse(cell.source))] == []


@each_chapter
def test_every_claim_has_words_to_be_named_by(name):
    nodes = [node for cell in code_cells(CHAPTERS[name]) for node in ast.walk(ast.parse(cell.source))]
    assert [ast.unparse(node) for node in nodes if isinstance(node, ast.Assert) and not node.msg] == []


@each_chapter
def test_a_folded_cell_opens_by_saying_what_it_does(name):
    folded = [cell for cell in code_cells(CHAPTERS[name]) if FOLDED.intersection(tags(cell))]
    assert [describe(cell) for cell in folded if not cell.source.startswith("# ")] == []


@each_chapter
def test_no_cell_shows_a_marker_for_the_tests(name):
    assert [describe(cell) for cell in CHAPTERS[name].cells if "NBVAL" in cell.source.upper()] == []


@each_chapter
def test_two_or_three_questions_each_have_one_right_answer_and_reasons(name):
    questions = [cell.source for cell in CHAPTERS[name].cells if cell.source.startswith("**Question ")]
    assert len(questions) in (2, 3)
    for question in questions:
        replies = [answer["reply"].split(maxsplit=1) for answer in ANSWER.finditer(question)]
        assert sorted(verdict for verdict, _reason in replies) in (
            ["**No.**"] * 2 + ["**Yes.**"],
            ["**No.**"] * 3 + ["**Yes.**"],
        )


@pytest.mark.parametrize(
    ("number", "changes"),
    [("5", "horizon=2, firms=4"), ("7", "horizon=10, capacity0=80"), ("9", "sigma_c=0.15, horizon=2")],
)
def test_a_reader_can_change_the_parameters_and_run_to_the_end(number, changes):
    assert vary(chapter(number), changes) == []


def test_a_widget_that_needs_a_kernel_gives_way_to_a_note():
    widget = nbformat.v4.new_code_cell("dashboard()", metadata={"tags": ["live-only"]})
    *_, code, note = for_site([nbformat.v4.new_markdown_cell("# Title"), widget], links="")
    assert "remove-output" in tags(code)
    assert LIVE_NOTE.split("** ")[-1] in note["source"]
