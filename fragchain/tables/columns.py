"""The columns of alignments, read from the bases themselves."""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bytes, Ints
from fragchain.native.intrinsics import WIDTH, count_bits, differences
from fragchain.native.jit import helper, kernel


class Columns(NamedTuple):
    """Alignments that run forward on both sides, as gapless blocks with places in the codes.

    Alignment i has the blocks `offsets[i]` up to `offsets[i + 1]`. `query_codes` holds the query's
    part of each, turned if it is reverse.
    """

    query_codes: Bytes
    target_codes: Bytes
    offsets: Ints
    query: Ints
    target: Ints
    size: Ints


@helper
def differences_in(one: Bytes, at: int, other: Bytes, other_at: int, size: int) -> int:
    """As `differences`, for only the first `size` pairs."""
    return differences(one, at, other, other_at) & (-1 if size >= WIDTH else (1 << size) - 1)


def count_differences(one: Bytes, other: Bytes, at: Ints, other_at: Ints, size: Ints) -> Ints:
    counts = np.zeros(len(size), np.int64)
    _count(one, other, at, other_at, size, counts)
    return counts


@kernel
def _count(one: Bytes, other: Bytes, at: Ints, other_at: Ints, size: Ints, counts: Ints) -> None:
    for i in range(len(size)):
        for done in range(0, size[i], WIDTH):
            counts[i] += count_bits(
                differences_in(one, at[i] + done, other, other_at[i] + done, size[i] - done)
            )
