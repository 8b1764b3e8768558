"""Finds and hashes all that a kernel's machine code is made from: bytecode, constants and helpers.

The hash is part of the name under which the code is stored, so an edit recompiles only the kernels
that it can affect.
"""

import hashlib
from collections.abc import Callable, Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from llvmlite import ir

_PACKAGE = __name__.partition(".")[0]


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


def _walk_code(code: CodeType) -> Iterator[CodeType]:
    """Yield a function's code object, and those of all functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _walk_code(constant)


@cache
def find_references(function: Callable[..., Any]) -> dict[str, Any]:
    """Return the globals and the closure variables that the function may read, by name.

    A module of fragchain is replaced by a dict of those of its members that the function may read.
    Bytecode does not list globals apart from attributes, so a few values may be included in vain.
    """
    names = dict.fromkeys(name for code in _walk_code(function.__code__) for name in code.co_names)

    def select_named(namespace: dict[str, Any]) -> dict[str, Any]:
        """Return the part of a namespace whose names occur in the function."""
        return {name: namespace[name] for name in names if name in namespace}

    found = select_named(function.__globals__)
    closure = (cell.cell_contents for cell in function.__closure__ or ())
    found.update(zip(function.__code__.co_freevars, closure, strict=True))
    for name, value in found.items():
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == _PACKAGE:
            found[name] = select_named(vars(value))
    return found


def compute_fingerprint(function: Callable[..., Any]) -> str:
    """Return a hash of the function and of everything that it refers to, however indirectly.

    The hash changes with any edit that can change the machine code. Comments, line numbers and the
    wording of a top-level function's docstring do not change it.
    """
    digest = hashlib.sha256()
    # A function that is met again is hashed by its number here, so that a cycle comes to an end.
    seen: dict[Any, int] = {}

    def add(value: Any) -> None:
        """Feed the digest a constant, a dict of references, or a function and its references."""
        if isinstance(value, Helper):
            value = value.function
        if isinstance(value, dict):
            for name, item in value.items():
                digest.update(name.encode())
                add(item)
        elif not isinstance(value, FunctionType):
            digest.update(_describe_constant(value).encode())
        elif value in seen:
            digest.update(b"%d" % seen[value])
        else:
            seen[value] = len(seen)
            digest.update(_describe_bytecode(value))
            add(find_references(value))
        digest.update(b"\0")

    add(function)
    return digest.hexdigest()


@cache
def _describe_bytecode(function: Callable[..., Any]) -> bytes:
    """Return the function's bytecode, names, literals and defaults, but not its docstring."""
    parts: list[Any] = [function.__defaults__]
    for code in _walk_code(function.__code__):
        constants = [
            _describe_constant(constant)
            for constant in code.co_consts
            if constant is None or constant is not function.__doc__
        ]
        parts.append((code.co_code, code.co_names, code.co_varnames, code.co_freevars, constants))
    return repr(parts).encode()


def _describe_constant(value: Any) -> str:
    """Return text that identifies a value and is the same in every run.

    Data is described in full. Anything else, such as a class or a module, is described by its name
    and, if it is a named tuple's class, by its fields.
    """
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape, value.tobytes()))
    if isinstance(value, frozenset):
        return repr(sorted(map(repr, value)))
    if isinstance(value, ir.Type | ir.Constant):
        return str(value)
    if isinstance(value, int | float | str | bytes | tuple | np.generic | np.dtype | None):
        return repr(value)
    return repr((getattr(value, "__name__", None), getattr(value, "_fields", None)))
