"""A kernel's types, from its annotations, and the check and packing of a call's arguments.

Arguments travel in a frame of 64-bit words: one for a number, and for an array its address and
its shape. A tuple is its items in order.
"""

import ctypes
import struct
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np

from fragchain.native.arrays import Layout

#: The type chosen for each of a signature's `choices`.
Variant = tuple[int, ...]

_FORMATS = {int: "q", bool: "q", float: "d"}
_RESULT_FORMATS = {**_FORMATS, bool: "?"}
_Result = ctypes.c_int64 * 8


class Bundle(NamedTuple):
    """A tuple, named or not."""

    type: type
    items: tuple[Any, ...]


Kind = Bundle | Layout | type


@cache
def _kind_of(hint: Any) -> Kind:
    """`Annotated[tuple[Item, ...], 8]` is a tuple of eight."""
    if get_origin(hint) is Annotated:
        base, *_, note = get_args(hint)
        if isinstance(note, Layout):
            return note._replace(types=tuple(map(np.dtype, note.types)))
        return Bundle(tuple, (_kind_of(get_args(base)[0]),) * note)
    if get_origin(hint) is tuple:
        return Bundle(tuple, tuple(map(_kind_of, get_args(hint))))
    if hasattr(hint, "_fields"):
        return Bundle(
            hint, tuple(map(_kind_of, get_type_hints(hint, include_extras=True).values()))
        )
    if hint not in _FORMATS:
        raise TypeError(f"a kernel cannot take or return {hint}")
    return hint


def _leaves(kind: Kind) -> Iterator[Any]:
    if isinstance(kind, Bundle):
        for item in kind.items:
            yield from _leaves(item)
    else:
        yield kind


def _describe(kind: Kind | None) -> str:
    if isinstance(kind, Bundle):
        return f"{getattr(kind.type, '_fields', '')}({','.join(map(_describe, kind.items))})"
    return str(
        [*(t.str for t in kind.types), *(t.descr for t in kind.types if t.names), kind.dimensions]
        if isinstance(kind, Layout)
        else kind
    )


class Signature:
    def __init__(self, function: Callable[..., Any], types: dict[str, Any]) -> None:
        hints = get_type_hints(function, include_extras=True) | types
        names = function.__code__.co_varnames[: function.__code__.co_argcount]
        self.arguments = Bundle(tuple, tuple(_kind_of(hints[name]) for name in names))
        self.result = None if hints["return"] is type(None) else _kind_of(hints["return"])
        leaves = list(_leaves(self.arguments))
        arrays = (leaf.types for leaf in leaves if isinstance(leaf, Layout))
        self.choices = list(dict.fromkeys(types for types in arrays if len(types) > 1))
        words = (_FORMATS.get(leaf) or "q" * (1 + leaf.dimensions) for leaf in leaves)
        self._frame = struct.Struct("".join(words))
        results = _leaves(self.result) if self.result else ()
        self._result = struct.Struct("".join(_RESULT_FORMATS[leaf] for leaf in results))
        assert self._result.size <= ctypes.sizeof(_Result)

    def __str__(self) -> str:
        return f"{_describe(self.arguments)} {_describe(self.result)}"

    def variants(self) -> Iterator[Variant]:
        return product(*(range(len(types)) for types in self.choices))

    def type_of(self, layout: Layout, variant: Variant) -> np.dtype[Any]:
        types = layout.types
        return types[variant[self.choices.index(types)] if len(types) > 1 else 0]

    def pack(self, arguments: Sequence[Any]) -> tuple[Variant, bytes]:
        """Raises `TypeError` for anything that the code would misread."""
        words: list[Any] = []
        chosen: dict[tuple[Any, ...], int] = {}
        _flatten(self.arguments, arguments, words, chosen)
        try:
            return tuple(chosen.values()), self._frame.pack(*words)
        except struct.error as error:
            raise TypeError(f"a kernel got a bad number: {error}") from None

    def new_result(self) -> Any:
        return _Result()

    def unpack(self, result: Any) -> Any:
        values = self._result.unpack_from(result)
        return values if isinstance(self.result, Bundle) else next(iter(values), None)


def _flatten(bundle: Bundle, values: Any, words: list[Any], chosen: dict[Any, int]) -> None:
    if not isinstance(values, bundle.type) or len(values) != len(bundle.items):  # type: ignore[arg-type]
        raise TypeError(f"a kernel needs a {bundle.type.__name__} of {len(bundle.items)} items")
    for kind, value in zip(bundle.items, values, strict=True):  # type: ignore[call-overload]
        if type(kind) is Layout:
            fits = isinstance(value, np.ndarray) and value.ndim == kind.dimensions
            fits = fits and value.dtype in kind.types and value.flags.c_contiguous
            if fits and len(kind.types) > 1:
                choice = kind.types.index(value.dtype)
                fits = chosen.setdefault(kind.types, choice) == choice
            if not (fits and value.flags.aligned):
                raise TypeError(f"a kernel needs a contiguous array of {kind}, not {value!r}")
            words += (value.ctypes.data, *value.shape)
        elif type(kind) is Bundle:
            _flatten(kind, value, words, chosen)
        else:
            words.append(bool(value) if kind is bool else value)
