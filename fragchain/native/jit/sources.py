"""All that a function's machine code is made from: its bytecode, constants and helpers."""

import hashlib
from collections.abc import Callable, Iterator
from functools import cache
from types import CodeType, ModuleType
from typing import Any

import numpy as np

_PACKAGE = __name__.partition(".")[0]


class Helper:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)


class Intrinsic(Helper):
    pass


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


@cache
def references(function: Callable[..., Any]) -> dict[str, Any]:
    """The globals and closed-over values that it may read. A module of ours becomes such a dict.

    Bytecode lists globals and attributes together, so a few may be there needlessly.
    """
    names = dict.fromkeys(name for code in _codes(function.__code__) for name in code.co_names)

    def named(space: dict[str, Any]) -> dict[str, Any]:
        return {name: space[name] for name in names if name in space}

    cells = (cell.cell_contents for cell in function.__closure__ or ())
    found = named(function.__globals__) | dict(
        zip(function.__code__.co_freevars, cells, strict=True)
    )
    for name, value in found.items():
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == _PACKAGE:
            found[name] = named(vars(value))
    return found


def fingerprint(function: Callable[..., Any]) -> str:
    """It changes with any edit that can change the machine code, and not with comments or lines."""
    digest = hashlib.sha256()
    seen: dict[Any, int] = {}

    def add(value: Any) -> None:
        if isinstance(value, Helper):
            value = value.function
        if isinstance(value, dict):
            for name, item in value.items():
                digest.update(name.encode())
                add(item)
        elif not hasattr(value, "__code__") or not hasattr(value, "__globals__"):
            digest.update(_text_of(value).encode())
        elif value in seen:
            digest.update(b"%d" % seen[value])
        else:
            seen[value] = len(seen)
            digest.update(_own_text(value))
            add(references(value))
        digest.update(b"\0")

    add(function)
    return digest.hexdigest()


@cache
def _own_text(function: Callable[..., Any]) -> bytes:
    def parts(code: CodeType) -> Any:
        constants = [_text_of(c) for c in code.co_consts if c is not function.__doc__ or c is None]
        return code.co_code, code.co_names, code.co_varnames, code.co_freevars, constants

    return repr([*map(parts, _codes(function.__code__)), function.__defaults__]).encode()


def _text_of(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape, value.tobytes()))
    if isinstance(value, frozenset):
        return repr(sorted(map(repr, value)))
    if isinstance(value, int | float | str | bytes | tuple | np.generic | np.dtype | None):
        return repr(value)
    return repr((getattr(value, "__name__", None), getattr(value, "_fields", None)))
