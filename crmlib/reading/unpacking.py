"""From a path to the bytes of each file, through .zip and .gz, within a size limit."""

import gzip
import io
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from crmlib.base.errors import InputError

# Twenty years of quarter-hours take 130 MB in the widest national layout, eCO2mix's forty columns.
MAX_BYTES = 500_000_000
MAX_NESTING = 3
MAX_MEMBERS = 10_000
ZIP_MARK = b"PK\x03\x04"


def unpack(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and content of the file at `path`, or of each file inside it."""
    allowance = _Allowance(str(path))
    try:
        if not path.is_file():
            cause = "it is a folder; list its files" if path.is_dir() else "no such file; check the path"
            raise InputError(f"cannot read {path}: {cause}")
        allowance.check(path.stat().st_size)
        yield from _members(str(path), path.read_bytes(), allowance, MAX_NESTING)
    except InputError:
        raise
    except Exception as error:  # each kind of compression has its own errors
        cause = "it is damaged, locked or needs a password"
        raise InputError(f"cannot read {path}: {cause} ({error}); download it again or unpack it") from error


class _Allowance:
    """Counts the bytes unpacked from one file, since the sizes that an archive declares may be false."""

    def __init__(self, name: str) -> None:
        self.name, self.left = name, MAX_BYTES

    def check(self, size: int) -> None:
        if size > self.left:
            limit = f"the size limit is {MAX_BYTES / 1e6:g} MB a file, packed or unpacked"
            raise InputError(f"{self.name}: too large; {limit}. Split it by year and pass the list of files")

    def read(self, stream: IO[bytes] | gzip.GzipFile) -> bytes:
        content = io.BytesIO()
        while chunk := stream.read(1 << 20):
            self.check(len(chunk))
            self.left -= content.write(chunk)
        return content.getvalue()


def _members(name: str, content: bytes, allowance: _Allowance, depth: int) -> Iterator[tuple[str, bytes]]:
    if depth < 0:
        raise InputError(f"{name}: archives are nested more than {MAX_NESTING} deep; unpack it first")
    if content.startswith(b"\x1f\x8b"):
        inner = allowance.read(gzip.GzipFile(fileobj=io.BytesIO(content)))
        yield from _members(name, inner, allowance, depth - 1)
        return
    if not content.startswith((ZIP_MARK, b"PK\x05\x06")):
        yield name, content
        return
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = sorted(archive.infolist(), key=lambda member: member.filename)
    if len(members) > MAX_MEMBERS:
        raise InputError(f"{name}: holds more than the limit of {MAX_MEMBERS:,} files; split the archive")
    declared = sum(member.file_size for member in members)
    allowance.check(declared)
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        # A workbook is itself a zip. zipfile never gives its reader more than the declared sizes.
        allowance.left -= declared
        yield name, content
        return
    for member in members:
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith((".", "~$")):
            inner = allowance.read(archive.open(member))
            yield from _members(f"{name}/{member.filename}", inner, allowance, depth - 1)
