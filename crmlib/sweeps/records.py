"""The JSON file that holds one finished case."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

from crmlib.base.errors import InputError
from crmlib.base.files import write_atomically

FORMAT_VERSION = 2  # version 1 had no `library`, no `behaviour`, and no `firms` among its inputs
MAX_BYTES = 10_000_000
FIELDS = {"key": str, "inputs": dict, "status": str, "reason": str, "figures": dict}

Record = dict[str, Any]


def write_record(path: Path, fields: Record) -> None:
    record = {"format_version": FORMAT_VERSION} | fields
    write_atomically(path, (json.dumps(record | {"checksum": _checksum(record)}, indent=1) + "\n").encode())


def read_record(path: Path) -> Record | None:
    """The record, or None if the file is absent, damaged or something else."""
    try:
        if not path.is_file() or path.stat().st_size > MAX_BYTES:
            return None
        record = json.loads(path.read_bytes())
        version, checksum = record["format_version"], record.pop("checksum", None)
        is_intact = checksum == _checksum(record)
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return None
    if isinstance(version, int) and version > FORMAT_VERSION and (is_intact or is_named_as_a_case(path)):
        raise InputError(
            f"{path} has format_version {version}, and this crmlib reads 1 to {FORMAT_VERSION}; "
            "upgrade crmlib, or name another folder"
        )
    is_whole = all(isinstance(record.get(name), kind) for name, kind in FIELDS.items())
    return record if is_intact and is_whole else None


def is_named_as_a_case(path: Path) -> bool:
    return re.fullmatch(r"[0-9a-f]{64}(-[0-9a-f]+)*", path.stem) is not None


def _checksum(record: object) -> str:
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()
