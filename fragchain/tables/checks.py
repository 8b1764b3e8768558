"""Checks and converts the columns that a caller gives for a table of anchors."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fragchain.errors import DataError
from fragchain.native.arrays import Bools, Codes, Ints

#: Coordinates and scores stay below this, so that sums of a few coordinates fit 64 bits.
LIMIT = 10**18


def require(holds: Bools, cause: str) -> None:
    if not holds.all():
        raise DataError(f"anchor at index {np.argmin(holds)}: {cause}")


def spread(name: str, values: ArrayLike, count: int) -> NDArray[Any]:
    array = np.asarray(values)
    if array.shape not in ((), (count,)):
        raise DataError(f"{name} must hold one value, or one for each of {count} anchors")
    return np.broadcast_to(array, count)


def whole_numbers(name: str, values: ArrayLike, count: int) -> Ints:
    array = np.asarray(values)
    if array.shape != (count,) or array.dtype.kind not in "iuf":
        raise DataError(f"{name} must be a flat array of {count} numbers")
    require((array > -LIMIT) & (array < LIMIT), f"{name} is NaN or too large")
    if array.dtype.kind == "f":
        require(array == np.floor(array), f"{name} is not a whole number")
    return np.array(array, dtype=np.int64)


def encode_names(name: str, values: ArrayLike, count: int) -> tuple[Codes, list[str]]:
    """Codes for names, numbered in order of first appearance."""
    labels = np.asarray(values, dtype=str)
    if labels.ndim == 0:
        return np.zeros(count, np.uint8), [str(labels)]
    distinct, first, codes = np.unique(
        spread(name, labels, count), return_index=True, return_inverse=True
    )
    order = np.argsort(first)
    return np.argsort(order)[codes], distinct[order].tolist()
