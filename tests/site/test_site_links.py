"""A small book with the real settings: what it links, and that an edit elsewhere can fail it."""

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from build_book import BuildError, write_pages
from run import ROOT

FIRST = [
    "# 1. First\n\nThe **merit order** is **not at all what you would think**.\n\n$$x = 1 \\tag{1.1}$$",
    "**Algorithm 1.1 (Solving).** Step back.",
    "**Lemma 1.2: the last step (optional).** It ends.",
    "| A |\n|---|\n| 1 |",
    "**Table 1.1.** One row.",
    "**Question 1.1.** Why?\n\n<details><summary>So</summary>\n\n**Yes.** It is.\n\n</details>\n"
    "<details><summary>Thus</summary>\n\n**No.** It is not.\n\n</details>",
    "## Exercises\n\n### Exercise 1.1: Try",
]
SAID = "By (1.1) and [Algorithm 1.1](01_first.ipynb), as Joskow (2008) says, call `solve()` or `other`."
OUTPUTS = {"text/markdown": SAID, "text/html": "<b>Drawn</b>"}
PAGES = {
    "docs/api": "# API\n\n```{py:function} crmlib.solve()\n```",
    "docs/bibliography": '# Sources\n\n<a id="joskow-2008"></a>Joskow, P. L. (2008)\n: A paper.',
    "docs/guide": "# Guide\n\nTable 1.1, Exercise 1.1, chapter 2 and [him](bibliography.md#joskow-2008).",
    "docs/notation": "# Glossary\n\nStep back (SB)\n: A move.",
    "docs/subject-index": "# Index",
}


def write_chapter(book, name, cells):
    notebook = new_notebook(cells=[new_markdown_cell(c) if isinstance(c, str) else c for c in cells])
    notebook.metadata.language_info = {"name": "python"}
    for folder in ("chapters", "_build/executed"):
        nbformat.write(notebook, book / folder / f"{name}.ipynb")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    book = tmp_path_factory.mktemp("book")
    for folder in ("chapters", "docs", "_build/executed", "_build/downloads"):
        (book / folder).mkdir(parents=True)
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["sphinx"]["local_extensions"]["booksite"] = str(ROOT / "tools")
    (book / "_config.yml").write_text(yaml.safe_dump(config))
    files = [{"file": name} for name in ("chapters/01_first", "chapters/02_second", *PAGES)]
    (book / "_toc.yml").write_text(yaml.safe_dump({"format": "jb-book", "root": "intro", "chapters": files}))
    intro = "# Book\n\n<!-- The site shows here the cells tagged landing in 02_second.ipynb -->"
    for name, text in (PAGES | {"intro": intro}).items():
        (book / f"{name}.md").write_text(text)
    (book / "_build/downloads/book.pdf").write_text("A PDF")
    write_chapter(book, "01_first", FIRST)
    outputs = [new_output("display_data", {kind: text}) for kind, text in OUTPUTS.items()]
    code = new_code_cell("crmlib.solve()", outputs=outputs, metadata={"tags": ["landing"]})
    write_chapter(book, "02_second", ["# 2. Second", code])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GITHUB_SERVER_URL", "https://github.com")
        patch.setenv("GITHUB_REPOSITORY", "owner/book")
        write_pages(book)
    return book


@pytest.fixture(scope="module")
def articles(book):
    site = book / "_build/html"
    return {
        path.stem: BeautifulSoup(path.read_bytes(), "html.parser").article
        for path in (site / "intro.html", *site.glob("chapters/*.html"), *site.glob("docs/*.html"))
    }


def links(article):
    return {link.text: link["href"] for link in article.select("a[href]:not(.headerlink)")}


def test_computed_prose_and_code_are_linked(articles):
    assert links(articles["02_second"].select_one(".cell")) == {
        "crmlib.solve": "../docs/api.html#crmlib.solve",
        "(1.1)": "01_first.html#equation-1-1",
        "Algorithm 1.1": "01_first.html#algorithm-1-1",
        "Joskow (2008)": "../docs/bibliography.html#joskow-2008",
        "solve()": "../docs/api.html#crmlib.solve",
    }


def test_a_reference_page_is_linked(articles):
    assert links(articles["guide"]) == {
        "Table 1.1": "../chapters/01_first.html#table-1-1",
        "Exercise 1.1": "../chapters/01_first.html#exercise-1-1",
        "chapter 2": "../chapters/02_second.html",
        "him": "bibliography.html#joskow-2008",
    }


def test_the_index_holds_terms_and_named_statements(articles):
    entries = {entry.text: entry.a["href"] for entry in articles["subject-index"].select("li")}
    assert entries == {
        "Last step, Lemma 1.2": "../chapters/01_first.html#lemma-1-2",
        "Merit order, chapter 1": "../chapters/01_first.html#term-merit-order",
        "Solving, Algorithm 1.1": "../chapters/01_first.html#algorithm-1-1",
        "Step back (SB), chapter 1, glossary": "../chapters/01_first.html#first",
    }


def test_the_landing_page_borrows_its_picture_and_offers_only_what_was_built(book, articles):
    assert articles["intro"].select_one(".borrowed > b").text == "Drawn"
    assert links(articles["intro"]) == {
        "The book as a PDF": "downloads/book.pdf",
        "Source repository": "https://github.com/owner/book",
    }
    assert (book / "_build/html/downloads/book.pdf").read_text() == "A PDF"


def test_removing_a_target_fails_the_pages_that_were_not_edited(book, articles, capsys):
    write_chapter(book, "01_first", ["# 1. First\n\nSee Lemma 9.1 and [him](../docs/bibliography.md)."])
    with pytest.raises(BuildError):
        write_pages(book)
    faults = capsys.readouterr().err
    assert "has no equation-1-1" in faults
    assert "has no table-1-1" in faults
    assert "'Lemma 9.1' is in no chapter" in faults
    assert "'him' needs the anchor" in faults
