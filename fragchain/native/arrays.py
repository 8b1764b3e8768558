"""Names the types of the arrays that pass between the stages, and has small tools for arrays.

Each name serves as an ordinary annotation. It also carries a `Layout`, from which a kernel (a
function compiled to machine code) learns the types of its arguments.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Layout(NamedTuple):
    """Tells a kernel the element type and the dimensions of a contiguous array."""

    #: The elements may have any of these types, and the kernel is compiled for each. In one call,
    #: all arrays whose layouts list the same types must use the same one of them.
    types: tuple[Any, ...]
    dimensions: int = 1


Bools = Annotated[NDArray[np.bool_], Layout((np.bool_,))]
Bytes = Annotated[NDArray[np.uint8], Layout((np.uint8,))]
Shorts = Annotated[NDArray[np.int16], Layout((np.int16,))]
Floats = Annotated[NDArray[np.float64], Layout((np.float64,))]
Ints = Annotated[NDArray[np.int64], Layout((np.int64,))]
#: These are positions in another array. Their 32 bits limit a run to 2^31 - 1 anchors.
Indexes = Annotated[NDArray[np.int32], Layout((np.int32,))]
#: These are whole numbers of any width, such as positions in a list of names. Kernels cannot take
#: them, as they have no layout.
Codes = NDArray[np.integer[Any]]
#: Positions on sequences take 32 bits each if they all fit, and 64 if not.
Coordinates = Annotated[Codes, Layout((np.int32, np.int64))]
Scores = Annotated[Floats | Codes, Layout((np.float64, np.int32, np.int64))]

Floats2D = Annotated[Floats, Layout((np.float64,), 2)]
Shorts2D = Annotated[Shorts, Layout((np.int16,), 2)]
Ints2D = Annotated[Ints, Layout((np.int64,), 2)]
Ints3D = Annotated[Ints, Layout((np.int64,), 3)]
Indexes2D = Annotated[Indexes, Layout((np.int32,), 2)]

#: This stands for "no anchor" as an index, and for "not known" as a count or a length.
NONE = -1

#: A few arrays of this many numbers fit the processor's second cache.
_CHUNK = 1 << 15
_CACHE_LINE_BYTES = 64
_WORD_BYTES = 8


def offsets_of(sizes: Codes | Bools) -> Ints:
    """Return where each part starts if parts of these sizes lie end to end, and then their total.

    The sizes [2, 0, 1] give [0, 2, 2, 3].
    """
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, dtype=np.int64, out=offsets[1:])
    return offsets


def find_largest_ends(seq: Codes, end: Codes, seq_count: int) -> Ints:
    """Return the largest end of a span on each sequence, or 0 for a sequence without a span.

    Span i lies on sequence `seq[i]`, and ends at `end[i]`.
    """
    if seq_count == 1:  # A plain maximum is about thirty times as fast as `np.maximum.at`.
        return np.array([end.max(initial=0)], np.int64)
    largest = np.zeros(seq_count, end.dtype)
    np.maximum.at(largest, seq, end)
    return largest.astype(np.int64)


def cut_chunks(count: int) -> list[slice]:
    """Return slices that cover so many items in chunks, whose temporary arrays fit the cache."""
    return [slice(first, first + _CHUNK) for first in range(0, count, _CHUNK)]


def spread_out(counts: Ints) -> tuple[Ints, Ints]:
    """Return each item's part and its rank within that part, given each part's count of items.

    The counts [2, 0, 1] give the parts [0, 0, 2] and the ranks [0, 1, 0].
    """
    part = np.arange(len(counts)).repeat(counts)
    return part, np.arange(len(part)) - offsets_of(counts)[part]


def cut_evenly(start: Ints, end: Ints, longest: int) -> tuple[Ints, Ints, Ints]:
    """Cut each interval into the fewest parts of at most `longest`, all of about equal length.

    Return three arrays with an entry for each part: the index of its interval, its start and its
    end. With `longest` 4, the interval from 0 to 10 is cut at 3 and 6.
    """
    length = end - start
    counts = -(-length // longest)  # This divides and rounds up.
    interval, rank = spread_out(counts)
    part_start = start[interval] + length[interval] * rank // counts[interval]
    part_end = start[interval] + length[interval] * (rank + 1) // counts[interval]
    return interval, part_start, part_end


def aligned_words(size: int) -> Ints:
    """Return an uninitialised array of `size` 64-bit words that starts on a cache line.

    A vector read at a multiple of eight words then touches no more cache lines than it must.
    """
    words = np.empty(size + _CACHE_LINE_BYTES // _WORD_BYTES, np.int64)
    bytes_to_next_line = -words.ctypes.data % _CACHE_LINE_BYTES
    return words[bytes_to_next_line // _WORD_BYTES :][:size]
