"""Prints a `Sheet` of columns as lines of text. Every format but SAM and MAF ends up here.

The rows are printed in batches, on several threads, and all by one kernel. A kernel has fixed
types, so each batch is first copied into one matrix of 64-bit cells, and all names and prefixes
are gathered into one `Texts`.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64

from fragchain.native.arrays import Bytes, Floats2D, Ints, Ints2D
from fragchain.native.jit import helper, kernel
from fragchain.native.threads import map_in_order
from fragchain.tables.frames import Column, Texts
from fragchain.writers.digits import print_decimal, round_to_decimal

#: A batch of this many cells takes 1 MB, and so stays in the processor's cache.
_CELLS_PER_BATCH = 1 << 17
#: This many bytes hold any number with its prefix and separator. Scores, costs and coordinates
#: are each below 10^18, and a sum has fewer than 2^31 of them.
_NUMBER_WIDTH = 48
#: A column holds integers, floats, or indexes of names.
_WHOLE, _REAL, _NAME = range(3)
_NEWLINE, _MINUS, _POINT = b"\n-."


class Header(NamedTuple):
    """Tells a format what to write before its rows. A format that has no header ignores this."""

    is_wanted: bool  #: `--no-header` makes this false.
    genomes: tuple[str, ...] = ()  #: These are the paths of the target and the query, if known.


class Sheet(NamedTuple):
    """Holds an output that is ready to print: a header, and then a line for each row."""

    columns: Sequence[Column]
    header: bytes = b""
    separator: bytes = b"\t"  #: This one byte stands between the cells of a line.


class _Layout(NamedTuple):
    """Tells the kernel how to print each column."""

    kind: Ints  #: This is _WHOLE, _REAL or _NAME.
    missing: Ints  #: This value stands for "none", except among floats, where NaN does.
    first_name: Ints  #: A name with index i is text `first_name + i`.
    texts: Texts  #: Text c is the prefix of column c. The names of all columns follow.


def render(sheet: Sheet, threads: int = 1) -> Iterator[memoryview]:
    """Yield the bytes of the sheet in order: the header, and then one batch of rows at a time."""
    columns, layout = sheet.columns, _lay_out(sheet.columns)
    text_sizes = np.diff(layout.texts.offsets)
    row_count = len(columns[0].values)
    batch_size = max(1, _CELLS_PER_BATCH // len(columns))

    def print_batch(first: int) -> memoryview:
        """Return the text of the batch that starts at row `first`."""
        stop = min(first + batch_size, row_count)
        cells = np.empty((len(columns), stop - first), np.int64)
        reals = cells.view(np.float64)
        room = cells.size * _NUMBER_WIDTH
        for index, kind in enumerate(layout.kind.tolist()):
            matrix = reals if kind == _REAL else cells
            matrix[index] = columns[index].values[first:stop]
            if kind == _NAME:
                room += text_sizes[layout.first_name[index] + cells[index]].sum()
        out = np.empty(room, np.uint8)
        size = _print_rows(layout, cells, reals, ord(sheet.separator), out)
        return out.data[:size]

    yield memoryview(sheet.header)
    yield from map_in_order(print_batch, range(0, row_count, batch_size), threads)


def _lay_out(columns: Sequence[Column]) -> _Layout:
    """Return how to print each column, with all prefixes and names gathered in one `Texts`."""
    parts = [Texts.encode([column.prefix for column in columns])]
    # K columns may share one long list of names. It is stored once, and known again by its id.
    first_name = {id(None): 0}
    for names in (column.names for column in columns):
        if names is not None and id(names) not in first_name:
            first_name[id(names)] = sum(len(part.offsets) - 1 for part in parts)
            parts.append(names if isinstance(names, Texts) else Texts.encode(names))
    return _Layout(
        kind=np.array([_classify(column) for column in columns]),
        missing=np.array([column.missing for column in columns]),
        first_name=np.array([first_name[id(column.names)] for column in columns]),
        texts=Texts.join(parts),
    )


def _classify(column: Column) -> int:
    """Return the kind of a column's values: _NAME, _REAL or _WHOLE."""
    if column.names is not None:
        return _NAME
    return _REAL if column.values.dtype.kind == "f" else _WHOLE


@helper
def _print_text(texts: Texts, index: int, out: Bytes, at: int) -> int:
    """Copy one text into `out` from `at` on, and return the index after it."""
    for position in range(texts.offsets[index], texts.offsets[index + 1]):
        out[uint64(at)] = texts.data[uint64(position)]
        at += 1
    return at


@kernel
def _print_rows(layout: _Layout, cells: Ints2D, reals: Floats2D, separator: int, out: Bytes) -> int:
    """Print a line for each row of a batch, and return the number of bytes written.

    `cells[column, row]` holds the values. `reals` is the same memory, seen as floats.
    """
    at, texts = 0, layout.texts
    for row in range(cells.shape[1]):
        for column in range(len(layout.kind)):
            kind, value = layout.kind[column], cells[column, row]
            if kind == _REAL:
                is_missing = math.isnan(reals[column, row])
            else:
                is_missing = value == layout.missing[column]
            # A column with a prefix is a tag, which is left out if it has no value.
            if texts.offsets[column + 1] > texts.offsets[column]:
                if is_missing:
                    continue
                at = _print_text(texts, column, out, at)
            if is_missing:
                out[at] = _POINT
                at += 1
            elif kind == _NAME:
                at = _print_text(texts, layout.first_name[column] + value, out, at)
            else:
                digits, decimals = abs(value), 0
                if kind == _REAL:
                    digits, decimals = round_to_decimal(abs(reals[column, row]))
                # A negative float is negative as an integer too. One that rounds to 0 has no sign.
                if value < 0 and digits > 0:
                    out[at] = _MINUS
                    at += 1
                at = print_decimal(digits, decimals, out, at)
            out[at] = separator
            at += 1
        out[at - 1] = _NEWLINE  # This replaces the last separator.
    return at
