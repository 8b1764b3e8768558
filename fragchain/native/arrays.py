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


def aligned_words(size: int) -> Ints:
    """Room from the start of a cache line, which vector reads then never straddle."""
    words = np.empty(size + 8, np.int64)
    return words[-words.ctypes.data // 8 % 8 :][:size]
