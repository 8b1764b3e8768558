"""Reads a kernel's types from its annotations, and checks and packs the arguments of a call.

The arguments travel in a frame of 64-bit words. A number takes one word. An array takes one for its
address and one for the size of each dimension. A tuple is flattened into its items, in order:

    f(row: int, table: Floats2D)  gets the frame  [row, address of table, rows, columns]
"""

import ctypes
import struct
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np

from fragchain.native.arrays import Layout

#: Some arrays may have one of several element types, and a kernel is compiled for each combination.
#: A variant names one combination, by an index into each of the signature's `choices`.
Variant = tuple[int, ...]
#: A kernel writes its result, a number or a short tuple of numbers, into a buffer of this type.
ResultBuffer = ctypes.c_int64 * 8

#: These are the codes of the `struct` module for each type of number.
_ARGUMENT_FORMATS = {int: "q", bool: "q", float: "d"}
_RESULT_FORMATS = {int: "q", bool: "?", float: "d"}


class TupleLayout(NamedTuple):
    """Describes a tuple that a kernel takes or returns."""

    #: This is `tuple`, or the class of a named tuple.
    type: type
    #: This gives the `Kind` of each item.
    items: tuple[Any, ...]


#: A kind describes a value that a kernel can take: a tuple, an array, or int, float or bool.
Kind = TupleLayout | Layout | type


@cache
def _parse_annotation(hint: Any) -> Kind:
    """Return the kind of value that an annotation stands for, or raise `TypeError`.

    An array is annotated with its `Layout`. A tuple may be a NamedTuple, or `tuple[int, float]`,
    or `Annotated[tuple[Item, ...], 8]` for eight items of one kind.
    """
    if get_origin(hint) is Annotated:
        base, *_, note = get_args(hint)
        if isinstance(note, Layout):
            return note._replace(types=tuple(map(np.dtype, note.types)))
        return TupleLayout(tuple, (_parse_annotation(get_args(base)[0]),) * note)
    if get_origin(hint) is tuple:
        return TupleLayout(tuple, tuple(map(_parse_annotation, get_args(hint))))
    if hasattr(hint, "_fields"):
        fields = get_type_hints(hint, include_extras=True)
        return TupleLayout(hint, tuple(map(_parse_annotation, fields.values())))
    if hint not in _ARGUMENT_FORMATS:
        raise TypeError(f"a kernel cannot take or return {hint}")
    return hint


def _flatten_kind(kind: Kind) -> Iterator[Any]:
    """Yield the kinds of the arrays and numbers in a value, in order, looking inside tuples."""
    if isinstance(kind, TupleLayout):
        for item in kind.items:
            yield from _flatten_kind(item)
    else:
        yield kind


def _describe_kind(kind: Kind | None) -> str:
    """Return text that is the same in every run, and differs for kinds that need different code."""
    if isinstance(kind, TupleLayout):
        return f"{getattr(kind.type, '_fields', '')}({','.join(map(_describe_kind, kind.items))})"
    if isinstance(kind, Layout):
        # Unlike the name of a dtype, its `descr` spells out the fields of a record.
        return f"{[dtype.descr for dtype in kind.types]}{kind.dimensions}"
    return str(kind)


class Signature:
    """Holds the types of a kernel, and converts its arguments and its result."""

    def __init__(self, function: Callable[..., Any], types: dict[str, Any]) -> None:
        """Read the function's annotations. `types` override them, by the parameter's name."""
        hints = get_type_hints(function, include_extras=True) | types
        names = function.__code__.co_varnames[: function.__code__.co_argcount]
        self.arguments = TupleLayout(tuple, tuple(_parse_annotation(hints[name]) for name in names))
        self.result = None if hints["return"] is type(None) else _parse_annotation(hints["return"])
        kinds = list(_flatten_kind(self.arguments))
        allowed = (kind.types for kind in kinds if isinstance(kind, Layout))
        #: These are the distinct lists of element types that arrays may choose from, in order.
        self.choices = list(dict.fromkeys(dtypes for dtypes in allowed if len(dtypes) > 1))
        formats = (
            "q" * (1 + kind.dimensions) if isinstance(kind, Layout) else _ARGUMENT_FORMATS[kind]
            for kind in kinds
        )
        self._frame_struct = struct.Struct("".join(formats))
        result_kinds = _flatten_kind(self.result) if self.result else ()
        self._result_struct = struct.Struct("".join(_RESULT_FORMATS[kind] for kind in result_kinds))
        assert self._result_struct.size <= ctypes.sizeof(ResultBuffer)

    def __str__(self) -> str:
        """Return a description of all the types, for the key under which the code is stored."""
        return f"{_describe_kind(self.arguments)} {_describe_kind(self.result)}"

    def list_variants(self) -> Iterator[Variant]:
        """Return every combination of element types that the kernel can be called with."""
        return product(*(range(len(dtypes)) for dtypes in self.choices))

    def get_dtype(self, layout: Layout, variant: Variant) -> np.dtype[Any]:
        """Return the element type that an array of this layout has in this variant."""
        chosen = variant[self.choices.index(layout.types)] if len(layout.types) > 1 else 0
        return layout.types[chosen]

    def pack_arguments(self, arguments: Sequence[Any]) -> tuple[Variant, bytes]:
        """Return the variant that the arguments call for, and their frame.

        Raise `TypeError` for any argument that the machine code would misread.
        """
        words: list[Any] = []
        chosen: dict[tuple[Any, ...], int] = {}
        _append_words(self.arguments, arguments, words, chosen)
        try:
            return tuple(chosen.values()), self._frame_struct.pack(*words)
        except struct.error as error:
            raise TypeError(f"a kernel got a bad number: {error}") from None

    def unpack_result(self, buffer: Any) -> Any:
        """Return what the kernel left in a `ResultBuffer`: a tuple, a number, or None."""
        values = self._result_struct.unpack_from(buffer)
        return values if isinstance(self.result, TupleLayout) else next(iter(values), None)


def _append_words(
    layout: TupleLayout, values: Any, words: list[Any], chosen: dict[Any, int]
) -> None:
    """Check the tuple `values` against its layout, and append its part of the frame to `words`.

    If an array may have one of several element types, `chosen` records the index of the one that
    it has, under the list of those types. Later arrays with the same list must agree.
    """
    if not isinstance(values, layout.type) or len(values) != len(layout.items):  # type: ignore[arg-type]
        raise TypeError(f"a kernel needs a {layout.type.__name__} of {len(layout.items)} items")
    for kind, value in zip(layout.items, values, strict=True):  # type: ignore[call-overload]
        if type(kind) is Layout:
            fits = (
                isinstance(value, np.ndarray)
                and value.ndim == kind.dimensions
                and value.dtype in kind.types
                and value.flags.c_contiguous
                and value.flags.aligned
            )
            if fits and len(kind.types) > 1:
                choice = kind.types.index(value.dtype)
                fits = chosen.setdefault(kind.types, choice) == choice
            if not fits:
                raise TypeError(f"a kernel needs a contiguous array of {kind}, not {value!r}")
            words += (value.ctypes.data, *value.shape)
        elif type(kind) is TupleLayout:
            _append_words(kind, value, words, chosen)
        else:
            words.append(bool(value) if kind is bool else value)
