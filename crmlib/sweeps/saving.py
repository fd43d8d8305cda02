"""Finished cases on disk: one JSON file each, named after the case's fingerprint."""

import hashlib
import json
import os
import tempfile
from pathlib import Path

from crmlib.base.errors import InputError
from crmlib.base.files import PathLike, write_atomically
from crmlib.sweeps.cases import Case
from crmlib.sweeps.computing import Result

FORMAT_VERSION = 1


def prepare(folder: PathLike) -> Path:
    """Make the folder, and refuse it now if nothing could be saved there."""
    if not isinstance(folder, str | os.PathLike) or folder == "":
        raise InputError(f"folder must be a path, such as 'results'; got {folder!r}")
    path = Path(folder).expanduser().absolute()
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError as error:
        raise InputError(f"cannot save in {path}: {error.strerror}; name a writable folder") from error
    return path


def load(folder: Path, key: str) -> Result | None:
    """The saved result, or None if there is none or its file is damaged."""
    path = folder / f"{key}.json"
    try:
        record = json.loads(path.read_bytes())
        version = record["format_version"]
    except (OSError, ValueError, TypeError, KeyError):
        return None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version}, and this crmlib reads {FORMAT_VERSION}; "
            "upgrade crmlib, or name another folder"
        )
    if record.pop("checksum", None) != _checksum(record) or record.get("key") != key:
        return None
    return Result(record["status"], record["reason"], record["figures"])


def save(folder: Path, key: str, case: Case, result: Result) -> None:
    record = {
        "format_version": FORMAT_VERSION,
        "key": key,
        # As text, since a failed case may hold a NaN, which JSON has no word for.
        "inputs": {name: str(value) for name, value in case.described().items()},
        "status": result.status,
        "reason": result.reason,
        "figures": result.figures,
    }
    text = json.dumps(record | {"checksum": _checksum(record)}, indent=1) + "\n"
    write_atomically(folder / f"{key}.json", text.encode())


def _checksum(record: object) -> str:
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()
