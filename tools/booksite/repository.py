"""The public address of the book's repository, where the build can tell it."""

import os
import re
import subprocess
from pathlib import Path

# Only the host and the path are kept, so no user name or token in a remote reaches a page.
PUBLIC_REMOTE = re.compile(
    r"(?:(?:https?|ssh|git)://)?(?:[^/]*@)?(?P<host>github\.com|gitlab\.com|codeberg\.org|bitbucket\.org)"
    r"(?::\d+(?=/[^/]+/))?[:/](?P<path>[\w.-]+(?:/[\w.-]+)+)/?"
)


def repository_address(book: Path) -> str | None:
    """From GitHub Actions' variables, or else from the remote `origin` if it is on a public host."""
    server, name = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
    if server and name:
        return f"{server}/{name}"
    if not (book / ".git").exists():  # or git would answer for some repository around the book
        return None
    try:
        remote = subprocess.run(["git", "config", "remote.origin.url"], cwd=book, capture_output=True)
    except OSError:
        return None
    found = PUBLIC_REMOTE.fullmatch(remote.stdout.decode(errors="replace").strip())
    return f"https://{found['host']}/{found['path'].removesuffix('.git')}" if found else None
