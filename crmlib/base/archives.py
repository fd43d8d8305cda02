"""A zip of a JSON header and arrays of floats. Reading it runs no code, and takes bounded memory."""

import io
import json
import math
import struct
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from crmlib.base.arrays import Array

HEADER = "header.json"
MAX_HEADER_BYTES = 1_000_000
# We do not compress, but a user may zip the files again. Solved values shrink far less than this.
MAX_EXPANSION = 20
FLOAT = np.dtype("<f8")
# What reading, or using what was read, raises for a damaged file.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, RuntimeError),
    *(ValueError, TypeError, LookupError, AttributeError, ArithmeticError),
)


def pack(header: Mapping[str, Any], arrays: Mapping[str, Array]) -> bytes:
    """The same bytes for the same content. `numpy.load` can open them too."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        text = json.dumps(header, indent=1, allow_nan=False, default=float)
        archive.writestr(zipfile.ZipInfo(HEADER), text)
        for name, values in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                member.write(_npy_header(values.shape) + values.astype(FLOAT).tobytes())
    return stream.getvalue()


class Archive(zipfile.ZipFile):
    """What `pack` wrote. Anything else raises one of DAMAGE."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        if sum(member.file_size for member in self.infolist()) > MAX_EXPANSION * path.stat().st_size:
            self.close()
            raise ValueError("it unpacks to far more than its size")

    def header(self) -> dict[str, Any]:
        header = json.loads(self._bytes(HEADER, MAX_HEADER_BYTES))
        if not isinstance(header, dict):
            raise ValueError(f"{HEADER} holds no names")
        return header

    def array(self, name: str, *shape: int) -> Array:
        """An array of finite numbers. Its own header is compared with ours, and never interpreted."""
        start = _npy_header(shape)
        size = len(start) + FLOAT.itemsize * math.prod(shape)
        content = self._bytes(f"{name}.npy", size)
        if len(content) != size or not content.startswith(start):
            raise ValueError(f"{name} is not an array of floats shaped {shape}")
        values = np.frombuffer(content, FLOAT, offset=len(start)).reshape(shape).astype(float)
        if not np.isfinite(values).all():
            raise ValueError(f"{name} holds numbers that are not finite")
        return values

    def _bytes(self, name: str, limit: int) -> bytes:
        if name not in self.NameToInfo:
            raise ValueError(f"it has no {name}")
        member = self.getinfo(name)
        # Python cannot bound what the other methods of compression give.
        if member.file_size > limit or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{name} is too large, or compressed in an unusual way")
        with self.open(member) as stream:
            return stream.read(member.file_size)


def _npy_header(shape: tuple[int, ...]) -> bytes:
    """Version 1.0 of NumPy's format, written here so that its bytes do not change with NumPy."""
    text = f"{{'descr': '<f8', 'fortran_order': False, 'shape': {tuple(shape)}}}".ljust(117) + "\n"
    return b"\x93NUMPY\x01\x00" + struct.pack("<H", len(text)) + text.encode()
