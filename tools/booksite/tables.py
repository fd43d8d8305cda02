"""Makes tables readable on a narrow screen and by a screen reader."""

import re

from bs4 import BeautifulSoup, Tag

from booksite.markup import add_class, classes, element, words

CELLS = ["th", "td"]
SHORT_TEXT = 22  # characters that are better kept on one line


def make_readable(body: BeautifulSoup) -> None:
    """Put each table in a box that scrolls, and mark the cells that the style sheet treats apart."""
    for table in body.find_all("table"):
        if table.parent and "pst-scrollable-table-container" in classes(table.parent):
            table.parent.unwrap()
        table.wrap(element("div", class_="wide wide-table"))
        table.wrap(element("div", class_="wide-view"))
        _mark_first_column(table)
        for cell in table.find_all(CELLS):
            text = words(cell)
            if not text:
                cell.name = "td"  # a header with no words names nothing
            elif cell.name == "th" and text == " ".join(map(words, cell.find_all(class_="math"))):
                cell.insert(0, element("span", "Formula ", class_="visually-hidden"))
            elif not re.search(r"[^\W\d_]{3}", text) and re.search(r"\d|^[–—-]$", text):
                add_class(cell, "figures")
            elif len(text) > SHORT_TEXT and cell.name == "td":
                add_class(cell, "prose")
        _align_columns(table)


def _mark_first_column(table: Tag) -> None:
    covered = 0  # rows that a cell above still spans
    for row in table.find_all("tr"):
        first = row.find(CELLS)
        if covered:
            covered -= 1
        elif first:
            covered = int(str(first.get("rowspan", "1"))) - 1
            if not first.has_attr("colspan"):
                add_class(first, "first-column")


def _align_columns(table: Tag) -> None:
    """pandas sets everything to the right, which suits only numbers. Columns are counted from the right."""
    if "dataframe" not in classes(table):
        return
    rows = [row.find_all(CELLS)[::-1] for row in table.find_all("tr") if not row.find(colspan=True)]
    for column in zip(*rows, strict=False):
        if any("prose" in classes(cell) for cell in column):
            for cell in column:
                add_class(cell, "text-left")
