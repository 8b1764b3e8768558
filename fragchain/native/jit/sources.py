"""Finds and hashes all that a kernel's machine code is made from: bytecode, constants and helpers.

The hash is part of the name under which the code is stored, so an edit recompiles only the kernels
that it can affect. A value that cannot be described in full is refused: two such values would hash
alike, and an edit from one to the other would load stale code.
"""

import hashlib
import opcode
import struct
import sys
from collections.abc import Callable, Iterator
from enum import EnumType
from functools import cache
from pathlib import Path
from types import BuiltinFunctionType, CodeType, EllipsisType, FunctionType, ModuleType
from typing import Any

import numpy as np
from llvmlite import ir

#: A function, class or module of these libraries is known by its name.
_LIBRARIES = sys.stdlib_module_names | {"numpy", "llvmlite"}
_LOAD_GLOBAL = opcode.opmap["LOAD_GLOBAL"]
#: The one byte after `LOAD_GLOBAL` holds a flag in its lowest bit, and one of this many names.
_NAMES_IN_A_BYTE = 128


class Helper:
    """Marks a function that is compiled into the kernels that call it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        """Wrap the function, without compiling it."""
        self.function = function

    def __call__(self, *arguments: Any) -> Any:
        """Run the function as plain Python, and return its result."""
        return self.function(*arguments)


class Intrinsic(Helper):
    """Marks a function that emits LLVM instructions into the kernels that call it."""


class Members(dict[str, Any]):
    """Stands for a module, and holds those of its members that one function may read."""


def _walk_code(code: CodeType) -> Iterator[CodeType]:
    """Yield a function's code object, and those of all functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _walk_code(constant)


def _list_globals(code: CodeType) -> list[str]:
    """Return the names that the code reads as globals. `dis` would be too slow for every run."""
    if len(code.co_names) > _NAMES_IN_A_BYTE:
        return list(code.co_names)
    steps = zip(code.co_code[::2], code.co_code[1::2], strict=True)
    return [code.co_names[operand >> 1] for step, operand in steps if step == _LOAD_GLOBAL]


def _is_library(module_name: str) -> bool:
    """Return True if the module is part of Python, numpy or llvmlite."""
    return module_name.partition(".")[0] in _LIBRARIES


@cache
def find_references(function: Callable[..., Any]) -> dict[str, Any]:
    """Return the globals and the closure variables that the function reads, by name.

    A module other than a library is replaced by those of its `Members` whose names occur in the
    function.
    """
    codes = list(_walk_code(function.__code__))
    all_names = sorted({name for code in codes for name in code.co_names})

    def open_module(value: Any, outer: tuple[ModuleType, ...] = ()) -> Any:
        """Return a module's members, or else the value. Modules in `outer` are open already."""
        if not isinstance(value, ModuleType) or _is_library(value.__name__) or value in outer:
            return value
        named = (name for name in all_names if name in vars(value))
        return Members({name: open_module(vars(value)[name], (*outer, value)) for name in named})

    read = {name for code in codes for name in _list_globals(code)}
    found = {name: function.__globals__[name] for name in read & function.__globals__.keys()}
    closure = (cell.cell_contents for cell in function.__closure__ or ())
    found.update(zip(function.__code__.co_freevars, closure, strict=True))
    return {name: open_module(found[name]) for name in sorted(found)}


def compute_fingerprint(function: Callable[..., Any], portable: bool = False) -> str:
    """Return a hash of the function and of everything that it refers to, however indirectly.

    The hash changes with any edit that can change the machine code. Comments, line numbers and the
    wording of a top-level function's docstring do not change it.

    A `portable` hash is the same under every version of Python. It covers each function's whole
    file in place of its bytecode, so any edit to that file changes it.
    """
    describe_code = _describe_place if portable else _describe_bytecode
    # A function that is met again is described by its number here, so that a cycle comes to an end.
    seen: dict[Any, int] = {}

    def describe_function(value: Any) -> Any:
        """Return a description of a function and its references, or its number."""
        if value in seen:
            return seen[value]
        seen[value] = len(seen)
        bound = value.__defaults__, value.__kwdefaults__, find_references(value)
        return describe_code(value), _describe(bound, describe_function)

    return hashlib.sha256(repr(describe_function(function)).encode()).hexdigest()


@cache
def _describe_bytecode(function: Callable[..., Any]) -> str:
    """Return a hash of the function's bytecode, names and literals, but not of its docstring."""
    parts = []
    for code in _walk_code(function.__code__):
        literals = [
            _describe(constant, _describe_bytecode)
            for constant in code.co_consts
            if not isinstance(constant, CodeType)
            and (constant is None or constant is not function.__doc__)
        ]
        parameters = code.co_argcount, code.co_kwonlyargcount
        names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
        parts.append((code.co_code, code.co_exceptiontable, parameters, names, literals))
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _describe_place(function: Callable[..., Any]) -> tuple[str, int]:
    """Return a hash of the file that defines the function, and the line where it starts."""
    return _hash_file(function.__globals__["__file__"]), function.__code__.co_firstlineno


@cache
def _hash_file(path: str) -> str:
    """Return a hash of the file's bytes."""
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def _describe(value: Any, describe_function: Callable[[Any], Any]) -> Any:
    """Return plain data whose `repr` identifies the value, and is the same in every run.

    Raise `TypeError` if the value is of a kind that is not known here.
    """

    def describe_all(*items: Any) -> list[Any]:
        """Return the descriptions of the value's parts."""
        return [_describe(item, describe_function) for item in items]

    content: Any
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return value.dtype.descr, value.shape, value.tobytes()
    elif isinstance(value, int | str | bytes | range | EllipsisType | np.dtype | None):
        return repr(value)
    elif isinstance(value, float | complex):  # Unlike `repr`, the bytes tell -nan from nan.
        content = struct.pack("<dd", value.real, value.imag)
    elif isinstance(value, Helper):
        content = describe_function(value.function)
    elif isinstance(value, dict):
        content = [describe_all(key, item) for key, item in value.items()]
    elif isinstance(value, tuple | list):
        content = getattr(value, "_fields", None), describe_all(*value)
    elif isinstance(value, set | frozenset):
        content = sorted(map(repr, describe_all(*value)))
    elif isinstance(value, slice):  # From Python 3.14 on, `1:3` is a literal.
        content = describe_all(value.start, value.stop, value.step)
    elif isinstance(value, ir.Type | ir.Constant):
        return "llvm", str(value)
    elif isinstance(value, ModuleType | np.ufunc):
        content = value.__name__
    elif _is_known_by_name(value):
        return value.__module__, value.__name__
    elif isinstance(value, FunctionType):
        content = describe_function(value)
    elif isinstance(value, EnumType):
        members: Any = value.__members__
        return describe_all(*((name, item.value) for name, item in members.items()))
    elif isinstance(value, type) and hasattr(value, "_fields"):
        return describe_all(value._fields, vars(value).get("_field_defaults"))
    else:
        raise TypeError(f"a kernel cannot use {value!r}, as an edit to it would go unnoticed")
    return type(value).__name__, content


def _is_known_by_name(value: Any) -> bool:
    """Return True if the value is a class or a function that a library defines."""
    kinds = type | FunctionType | BuiltinFunctionType
    return isinstance(value, kinds) and _is_library(value.__module__ or "")
