"""Writing files safely, and finding the ones that ship with the book."""

import os
import uuid
from pathlib import Path

from crmlib.base.errors import InputError

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, content: bytes) -> None:
    """Write a file so that a crash leaves either the old content or the new, never a part."""
    target = Path(path)
    partial = target.parent / f".{target.name}.{uuid.uuid4().hex}.partial"
    try:
        with partial.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    except OSError as error:
        if partial.exists():
            partial.unlink()
        raise InputError(
            f"cannot write {target}: {error.strerror}; name a file in a folder that exists and is writable"
        ) from error


def shipped_folder(name: str) -> Path:
    """The book's `data` or `chapters` folder: inside an installed package, or at the root of a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "shipped" / name
    return installed if installed.is_dir() else package.parent / name


def data_file(name: str) -> Path:
    """The path of one of the book's data files.

    A copy in `../data` wins, so that a notebook written out by `crmlib notebooks` reads the data beside it.
    """
    shipped = shipped_folder("data")
    if not (shipped / name).is_file():
        known = ", ".join(sorted(path.name for path in shipped.iterdir()))
        raise InputError(f"the book has no data file {name!r}; it has {known}")
    beside = Path("..", "data", name)
    return beside if beside.is_file() else shipped / name


def check_can_create(path: Path, *, force: bool) -> None:
    """Refuse a command's output file before the slow work, rather than after it."""
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"cannot write {path}; name a file in a folder that exists")
    if path.exists() and not force:
        raise InputError(f"{path} already exists; choose another name, or add --force to replace it")
