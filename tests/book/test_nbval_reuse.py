"""nbval compares a chapter's stored outputs with a run of it, whether the build's or its own."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from booksite.conventions import CHECKED
from execution import Run
from saved_runs import SavedRuns


def notebook(*shown):
    cells = [
        new_code_cell(
            f"{CHECKED}\nopen('ran', 'w').close()\nprint(7.9)",
            id=f"cell-{number}",
            execution_count=number + 1,
            outputs=[new_output("stream", text=f"{text}\n")],
        )
        for number, text in enumerate(shown)
    ]
    return new_notebook(cells=cells)


@pytest.mark.parametrize("stale", [False, True], ids=["the build's run", "its own run"])
def test_a_wrong_stored_digit_fails(pytester, stale):
    nbformat.write(notebook("7.9", "7.8"), pytester.path / "page.ipynb")
    SavedRuns(pytester.path).save("page", Run(notebook("7.9", "7.9"), 1, []))
    if stale:
        pytester.mkdir("data").joinpath("new.csv").touch()
    options = ("-p", "nbval_reuse", "--nbval-lax", "--nbval-current-env", "--reuse-runs")
    result = pytester.runpytest_inprocess(*options, f"--rootdir={pytester.path}", "page.ipynb")
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*Cell 1: Cell outputs differ*"])
    assert (pytester.path / "ran").exists() == stale
