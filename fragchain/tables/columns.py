"""The columns of alignments, each a pair of bases, and the comparison of those bases."""

from typing import NamedTuple

import numpy as np

from fragchain.native.arrays import Bytes, Ints
from fragchain.native.intrinsics import WIDTH, count_bits
from fragchain.native.jit import helper, kernel
from fragchain.native.packed import Packed, compare_bases


class Columns(NamedTuple):
    """Holds alignments as gapless blocks, together with the bases that the blocks point at.

    Every alignment runs forward in both arrays of codes. For that, `query_codes` holds the reverse
    complement of the query's part of an alignment on the minus strand.
    """

    query_codes: Bytes
    target_codes: Packed
    offsets: Ints  #: Alignment i has the blocks from `offsets[i]` up to `offsets[i + 1]`.
    query: Ints  #: Each block starts here in `query_codes`.
    target: Ints  #: Each block starts here in `target_codes`.
    size: Ints


@helper
def mask_differences(one: Bytes, at: int, other: Packed, other_at: int, size: int) -> int:
    """Return a mask with bit i set if `one[at + i]` differs from the base at `other_at + i`.

    The mask covers the first `size` pairs, and at most WIDTH. Both arrays are read WIDTH codes far
    whatever the size, so they need that much padding.
    """
    return compare_bases(one, at, other, other_at) & (-1 if size >= WIDTH else (1 << size) - 1)


def count_differences(one: Bytes, other: Packed, at: Ints, other_at: Ints, size: Ints) -> Ints:
    """Return the number of mismatches in each gapless block.

    Block i compares `size[i]` codes, from `at[i]` in `one` and from `other_at[i]` in `other`.
    """
    counts = np.zeros(len(size), np.int64)
    _add_differences(one, other, at, other_at, size, counts)
    return counts


@kernel
def _add_differences(
    one: Bytes, other: Packed, at: Ints, other_at: Ints, size: Ints, counts: Ints
) -> None:
    """Add each block's mismatches to `counts`, comparing WIDTH pairs of codes at a time."""
    for i in range(len(size)):
        for done in range(0, size[i], WIDTH):
            mask = mask_differences(one, at[i] + done, other, other_at[i] + done, size[i] - done)
            counts[i] += count_bits(mask)
