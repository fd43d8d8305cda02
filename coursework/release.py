"""Write the students' versions of the assignments, with no solutions and no hidden tests, to release/.

An assignment that is already there is kept as it is. Grading needs gradebook.db, written too.
"""

import argparse
import sys
import tempfile
import zipfile
from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path

COURSE = Path(__file__).resolve().parent


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    folders = [COURSE / "release" / name for name in _assignments()]
    kept = [folder for folder in folders if folder.exists()]
    if kept != folders:
        _generate()  # without --force, nbgrader passes over an assignment whose folder exists
    for folder in folders:
        print(f"Kept {folder}; move it away to make it afresh" if folder in kept else f"Wrote {folder}")


def write_student_archive(target: Path) -> None:
    """Zip the students' versions, made afresh from the sources. The course's folder is left as it is."""
    names = _assignments()
    with tempfile.TemporaryDirectory() as scratch:
        _generate("--no-db", f"--CourseDirectory.release_directory={scratch}")
        target.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in names:
                for file in sorted(Path(scratch, name).rglob("*")):
                    archive.write(file, file.relative_to(scratch))


def _assignments() -> list[str]:
    names = sorted({notebook.parent.name for notebook in COURSE.glob("source/*/*.ipynb")})
    if not names:
        sys.exit(f"there are no assignments in {COURSE / 'source'}; copy the whole coursework folder")
    return names


def _generate(*options: str) -> None:
    if find_spec("nbgrader") is None:
        sys.exit('nbgrader is not installed; run `pip install ".[coursework]"` in the checkout')
    from nbgrader.apps import GenerateAssignmentApp

    app = GenerateAssignmentApp()
    with chdir(COURSE):
        app.initialize(["*", "--log-level=WARN", *options])
        try:
            app.start()
        except SystemExit:
            sys.exit(
                "nbgrader could not write every assignment; mend what it reports above and run this again"
            )


if __name__ == "__main__":
    main()
