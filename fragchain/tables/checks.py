"""Checks and conversions of the columns that a caller gives for a table of anchors.

A parameter `name` is what the column is called in an error message.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fragchain.errors import DataError
from fragchain.native.arrays import Bools, Codes, Ints

#: Coordinates and scores stay below this, so that sums of a few coordinates fit 64 bits.
LIMIT = 10**18


def require(holds: Bools, cause: str) -> None:
    """Raise `DataError` with `cause` for the first anchor for which `holds` is false."""
    if not holds.all():
        raise DataError(f"anchor at index {np.argmin(holds)}: {cause}")


def spread(name: str, values: ArrayLike, count: int) -> NDArray[Any]:
    """Return `count` values, from either one value for all anchors or one for each."""
    array = np.asarray(values)
    if array.shape not in ((), (count,)):
        raise DataError(f"{name} must hold one value, or one for each of {count} anchors")
    return np.broadcast_to(array, count)


def whole_numbers(name: str, values: ArrayLike, count: int) -> Ints:
    """Return a 64-bit copy of `values`, or raise `DataError` unless they are `count` integers."""
    array = np.asarray(values)
    if array.shape != (count,) or array.dtype.kind not in "iuf":
        raise DataError(f"{name} must be a flat array of {count} numbers")
    require((array > -LIMIT) & (array < LIMIT), f"{name} is NaN or too large")
    if array.dtype.kind == "f":
        require(array == np.floor(array), f"{name} is not a whole number")
    return np.array(array, dtype=np.int64)


def encode_names(name: str, values: ArrayLike, count: int) -> tuple[Codes, list[str]]:
    """Return a code for each of `count` names, and the distinct names that the codes index.

    Names are numbered in order of first appearance: z, a, z gives the codes 0, 1, 0. One name alone
    stands for all `count`.
    """
    labels = np.asarray(values, dtype=str)
    if labels.ndim == 0:
        return np.zeros(count, np.uint8), [str(labels)]
    labels = spread(name, labels, count)
    distinct, first_seen, sorted_codes = np.unique(labels, return_index=True, return_inverse=True)
    order = np.argsort(first_seen)
    new_code = np.argsort(order)
    return new_code[sorted_codes], distinct[order].tolist()
