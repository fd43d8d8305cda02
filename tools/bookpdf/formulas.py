"""Rewrites the little TeX that pandoc would set badly in Typst."""

import re

OPENING = re.compile(r"\\[bB]igg?l?\s*(?=[(\[]|\\\{)")
CLOSING = re.compile(r"\\[bB]igg?r?\s*(?=[)\]]|\\\})")
CELL_BREAK = re.compile(r"(&|\\\\)")


def for_typst(formula: str) -> str:
    """Left as they are, named operators and sized brackets would get a space on each side."""
    formula = re.sub(r"\\operatorname(\{\w+\})(?=[_^(\[]|\\[bB]ig|\\left)", r"\\mathrm\1", formula)
    return "".join(map(_stretched, CELL_BREAK.split(formula)))


def _stretched(cell: str) -> str:
    """Brackets can stretch only if they pair up within one cell of an alignment."""
    depth = 0
    for _, step in sorted(
        [(found.start(), 1) for found in OPENING.finditer(cell)]
        + [(found.start(), -1) for found in CLOSING.finditer(cell)]
    ):
        depth += step
        if depth < 0:
            return cell
    return cell if depth else CLOSING.sub(r"\\right", OPENING.sub(r"\\left", cell))
