"""The chapters with all their outputs, kept in _build/executed for as long as they hold."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from execution import Run, execute, side_by_side, without_outputs
from freshness import EXECUTED, chapter_inputs, read_record


class SavedRuns:
    """A run holds while its notebook, the library, the data and the environment are all unchanged."""

    def __init__(self, root: Path) -> None:
        self.folder = root / EXECUTED
        self.inputs = chapter_inputs(root)

    def update(self, notebooks: Mapping[Path, NotebookNode]) -> dict[Path, Run]:
        """A run of each notebook, made now if need be, with a line of progress for each one made."""
        runs = {path: run for path in notebooks if (run := self.find(path.stem, notebooks[path]))}
        # The longest go first, so that the cores finish together. Later chapters tend to be longer.
        due = sorted(
            set(notebooks) - set(runs), key=lambda path: (self.seconds(path.stem), path), reverse=True
        )
        if runs:
            print(f"Up to date: {len(runs)} of {len(notebooks)} chapters", flush=True)
        finished = side_by_side(lambda path: execute(notebooks[path], path.parent), due)
        for count, (path, run) in enumerate(finished, start=1):
            verdict = "FAILED after" if run.problems else "ran in"
            print(f"[{count}/{len(due)}] {path.stem} {verdict} {run.seconds:.0f} s", flush=True)
            runs[path] = run
            if not run.problems:
                self.save(path.stem, run)
        return runs

    def find(self, name: str, notebook: NotebookNode) -> Run | None:
        """The saved run of this notebook, if it still holds."""
        path, record = self.folder / f"{name}.ipynb", self._record(name)
        if record.get("key") != self._key(notebook) or not path.is_file():
            return None
        content = path.read_bytes()
        if record["sha256"] != hashlib.sha256(content).hexdigest():
            return None
        return Run(nbformat.reads(content.decode(), 4), record["seconds"], [])

    def save(self, name: str, run: Run) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        content = nbformat.writes(run.notebook).encode()
        checksum = hashlib.sha256(content).hexdigest()
        record = {"key": self._key(run.notebook), "sha256": checksum, "seconds": run.seconds}
        (self.folder / f"{name}.ipynb").write_bytes(content)
        (self.folder / f"{name}.json").write_text(json.dumps(record), encoding="utf-8")

    def keep_only(self, names: set[str]) -> None:
        """Forget the chapters that have left the book."""
        for path in self.folder.glob("*.*"):
            if path.is_file() and path.stem not in names:
                path.unlink()

    def seconds(self, name: str) -> float:
        """How long a chapter last took. One that has never run may be the longest."""
        return self._record(name).get("seconds", float("inf"))

    def _record(self, name: str) -> dict:
        return read_record(self.folder / f"{name}.json")

    def _key(self, notebook: NotebookNode) -> str:
        text = json.dumps(without_outputs(notebook), sort_keys=True)
        return hashlib.sha256(f"{self.inputs} {text}".encode()).hexdigest()
