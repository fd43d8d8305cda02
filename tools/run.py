"""Build, test or serve the book. Needs only Python 3.11 or later: the rest goes into .venv."""

import argparse
import functools
import os
import platform
import re
import shutil
import subprocess
import sys
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from freshness import ENVIRONMENT, fingerprint, holds, site_is_current

ROOT = Path(__file__).resolve().parents[1]
SITE = ROOT / "_build" / "html"
VENV = ROOT / ".venv"
UNWANTED = ROOT / "tools" / "unwanted"  # hides slow, optional packages that Jupyter imports if it can
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if os.name == "nt" else "python"))
OLDEST_PYTHON = (3, 11)
# Some pinned versions have no wheels for a later Python or an Intel Mac, so there pip chooses.
PINS_FIT = sys.version_info < (3, 15) and (sys.platform, platform.machine()) != ("darwin", "x86_64")
PINS = [f"--constraint={ROOT / 'tools/constraints.txt'}"] if PINS_FIT else ["--prefer-binary"]


def call(*command: str) -> None:
    """Run a command at the root of the project, with .venv active. Stop if it fails."""
    environment = os.environ | {
        "PATH": f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}",
        "JUPYTER_PREFER_ENV_PATH": "1",  # or a user's own "python3" kernel would run the chapters
        "PYTHONPATH": os.pathsep.join(filter(None, [str(UNWANTED), os.environ.get("PYTHONPATH")])),
        "PYTHONDONTWRITEBYTECODE": "",  # or every kernel would compile the library again
        "PYTHONUTF8": "1",
        "OMP_NUM_THREADS": "1",  # the matrices are too small to gain from threads
        "OPENBLAS_NUM_THREADS": "1",
    }
    if status := subprocess.run(command, cwd=ROOT, env=environment).returncode:
        print(f"Stopped, because this failed: {' '.join(command)}", file=sys.stderr)
        sys.exit(status)


def venv_has_moved() -> bool:
    """Whether .venv was made in another place, which its scripts would still name."""
    settings = VENV / "pyvenv.cfg"
    text = settings.read_text(encoding="utf-8") if settings.is_file() else ""
    made = re.search(r'^command = .*? -m venv (?:--[\w-]+(?:=".*?")? )*(.+)$', text, re.MULTILINE)
    return made is not None and Path(made[1].strip("'\"")).resolve() != VENV.resolve()


def install(extra: str) -> None:
    """Make .venv and install crmlib with an extra, unless that is done already."""
    state = f"{ROOT} {fingerprint(ROOT, ENVIRONMENT)}"
    if venv_has_moved() or not Path(PYTHON).exists():
        if VENV.exists():
            print("Making .venv afresh, because it or its Python has moved.")
        call(sys.executable, "-m", "venv", "--clear", str(VENV))
    elif any(holds(VENV / f"{name}.installed", state) for name in (extra, "dev")):
        return
    elif not shutil.which("pip", path=SCRIPTS):
        call(sys.executable, "-m", "venv", str(VENV))
    print("Installing into .venv, which takes a few minutes the first time.")
    call(PYTHON, "-m", "pip", "install", "--quiet", *PINS, "--editable", f".[{extra}]")
    (VENV / f"{extra}.installed").write_text(state, encoding="utf-8")


def book(options: list[str]) -> None:
    """Run the chapters that are out of date and build the site. A failing cell or a warning fails it."""
    install("book")
    call(PYTHON, "tools/build_book.py", *options)


def pdf(options: list[str]) -> None:
    """Build the site, and with it the whole book as a PDF and the slides of a lecture."""
    install("pdf")
    call(PYTHON, "tools/build_book.py", "--pdf", *options)


def preview(options: list[str]) -> None:
    """Show one chapter as a page of the site, and list its faults, without running the others."""
    install("book")
    call(PYTHON, "tools/preview.py", *options)


def test(options: list[str]) -> None:
    """Run all the tests, after building the site if it is out of date. Any further arguments go to pytest."""
    install("dev")
    if not options and not site_is_current(ROOT):
        book([])
    # `loadscope` keeps a notebook's cells in one process, and conftest.py puts the longest files first.
    workers = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadscope", "--no-loadscope-reorder"]
    call(PYTHON, "-m", "pytest", *(options or [*workers, "--reuse-runs", "--durations=10"]))


def lint() -> None:
    """Check the style of the source, tests and notebooks with ruff, and the source's types with mypy."""
    install("dev")
    call(PYTHON, "-m", "ruff", "check")
    call(PYTHON, "-m", "ruff", "format", "--check")
    for system in ("linux", "win32"):
        call(PYTHON, "-m", "mypy", f"--platform={system}", f"--cache-dir=.mypy_cache/{system}")


def nudge(options: list[str]) -> None:
    """Rerun chapters with the parameters nudged in their last places, and report what rounding decides."""
    install("dev")
    call(PYTHON, "tools/rerun.py", "nudge", *options)


def vary(options: list[str]) -> None:
    """Run chapters as a reader would after changing their parameters, and report the cells that fail."""
    install("dev")
    call(PYTHON, "tools/rerun.py", "vary", *options)


def browser(options: list[str]) -> None:
    """Run chapters in the browser's kernel, and report their failures and times."""
    install("dev")
    if not site_is_current(ROOT) and not {"-h", "--help"} & set(options):
        book([])
    call(PYTHON, "tools/in_browser.py", *options)


class SiteHandler(SimpleHTTPRequestHandler):
    """Serves scripts with the types that browsers insist on, which Windows's registry may not give."""

    def guess_type(self, path: str | os.PathLike[str]) -> str:
        known = {".js": "text/javascript", ".mjs": "text/javascript", ".wasm": "application/wasm"}
        return known.get(Path(path).suffix) or super().guess_type(path)

    def log_message(self, format: str, *args: object) -> None:
        """Stay quiet: one page makes dozens of requests."""


def serve(port: int) -> None:
    """Serve the built site to this computer alone."""
    if not (SITE / "index.html").is_file():
        sys.exit("There is no site yet. Build it with: python tools/run.py book")
    if not site_is_current(ROOT):
        print("The site is out of date. Rebuild it with: python tools/run.py book")
    try:
        server = ThreadingHTTPServer(("127.0.0.1", port), functools.partial(SiteHandler, directory=str(SITE)))
    except (OSError, OverflowError) as error:
        sys.exit(f"Cannot use port {port} ({error}). Choose another with --port.")
    with server:
        print(f"Open http://127.0.0.1:{server.server_port}/ and press Ctrl+C here when done.", flush=True)
        server.serve_forever()


def main() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"This needs Python 3.11 or later, but {sys.executable} is {sys.version.split()[0]}.")
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    # These hand their arguments to the program that does the work.
    relays = {action.__name__: action for action in (book, pdf, preview, test, nudge, vary, browser)}
    for action in (*relays.values(), lint, serve):
        name, purpose = action.__name__, action.__doc__
        commands.add_parser(
            name, help=purpose, description=purpose, add_help=name in ("test", "lint", "serve")
        )
    commands.choices["serve"].add_argument("--port", type=int, default=8000, help="default: 8000")
    arguments, options = parser.parse_known_args()
    if arguments.command in relays:
        relays[arguments.command](options)
    elif options:
        parser.error(f"unrecognised arguments: {' '.join(options)}")
    elif arguments.command == "serve":
        serve(arguments.port)
    else:
        lint()


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
