"""A key that changes whenever a case's result could: with its inputs, a user's code, or the library.

A pickle would not do. It holds only the name of a class, and its bytes differ between equal objects.
"""

import dis
import hashlib
import importlib.util
import inspect
import sys
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import pandas as pd
import scipy

from crmlib.base.errors import InputError

_NOT_NUMERICAL = {"calibration", "cli.py", "commands", "display", "reading"}
# Code from these is known by its name and version. All other code is read.
_KNOWN = {"crmlib", "numpy", "pandas", "scipy", *sys.stdlib_module_names} - {"__main__"}
# Python writes these for a dataclass or an abstract class, and what they do shows in an object's state.
_GENERATED = {"__init__", "__repr__", "__eq__", "__hash__", "__setattr__", "__delattr__", "__replace__"}
_GENERATED |= {"__annotate_func__", "_abc_impl"}


def source_digest(package: Path) -> str:
    """A digest of the library's numerical source."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.glob("**/[!.]*.py")):
        if name.partition("/")[0] not in _NOT_NUMERICAL:
            digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


# Read on import, so that it describes the code that is running even if the files change afterwards.
LIBRARY = (source_digest(Path(__file__).parents[1]), np.__version__, scipy.__version__)


def fingerprint(value: object) -> str:
    """The same 64 hex digits in every process, for equal values that run the same code."""
    try:
        outline = _Outliner().outline(value)
    except (TypeError, ValueError, ImportError, RecursionError) as error:
        raise InputError(
            f"cannot tell whether a design or spot function has changed ({error}), so its results cannot be "
            "saved; let it use only numbers, arrays and functions, or leave out folder"
        ) from error
    return hashlib.sha256(repr((LIBRARY, outline)).encode()).hexdigest()


class _Outliner:
    """Turns an object, and all the code and data that it can reach, into nested lists of plain values."""

    def __init__(self) -> None:
        self._seen: list[object] = []

    def outline(self, value: Any) -> object:
        if value is None or value is ... or type(value) in (bool, int, float, complex, str, bytes):
            return value
        if type(value) in (list, tuple):
            return [type(value).__name__, *map(self.outline, value)]
        if type(value) is dict:
            return ["dict", *map(self.outline, value.items())]
        if isinstance(value, set | frozenset):
            return ["set", *sorted(repr(_Outliner().outline(member)) for member in value)]
        if isinstance(value, type | FunctionType):
            return self._definition(value)
        return [self.outline(type(value)), self.outline(_contents(value))]

    def _definition(self, value: type | FunctionType) -> object:
        if value in self._seen:
            return ["seen", self._seen.index(value)]
        self._seen.append(value)
        if isinstance(value, type):
            members = {name: member for name, member in vars(value).items() if _matters(name, member)}
            # A class that was made at run time, as by make_dataclass, claims one of these modules.
            is_made = value.__module__ in ("builtins", "types") and any(
                map(inspect.isfunction, members.values())
            )
            if _is_known(value.__module__) and not is_made:
                return [value.__module__, value.__qualname__]
            return self.outline((value.__name__, value.__bases__, sorted(members.items())))
        if _is_known(value.__globals__.get("__name__", "")) and "<locals>" not in value.__code__.co_qualname:
            return [value.__module__, value.__qualname__]
        return self.outline((value.__code__, value.__defaults__, value.__kwdefaults__, _reached(value)))


def _is_known(module: str) -> bool:
    return module.partition(".")[0] in _KNOWN


def _matters(name: str, member: object) -> bool:
    return name not in _GENERATED and (isinstance(member, FunctionType) or not name.startswith("__"))


def _contents(value: Any) -> object:
    if isinstance(value, CodeType):  # without line numbers, so that a comment changes nothing
        return value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, np.ndarray) and not isinstance(value, np.ma.MaskedArray):
        return str(value.dtype), value.shape, value.tolist() if value.dtype.hasobject else value.tobytes()
    if isinstance(value, pd.Series | pd.DataFrame):
        return [axis.tolist() for axis in value.axes], value.to_numpy()
    if isinstance(value, property):
        return value.fget
    if isinstance(value, cached_property):
        return value.func
    if hasattr(value, "__wrapped__"):  # static methods, class methods and cached functions
        return value.__wrapped__, getattr(value, "__self__", None)
    reduced = value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return reduced
    return [_state(value, part) for part in reduced]


def _state(owner: object, part: object) -> object:
    if isinstance(part, Iterator):
        return list(part)
    if isinstance(part, dict):  # a cached property fills in as the object is used
        return {
            name: part[name]
            for name in sorted(part, key=str)
            if not isinstance(getattr(type(owner), str(name), None), cached_property)
        }
    return part


def _reached(function: FunctionType) -> dict[str, object]:
    """What a function uses from outside itself: globals, enclosing variables, and parts of own modules."""
    steps, scope = list(_instructions(function.__code__)), function.__globals__
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    reached = {f"cell {name}": cell.cell_contents for name, cell in cells}
    reached |= {f"attribute {name}": member for name, member in vars(function).items()}
    for place, step in enumerate(steps):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in scope:
            reached[step.argval] = scope[step.argval]
        elif step.opname == "IMPORT_NAME":
            relative = "." * steps[place - 2].argval + step.argval
            module = importlib.util.resolve_name(relative, scope.get("__package__"))
            reached[f"import {module}"] = importlib.import_module(module)
    names = sorted({step.argval for step in steps if step.opcode in dis.hasname})
    return reached | _module_members(reached, names, set())


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for constant in filter(inspect.iscode, code.co_consts):
        yield from _instructions(constant)


def _module_members(values: Mapping[str, object], names: list[str], seen: set[str]) -> dict[str, object]:
    members: dict[str, object] = {}
    for module in filter(inspect.ismodule, values.values()):
        if not _is_known(module.__name__) and module.__name__ not in seen:
            seen.add(module.__name__)
            used = {f"{module.__name__}.{name}": vars(module)[name] for name in names if name in vars(module)}
            members |= used | _module_members(used, names, seen)
    return members
