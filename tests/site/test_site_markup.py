"""The rules by which pages are numbered and linked, on scraps of text."""

import subprocess

import pytest
from bs4 import BeautifulSoup

from booksite import numbered, tables
from booksite.mentions import mentions
from booksite.repository import repository_address


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("By (7.3) and\nTheorem\n7.2.", {"(7.3)": "equation-7-3", "Theorem\n7.2": "theorem-7-2"}),
        ("Figures 9.1 and 9.10", {"Figures 9.1": "figure-9-1", "9.10": "figure-9-10"}),
        ("(7.1)–(7.3)", {"(7.1)": "equation-7-1", "(7.3)": "equation-7-3"}),
        ("Exercise 7.1, 2.5 hours", {"Exercise 7.1": "exercise-7-1"}),
        ("chapters 7, 8 and 9. Chapter 2, 40 GW", {"chapters 7": "", "8": "", "9": "", "Chapter 2": ""}),
        ("1.75 (2.2), exp(1.5), (0.5), (59.8), (1.2.3)", {}),
        ("the paper's Table 6, the paper’s Theorem 3.1, a stable 1.5", {}),
    ],
)
def test_mentions_are_told_from_numbers(text, expected):
    assert {text[found.start : found.end]: found.anchor for found in mentions(text, range(1, 18))} == expected


FIGURE = '<div class="output text_html"><img class="crm-figure" alt="A line."></div>'
TABLE = '<div class="output text_html"><table><tr><td>1</td></tr></table></div>'


def cell(*outputs):
    return f'<div class="cell"><div class="cell_output">{"".join(outputs)}</div></div>'


def caption(name):
    return f"<p><strong>{name}.</strong> Words.</p>"


def question(*verdicts):
    answers = "".join(f"<details><summary>A</summary>{caption(verdict)}</details>" for verdict in verdicts)
    return f'<div class="admonition question"><p class="admonition-title">Question 7.1</p>{answers}</div>'


def labelled(html):
    body = BeautifulSoup(f"<section>{html}</section>", "html.parser")
    return body, numbered.label(body, 7)


def test_each_caption_joins_its_own_output():
    body, faults = labelled(
        cell(TABLE, FIGURE, "<p>Said.</p>") + caption("Table 7.1") + caption("Figure 7.1")
    )
    assert faults == []
    assert body.select_one("#table-7-1:has(table) > figcaption").text == "Table 7.1. Words."
    assert body.select_one("#figure-7-1:has(img) > figcaption").text == "Figure 7.1. Words."


def test_a_solution_needs_no_caption():
    assert labelled(f'<details class="solution">{cell(FIGURE)}</details>')[1] == []


@pytest.mark.parametrize(
    ("html", "fault"),
    [
        (cell(FIGURE), "a figure has no caption: A line."),
        (cell(TABLE), "a table has no caption"),
        (cell(FIGURE, FIGURE) + caption("Figure 7.1"), "a figure has no caption"),
        (cell(TABLE) + caption("Figure 7.1"), "follows no figure"),
        (cell(FIGURE) + "<p>Prose.</p>" + caption("Figure 7.1"), "follows no figure"),
        (cell(FIGURE) + caption("Figure 7.2"), "in order from 7.1"),
        (r'<div class="math">x \tag{6.1}</div>', "Equation 6.1 is in chapter 7"),
        (r'<div class="math">x \tag{7.1}</div>' * 2, "two things are called Equation 7.1"),
        (question("No", "No"), "Question 7.1 needs"),
        (question("Yes", "Yes", "No"), "Question 7.1 needs"),
        (question("Yes", "No", "Perhaps"), "Question 7.1 needs"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_fault_in_the_numbering_is_named(html, fault):
    assert fault in " ".join(labelled(html)[1])


def test_only_the_true_first_column_of_a_table_is_held_still():
    rows = "<tr><th rowspan=2>a</th><th>b</th></tr><tr><th>c</th></tr><tr><th>d</th><th></th></tr>"
    body = BeautifulSoup(f"<table>{rows}</table>", "html.parser")
    tables.make_readable(body)
    assert [header.text for header in body.select(".first-column")] == ["a", "d"]
    assert [header.text for header in body.select("th")] == ["a", "b", "c", "d"]


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("git@github.com:owner/book.git", "https://github.com/owner/book"),
        ("https://name:secret@github.com/owner/book.git", "https://github.com/owner/book"),
        ("ssh://git@gitlab.com:22/group/part/book", "https://gitlab.com/group/part/book"),
        ("https://github.com/owner/book?token=secret", None),
        ("https://github.com.example.org/owner/book", None),
        ("https://git.example.org/owner/book.git", None),
        ("/home/name/github.com/owner/book", None),
    ],
)
def test_only_a_public_remote_gives_an_address(tmp_path, monkeypatch, remote, address):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    assert repository_address(tmp_path) is None
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, check=True)
    subprocess.run(["git", "remote", "add", "origin", remote], cwd=tmp_path, check=True)
    assert repository_address(tmp_path) == address
