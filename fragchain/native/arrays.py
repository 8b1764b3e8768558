"""Names for the array types that pass between the stages. Kernels are compiled from them."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Layout(NamedTuple):
    """What a kernel needs to know of an array, which must be contiguous.

    With several `types`, the kernel is compiled for each. All arrays of one call that have the
    same choice must make it alike.
    """

    types: tuple[Any, ...]
    dimensions: int = 1


Bools = Annotated[NDArray[np.bool_], Layout((np.bool_,))]
Bytes = Annotated[NDArray[np.uint8], Layout((np.uint8,))]
Shorts = Annotated[NDArray[np.int16], Layout((np.int16,))]
Floats = Annotated[NDArray[np.float64], Layout((np.float64,))]
Ints = Annotated[NDArray[np.int64], Layout((np.int64,))]
#: Positions in another array. Half the width of `Ints`, which caps a run at 2^31 - 1 anchors.
Indexes = Annotated[NDArray[np.int32], Layout((np.int32,))]
#: Whole numbers stored in any type that holds them, such as positions in a list of names.
Codes = NDArray[np.integer[Any]]
Coordinates = Annotated[Codes, Layout((np.int32, np.int64))]
Scores = Annotated[Floats | Codes, Layout((np.float64, np.int32, np.int64))]

Floats2D = Annotated[Floats, Layout((np.float64,), 2)]
Ints2D = Annotated[Ints, Layout((np.int64,), 2)]
Ints3D = Annotated[Ints, Layout((np.int64,), 3)]
Indexes2D = Annotated[Indexes, Layout((np.int32,), 2)]

#: The index that stands for "no anchor", and the value of a count or length that is not known.
NONE = -1


def offsets_of(sizes: Codes | Bools) -> Ints:
    """Where each part starts when parts of these sizes lie end to end, and where the last stops."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def spread_out(counts: Ints) -> tuple[Ints, Ints]:
    """Number the items of parts that have these counts: return each one's part and rank in it.

    The counts [2, 0, 1] give the parts [0, 0, 2] and the ranks [0, 1, 0].
    """
    part = np.arange(len(counts)).repeat(counts)
    return part, np.arange(len(part)) - offsets_of(counts)[part]


def cut_evenly(start: Ints, end: Ints, longest: int) -> tuple[Ints, Ints, Ints]:
    """Cut each interval into equal parts of at most `longest`.

    Return each part's interval, its start and its end.
    """
    length = end - start
    counts = -(-length // longest)
    whole, rank = spread_out(counts)
    part_start = start[whole] + length[whole] * rank // counts[whole]
    part_end = start[whole] + length[whole] * (rank + 1) // counts[whole]
    return whole, part_start, part_end


def aligned_words(size: int) -> Ints:
    """Room from the start of a cache line, which vector reads then never straddle."""
    words = np.empty(size + 8, np.int64)
    return words[-words.ctypes.data // 8 % 8 :][:size]
