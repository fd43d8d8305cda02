"""The whole book, with its solutions and answers at the back."""

import json
import re
from pathlib import Path

import yaml

from bookpdf.pieces import Piece, pieces, typst, within
from bookpdf.reference import with_entries
from bookpdf.typesetting import Page, write_pdf
from booksite.conventions import BORROWED, EXERCISE, HEADING, SOLUTION, tags
from booksite.mentions import anchor
from booksite.repository import repository_address
from execution import side_by_side
from freshness import EXECUTED

SITE_ONLY = ("docs/status", "docs/subject-index")  # the PDF makes its own index
SECTION_LINK = re.compile(r"(?<=\(<)(page-[\w-]+):[\w-]+(?=>\))")


def executed_cells(root: Path, name: str) -> list[dict]:
    return json.loads((root / EXECUTED / f"{name}.ipynb").read_bytes())["cells"]


def cover(root: Path) -> dict[str, str]:
    """What the templates put on the first page."""
    config = yaml.safe_load((root / "_config.yml").read_bytes())
    return {"title": config["title"], "author": config["author"], "address": repository_address(root) or ""}


def write_book(root: Path, scratch: Path, target: Path) -> None:
    """Set the pages of _toc.yml in order."""
    toc = yaml.safe_load((root / "_toc.yml").read_bytes())
    parts = {part["caption"]: [entry["file"] for entry in part["chapters"]] for part in toc["parts"]}
    openings = {files[0]: caption for caption, files in parts.items()}
    files = [
        file for file in [toc["root"], *(f for part in parts.values() for f in part)] if file not in SITE_ONLY
    ]
    names = [Path(file).name for file in files]

    def convert(file: str) -> list[str]:
        page = Page(Path(file).name, names)
        if (root / f"{file}.ipynb").is_file():
            texts = _separate(pieces(executed_cells(root, page.name), scratch))
        else:
            texts = [_plain_page(root, file, scratch), "", ""]
        return [text and page.to_typst(text) for text in texts]

    converted = dict(side_by_side(convert, files))
    body = [f"#opening({json.dumps(openings.get(file, ''))})\n{converted[file][0]}" for file in files]
    for place, title in ((1, "Solutions to the exercises"), (2, "Answers to the questions")):
        body.append(f'#opening("{"At the back" if place == 1 else ""}")\n== {title}\n')
        body += [converted[file][place] for file in files]
    text = "\n".join([*body, '#opening("")\n== Subject index\n<page-subject-index>\n#subject-index()'])
    # The site has anchors that paper lacks, such as one for each library name. Those links go to the page.
    labels = set(re.findall(r"(?<!\()<(page-[\w:-]+)>", text))
    text = SECTION_LINK.sub(lambda link: link[0] if link[0] in labels else link[1], text)
    write_pdf("book.typ", text, cover(root), scratch, target)


def _plain_page(root: Path, file: str, scratch: Path) -> str:
    def borrowed(wanted: re.Match[str]) -> str:
        cells = [cell for cell in executed_cells(root, wanted["name"]) if wanted["tag"] in tags(cell)]
        return "".join(piece.text for piece in pieces(cells, scratch) if piece.kind == "Figure")

    return BORROWED.sub(borrowed, with_entries((root / f"{file}.md").read_text(encoding="utf-8")))


def _separate(chapter: list[Piece]) -> list[str]:
    """A chapter's own text, its solutions and its answers. Each refers to the page of the other."""
    body: list[str] = []
    solutions: list[str] = []
    answers: list[str] = []
    title = number = ""
    into = body
    for piece in chapter:
        if exercise := EXERCISE.match(piece.text):
            title, number = exercise[0].removeprefix("### "), f"{exercise[1]}.{exercise[2]}"
        if piece.text == SOLUTION:
            body.append(typst(f'#see("Solution", <{anchor("solution", number)}>)'))
            solutions.append(
                within(f"reply-to(<{anchor('exercise', number)}>)", f"**{title}**", f"Solution {number}")
            )
            into = solutions
            continue
        if HEADING.match(piece.text):
            into = body
        into.append(piece.text)
        if piece.answer:
            question = piece.name.split()[1]
            into.append(typst(f'#see("Answer", <{anchor("answer", question)}>)'))
            heading = within(
                f"reply-to(<{anchor('question', question)}>)", f"**{piece.name}**", f"Answer {question}"
            )
            answers += [heading, piece.answer]
    return ["\n\n".join(texts) for texts in (body, solutions, answers)]
