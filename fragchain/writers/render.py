"""Turns columns into tab-separated bytes with one kernel, a block of rows at a time."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragchain.arrays import NONE, Bytes, Codes, Floats, Ints
from fragchain.jit import helper, kernel

_BLOCK_BYTES = 1 << 22
_NUMBER_WIDTH = 80  # scores, costs and coordinates are each below 10^18
_SIGNIFICANT_DIGITS = 12
_MAX_DECIMALS = 18
_WHOLE, _REAL, _NAME = range(3)
_TAB, _NEWLINE, _MINUS, _POINT, _ZERO = b"\t\n-.0"


class Column(NamedTuple):
    """A column to print.

    Floats print in full if whole and to 12 significant digits otherwise, never with an exponent.
    With `names`, the values index them. The value `missing` prints as ".", or not at all if the
    column has a `prefix`, as a PAF tag does.
    """

    values: NDArray[Any] | Codes
    names: Sequence[str] | None = None
    missing: int = NONE
    prefix: str = ""


def render(columns: Sequence[Column]) -> Iterator[memoryview]:
    texts = [column.prefix for column in columns]
    first_name: dict[int, int] = {}  # by list, as K columns may share a long one
    for column in columns:
        if id(column.names) not in first_name:
            first_name[id(column.names)] = len(texts)
            texts.extend(column.names or ())
    encoded = [text.encode("utf-8", "surrogateescape") for text in texts]
    sizes = np.fromiter(map(len, encoded), np.int64, len(encoded))
    offsets = np.concatenate([[0], np.cumsum(sizes)])
    text = np.frombuffer(b"".join(encoded), np.uint8)
    layout = np.array([(_kind(c), c.missing, first_name[id(c.names)]) for c in columns])
    kinds = layout[:, 0]

    row_width = len(columns) * _NUMBER_WIDTH + int(sizes.max()) * np.count_nonzero(kinds == _NAME)
    step = max(1, _BLOCK_BYTES // int(row_width))
    count = len(columns[0].values)
    for first in range(0, count, step):
        cells = np.empty((len(columns), min(step, count - first)), np.int64)
        reals = cells.view(np.float64)
        for index, column in enumerate(columns):
            (reals if kinds[index] == _REAL else cells)[index] = column.values[first : first + step]
        out = np.empty(cells.shape[1] * row_width, np.uint8)
        yield out.data[: _print_rows(layout, cells, reals, text, offsets, out)]


def _kind(column: Column) -> int:
    if column.names is not None:
        return _NAME
    if column.values.dtype.kind == "f":
        return _REAL
    return _WHOLE


@helper
def _print_digits(value: int, decimals: int, out: Bytes, at: int) -> int:
    """Print value / 10^decimals, for a value that is not negative."""
    rest = np.uint64(value)
    ten = np.uint64(10)
    digits = 1
    while rest >= ten:
        rest //= ten
        digits += 1
    stop = at + max(digits, decimals + 1) + (decimals > 0)
    rest = np.uint64(value)
    for position in range(stop - 1, at - 1, -1):
        if decimals > 0 and position == stop - 1 - decimals:
            out[position] = _POINT
        else:
            out[position] = _ZERO + np.int64(rest % ten)
            rest //= ten
    return stop


@helper
def _as_decimal(size: float) -> tuple[int, int]:
    """Digits and a count of decimals, which is negative where zeros follow the digits."""
    decimals = 0
    if size >= 1e18:
        decimals = 14 - int(math.log10(size))
    elif size != math.floor(size):
        decimals = _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(size))
        decimals = min(max(decimals, 1), _MAX_DECIMALS)
    digits = round(size * 10.0**decimals)
    while decimals > 0 and digits % 10 == 0:
        digits //= 10
        decimals -= 1
    return digits, decimals


@helper
def _print_text(text: Bytes, offsets: Ints, index: int, out: Bytes, at: int) -> int:
    for position in range(offsets[index], offsets[index + 1]):
        out[at] = text[position]
        at += 1
    return at


@kernel
def _print_rows(
    layout: Ints, cells: Ints, reals: Floats, text: Bytes, offsets: Ints, out: Bytes
) -> int:
    """`layout` has each column's kind, missing value and first name. Returns the size.

    Text i, for i below the count of columns, is that column's prefix.
    """
    at = 0
    for row in range(cells.shape[1]):
        for column in range(len(layout)):
            kind, value = layout[column, 0], cells[column, row]
            absent = kind != _REAL and value == layout[column, 1]
            if absent and offsets[column + 1] > offsets[column]:
                continue
            at = _print_text(text, offsets, column, out, at)
            if absent:
                out[at] = _POINT
                at += 1
            elif kind == _NAME:
                at = _print_text(text, offsets, layout[column, 2] + value, out, at)
            else:
                digits, decimals = abs(value), 0
                if kind == _REAL:
                    digits, decimals = _as_decimal(abs(reals[column, row]))
                if value < 0 and digits > 0:  # a float's sign is its integer view's
                    out[at] = _MINUS
                    at += 1
                at = _print_digits(digits, max(decimals, 0), out, at)
                for _ in range(-decimals):
                    out[at] = _ZERO
                    at += 1
            out[at] = _TAB
            at += 1
        out[at - 1] = _NEWLINE
    return at
