"""Turns columns into tab-separated bytes with one kernel, a block of rows at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.native.arrays import Bytes, Floats2D, Ints2D, offsets_of
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import in_order
from fragchain.tables.frames import Column, Texts

_CELLS_PER_BLOCK = 1 << 17
_NUMBER_WIDTH = 48  # scores, costs and coordinates are each below 10^18, and counts below 2^31
_SIGNIFICANT_DIGITS = 12
_MAX_DECIMALS = 18
_WHOLE, _REAL, _NAME = range(3)
_NEWLINE, _MINUS, _POINT, _ZERO = b"\n-.0"


class Sheet(NamedTuple):
    """What a format makes of its rows."""

    columns: Sequence[Column]
    header: bytes = b""
    separator: bytes = b"\t"


def render(sheet: Sheet, threads: int = 1) -> Iterator[memoryview]:
    columns = sheet.columns
    parts = [Texts.of([column.prefix for column in columns])]
    first_name = {id(None): 0}  # by list, as K columns may share a long one
    for names in (column.names for column in columns):
        if names is not None and id(names) not in first_name:
            first_name[id(names)] = sum(len(part.offsets) - 1 for part in parts)
            parts.append(names if isinstance(names, Texts) else Texts.of(names))
    sizes = np.concatenate([np.diff(part.offsets) for part in parts])
    texts = Texts(np.concatenate([part.data for part in parts]), offsets_of(sizes))
    layout = np.array([(_kind(c), c.missing, first_name[id(c.names)]) for c in columns])

    step = max(1, _CELLS_PER_BLOCK // len(columns))
    count = len(columns[0].values)

    def block(first: int) -> memoryview:
        cells = np.empty((len(columns), min(step, count - first)), np.int64)
        reals, room = cells.view(np.float64), cells.size * _NUMBER_WIDTH
        for index, (kind, _, names_from) in enumerate(layout):
            (reals if kind == _REAL else cells)[index] = columns[index].values[first : first + step]
            if kind == _NAME:
                room += sizes[names_from + cells[index]].sum()
        out = np.empty(room, np.uint8)
        return out.data[: _print_rows(layout, cells, reals, texts, ord(sheet.separator), out)]

    yield memoryview(sheet.header)
    yield from in_order(block, range(0, count, step), threads)


def _kind(column: Column) -> int:
    if column.names is not None:
        return _NAME
    if column.values.dtype.kind == "f":
        return _REAL
    return _WHOLE


@helper
def print_whole(value: int, out: Bytes, at: int) -> int:
    """Print a value that is not negative. Returns the place after it."""
    rest, ten, stop = uint64(value), uint64(10), at + 1
    power = ten
    while rest >= power:  # 10^19 fits, and is above every value
        power *= ten
        stop += 1
    for position in range(stop - 1, at - 1, -1):
        out[uint64(position)] = _ZERO + np.int64(rest % ten)
        rest //= ten
    return stop


@helper
def _print_decimal(digits: int, decimals: int, out: Bytes, at: int) -> int:
    """Print digits / 10^decimals."""
    if decimals <= 0:
        at = print_whole(digits, out, at)
        for _ in range(-decimals):
            out[at] = _ZERO
            at += 1
        return at
    unit = 10**decimals
    point = print_whole(digits // unit, out, at)
    stop = print_whole(unit + digits % unit, out, point)  # the 1 keeps the zeros after the point
    out[point] = _POINT
    return stop


@helper
def _as_decimal(size: float) -> tuple[int, int]:
    """Digits and a count of decimals, which is negative where zeros follow the digits."""
    decimals = 0
    if size < 1e18 and size == float(int(size)):
        return int(size), 0
    if size >= 1e18:
        decimals = 14 - int(math.log10(size))
    else:
        decimals = _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(size))
        decimals = min(max(decimals, 1), _MAX_DECIMALS)
    digits = round(size * 10.0**decimals)
    while decimals > 0 and digits % 10 == 0:
        digits //= 10
        decimals -= 1
    return digits, decimals


@helper
def _print_text(texts: Texts, index: int, out: Bytes, at: int) -> int:
    for position in range(texts.offsets[index], texts.offsets[index + 1]):
        out[uint64(at)] = texts.data[uint64(position)]
        at += 1
    return at


@kernel
def _print_rows(
    layout: Ints2D, cells: Ints2D, reals: Floats2D, texts: Texts, separator: int, out: Bytes
) -> int:
    """`layout` has each column's kind, missing value and first name. Returns the size.

    Text i, for i below the count of columns, is that column's prefix.
    """
    at = 0
    for row in range(cells.shape[1]):
        for column in range(len(layout)):
            kind, value = layout[column, 0], cells[column, row]
            absent = math.isnan(reals[column, row]) if kind == _REAL else value == layout[column, 1]
            if texts.offsets[column + 1] > texts.offsets[column]:
                if absent:
                    continue
                at = _print_text(texts, column, out, at)
            if absent:
                out[at] = _POINT
                at += 1
            elif kind == _NAME:
                at = _print_text(texts, layout[column, 2] + value, out, at)
            else:
                digits, decimals = abs(value), 0
                if kind == _REAL:
                    digits, decimals = _as_decimal(abs(reals[column, row]))
                if value < 0 and digits > 0:  # a float's sign is its integer view's
                    out[at] = _MINUS
                    at += 1
                at = _print_decimal(digits, decimals, out, at)
            out[at] = separator
            at += 1
        out[at - 1] = _NEWLINE
    return at
