"""A column that grows block by block, in the narrowest type that holds it."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray


class GrowingColumn:
    """It takes no memory for as long as it is given one constant."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._data = np.empty(0, dtype)
        self._constant: int | None = None
        self._size = 0

    def widen(self, dtype: DTypeLike) -> None:
        wider = np.promote_types(self._data.dtype, dtype)
        if wider != self._data.dtype:
            self._data = self._data[: self._size].astype(wider)

    def extend(self, values: NDArray[Any] | int, count: int, expected: int) -> None:
        size = self._size + count
        if isinstance(values, int) and (self._size == 0 or values == self._constant):
            self._constant = values
        else:
            if size > len(self._data):
                grown = np.empty(max(expected, size + size // 2), self._data.dtype)
                grown[: self._size] = self.finish()
                self._data, self._constant = grown, None
            self._data[self._size : size] = values
        self._size = size

    def finish(self) -> NDArray[Any]:
        if self._constant is None:
            return self._data[: self._size]
        return np.broadcast_to(self._data.dtype.type(self._constant), self._size)
