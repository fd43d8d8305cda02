"""The directives of the status page: what this copy of the book was built with, and how long it took."""

import json
import os
import platform
from importlib.metadata import version
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from freshness import EXECUTED


class BuildVersions(SphinxDirective):
    """A table of the machine, of Python, and of the packages named in the directive's body."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        rows = {
            "Machine": f"{platform.system()}, {platform.machine()}, {os.cpu_count()} logical cores",
            "Python": platform.python_version(),
        } | {name: version(name) for name in " ".join(self.content).split()}
        return self.parse_text_to_nodes(_table("Component", "Version", rows))


class RunTimes(SphinxDirective):
    """A table of the time that each chapter took."""

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()
        records = sorted(Path(self.env.srcdir, EXECUTED).glob("*.json"))
        rows = {
            f"{{doc}}`/chapters/{path.stem}`": f"{json.loads(path.read_bytes())['seconds']:.0f}"
            for path in records
        }
        return self.parse_text_to_nodes(_table("Chapter", "Seconds", rows))


def _table(first: str, second: str, rows: dict[str, str]) -> str:
    lines = [f"| {name} | {text} |" for name, text in rows.items()]
    return "\n".join([f"| {first} | {second} |", "|---|---|", *lines])


def connect(app: Sphinx) -> None:
    """Register the directives."""
    app.add_directive("build-versions", BuildVersions)
    app.add_directive("run-times", RunTimes)
