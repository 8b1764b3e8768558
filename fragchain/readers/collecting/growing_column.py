"""Holds one column of a table whose final length and range of values are not yet known."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray


class GrowingColumn:
    """A column grows block by block, in a type that widens on request.

    It takes no memory while all its values are one constant. That is the case for every column
    that the input's format lacks, such as the mapping quality of a mummer match.
    """

    def __init__(self, dtype: DTypeLike) -> None:
        """Start an empty column of this type."""
        self._data = np.empty(0, dtype)
        #: This is the value of every row, or None if the values are in `_data`.
        self._constant: int | None = None
        self._size = 0

    def widen(self, dtype: DTypeLike) -> None:
        """Convert the column, if need be, so that it can also hold values of `dtype`."""
        wider = np.promote_types(self._data.dtype, dtype)
        if wider != self._data.dtype:
            self._data = self._data[: self._size].astype(wider)

    def extend(self, values: NDArray[Any] | int, count: int, expected_size: int) -> None:
        """Append `count` rows, given as an array or as one value for them all.

        When the room runs out, the column grows by half or to `expected_size`, whichever is more.
        """
        size = self._size + count
        if isinstance(values, int) and (self._size == 0 or values == self._constant):
            self._constant = values
        else:
            if size > len(self._data):
                grown = np.empty(max(expected_size, size + size // 2), self._data.dtype)
                grown[: self._size] = self.to_array()
                self._data, self._constant = grown, None
            self._data[self._size : size] = values
        self._size = size

    def to_array(self) -> NDArray[Any]:
        """Return a view of the rows appended so far. A constant column's is read-only."""
        if self._constant is None:
            return self._data[: self._size]
        return np.broadcast_to(self._data.dtype.type(self._constant), self._size)
