"""The slides of one lecture. All that they show is cut from the executed chapters, as slides.toml says."""

import json
import re
import tomllib
from pathlib import Path

from bookpdf.book import cover, executed_cells
from bookpdf.pieces import Piece, pieces, within
from bookpdf.typesetting import Page, write_pdf

PLAN = Path(__file__).with_name("slides.toml")
DISPLAY = re.compile(r"\$\$.*?\$\$", re.DOTALL)


def write_slides(root: Path, scratch: Path, target: Path, plan: Path = PLAN) -> None:
    """Set each slide of the plan. A question is followed by a slide of its answers."""
    body = []
    for name, slides in tomllib.loads(plan.read_text(encoding="utf-8")).items():
        chapter = pieces(executed_cells(root, name), scratch)
        footer = json.dumps(chapter[0].text.partition("\n")[0].removeprefix("# "), ensure_ascii=False)
        texts = []
        for title, wanted in slides.items():
            try:
                picked = [pick(chapter, item) for item in wanted]
            except LookupError as error:
                raise ValueError(
                    f"{plan.name} asks for {error}, of which {name} has none or several"
                ) from None
            shown = {title: "\n\n".join(piece.text for piece in picked)}
            shown |= {f"{piece.name}: the answers": piece.answer for piece in picked if piece.answer}
            texts += [
                within(f"slide({footer}, {json.dumps(heading, ensure_ascii=False)})", text)
                for heading, text in shown.items()
            ]
        body.append(Page(name).to_typst("".join(texts)))
    write_pdf("slides.typ", "\n".join(body), cover(root), scratch, target)


def pick(chapter: list[Piece], wanted: str) -> Piece:
    """The one thing that `wanted` describes, in a form that slides.toml explains."""
    kind, _, words = wanted.partition(": ")
    found = [piece for piece in chapter if piece.name.startswith(f"{kind} ")]
    found = [piece for piece in found if words in " ".join(piece.text.split())]
    if len(found) == 1:
        return found[0]
    prose = "\n\n".join(piece.text for piece in chapter if piece.kind == "Text")
    for display in DISPLAY.findall(prose):
        if rf"\tag{{{wanted.strip('()')}}}" in display:
            return Piece("Text", display)
    if section := re.search(rf"^#+ {re.escape(wanted)}$(.*?)(?=^#+ |\Z)", prose, re.DOTALL | re.MULTILINE):
        return Piece("Text", section[1])
    raise LookupError(repr(wanted))
